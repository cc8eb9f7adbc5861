//! `pucch_rx` and `pucch3_rx`: the questions about a subframe in, what was heard out.
//!
//! `lte_subframe_rx` has these two inside, but gives no soft values and fits no iCE40.

use super::grid::{Band, Grid};
use super::question::{self, Heard, Question};
use super::rate::{Sample, turn};
use super::receivers::{FAINTEST, Running};
use crate::catalog::lte::pucch::{receiver, words};
use crate::catalog::lte::pucch3::{receiver as receiver3, settings as settings3};
use crate::catalog::{BadCell, Row, pucch_cell, received};
use crate::error::Result;
use crate::model::lte::pucch::{Query, locate, prbs};
use crate::model::lte::pucch3;
use crate::spec::bit_string;
use crate::spec::lte::pucch::{
    BANDWIDTHS, CELL_IDS, Cell, Format, RESOURCE_BITS, SAMPLE_BITS, SUBCARRIERS, SUBFRAMES, TURN,
};
use crate::spec::lte::pucch3::MAX_BITS;
use crate::spec::record::CoreRequest;
use crate::spec::signal::Iq;

/// The settings of the cell, which are also the `lte:` keys of a recording.
pub const SETTINGS: [&str; 7] = ["cell_id", "n_prb", "cp", "group_hopping", "delta_shift", "n_cs", "n_rb_2"];
const GOOD: &str = "a core reads only good requests, for resources in the band";

/// All that decides what a core must have stored to answer a question.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Stored {
    pub cell: Cell,
    pub n_prb: usize,
    pub prbs: [usize; 2],
    /// The steps of timing by which the block is made earlier, to bring its terminals into the core's window.
    pub advance: i64,
}

#[derive(Clone)]
pub enum Asked {
    UpTo2b(Query),
    Format3(pucch3::Query),
}

impl Stored {
    pub fn band(&self) -> Band {
        Band { n_prb: self.n_prb, extended: self.cell.extended, carrier_hz: 0.0 }
    }

    /// Scaled so that its largest part just fits the cores.
    fn elements(&self, grid: &Grid) -> Vec<Vec<Iq>> {
        let tilts: Vec<Sample> =
            (0..SUBCARRIERS).map(|k| turn((self.advance * k as i64) as f64 / TURN as f64)).collect();
        let lines = |antenna| {
            (0..grid.symbols()).flat_map(move |l| grid.line(antenna, l, self.prbs[2 * l / grid.symbols()], 0))
        };
        let all: Vec<Sample> =
            (0..grid.antennas).flat_map(lines).zip(tilts.iter().cycle()).map(|(x, tilt)| x * tilt).collect();
        let largest = all.iter().fold(FAINTEST, |most, element| most.max(element.re.abs()).max(element.im.abs()));
        // A little short of full scale, which a receiver may take for clipping.
        let gain = 0.95 * (1 << (SAMPLE_BITS - 1)) as f32 / largest;
        let whole = |element: &Sample| [element.re, element.im].map(|part| (part * gain).round() as i64);
        all.chunks(self.cell.elements()).map(|antenna| antenna.iter().map(whole).collect()).collect()
    }

    fn delay(&self, steps: i64, delay: i64, snr: u64) -> f64 {
        self.advance as f64 + received::delay_steps(steps, delay, snr)
    }
}

pub struct Receivers<'a>(pub [Running<'a>; 2]);

