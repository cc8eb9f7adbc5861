//! A terminal of any PUCCH format, as a random scene needs it.

use super::scene::pick;
use crate::link::channel::Grid;
use crate::model::lte::{pucch, pucch3};
use crate::model::nr::pucch::{Block, Query, Stored, waveform as nr};
use crate::model::random::Rng;
use crate::model::receiver::shift::Tuning;
use crate::spec::lte::pucch::{CELL_IDS, Cell, Format, SUBCARRIERS, SUBFRAMES, slot_symbols};
use crate::spec::lte::pucch3::terminals;
use crate::spec::nr::pucch::{Allocation, FRAME_SLOTS, GROUPS, MAX_ID, Resource, SLOT_SYMBOLS};
use crate::spec::receiver::USUAL_STRICTNESS;
use crate::spec::signal::Iq;
use crate::spec::{ones, word_of};
use rand::Rng as _;
use std::fmt;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Lte1,
    Lte2,
    Lte3,
    Nr0,
    Nr1,
    Nr2,
    Nr3,
    Nr4,
}

#[derive(Clone, Copy, Debug)]
pub enum Terminal {
    Lte(pucch::Transmission),
    Lte3(pucch3::Transmission),
    /// With its numerology.
    Nr(nr::Transmission, usize),
}

fn rnti(rng: &mut Rng) -> usize {
    rng.random_range(61..65000)
}

impl Kind {
    pub const NAMES: [(&str, Self); 8] = [
        ("lte1", Self::Lte1),
        ("lte2", Self::Lte2),
        ("lte3", Self::Lte3),
        ("nr0", Self::Nr0),
        ("nr1", Self::Nr1),
        ("nr2", Self::Nr2),
        ("nr3", Self::Nr3),
        ("nr4", Self::Nr4),
    ];

    pub fn channels(self) -> &'static [&'static str] {
        match self {
            Self::Lte1 | Self::Lte2 | Self::Lte3 => &["awgn", "awgn", "epa5", "eva70", "etu70", "etu300"],
            _ => &["awgn", "awgn", "tdla30-10", "tdlc300-100"],
        }
    }

    /// A terminal for each resource of a random block.
    pub fn block(self, rng: &mut Rng) -> Vec<Terminal> {
        match self {
            Self::Lte1 | Self::Lte2 | Self::Lte3 => self.lte_block(rng),
            _ => self.nr_block(rng),
        }
    }

    fn lte_block(self, rng: &mut Rng) -> Vec<Terminal> {
        let (id, subframe, cqi) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES), self == Self::Lte2);
        let (group_hopping, shortened) = (rng.random(), !cqi && rng.random_ratio(1, 4));
        let cell =
            Cell { id, subframe, group_hopping, shortened, delta_shift: pick(&[1, 2, 2, 3], rng), ..Cell::PLAIN };
        if self == Self::Lte3 {
            let n_bits = pick(&[2, 4, 10, 16, 21], rng);
            let terminal =
                |resource| pucch3::Transmission { cell, n_prb: 50, resource, rnti: rnti(rng), n_bits, bits: 0 };
            return (0..terminals(shortened)).map(terminal).map(Terminal::Lte3).collect();
        }
        let format = Format { cqi, ack_bits: pick(&[1, 2], rng) };
        let report = pucch::Report { length: usize::from(cqi) * pick(&[4, 4, 8, 11], rng), bits: 0 };
        let (count, step) = if cqi { (SUBCARRIERS, cell.delta_shift) } else { (3 * SUBCARRIERS / cell.delta_shift, 1) };
        let plain = pucch::Transmission { cell, format, n_prb: 50, n_rb_2: 1, resource: 0, rnti: 0, report, ack: 0 };
        (0..count)
            .step_by(step)
            .map(|resource| Terminal::Lte(pucch::Transmission { resource, rnti: rnti(rng), ..plain }))
            .collect()
    }

    fn nr_block(self, rng: &mut Rng) -> Vec<Terminal> {
        let format = self as usize - Self::Nr0 as usize;
        let n_symbols = pick(if format == 0 || format == 2 { &[1, 2][..] } else { &[4, 7, 10, 14, 14, 14] }, rng);
        let mut allocation = Allocation {
            format,
            slot: rng.random_range(0..FRAME_SLOTS),
            start_symbol: SLOT_SYMBOLS - n_symbols,
            n_symbols,
            hopping: n_symbols > 1 && rng.random_ratio(2, 3),
            n_id: rng.random_range(0..=MAX_ID),
            n_prb: if format == 2 { pick(&[1, 2, 4, 8, 16], rng) } else { 1 },
            prb_hop: 30,
            n_id0: rng.random_range(0..=MAX_ID),
            rnti: rnti(rng),
            ..Allocation::default()
        };
        if allocation.is_precoded() {
            (allocation.n_id_hop, allocation.add_dmrs) = (rng.random_range(0..=MAX_ID), rng.random());
            (allocation.pi2_bpsk, allocation.n_sf) = (rng.random_ratio(1, 4), pick(&[2, 4], rng));
            allocation.n_prb = if format == 3 { pick(&[1, 1, 2, 3, 6], rng) } else { 1 };
        }
        let (mu, short) = (pick(&[0, 1, 1], rng), pick(&[1, 2], rng));
        let (n_bits, shifts, step) = match format {
            0 => (short, SUBCARRIERS >> short, pick(&[1, 2, 3], rng)),
            1 => (short, SUBCARRIERS, pick(&[1, 2, 3, 4], rng)),
            2 if allocation.elements() == SUBCARRIERS => (4, 1, 1),
            _ => {
                // Code rates up to a half, with the CRC.
                let fits = |&n_bits: &usize| 2 * (n_bits + if n_bits > 11 { 11 } else { 0 }) <= allocation.coded_bits();
                (
                    pick(&Vec::from_iter([3].into_iter().chain([4, 7, 11, 16, 22, 40].into_iter().filter(fits))), rng),
                    1,
                    1,
                )
            }
        };
        let places = (0..pick(&[1, allocation.covers()], rng))
            .flat_map(|cover| (0..shifts).step_by(step).map(move |shift| (shift, cover)));
        let terminal = |(shift, cover)| nr::Transmission {
            allocation: Allocation { rnti: allocation.rnti + cover, ..allocation },
            resource: Resource { shift, cover, n_bits },
            bits: 0,
            sr: false,
        };
        places.map(|place| Terminal::Nr(terminal(place), mu)).collect()
    }
}

