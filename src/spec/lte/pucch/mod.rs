//! The LTE uplink control channel, formats 1 to 2b: TS 36.211 5.4, 5.5.1 and 5.5.2.2.

pub mod words;

pub const SUBCARRIERS: usize = 12;
/// Phases count in steps of 7.5 degrees. The standard needs every second one; the timing search needs all.
pub const TURN: usize = 48;
/// The magnitude of a transmitted resource element.
pub const UNIT: f64 = 1024.0;
pub const SAMPLE_BITS: usize = 12;
pub const CODE_BITS: usize = 20;
pub const MAX_CQI_BITS: usize = 13;
pub const RESOURCE_BITS: usize = 12;
pub const CELL_IDS: usize = 504;
pub const SUBFRAMES: usize = 10;
pub const BANDWIDTHS: std::ops::RangeInclusive<usize> = 6..=110;

/// What all terminals of a cell share in one subframe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cell {
    pub id: usize,
    pub subframe: usize,
    pub extended: bool,
    pub group_hopping: bool,
    /// Formats 1, 1a and 1b leave the last symbol to sounding.
    pub shortened: bool,
    pub delta_shift: usize,
    /// The cyclic shifts that formats 1, 1a and 1b have in the mixed block.
    pub n_cs: usize,
}

impl Cell {
    pub const PLAIN: Self =
        Self { id: 0, subframe: 0, extended: false, group_hopping: false, shortened: false, delta_shift: 1, n_cs: 0 };

    pub fn is_valid(&self) -> bool {
        self.id < CELL_IDS && self.subframe < SUBFRAMES && self.n_cs.checked_rem(self.delta_shift) == Some(0)
    }

    /// The resource elements of one block in a subframe.
    pub fn elements(&self) -> usize {
        2 * slot_symbols(self.extended) * SUBCARRIERS
    }

    /// The resources that format 2 has, by 5.4: whole blocks, and in the mixed block all but two guard shifts.
    pub fn cqi_resources(&self, n_rb_2: usize) -> usize {
        SUBCARRIERS * n_rb_2 + self.n_cs.div_ceil(8) * (SUBCARRIERS - self.n_cs - 2)
    }

    /// Formats 2a and 2b exist only with the normal cyclic prefix.
    pub fn allows(&self, format: Format) -> bool {
        self.is_valid() && format.ack_bits <= 2 && !(self.extended && format.cqi && format.ack_bits > 0)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Format {
    /// Format 2, 2a or 2b.
    pub cqi: bool,
    pub ack_bits: usize,
}

impl Format {
    pub const NAMES: [(&str, Self); 6] = [
        ("1", Self::from_code(0)),
        ("1a", Self::from_code(1)),
        ("1b", Self::from_code(2)),
        ("2", Self::from_code(4)),
        ("2a", Self::from_code(5)),
        ("2b", Self::from_code(6)),
    ];

    pub const fn from_code(code: usize) -> Self {
        Self { cqi: code & 4 != 0, ack_bits: code & 3 }
    }

    /// Its value on a stream.
    pub fn code(self) -> usize {
        4 * usize::from(self.cqi) + self.ack_bits
    }
}

/// Where a resource lies in one slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Place {
    /// The cyclic shift, before the cell's hopping.
    pub shift: usize,
    /// n_oc, as the reference symbols count it.
    pub cover: usize,
    /// n' is odd, which turns the data of format 1 by a quarter.
    pub odd: bool,
}

pub fn slot_symbols(extended: bool) -> usize {
    if extended { 6 } else { 7 }
}

/// The reference symbols of a slot.
pub fn pilot_symbols(cqi: bool, extended: bool) -> &'static [usize] {
    match (cqi, extended) {
        (false, false) => &[2, 3, 4],
        (false, true) => &[2, 3],
        (true, false) => &[1, 5],
        (true, true) => &[3],
    }
}

pub fn data_symbols(cqi: bool, extended: bool) -> &'static [usize] {
    match (cqi, extended) {
        (false, false) => &[0, 1, 5, 6],
        (false, true) => &[0, 1, 4, 5],
        (true, false) => &[0, 2, 3, 4, 6],
        (true, true) => &[0, 1, 2, 4, 5],
    }
}

/// The quarter turns of the symbol for two ACK bits, first bit lowest; and the bits of so many quarter turns.
pub const ACK_QUARTERS: [usize; 4] = [0, 1, 3, 2];

/// The cover of length 4 that the standard gives to no terminal.
pub const UNUSED_COVER: usize = 3;

/// The phase that its cover and S(ns) give a symbol of format 1; `None` for the one that a short slot lacks.
pub fn cover_phase(place: Place, symbol: usize, extended: bool, short: bool) -> Option<usize> {
    let pilots = pilot_symbols(false, extended);
    if let Some(i) = pilots.iter().position(|&pilot| pilot == symbol) {
        return Some(TURN / pilots.len() * place.cover * i % TURN);
    }
    let i = if symbol < pilots[0] { symbol } else { symbol - pilots.len() };
    let cover = if extended { [0, 2, 1, UNUSED_COVER][place.cover] } else { place.cover };
    let signs = [0b0000, 0b1010, 0b0110, 0b1100][cover];
    let phase = if short { TURN / 3 * cover * i } else { TURN / 2 * (signs >> i & 1) };
    (i < 4 - usize::from(short)).then_some((phase + TURN / 4 * usize::from(place.odd)) % TURN)
}

/// Table 5.5.1.2-1. The digits 0 to 3 stand for 1, 3, -3 and -1 times 45 degrees.
const BASE_SEQUENCES: &str = "\
    301211001021 001113022021 002223220203 300003220213 310303230301 021330033120 \
    312221031120 233302130210 021033300130 023113200000 313002232213 103311201011 \
    020020002220 112120013211 203231011130 130233001032 010301113313 200121221013 \
    210020223302 310103312323 320000103023 313022222032 002222312021 003232030130 \
    001011303220 021101102331 012212033132 232321030122 312131121133 122332312103";

pub fn base_phase(group: usize, subcarrier: usize) -> usize {
    let digit = BASE_SEQUENCES.as_bytes()[group * (SUBCARRIERS + 1) + subcarrier] - b'0';
    TURN / 8 + TURN / 4 * usize::from(digit)
}

/// The point of the unit circle at a phase.
pub fn phasor(phase: usize) -> [f64; 2] {
    let (sin, cos) = (std::f64::consts::TAU * phase as f64 / TURN as f64).sin_cos();
    [cos, sin]
}

/// The I and Q that are sent for a phase.
pub fn element(phase: usize) -> [i64; 2] {
    phasor(phase).map(|part| (UNIT * part).round() as i64)
}

/// A receiver can be asked for a report of so many bits. 0 stands for any codeword, which only format 2 can have.
pub fn is_report_length(length: usize, ack_bits: usize) -> bool {
    (usize::from(ack_bits > 0)..=MAX_CQI_BITS).contains(&length)
}
