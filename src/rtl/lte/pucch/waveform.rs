//! What the transmitter and the receiver of formats 1 to 2b derive alike.

use super::cell::Cell;
use super::locator::Locator;
use crate::rtl::prelude::*;
use crate::rtl::signal::Turn;
use crate::spec::lte::pucch::{self, CODE_BITS, Format, data_symbols};

pub struct Waveform {
    pub cell: Cell,
    pub locator: Child,
    pub scrambling: Val,
    /// The standard has no such cell, or no such format in it.
    pub bad: Val,
}

/// The `cqi` flag and the ACK bits of a [`Format`], and the terminal's settings.
pub struct Terminal {
    pub cqi: Val,
    pub ack_bits: Val,
    pub n_rb_2: Val,
    pub resource: Val,
    pub rnti: Val,
}

impl Waveform {
    pub fn new(cell: Cell, [delta_shift, n_cs]: [Val; 2], terminal: Terminal, locate: Val) -> Self {
        let Terminal { cqi, ack_bits, n_rb_2, resource, rnti } = terminal;
        let locator = Child::new("locator", Locator::new()).set("start", locate).set("cqi", cqi);
        locator.set("extended", cell.extended).set("delta_shift", delta_shift).set("n_cs", n_cs);
        locator.set("n_rb_2", n_rb_2).set("resource", resource);
        let plain = pucch::Cell::PLAIN;
        let spaced = |key: usize| pucch::Cell { delta_shift: key / 8, n_cs: key % 8, ..plain }.is_valid().into();
        let allowed = |key: usize| pucch::Cell { extended: key >= 8, ..plain }.allows(Format::from_code(key)).into();
        let good =
            delta_shift.above(n_cs, 3).map(spaced).reg() & cell.extended.above(cqi, 1).above(ack_bits, 2).map(allowed);
        Self { scrambling: cell.scrambling(rnti, CODE_BITS), bad: cell.bad | !good, cell, locator }
    }

    /// The resource's cover, whether it is odd, and its shift in a slot; from the locator's `spots`.
    pub fn spot(spots: Val, slot: Val) -> [Val; 3] {
        let spot = slot.select(spots.bits(7..14), spots.bits(0..7)).reg();
        [spot.bits(0..2), spot.bit(2), spot.bits(3..7)]
    }

    /// The base sequence on the cell's shift and a further one.
    pub fn sequence(&self, slot: Val, symbol: Val, k: Val, shift: Turn) -> Turn {
        let ramp = (self.cell.hop(slot, symbol).0.reg() + shift.reg()).reg().times(k).reg();
        (self.cell.base(slot, k, ramp.eighths) + ramp).reg()
    }

    /// The number of a data symbol of format 2.
    pub fn number(&self, slot: Val, symbol: Val) -> Val {
        let number = |key: usize| {
            let data = data_symbols(true, key >= 16);
            (key / 8 % 2 * data.len() + data.iter().position(|&symbol| symbol == key % 8).unwrap_or(0)) as i64
        };
        self.cell.extended.above(slot, 1).above(symbol, 3).map(number).reg()
    }
}
