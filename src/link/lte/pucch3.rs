//! The link of `pucch3_rx`: terminals of format 3 that share a resource block, against the SNR of a resource element.

use crate::catalog::Rng;
use crate::catalog::lte::pucch3::receiver::{Request, Response, Samples};
use crate::link::channel::{Channel, Grid};
use crate::link::impairments::{Impairments, Sender, with_impairments};
use crate::link::lte::pucch::{next_door, random_cell};
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::{Built, SNR_DB, Setup, Subject};
use crate::model::lte::pucch3::{Block, Query, Transmission, reference};
use crate::model::receiver::shift::Tuning;
use crate::spec::lte::pucch::{BANDWIDTHS, Cell, slot_symbols};
use crate::spec::lte::pucch3::{MAX_BITS, terminals};
use crate::spec::ones;
use crate::spec::receiver::{MAX_STRICTNESS, MAX_WINDOW};
use rand::Rng as _;
use rand::seq::SliceRandom;
use std::f64::consts::SQRT_2;
use std::sync::Arc;

pub const RECEIVER: Subject = Subject {
    name: "pucch3_rx",
    summary: "The LTE PUCCH format 3 receiver, against the SNR of a resource element",
    x: (SNR_DB, "-10:-4:1"),
    options: with_impairments![
        ("n_bits", "4", "Message length, 1 to 22"),
        ("others", "0", "Other terminals in the block, up to 4; 3 if it is shortened"),
        ("cp", "normal", "normal or extended"),
        ("shortened", "0", "1 for the shortened format"),
        ("grid_prb", "50", "The carrier's resource blocks; the slots lie at its edges"),
        ("window", "0", "Above 0, the terminal is expected to be late"),
        ("strictness", "1", "0 to 3"),
    ],
    build,
};

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let options = &setup.options;
    let cell = Cell { extended: options.extended_cp()?, shortened: options.flag("shortened")?, ..Cell::PLAIN };
    let link = Format3 {
        cell,
        query: Query {
            resource: 0,
            rnti: 0,
            n_bits: options.number("n_bits", 1..=MAX_BITS)?,
            window: options.number("window", 0..=MAX_WINDOW)?,
            strictness: options.number("strictness", 0..=MAX_STRICTNESS)?,
        },
        others: options.number("others", 0..=terminals(cell.shortened) - 1)?,
        impairments: Impairments::read(options, 2 * slot_symbols(cell.extended), setup.most_antennas())?
            .with_lengths(options, 1..=MAX_BITS)?,
        grid: Grid::lte(slot_symbols(cell.extended)).across(options.number("grid_prb", BANDWIDTHS)?),
    };
    Ok(experiment(link, setup))
}

struct Format3 {
    /// Identity, subframe and group hopping are drawn for each trial, as are the query's resource and RNTI.
    cell: Cell,
    query: Query,
    others: usize,
    grid: Grid,
    impairments: Impairments,
}

impl Format3 {
    fn terminal(&self, cell: Cell, resource: usize, rng: &mut Rng) -> Transmission {
        let (rnti, n_bits) = (rng.random::<u16>().into(), self.impairments.sent_bits(self.query.n_bits));
        Transmission { cell, n_prb: 50, resource, rnti, n_bits, bits: rng.random::<u64>() & ones(n_bits) }
    }
}

impl Link for Format3 {
    type Signal = (Samples, Query);
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Self::Signal) {
        let cell = random_cell(self.cell, rng);
        let mut resources: Vec<usize> = (0..terminals(cell.shortened)).collect();
        resources.shuffle(rng);
        let wanted = self.terminal(cell, resources[0], rng);
        let mut senders = Vec::from_iter((!silent).then_some((wanted, Sender::Wanted)));
        senders.extend(resources[1..=self.others].iter().map(|&n| (self.terminal(cell, n, rng), Sender::Other)));
        if self.impairments.has_neighbour() {
            let theirs = next_door(cell, rng);
            senders.push((self.terminal(theirs, rng.random_range(0..resources.len()), rng), Sender::Neighbour));
        }
        let mut scene = self.impairments.scene(channel, self.grid);
        for (terminal, sender) in senders {
            scene.add(&terminal.elements().expect("the terminal is good"), sender, rng);
        }
        let sent = Sent::bits((!silent).then_some(wanted.bits), wanted.bits, ones(wanted.n_bits));
        let rnti = self.impairments.asked_rnti(wanted.rnti, rng);
        (sent, ((cell, scene.received(rng)), Query { resource: wanted.resource, rnti, ..self.query }))
    }

    fn reference(&self, ((cell, antennas), query): &Self::Signal) -> Heard {
        Heard::message(reference::receive(cell, antennas, query, SQRT_2 * self.impairments.noise()))
    }

    fn requests(&self, (block, query): &Self::Signal) -> Vec<Request> {
        vec![Request::of(Some(block), query)]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        Heard::message(results[0].detected.then_some(results[0].bits))
    }

    fn is_foreign(&self) -> bool {
        self.impairments.is_foreign()
    }

    fn tuned(&self, ((cell, antennas), query): &Self::Signal, tuning: &Arc<Tuning>) -> Option<Heard> {
        let heard = Block::new(*cell, antennas).query(query, &tuning.weights)?;
        Some(Heard::message(heard.detected.then_some(heard.message)))
    }
}
