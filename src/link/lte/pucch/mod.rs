//! The link of `pucch_rx`: terminals that share a resource block, against the SNR of a resource element.

#[cfg(test)]
mod field;
mod reference;

use crate::catalog::lte::pucch::receiver::{Core, Request, Response};
use crate::catalog::lte::pucch::words;
use crate::catalog::{BadCell, Rng, Row, pucch_cell};
use crate::link::channel::{Channel, Grid};
use crate::link::impairments::{Impairments, Sender, chosen, with_impairments};
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::{Experiment, SNR_DB, Setup, Subject};
use crate::model::lte::pucch::{self, Block, Query, Report, Transmission, locate};
use crate::model::receiver::shift::Tuning;
use crate::spec::lte::pucch::words::NoiseWord;
use crate::spec::lte::pucch::{
    BANDWIDTHS, CELL_IDS, Cell, Format, MAX_CQI_BITS, Place, SUBCARRIERS, SUBFRAMES, slot_symbols,
};
use crate::spec::ones;
use crate::spec::receiver::{MAX_RESOURCES, MAX_STRICTNESS, MAX_WINDOW};
use crate::spec::signal::Iq;
use rand::Rng as _;
use rand::seq::{IndexedRandom, SliceRandom};
use std::sync::Arc;

pub const RECEIVER: Subject = Subject {
    name: "pucch_rx",
    summary: "The LTE PUCCH receiver, against the SNR of a resource element",
    x: (SNR_DB, "-12:-7:1"),
    options: with_impairments![
        ("format", "1a", "1, 1a, 1b, 2, 2a or 2b; 1 and 2 count as one ACK"),
        ("cqi_len", "4", "Report length of formats 2, 2a and 2b"),
        ("resources", "1", "Resources to pick among, 1 to 4; the choice counts as ACK bits"),
        ("others", "0", "Other terminals in the block; multiuser is the three of TS 36.104 A.9"),
        ("others_apart", "any", "They are so many cyclic shifts from the wanted one in the first slot, 0 to 6"),
        ("delta_shift", "2", "Cyclic-shift spacing, 1 to 3"),
        ("n_cs", "0", "Above 0, formats 1, 1a and 1b use the mixed block, where they have so many shifts"),
        ("cp", "normal", "normal or extended"),
        ("shortened", "0", "1 for the shortened format"),
        ("grid_prb", "50", "The carrier's resource blocks; the slots lie at its edges"),
        ("window", "0", "Timing search, in steps of 1.39 us"),
        ("strictness", "1", "0 to 3"),
    ],
    build,
};

/// TS 36.104 A.9: the resource that is tested, and each interferer's with its power over that one's in dB.
const TESTED: usize = 2;
const INTERFERERS: [(usize, i8); 3] = [(1, 0), (7, -3), (14, 3)];

fn build<'a>(setup: &Setup<'a>) -> Result<Box<dyn Experiment + 'a>, BadCell> {
    let link = PucchLink::new(&setup.options, setup.rule().given, setup.most_antennas())?;
    Core::new(setup.settings()).require(link.query.format)?;
    Ok(experiment(link, setup))
}

struct PucchLink {
    query: Query,
    /// Identity, subframe and group hopping are drawn for each trial.
    cell: Cell,
    /// Each resource of the block that can be the wanted one, and those that the other terminals may then have.
    layouts: Vec<(usize, Vec<usize>)>,
    in_block: usize,
    others: usize,
    multiuser: bool,
    grid: Grid,
    impairments: Impairments,
}

struct Subframe {
    cell: Cell,
    query: Query,
    antennas: Vec<Vec<Iq>>,
}

