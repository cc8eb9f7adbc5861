//! NR PUCCH formats 0 to 4 with the normal cyclic prefix: TS 38.211 6.3.2 and 6.4.1.3, and TS 38.213 9.2.

pub mod precoded;
pub mod words;

pub use crate::spec::lte::pucch::{SAMPLE_BITS, SUBCARRIERS, UNIT};
use crate::spec::nr::polar::{self, Sizes};
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K};
use crate::spec::ones;
use crate::spec::receiver::{MAX_WINDOW, STEP_US};
use crate::spec::reed_muller::rm32;
use std::f64::consts::TAU;
use std::ops::{Range, RangeInclusive};

pub const SLOT_SYMBOLS: usize = 14;
pub const GROUPS: usize = 30;
/// The slots of a frame at 15 kHz. Each numerology has twice those of the one before.
pub const FRAME_SLOTS: usize = 10;
pub const MAX_MU: usize = 3;
pub const MAX_SLOT: usize = (FRAME_SLOTS << MAX_MU) - 1;
pub const MAX_ID: usize = 1023;
/// The highest common resource block: a carrier of 275 starts at 2199 or lower.
pub const MAX_PRB: usize = 2473;
pub const MAX_WIDTH: usize = 16;
/// The coded bits of format 2 in one resource block and symbol.
pub const PRB_BITS: usize = 16;
/// The subcarriers of format 2's reference signal, and of its data.
pub const PILOTS: [usize; 4] = [1, 4, 7, 10];
pub const DATA: [usize; 8] = [0, 2, 3, 5, 6, 8, 9, 11];

/// phi(n) of each group, in eighths of a turn: TS 38.211 table 5.2.2.2-2.
#[rustfmt::skip]
const PHI: [[i8; SUBCARRIERS]; GROUPS] = [
    [-3,  1, -3, -3, -3,  3, -3, -1,  1,  1,  1, -3],
    [-3,  3,  1, -3,  1,  3, -1, -1,  1,  3,  3,  3],
    [-3,  3,  3,  1, -3,  3, -1,  1,  3, -3,  3, -3],
    [-3, -3, -1,  3,  3,  3, -3,  3, -3,  1, -1, -3],
    [-3, -1, -1,  1,  3,  1,  1, -1,  1, -1, -3,  1],
    [-3, -3,  3,  1, -3, -3, -3, -1,  3, -1,  1,  3],
    [ 1, -1,  3, -1, -1, -1, -3, -1,  1,  1,  1, -3],
    [-1, -3,  3, -1, -3, -3, -3, -1,  1, -1,  1, -3],
    [-3, -1,  3,  1, -3, -1, -3,  3,  1,  3,  3,  1],
    [-3, -1, -1, -3, -3, -1, -3,  3,  1,  3, -1, -3],
    [-3,  3, -3,  3,  3, -3, -1, -1,  3,  3,  1, -3],
    [-3, -1, -3, -1, -1, -3,  3,  3, -1, -1,  1, -3],
    [-3, -1,  3, -3, -3, -1, -3,  1, -1, -3,  3,  3],
    [-3,  1, -1, -1,  3,  3, -3, -1, -1, -3, -1, -3],
    [ 1,  3, -3,  1,  3,  3,  3,  1, -1,  1, -1,  3],
    [-3,  1,  3, -1, -1, -3, -3, -1, -1,  3,  1, -3],
    [-1, -1, -1, -1,  1, -3, -1,  3,  3, -1, -3,  1],
    [-1,  1,  1, -1,  1,  3,  3, -1, -1, -3,  1, -3],
    [-3,  1,  3,  3, -1, -1, -3,  3,  3, -3,  3, -3],
    [-3, -3,  3, -3, -1,  3,  3,  3, -1, -3,  1, -3],
    [ 3,  1,  3,  1,  3, -3, -1,  1,  3,  1, -1, -3],
    [-3,  3,  1,  3, -3,  1,  1,  1,  1,  3, -3,  3],
    [-3,  3,  3,  3, -1, -3, -3, -1, -3,  1,  3, -3],
    [ 3, -1, -3,  3, -3, -1,  3,  3,  3, -3, -1, -3],
    [-3, -1,  1, -3,  1,  3,  3,  3, -1, -3,  3,  3],
    [-3,  3,  1, -1,  3,  3, -3,  1, -1,  1, -1,  1],
    [-1,  1,  3, -3,  1, -1,  1, -1, -1, -3,  1, -1],
    [-3, -3,  3,  3,  3, -3, -1,  1, -3,  3,  1, -3],
    [ 1, -1,  3,  1,  1, -1, -1, -1,  1,  3, -3,  1],
    [-3,  3, -3,  3, -3, -3,  3, -1, -1,  1,  3, -3],
];

