//! The link of `pucch_rx`: terminals that share a resource block, against the SNR of a resource element.

use super::channel::{Channel, linear};
use super::radio::{Heard, Link, Sent, experiment};
use super::{Experiment, SNR_DB, Setup, Subject};
use crate::catalog::pucch::receiver::{Request, Response};
use crate::catalog::pucch::words;
use crate::catalog::{BadCell, Rng, pucch_cell};
use crate::model::pucch::{Arithmetic, Block, Query, Report, Transmission, locate};
use crate::model::random::sample;
use crate::spec::ones;
use crate::spec::pucch::receiver::{MAX_RESOURCES, MAX_STRICTNESS, MAX_WINDOW, STEP_US};
use crate::spec::pucch::{CELL_IDS, Cell, Format, MAX_CQI_BITS, SAMPLE_BITS, SUBCARRIERS, SUBFRAMES, TURN, UNIT};
use num_complex::Complex64;
use rand::Rng as _;
use rand::seq::SliceRandom;
use std::f64::consts::TAU;

pub const RECEIVER: Subject = Subject {
    name: "pucch_rx",
    summary: "The LTE PUCCH receiver, against the SNR of a resource element",
    x: (SNR_DB, "-12:-7:1"),
    options: &[
        ("format", "1a", "1, 1a, 1b, 2, 2a or 2b; 1 and 2 count as one ACK"),
        ("antennas", "1", "Receive antennas, 1 or 2"),
        ("cqi_len", "4", "Report length of formats 2, 2a and 2b"),
        ("resources", "1", "Resources to pick among, 1 to 4; the choice counts as ACK bits"),
        ("others", "0", "Other terminals in the block"),
        ("others_db", "0", "The power of each of those over the wanted terminal's"),
        ("delta_shift", "2", "Cyclic-shift spacing, 1 to 3"),
        ("late_us", "0", "The delay of all terminals"),
        ("n_cs", "0", "Above 0, formats 1, 1a and 1b use the mixed block, where they have so many shifts"),
        ("cp", "normal", "normal or extended"),
        ("shortened", "0", "1 for the shortened format"),
        ("window", "0", "Timing search, in steps of 1.39 us"),
        ("strictness", "1", "0 to 3"),
        ("noise_rms", "128", "The noise's level at the receiver's input"),
    ],
    build,
};

fn build<'a>(setup: &Setup<'a>) -> Result<Box<dyn Experiment + 'a>, BadCell> {
    let options = &setup.options;
    let format = options.choice("format", &Format::NAMES)?;
    let cell = pucch_cell(options, format, Cell::PLAIN)?;
    let block = |n| locate(&cell, format.cqi, n, 1).block;
    let in_block = (0..).take_while(|&n| block(n) == block(0)).count();
    let most = if format.cqi { 1 } else { MAX_RESOURCES.min(in_block) };
    let resources = options.number("resources", 1..=most)?;

    let link = PucchLink {
        query: Query {
            format,
            resources: (0..resources).collect(),
            cqi_len: options.number("cqi_len", 1..=MAX_CQI_BITS)? * usize::from(format.cqi),
            rnti: 0,
            n_rb_2: 1,
            window: options.number("window", 0..=MAX_WINDOW)?,
            strictness: options.number("strictness", 0..=MAX_STRICTNESS)?,
        },
        cell,
        in_block,
        antennas: options.number("antennas", 1..=2)?,
        others: options.number("others", 0..=in_block - resources)?,
        others_gain: linear(options.real("others_db", -60.0..=60.0)? / 2.0),
        late_steps: options.real("late_us", -20.0..=20.0)? / STEP_US,
        noise_rms: options.number("noise_rms", 1..=2047)? as f64,
    };
    Ok(experiment(link, setup))
}

struct PucchLink {
    query: Query,
    /// Identity, subframe and group hopping are drawn for each trial.
    cell: Cell,
    in_block: usize,
    antennas: usize,
    others: usize,
    others_gain: f64,
    late_steps: f64,
    noise_rms: f64,
}

struct Subframe {
    cell: Cell,
    query: Query,
    antennas: Vec<Vec<[i64; 2]>>,
}

impl PucchLink {
    fn terminal(&self, cell: Cell, resource: usize, rng: &mut Rng) -> Transmission {
        let Query { format, cqi_len, n_rb_2, .. } = self.query;
        let report = Report { length: cqi_len, bits: rng.random::<u64>() & ones(cqi_len) };
        let (rnti, ack) = (rng.random::<u16>().into(), rng.random::<u64>() & ones(format.ack_bits));
        Transmission { cell, format, n_prb: 50, n_rb_2, resource, rnti, report, ack }
    }