/// A cell of that kind with any identity, subframe and group hopping.
pub(super) fn random_cell(kind: Cell, rng: &mut Rng) -> Cell {
    let (id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
    Cell { id, subframe, group_hopping: rng.random(), ..kind }
}

/// The same cell with another identity.
pub(super) fn next_door(cell: Cell, rng: &mut Rng) -> Cell {
    Cell { id: (cell.id + rng.random_range(1..CELL_IDS)) % CELL_IDS, ..cell }
}

/// The resources so many shifts from `own` in the first slot; those on its cover, if there are any.
fn apart(places: &[Place], own: usize, distance: usize) -> Vec<usize> {
    let up = |n: usize| (places[n].shift + SUBCARRIERS - places[own].shift) % SUBCARRIERS;
    let all = (0..places.len()).filter(|&n| n != own && up(n).min(SUBCARRIERS - up(n)) == distance);
    let (same, other): (Vec<_>, Vec<_>) = all.partition(|&n| places[n].cover == places[own].cover);
    if same.is_empty() { other } else { same }
}

impl PucchLink {
    fn new(options: &Row<'_>, given: bool, most_antennas: usize) -> Result<Self, BadCell> {
        let format = options.choice("format", &Format::NAMES)?;
        let cell = pucch_cell(options, format, Cell::PLAIN)?;
        let locations = (0..).map(|n| locate(&cell, format.cqi, n, 1));
        let block = locate(&cell, format.cqi, 0, 1).block;
        let places: Vec<_> = locations.take_while(|at| at.block == block).map(|at| at.places[0]).collect();
        let in_block = places.len();
        let resources = options.number("resources", 1..=if format.cqi { 1 } else { MAX_RESOURCES.min(in_block) })?;
        let multiuser = options.text("others") == "multiuser" && in_block == 18;
        let others = if multiuser { 0 } else { options.number("others", 0..=in_block - resources)? };
        let distance = chosen(options, "others_apart", SUBCARRIERS / 2 + 1)?;
        let anywhere = |own| (0..in_block).filter(|&n| n != own).collect();
        let layout = |own| (own, distance.map_or_else(|| anywhere(own), |distance| apart(&places, own, distance)));
        let owns = (0..in_block).filter(|&own| !multiuser || own == TESTED);
        let layouts: Vec<_> = owns.map(layout).filter(|(_, theirs)| theirs.len() >= others).collect();
        if layouts.is_empty() {
            return Err(BadCell::new("others_apart", format!("no resource has {others} others at that distance")));
        }
        let impairments = Impairments::read(options, 2 * slot_symbols(cell.extended), most_antennas)?;
        let impairments = impairments.with_lengths(options, 1..=MAX_CQI_BITS)?;
        let grid = Grid::lte(slot_symbols(cell.extended)).across(options.number("grid_prb", BANDWIDTHS)?);
        let query = Query {
            format,
            resources: (0..resources).collect(),
            cqi_len: options.number("cqi_len", 1..=MAX_CQI_BITS)? * usize::from(format.cqi),
            rnti: 0,
            n_rb_2: 1,
            window: options.number("window", 0..=MAX_WINDOW)?,
            strictness: options.number("strictness", 0..=MAX_STRICTNESS)?,
            noise: given.then(|| NoiseWord::of(impairments.noise()).noise),
        };
        Ok(Self { query, cell, layouts, in_block, others, multiuser, grid, impairments })
    }

    fn terminal(&self, cell: Cell, resource: usize, rng: &mut Rng) -> Transmission {
        let Query { format, cqi_len, n_rb_2, .. } = self.query;
        let length = self.impairments.sent_bits(cqi_len);
        let report = Report { length, bits: rng.random::<u64>() & ones(length) };
        let (rnti, ack) = (rng.random::<u16>().into(), rng.random::<u64>() & ones(format.ack_bits));
        Transmission { cell, format, n_prb: 50, n_rb_2, resource, rnti, report, ack }
    }

    /// What the antennas receive of some terminals of a cell, and of a neighbouring cell if there is one.
    fn receive(&self, cell: Cell, sent: &[(Transmission, Sender)], channel: &Channel, rng: &mut Rng) -> Vec<Vec<Iq>> {
        let neighbour = self.impairments.has_neighbour().then(|| {
            let cell = next_door(cell, rng);
            (self.terminal(cell, rng.random_range(0..self.in_block), rng), Sender::Neighbour)
        });
        let mut scene = self.impairments.scene(channel, self.grid);
        for (terminal, sender) in sent.iter().chain(&neighbour) {
            scene.add(&terminal.elements().expect("the terminal is good"), *sender, rng);
        }
        scene.received(rng)
    }

    /// The ACK bits, and above them the choice of resource; a format without any is one ACK.
    fn answers(&self, resource: usize, ack: u64, cqi: u64) -> Heard {
        let ack_bits = self.query.format.ack_bits;
        let (ack, bits) = if ack_bits == 0 { (1, 1) } else { (ack, ack_bits) };
        let acks = ack | (resource as u64) << bits;
        Heard { content: Some(acks | cqi << 8), acks }
    }

    fn meaning(&self, heard: Option<pucch::Heard>) -> Heard {
        heard.map_or(Heard::default(), |heard| self.answers(heard.resource, heard.ack, heard.cqi))
    }
}

impl Link for PucchLink {
    type Signal = Subframe;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Subframe) {
        let cell = random_cell(self.cell, rng);
        let (own, open) = self.layouts.choose(rng).expect("there is a layout");
        let theirs: Vec<usize> = open.choose_multiple(rng, self.others).copied().collect();
        let mut ours: Vec<usize> = (0..self.in_block).filter(|n| n != own && !theirs.contains(n)).collect();
        ours.shuffle(rng);
        ours.truncate(self.query.resources.len() - 1);
        let choice = rng.random_range(0..=ours.len());
        ours.insert(choice, *own);

        let wanted = self.terminal(cell, *own, rng);
        let mut sent: Vec<_> = theirs.iter().map(|&n| (self.terminal(cell, n, rng), Sender::Other)).collect();
        let interferers = INTERFERERS.iter().filter(|_| self.multiuser);
        sent.extend(interferers.map(|&(n, db)| (self.terminal(cell, n, rng), Sender::Stronger(db))));
        sent.extend((!silent).then_some((wanted, Sender::Wanted)));
        let antennas = self.receive(cell, &sent, channel, rng);

        let all = self.answers(ours.len().next_power_of_two() - 1, ones(self.query.format.ack_bits), 0).acks;
        let Heard { content, acks } = self.answers(choice, wanted.ack, wanted.report.bits);
        let query = Query { resources: ours, rnti: self.impairments.asked_rnti(wanted.rnti, rng), ..self.query };
        (Sent::bits(content.filter(|_| !silent), acks, all), Subframe { cell, query, antennas })
    }

    fn reference(&self, Subframe { cell, query, antennas }: &Subframe) -> Heard {
        self.meaning(reference::receive(*cell, antennas, query, self.impairments.noise()))
    }

    fn requests(&self, Subframe { cell, query, antennas }: &Subframe) -> Vec<Request> {
        vec![Request::of(&words::Request { block: Some((*cell, antennas.clone())), query: query.clone() })]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        let Response { detected, resource, ack, cqi, .. } = results[0];
        if detected { self.answers(resource, ack, cqi) } else { Heard::default() }
    }

    fn is_foreign(&self) -> bool {
        self.impairments.is_foreign()
    }

    fn tuned(&self, Subframe { cell, query, antennas }: &Subframe, tuning: &Arc<Tuning>) -> Option<Heard> {
        Some(self.meaning(Block::tuned(*cell, antennas, tuning.clone()).query(query)))
    }
}