/// The phase of a base sequence, in eighths of a turn.
pub fn base_phase(group: usize, subcarrier: usize) -> usize {
    PHI[group][subcarrier].rem_euclid(8) as usize
}

/// The phase of a QPSK symbol in eighths of a turn, for two bits with the first lowest.
pub fn qpsk_phase(bits: u64) -> usize {
    [1, 3, 7, 5][bits as usize & 3]
}

/// Element `m` of a cover, in turns over its length: table 6.3.2.4.1-2. Length 4 has Walsh rows, the rest DFT rows.
pub fn cover_phase(length: usize, cover: usize, m: usize) -> usize {
    if length == 4 { 2 * ((cover & m).count_ones() as usize % 2) } else { cover * m % length }
}

/// The bits of format 1's QPSK symbol. One bit is sent as both, and a scheduling request alone as 0.
pub fn data_bits(n_bits: usize, bits: u64) -> u64 {
    if n_bits == 1 { 3 * (bits & 1) } else { bits & ones(n_bits) }
}

/// m_cs, the cyclic shift that is format 0's message: TS 38.213 9.2.3 to 9.2.5. `None` is silence.
pub fn message_shift(n_bits: usize, bits: u64, sr: bool) -> Option<usize> {
    match n_bits {
        0 => sr.then_some(0),
        1 => Some(6 * (bits as usize & 1) + 3 * usize::from(sr)),
        _ => Some([0, 9, 3, 6][bits as usize & 3] + usize::from(sr)),
    }
}

/// log2 of the messages that a query of format 0 or 1 chooses among.
pub fn message_bits(format: usize, n_bits: usize, sr_occasion: bool) -> usize {
    n_bits + usize::from(format == 0 && sr_occasion && n_bits > 0)
}

/// A search must stay short of half way to the next message of format 0.
pub fn widest_window(format: usize, n_bits: usize, sr_occasion: bool) -> usize {
    let messages = 1..1 << message_bits(format, n_bits, sr_occasion);
    let shifts = messages.filter_map(|message: u64| message_shift(n_bits, message, message >> n_bits == 1));
    shifts.filter(|_| format == 0).map(|shift| 2 * shift - 1).fold(MAX_WINDOW, usize::min)
}

/// The longest message that the first `e` bits of the block code tell apart.
pub fn most_bits(e: usize) -> usize {
    let mut basis: Vec<u64> = Vec::new();
    let is_new = |row: &&u64| {
        let rest = basis.iter().fold(**row & ones(e.min(32)), |rest, earlier| rest.min(rest ^ earlier));
        (basis.push(rest), rest != 0).1
    };
    if e >= 32 { MAX_K } else { rm32().rows().iter().take_while(is_new).count() }
}

/// A step of the timing search, in microseconds.
pub fn step_us(mu: usize) -> f64 {
    STEP_US / f64::from(1 << mu)
}

/// Where and when a PUCCH is sent. The terminals that share a block of format 0 or 1 have the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Allocation {
    pub format: usize,
    pub slot: usize,
    pub start_symbol: usize,
    pub n_symbols: usize,
    pub hopping: bool,
    pub group_hopping: bool,
    pub n_id: usize,
    // The rest is for the formats from 2 on.
    pub n_prb: usize,
    pub prb: usize,
    pub prb_hop: usize,
    pub n_id0: usize,
    pub rnti: usize,
    // And for formats 3 and 4.
    pub n_id_hop: usize,
    pub sequence_hopping: bool,
    pub add_dmrs: bool,
    pub pi2_bpsk: bool,
    pub n_sf: usize,
}

/// What a core is built for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Formats {
    pub has: [bool; 5],
    /// It has the polar code, and format 3 on more than one block.
    pub long: bool,
}

impl Formats {
    pub fn precoded(self) -> bool {
        self.has[3] || self.has[4]
    }

    pub fn polar(self) -> bool {
        self.long && (self.has[2] || self.precoded())
    }

    /// Those that it has.
    pub fn list(self) -> Vec<usize> {
        (0..self.has.len()).filter(|&format| self.has[format]).collect()
    }

    pub fn allows(self, allocation: &Allocation, n_bits: usize) -> bool {
        let is_long = n_bits > MAX_K || (allocation.format == 3 && allocation.n_prb > 1);
        self.has.get(allocation.format) == Some(&true) && (self.long || !is_long)
    }
}

impl Allocation {
    pub fn lengths(format: usize) -> RangeInclusive<usize> {
        if format == 0 || format == 2 { 1..=2 } else { 4..=SLOT_SYMBOLS }
    }

    /// Whether the symbols fit the format and the slot. One symbol cannot hop.
    pub fn fits_slot(&self) -> bool {
        self.format <= 4
            && Self::lengths(self.format).contains(&self.n_symbols)
            && self.start_symbol + self.n_symbols <= SLOT_SYMBOLS
            && !(self.hopping && self.n_symbols == 1)
    }