    /// Adds a terminal to each antenna, through fading of its own and a random phase per slot.
    fn add(&self, terminal: &Transmission, gain: f64, channel: &Channel, sums: &mut [Vec<Complex64>], rng: &mut Rng) {
        let sent = terminal.elements().expect("the terminal is good");
        let tilt: Vec<_> =
            (0..SUBCARRIERS).map(|k| Complex64::cis(-TAU * self.late_steps * k as f64 / TURN as f64)).collect();
        for antenna in sums {
            let fading = channel.fading.subframe(sent.len() / (2 * SUBCARRIERS), rng).concat();
            let slots = [0; 2].map(|_| Complex64::from_polar(gain / UNIT, rng.random_range(0.0..TAU)));
            for (n, (sum, &[i, q])) in antenna.iter_mut().zip(&sent).enumerate() {
                *sum +=
                    Complex64::new(i as f64, q as f64) * fading[n] * tilt[n % SUBCARRIERS] * slots[2 * n / sent.len()];
            }
        }
    }

    /// The ACK bits, and above them the choice of resource; a format without any is one ACK.
    fn answers(&self, resource: usize, ack: u64, cqi: u64) -> Heard {
        let ack_bits = self.query.format.ack_bits;
        let (ack, bits) = if ack_bits == 0 { (1, 1) } else { (ack, ack_bits) };
        let acks = ack | (resource as u64) << bits;
        Heard { content: Some(acks | cqi << 8), acks }
    }

    fn decide(&self, subframe: &Subframe, arithmetic: Arithmetic) -> Heard {
        let heard = Block::new(subframe.cell, subframe.antennas.clone(), arithmetic).query(&subframe.query);
        heard.map_or(Heard::default(), |heard| self.answers(heard.resource, heard.ack, heard.cqi))
    }
}

impl Link for PucchLink {
    type Signal = Subframe;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Subframe) {
        let (id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
        let cell = Cell { id, subframe, group_hopping: rng.random(), ..self.cell };
        let mut resources: Vec<usize> = (0..self.in_block).collect();
        resources.shuffle(rng);
        let (ours, theirs) = resources.split_at(self.query.resources.len());
        let choice = rng.random_range(0..ours.len());
        let wanted = self.terminal(cell, ours[choice], rng);

        let mut noise = |_| (0..cell.elements()).map(|_| channel.noise(rng)).collect();
        let mut sums: Vec<Vec<Complex64>> = (0..self.antennas).map(&mut noise).collect();
        if !silent {
            self.add(&wanted, 1.0, channel, &mut sums, rng);
        }
        for &resource in &theirs[..self.others] {
            self.add(&self.terminal(cell, resource, rng), self.others_gain, channel, &mut sums, rng);
        }
        let scale = self.noise_rms / channel.noise_rms();
        let sample = |sum: &Complex64| [sum.re, sum.im].map(|part| sample(part * scale, SAMPLE_BITS));
        let antennas = sums.iter().map(|antenna| antenna.iter().map(sample).collect()).collect();

        let all = self.answers(ours.len().next_power_of_two() - 1, ones(self.query.format.ack_bits), 0).acks;
        let Heard { content, acks } = self.answers(choice, wanted.ack, wanted.report.bits);
        let sent = match silent {
            true => Sent { missing: all, ..Sent::default() },
            false => Sent { content, acks, nacks: all & !acks, missing: 0 },
        };
        let query = Query { resources: ours.into(), rnti: wanted.rnti, ..self.query };
        (sent, Subframe { cell, query, antennas })
    }

    fn reference(&self, subframe: &Subframe) -> Heard {
        self.decide(subframe, Arithmetic::Float)
    }

    fn requests(&self, Subframe { cell, query, antennas }: &Subframe) -> Vec<Request> {
        vec![Request::of(&words::Request { block: Some((*cell, antennas.clone())), query: query.clone() })]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        let Response { detected, resource, ack, cqi, .. } = results[0];
        if detected { self.answers(resource, ack, cqi) } else { Heard::default() }
    }

    fn shortcut(&self, subframe: &Subframe) -> Option<Heard> {
        Some(self.decide(subframe, Arithmetic::Fixed))
    }
}
