//! What the transmitter and the receiver of formats 1 to 2b derive alike.

use super::cell::Cell;
use crate::rtl::prelude::*;
use crate::rtl::signal::Turn;
use crate::spec::lte::pucch::{self, CODE_BITS, Format, data_symbols};

pub struct Waveform {
    pub cell: Cell,
    pub scrambling: Val,
    /// The standard has no such cell, or no such format in it.
    pub bad: Val,
}

/// The `cqi` flag and the ACK bits of a [`Format`], and the terminal's settings.
#[derive(Clone, Copy)]
pub struct Terminal {
    pub cqi: Val,
    pub ack_bits: Val,
    pub n_rb_2: Val,
    pub resource: Val,
    pub rnti: Val,
}

impl Waveform {
    pub fn new(cell: Cell, [delta_shift, n_cs]: [Val; 2], terminal: Terminal) -> Self {
        let Terminal { cqi, ack_bits, rnti, .. } = terminal;
        let plain = pucch::Cell::PLAIN;
        let spaced = |key: usize| pucch::Cell { delta_shift: key / 8, n_cs: key % 8, ..plain }.is_valid().into();
        let allowed = |key: usize| pucch::Cell { extended: key >= 8, ..plain }.allows(Format::from_code(key)).into();
        let good =
            delta_shift.above(n_cs, 3).map(spaced).reg() & cell.extended.above(cqi, 1).above(ack_bits, 2).map(allowed);
        Self { scrambling: cell.scrambling(rnti, CODE_BITS), bad: cell.bad | !good, cell }
    }

    /// The resource's cover, whether it is odd, and its shift in a slot; from the locator's `spots`.
    pub fn spot(spots: Val, slot: Val) -> [Val; 3] {
        let spot = slot.select(spots.bits(7..14), spots.bits(0..7)).reg();
        [spot.bits(0..2), spot.bit(2), spot.bits(3..7)]
    }

    /// The base sequence on the cell's shift and a further one, at each of some subcarriers.
    pub fn sequences(&self, slot: Val, symbol: Val, subcarriers: &[Val], shift: Turn) -> Vec<Turn> {
        let slope = (self.cell.hop(slot, symbol).0.reg() + shift.reg()).reg();
        let at = |&k: &Val| {
            let ramp = slope.times(k).reg();
            (self.cell.base(slot, k, ramp.eighths.beside(slope.eighths.reg())) + ramp).reg()
        };
        subcarriers.iter().map(at).collect()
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