impl Terminal {
    pub fn ack_bits(&self) -> usize {
        match self {
            Self::Lte(sent) => sent.format.ack_bits,
            Self::Lte3(sent) => sent.n_bits,
            Self::Nr(sent, _) => sent.resource.n_bits,
        }
    }

    /// With those ACK bits, and any report.
    pub fn saying(mut self, bits: u64, rng: &mut Rng) -> Self {
        let bits = bits & ones(self.ack_bits());
        match &mut self {
            Self::Lte(sent) => (sent.ack, sent.report.bits) = (bits, rng.random::<u64>() & ones(sent.report.length)),
            Self::Lte3(sent) => sent.bits = bits,
            Self::Nr(sent, _) => sent.bits = bits,
        }
        self
    }

    /// Any terminal of a cell with another sequence group, as planning gives it.
    pub fn next_door(mut self, rng: &mut Rng) -> Self {
        let (step, place) =
            (GROUPS * rng.random_range(0..13) + rng.random_range(1..GROUPS), rng.random_range(0..SUBCARRIERS));
        match &mut self {
            Self::Lte(sent) => {
                (sent.cell.id, sent.resource, sent.rnti) = ((sent.cell.id + step) % 480, place, rnti(rng))
            }
            Self::Lte3(sent) => {
                (sent.cell.id, sent.resource, sent.rnti) = ((sent.cell.id + step) % 480, place, rnti(rng))
            }
            Self::Nr(nr::Transmission { allocation: at, resource, .. }, _) => {
                at.n_id_hop = (at.n_id_hop + step) % 1020;
                (at.n_id, at.n_id0, at.rnti, resource.shift) =
                    ((at.n_id + step) % 1020, at.n_id0 + step, rnti(rng), place);
            }
        }
        self
    }

    pub fn elements(&self) -> Vec<Iq> {
        let elements = match self {
            Self::Lte(sent) => sent.elements(),
            Self::Lte3(sent) => sent.elements(),
            Self::Nr(sent, _) => sent.elements(),
        };
        elements.expect("the terminal is good")
    }

    /// The bits that a receiver with that tuning reads as ACK on this terminal's resource.
    pub fn acks(&self, antennas: &[Vec<Iq>], window: usize, tuning: &Arc<Tuning>) -> u64 {
        let strictness = USUAL_STRICTNESS;
        let acks = match *self {
            Self::Lte(pucch::Transmission { cell, format, n_rb_2, resource, rnti, report, .. }) => {
                let (resources, cqi_len) = (vec![resource], report.length);
                let query = pucch::Query { format, resources, cqi_len, rnti, n_rb_2, window, strictness, noise: None };
                pucch::Block::tuned(cell, antennas, tuning.clone()).query(&query).map(|heard| heard.ack)
            }
            Self::Lte3(pucch3::Transmission { cell, resource, rnti, n_bits, .. }) => {
                let query = pucch3::Query { resource, rnti, n_bits, window, strictness };
                pucch3::Block::new(cell, antennas).query(&query, &tuning.weights).map(|heard| heard.message)
            }
            Self::Nr(nr::Transmission { allocation, resource, .. }, _) => {
                let block = Block { allocation, antennas: antennas.into(), noise: None };
                let query = Query { resources: vec![resource], sr_occasion: false, window, strictness };
                Stored::tuned(&block, tuning.clone()).ask(&query).map(|heard| word_of(heard.bits))
            }
        };
        acks.unwrap_or(0)
    }

    pub fn grid(&self) -> Grid {
        match *self {
            Self::Nr(nr::Transmission { allocation: at, .. }, mu) => {
                Grid::nr(mu, at.n_symbols, at.width(), at.hopping, 30)
            }
            _ => Grid::lte(slot_symbols(false)),
        }
    }

    /// Its subcarrier spacing over 15 kHz.
    pub fn spacing(&self) -> f64 {
        self.grid().spacing_hz / 15e3
    }

    /// The frequency error of a train at 500 km/h; but a hop of two symbols cannot tell that from another message.
    pub fn furthest_hz(&self) -> f64 {
        if matches!(self, Self::Nr(sent, _) if sent.allocation.format == 1) && self.grid().hop_after == 2 {
            800.0
        } else {
            2000.0
        }
    }
}

impl fmt::Display for Terminal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} bits, ", self.ack_bits())?;
        match *self {
            Self::Lte(pucch::Transmission { cell, report, resource, .. }) => {
                let (length, delta) = (report.length, cell.delta_shift);
                write!(f, "cqi_len {length}, n_pucch {resource}, delta_shift {delta}, shortened {}", cell.shortened)
            }
            Self::Lte3(sent) => write!(f, "n_pucch {}, shortened {}", sent.resource, sent.cell.shortened),
            Self::Nr(nr::Transmission { allocation: Allocation { n_symbols, n_prb, hopping, .. }, .. }, mu) => {
                write!(f, "{n_symbols} symbols, {n_prb} blocks, hopping {hopping}, mu {mu}")
            }
        }
    }
}