    pub fn is_valid(&self) -> bool {
        let is_shaped = match self.format {
            3 => precoded::WIDTHS.contains(&self.n_prb),
            4 => [2, 4].contains(&self.n_sf),
            _ => (1..=MAX_WIDTH).contains(&self.width()),
        };
        self.fits_slot() && self.slot <= MAX_SLOT && is_shaped
    }

    /// In resource blocks.
    pub fn width(&self) -> usize {
        if self.format == 2 || self.format == 3 { self.n_prb } else { 1 }
    }

    pub fn elements(&self) -> usize {
        self.n_symbols * self.width() * SUBCARRIERS
    }

    pub fn coded_bits(&self) -> usize {
        if !self.is_precoded() {
            return self.n_symbols * self.n_prb * PRB_BITS;
        }
        (self.data_symbols().len() * SUBCARRIERS * self.width() / self.spreading()) << usize::from(!self.pi2_bpsk)
    }

    /// What the base sequences and their shifts follow from.
    pub fn hopping_id(&self) -> usize {
        if self.is_precoded() { self.n_id_hop } else { self.n_id }
    }

    pub fn hop(&self, symbol: usize) -> usize {
        usize::from(self.hopping && symbol >= self.n_symbols / 2)
    }

    /// The symbols that a receiver takes together: a symbol of format 0 or 2, or a hop of the others.
    ///
    /// Formats 3 and 4 are halved even without a hop. One channel for a whole slot turns over at an error of 1 kHz.
    pub fn branches(&self) -> Vec<Range<usize>> {
        let is_halved = self.n_symbols == 2 || (self.is_precoded() && self.n_symbols > 4);
        let split = Self { hopping: self.hopping || is_halved, ..*self };
        (0..=usize::from(split.hopping)).map(|hop| split.symbols_of(hop)).collect()
    }

    /// The symbols of hop 0 or 1.
    pub fn symbols_of(&self, hop: usize) -> Range<usize> {
        let ends = [0, if self.hopping { self.n_symbols / 2 } else { self.n_symbols }, self.n_symbols];
        ends[hop]..ends[hop + 1]
    }

    /// Format 1's reference symbols (`parity` 0) or data symbols (1) in a hop, as halves of their numbers.
    pub fn cover_symbols(&self, hop: usize, parity: usize) -> Range<usize> {
        let symbols = self.symbols_of(hop);
        (symbols.start + 1 - parity) / 2..(symbols.end + 1 - parity) / 2
    }

    pub fn has_covers(&self) -> bool {
        self.format == 1 || self.format == 4
    }

    /// The covers that terminals may have.
    pub fn covers(&self) -> usize {
        if self.format == 1 { self.n_symbols / if self.hopping { 4 } else { 2 } } else { self.spreading() }
    }

    pub fn message_lengths(&self) -> RangeInclusive<usize> {
        if self.format < 2 {
            return 0..=MAX_SHORT_K;
        }
        let e = self.coded_bits();
        MAX_SHORT_K + 1..=polar::LENGTHS.rev().find(|&n_bits| Sizes { n_bits, e }.is_valid()).unwrap_or(MAX_K)
    }

    /// The block code, cut short, gives the same word for two messages. They can be sent, but not received.
    pub fn is_ambiguous(&self, n_bits: usize) -> bool {
        self.format >= 2 && n_bits <= MAX_K && n_bits > most_bits(self.coded_bits())
    }

    /// A symbol's number in the frame.
    pub fn in_frame(&self, symbol: usize) -> usize {
        SLOT_SYMBOLS * self.slot + self.start_symbol + symbol
    }

    /// c_init of format 2's reference signal in a symbol: 6.4.1.3.2.1.
    pub fn pilot_seed(&self, symbol: usize) -> usize {
        let twice = 2 * self.n_id0;
        ((((self.in_frame(symbol) + 1) * (twice + 1)) << 17) + twice) % (1 << 31)
    }

    /// c_init of the scrambler: 6.3.2.5.1 and 6.3.2.6.1.
    pub fn scrambler_seed(&self) -> usize {
        (self.rnti << 15) + self.n_id
    }
}

/// A terminal's place in a block of format 0 or 1, and the length of its message in any format.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Resource {
    pub shift: usize,
    pub cover: usize,
    pub n_bits: usize,
}

impl Resource {
    /// Only what the format uses counts.
    pub fn fits(&self, allocation: &Allocation) -> bool {
        allocation.message_lengths().contains(&self.n_bits)
            && (allocation.format >= 2 || self.shift < SUBCARRIERS)
            && (!allocation.has_covers() || self.cover < allocation.covers())
    }
}

/// I and Q of a resource element whose phase is so many turns.
pub fn element(turns: f64) -> [i64; 2] {
    [(TAU * turns).cos(), (TAU * turns).sin()].map(|part| (UNIT * part).round() as i64)
}
