//! The studies of TDD downlink throughput: every subframe carries one block, and the feedback arrives without error.

use crate::catalog::{BadCell, Rng};
use crate::error::Result;
use crate::link::schemes::multi_ack::{WINDOW, window};
use crate::link::statistics::Tally;
use crate::link::{Built, Experiment, Receiver, Setup, Subject};
use crate::model::schemes::multi_ack;
use crate::model::schemes::tdd::{Event, Heard, Procedure};
use crate::spec::schemes::aggregation::{MAX_WINDOW, Method};
use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx, Nack};
use crate::spec::schemes::multi_ack::{code, columns};
use crate::spec::schemes::selection::states;
use crate::spec::schemes::tdd::Mode;
use crate::spec::{ones, word_of};
use rand::Rng as _;
use std::collections::HashMap;

const BLOCK_ERRORS: (&str, &str) = ("block_errors", "0:0.5:0.05");
const MISSED: (&str, &str, &str) = ("missed", "0", "The share of assignments that the terminal misses");

pub const BUNDLING: Subject = Subject {
    name: "bundling",
    summary: "Study: the share of downlink blocks acknowledged, against the share that fail to decode",
    x: BLOCK_ERRORS,
    options: &[("feedback", "bundled,multi_ack", "LTE's bundling, or a multi-ACK word"), WINDOW, MISSED],
    build: bundling,
};

pub const AGGREGATION: Subject = Subject {
    name: "aggregation",
    summary: "Study: two TDD cells' blocks acknowledged a window, against the share that fail to decode",
    x: BLOCK_ERRORS,
    options: &[
        ("method", "pad,remap,remap_swapped,lookup,virtual", "How the shorter window is fitted"),
        ("mp", "2", "The PCell's window"),
        ("ms", "4", "The SCell's window"),
        MISSED,
    ],
    build: aggregation,
};

fn bundling<'a>(setup: &Setup<'a>) -> Built<'a> {
    let window = window(&setup.options)?;
    let acked = if setup.options.choice("feedback", &[("bundled", true), ("multi_ack", false)])? {
        let fits = |it: &Procedure| it.setup.mode == Mode::Bundling && it.windows.sizes() == [window, 0];
        by_procedure(&Procedure::all().find(fits).expect("each window is that of some configuration"))
    } else {
        by_multi_ack(window)
    };
    Ok(Box::new(Downlink { subframes: window, acked, missed: setup.options.real("missed", 0.0..=1.0)?, pcell: None }))
}

fn aggregation<'a>(setup: &Setup<'a>) -> Built<'a> {
    let options = &setup.options;
    let method = options.choice("method", &Method::ALL)?;
    let sizes = [options.number("mp", 0..=MAX_WINDOW)?, options.number("ms", 0..=MAX_WINDOW)?];
    let fits =
        |it: &Procedure| it.setup.mode == Mode::TwoCells && it.setup.method == method && it.windows.sizes() == sizes;
    let unknown = || BadCell::new("ms", format!("no two configurations have the windows {sizes:?}"));
    let procedure = Procedure::all().find(fits).ok_or_else(unknown)?;
    Ok(Box::new(Downlink {
        subframes: sizes[0] + sizes[1],
        acked: by_procedure(&procedure),
        missed: options.real("missed", 0.0..=1.0)?,
        pcell: Some(word_of(procedure.timeline().iter().map(|&(cell, _)| cell == 0))),
    }))
}

fn acks(state: &[Answer]) -> u64 {
    word_of(state.iter().map(|&answer| answer == Ack))
}

fn by_multi_ack(window: usize) -> Vec<u64> {
    let code = code(columns(window));
    let hypotheses = multi_ack::Receiver::new(&code, &vec![true; window], false).hypotheses;
    let acked = |state: Vec<Answer>| {
        let sent = multi_ack::encode(&code, &state, false);
        hypotheses.iter().find(|(word, _)| Some(*word) == sent).map_or(0, |(_, report)| acks(&report.state))
    };
    states(window).map(acked).collect()
}

/// Through the models of `tdd_terminal` and `tdd_station`.
fn by_procedure(procedure: &Procedure) -> Vec<u64> {
    const SOUND: &str = "a full schedule is allowed";
    let event = |(n, (cell, subframe))| Event { cell, subframe, cce: 2 * n, ..Event::default() };
    let mut schedule: Vec<Event> = procedure.timeline().into_iter().enumerate().map(event).collect();
    procedure.count_dai(&mut schedule).expect(SOUND);
    let (resources, mut verdicts) = (procedure.listen(&schedule).expect(SOUND).resources, HashMap::new());
    let acked = |state: Vec<Answer>| {
        let seen = schedule.iter().zip(state).filter(|(_, fate)| *fate != Dtx);
        let received: Vec<Event> = seen.map(|(&event, fate)| Event { first: fate == Ack, ..event }).collect();
        let heard = procedure.respond(&received, false).expect(SOUND).pucch.and_then(|pucch| {
            let channel = resources.iter().position(|&resource| resource == Some(pucch.resource))?;
            Some(Heard::Channel(channel, pucch.two_bits()))
        });
        *verdicts.entry(heard.unwrap_or(Heard::Nothing)).or_insert_with_key(|&heard| {
            word_of(procedure.resend(&schedule, heard).expect(SOUND).into_iter().map(|[again, _]| !again))
        })
    };
    states(schedule.len()).map(acked).collect()
}

/// Masks have a bit for each subframe, in the order of time.
struct Downlink {
    subframes: usize,
    /// What the base station takes as acknowledged, for each of [`states`].
    acked: Vec<u64>,
    missed: f64,
    /// The PCell's subframes, if there are two cells.
    pcell: Option<u64>,
}

impl Experiment for Downlink {
    fn measures(&self) -> &'static [&'static str] {
        match self.pcell {
            None => &["throughput", "lost_block"],
            Some(_) => &["blocks_a_window", "pcell_blocks", "scell_blocks", "lost_block"],
        }
    }

    fn batch(&self, block_errors: f64, trials: u64, rng: &mut Rng, _: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let (mut tallies, blocks) = (vec![Tally::default(); self.measures().len()], self.subframes as u32);
        let (lost, delivered) = tallies.split_last_mut().expect("there are measures");
        for _ in 0..trials {
            let (mut state, mut decoded) = (0, 0);
            for subframe in (0..self.subframes).rev() {
                let (missed, failed) = (rng.random_bool(self.missed), rng.random_bool(block_errors));
                let fate = if missed { Dtx } else { [Ack, Nack][usize::from(failed)] };
                state = 3 * state + fate as usize;
                decoded |= u64::from(fate == Ack) << subframe;
            }
            let good = self.acked[state] & decoded;
            lost.count((self.acked[state] & !decoded).count_ones(), blocks);
            match self.pcell {
                None => delivered[0].count(good.count_ones(), blocks),
                Some(pcell) => {
                    for (tally, cells) in delivered.iter_mut().zip([ones(self.subframes), pcell, !pcell]) {
                        tally.measure((good & cells).count_ones());
                    }
                }
            }
        }
        Ok(tallies)
    }

    /// Trials are cheap, and these curves lie close together.
    fn batch_size(&self, _index: u64) -> u64 {
        100_000
    }
}
