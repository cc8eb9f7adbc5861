//! A whole slot: which entries are served and in what order, and the block that each one's receiver gets.

pub mod lte;
pub mod nr;

use super::receiver::Measures;
use super::signal::log;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::signal::Iq;
use crate::spec::slot::{PRODUCT_SHIFT, Room, Status, doublings, phasor};
use std::ops::Range;

/// Where a block lies. The second half of its symbols is on the second of `prbs`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Place {
    pub prbs: [usize; 2],
    pub width: usize,
    pub symbols: Range<usize>,
}

/// What a terminal said. `bits` is first bit first.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Heard {
    pub resource: usize,
    pub sr: bool,
    pub ack: u64,
    pub bits: Vec<bool>,
    pub measures: Measures,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Report {
    /// The entry's place in the list.
    pub entry: usize,
    pub status: Status,
    /// `None` is DTX.
    pub heard: Option<Heard>,
    /// 8 log2 of the block's mean energy in an element on one antenna.
    pub level: u64,
}

/// A slot's settings, for one of the standards.
pub trait Slot {
    type Entry;
    type Block;

    fn is_valid(&self) -> bool;

    fn symbols(&self) -> usize;

    /// The angle that undoes what a symbol was sent with.
    fn turn(&self, symbol: usize) -> usize;

    /// `None` if the entry is bad, whatever the grid's width.
    fn place(&self, entry: &Self::Entry, n_prb: usize) -> Option<Place>;

    /// Two entries with the same place can be asked of one block.
    fn share(&self, first: &Self::Entry, second: &Self::Entry) -> bool;

    fn block(&self, entry: &Self::Entry, antennas: Vec<Vec<Iq>>) -> Self::Block;

    /// The outer `None` is a bad entry.
    fn ask(&self, block: &Self::Block, entry: &Self::Entry) -> Option<Option<Heard>>;
}

/// Each antenna's samples, symbol by symbol.
pub struct Grid<'a> {
    pub n_prb: usize,
    pub antennas: &'a [Vec<Iq>],
}

impl Grid<'_> {
    /// A block's samples in 12 bits, and its level.
    pub fn block(&self, place: &Place, turn: impl Fn(usize) -> usize) -> (Vec<Vec<Iq>>, u64) {
        let rows = || {
            let of_symbol = |(n, symbol): (usize, usize)| {
                let first = symbol * self.n_prb + place.prbs[usize::from(n >= place.symbols.len() / 2)];
                (first..first + place.width).map(move |row| (symbol, SUBCARRIERS * row..SUBCARRIERS * (row + 1)))
            };
            place.symbols.clone().enumerate().flat_map(of_symbol)
        };
        let energy =
            |row: Range<usize>| self.antennas.iter().flat_map(move |all| &all[row.clone()]).map(|[i, q]| i * i + q * q);
        let energies: Vec<i64> = rows().map(|(_, row)| energy(row).sum()).collect();
        let up = doublings((energies.iter().fold(1, |most, energy| most | energy)).ilog2() as usize);
        let phasors: Vec<Iq> =
            (0..place.symbols.end).map(|symbol| phasor(turn(symbol)).map(|part| part << up)).collect();
        let antenna = |all: &Vec<Iq>| {
            let turned = |[c, s]: Iq, &[i, q]: &Iq| [i * c - q * s, q * c + i * s].map(|part| part >> PRODUCT_SHIFT);
            let phasors = &phasors;
            rows().flat_map(|(symbol, row)| all[row].iter().map(move |x| turned(phasors[symbol], x))).collect()
        };
        let elements = energies.len() * SUBCARRIERS * self.antennas.len();
        let level = (log(energies.iter().sum()) - log(elements as i64)) >> 2;
        (self.antennas.iter().map(antenna).collect(), level.max(0) as u64)
    }
}

/// A report for each entry. Those that share a block follow the first of them. With no antennas all are DTX.
pub fn serve<S: Slot>(slot: &S, entries: &[S::Entry], grid: &Grid<'_>, room: &Room) -> Vec<Report> {
    let (mut kept, is_valid) = (Vec::new(), slot.is_valid() && (1..=room.n_prb).contains(&grid.n_prb));
    let mut admit = |(n, entry): (usize, &S::Entry)| {
        let inside = |place: &Place| place.prbs.iter().all(|first| first + place.width <= grid.n_prb);
        let place = is_valid.then(|| slot.place(entry, grid.n_prb)).flatten().filter(inside);
        let Some(place) = place.filter(|_| n < room.terminals) else {
            return (None, if n < room.terminals { Status::Bad } else { Status::Surplus });
        };
        let mut status = Status::Served;
        for prb in place.prbs.iter().flat_map(|&first| first..first + place.width) {
            match kept.contains(&prb) {
                false if kept.len() < room.kept => kept.push(prb),
                false => status = Status::Surplus,
                true => {}
            }
        }
        (Some(place), status)
    };
    let admitted: Vec<_> = entries.iter().enumerate().map(&mut admit).collect();
    let (mut reports, mut waiting) = (Vec::new(), Vec::from_iter(0..entries.len()));
    while let Some(&first) = waiting.first() {
        let (place, status) = &admitted[first];
        let shares =
            |&n: &usize| place.is_some() && admitted[n].0 == *place && slot.share(&entries[first], &entries[n]);
        let block = place.as_ref().filter(|_| *status == Status::Served && !grid.antennas.is_empty()).map(|place| {
            let (antennas, level) = grid.block(place, |symbol| slot.turn(symbol));
            (slot.block(&entries[first], antennas), level)
        });
        for entry in waiting.extract_if(.., |n| *n == first || shares(n)) {
            let unheard = Report { entry, status: *status, ..Report::default() };
            reports.push(match block.as_ref().map(|(block, level)| (slot.ask(block, &entries[entry]), *level)) {
                Some((Some(heard), level)) => Report { heard, level, ..unheard },
                Some((None, _)) => Report { status: Status::Bad, ..unheard },
                None => unheard,
            });
        }
    }
    reports
}