impl Receivers<'_> {
    pub fn question(&self, row: &Row<'_>) -> std::result::Result<Question, BadCell> {
        let (stored, asked) = if row.text("format") == "3" {
            let n_prb = row.number("n_prb", BANDWIDTHS)?;
            let (_, query) = self.read::<receiver3::Request>(1, row)?.parse(2).expect(GOOD);
            let sent = settings3(row, n_prb, query.n_bits)?;
            (Stored { cell: sent.cell, n_prb, prbs: sent.blocks().expect(GOOD), advance: 0 }, Asked::Format3(query))
        } else {
            row.choice("format", &Format::NAMES).map_err(|bad| BadCell::new(bad.column, bad.cause + ", 3"))?;
            self.query(row).map(|(stored, query)| (stored, Asked::UpTo2b(query)))?
        };
        Ok(Question { band: stored.band(), number: stored.cell.subframe, asked: question::Asked::Lte(stored, asked) })
    }

    /// A question of formats 1 to 2b.
    pub fn query(&self, row: &Row<'_>) -> std::result::Result<(Stored, Query), BadCell> {
        let (id, group_hopping) = (row.number("cell_id", 0..=CELL_IDS - 1)?, row.flag("group_hopping")?);
        let cell = pucch_cell(row, Format::from_code(0), Cell { id, group_hopping, ..Cell::PLAIN })?;
        let (n_prb, n_rb_2) = (row.number("n_prb", BANDWIDTHS)?, row.number("n_rb_2", 0..=*BANDWIDTHS.end())?);
        let cell = Cell { subframe: row.number("subframe", 0..=SUBFRAMES - 1)?, ..cell };
        if row.text("n_pucch").contains(' ') && row.text("format").starts_with('1') {
            let resources = row.integers("n_pucch", 0..=(1 << RESOURCE_BITS) - 1)?;
            let block = |n: &i64| locate(&cell, false, *n as usize, n_rb_2).block;
            if resources.iter().any(|n| block(n) != block(&resources[0])) {
                return Err(BadCell::new("n_pucch", "the resources lie in different blocks; give each block a row"));
            }
        }
        let request: receiver::Request = self.read(0, row)?;
        // The words of format 1 do not carry `n_rb_2`.
        let query = Query { n_rb_2, ..words::Request::parse(&request.word, false, 2).expect(GOOD).query };
        let prbs = prbs(locate(&cell, query.format.cqi, query.resources[0], n_rb_2).block, n_prb).expect(GOOD);
        Ok((Stored { cell, n_prb, prbs, advance: 0 }, query))
    }

    /// The core's own reading of a row, with all its checks.
    fn read<R: CoreRequest>(&self, core: usize, row: &Row<'_>) -> std::result::Result<R, BadCell> {
        let design = self.0[core].core.design();
        Ok(design.interface().request.unpack(&design.requests(row)?[0]))
    }

    /// Each block is stored once.
    pub fn answer(&mut self, grid: &Grid, questions: &[&Question]) -> Result<Vec<Option<Heard>>> {
        let own = |(n, question): (usize, &&'_ Question)| match &question.asked {
            question::Asked::Lte(stored, asked) => (n, *stored, asked.clone()),
            question::Asked::Nr(..) => unreachable!("a recording has one standard"),
        };
        let mut order: Vec<_> = questions.iter().enumerate().map(own).collect();
        order.sort_by_key(|(_, stored, _)| (stored.prbs, stored.advance));
        let (mut held, mut requests, mut requests3) = ([None; 2], Vec::new(), Vec::new());
        for (_, stored, asked) in &order {
            let mut block = |core: usize| {
                (held[core].replace(stored) != Some(stored)).then(|| (stored.cell, stored.elements(grid)))
            };
            match asked {
                Asked::UpTo2b(query) => {
                    requests.push(receiver::Request::of(&words::Request { block: block(0), query: query.clone() }));
                }
                Asked::Format3(query) => requests3.push(receiver3::Request::of(block(1).as_ref(), query)),
            }
        }
        let (mut responses, mut responses3) = (self.0[0].run(&requests)?, self.0[1].run(&requests3)?);
        let mut answers: Vec<_> = questions.iter().map(|_| None).collect();
        for (n, stored, asked) in order.into_iter().rev() {
            answers[n] = match asked {
                Asked::UpTo2b(query) => responses.pop().and_then(|it| heard(&stored, &query, it)),
                Asked::Format3(query) => responses3.pop().and_then(|it| heard3(&stored, &query, it)),
            };
        }
        Ok(answers)
    }
}

fn heard(stored: &Stored, query: &Query, response: receiver::Response) -> Option<Heard> {
    let receiver::Response { detected, resource, ack, cqi, timing, metric, soft, delay, snr } = response;
    let (cqi_bits, ack_bits) = (bit_string(cqi, query.cqi_len), bit_string(ack, query.format.ack_bits));
    let (delay, soft) = (stored.delay(timing, delay, snr), if query.format.cqi { soft } else { Vec::new() });
    detected.then_some(Heard { resource, cqi_bits, ack_bits, sr: false, delay, metric, snr, soft })
}

fn heard3(stored: &Stored, query: &pucch3::Query, response: receiver3::Response) -> Option<Heard> {
    let receiver3::Response { detected, bits, timing, metric, soft, delay, snr, .. } = response;
    let ack_bits = bit_string(bits, if query.n_bits <= MAX_BITS { query.n_bits } else { 0 });
    detected.then(|| Heard { ack_bits, delay: stored.delay(timing, delay, snr), metric, snr, soft, ..Heard::default() })
}
