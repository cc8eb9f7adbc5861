//! The signal of one terminal, by the formulas of TS 36.211.

use crate::model::encoder::encode;
use crate::model::signal::{Gold, gold};
use crate::spec::lte::pucch::{
    ACK_QUARTERS, BANDWIDTHS, CODE_BITS, Cell, Format, Place, SUBCARRIERS, TURN, base_phase, cover_phase, data_symbols,
    element, pilot_symbols, slot_symbols,
};
use crate::spec::reed_muller::rm20;

/// The `count` bytes of a Gold sequence from byte `first` on.
fn gold_bytes(seed: usize, first: usize, count: usize) -> Vec<usize> {
    let mut gold = Gold::new(seed, 8 * first);
    (0..count).map(|_| gold.take(8) as usize).collect()
}

pub fn scrambling(cell: &Cell, rnti: usize) -> u64 {
    gold((((cell.subframe + 1) * (2 * cell.id + 1)) << 16) + rnti, 0, CODE_BITS)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Location {
    /// m of 5.4.3.
    pub block: usize,
    pub mixed: bool,
    pub places: [Place; 2],
}

/// The resource block in each slot of block `m` of 5.4.3, if the band has it.
pub fn prbs(m: usize, n_prb: usize) -> Option<[usize; 2]> {
    let ends = [m / 2, n_prb.checked_sub(1 + m / 2)?];
    Some([ends[m % 2], ends[1 - m % 2]])
}

/// Where resource `n` lies, by 5.4.1 or, with `cqi`, by 5.4.2.
pub fn locate(cell: &Cell, cqi: bool, n: usize, n_rb_2: usize) -> Location {
    if cqi {
        let mixed = n >= 12 * n_rb_2;
        let shifts = if mixed { [(n + cell.n_cs + 1) % 12, (22 - n % 12) % 12] } else { [n % 12, 11 - n % 12] };
        return Location { block: n / 12, mixed, places: shifts.map(|shift| Place { shift, ..Place::default() }) };
    }
    let (delta, c, d) = if cell.extended { (cell.delta_shift, 2, 0) } else { (cell.delta_shift, 3, 2) };
    let (in_mixed, per_block) = (c * cell.n_cs / delta, c * 12 / delta);
    let mixed = n < in_mixed;
    let (block, shifts, indices) = if mixed {
        let h = (n + d) % in_mixed;
        (n_rb_2, cell.n_cs, [n, h / c + h % c * cell.n_cs / delta])
    } else {
        let even = (n - in_mixed) % per_block;
        let block = (n - in_mixed) / per_block + n_rb_2 + cell.n_cs.div_ceil(8);
        (block, 12, [even, c * (even + 1) % (per_block + 1) - 1])
    };
    let place = |index: usize| {
        let cover = index * delta / shifts;
        let shift = (index * delta + if cell.extended { cover } else { cover % delta }) % shifts;
        Place { shift, cover, odd: index % 2 == 1 }
    };
    Location { block, mixed, places: indices.map(place) }
}

/// The sequence group of each slot of a subframe, and the cell's cyclic shift in each symbol.
pub struct Hopping {
    pub groups: Vec<usize>,
    pub shifts: Vec<usize>,
}

impl Hopping {
    pub fn new(cell: &Cell) -> Self {
        let symbols = 2 * slot_symbols(cell.extended);
        let group = |hop: usize| (if cell.group_hopping { hop } else { 0 } + cell.id) % 30;
        Self {
            groups: gold_bytes(cell.id / 30, 2 * cell.subframe, 2).into_iter().map(group).collect(),
            shifts: gold_bytes(cell.id, symbols * cell.subframe, symbols),
        }
    }
}

/// A signal that is sent, or that a receiver looks for.
#[derive(Clone, Copy)]
pub struct Signal<'a> {
    pub cell: Cell,
    pub hopping: &'a Hopping,
    pub cqi: bool,
    pub places: [Place; 2],
    /// Two bits; a single one is sent as both.
    pub ack: u64,
    /// After scrambling. Without one the data symbols of format 2 are bare.
    pub codeword: Option<u64>,
    /// In steps of the timing search.
    pub delay: i64,
}

impl Signal<'_> {
    /// The phase of each subcarrier of a symbol; `None` if it is empty.
    pub fn phases(&self, slot: usize, symbol: usize) -> Option<[usize; SUBCARRIERS]> {
        let Cell { extended, shortened, .. } = self.cell;
        let quarters = |bits: u64| TURN / 4 * ACK_QUARTERS[bits as usize & 3];
        let pilot = pilot_symbols(self.cqi, extended).iter().position(|&pilot| pilot == symbol);
        let common = match (self.cqi, pilot) {
            (false, _) => {
                let cover = cover_phase(self.places[slot], symbol, extended, shortened && slot == 1)?;
                cover + if pilot.is_none() { quarters(self.ack) } else { 0 }
            }
            (true, Some(i)) => i * quarters(self.ack),
            (true, None) => {
                let i = 5 * slot + data_symbols(true, extended).iter().position(|&data| data == symbol)?;
                self.codeword.map_or(0, |word| TURN / 8 + quarters(word >> (2 * i)))
            }
        };
        let shift = self.hopping.shifts[slot * slot_symbols(extended) + symbol] + self.places[slot].shift;
        let slope = ((TURN / 12 * shift) as i64 - self.delay).rem_euclid(TURN as i64) as usize;
        Some(std::array::from_fn(|k| (base_phase(self.hopping.groups[slot], k) + slope * k + common) % TURN))
    }
}

/// What formats 2, 2a and 2b carry.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    /// 0 if `bits` is a codeword already.
    pub length: usize,
    pub bits: u64,
}

/// One terminal's subframe.
#[derive(Clone, Copy, Debug)]
pub struct Transmission {
    pub cell: Cell,
    pub format: Format,
    pub n_prb: usize,
    pub n_rb_2: usize,
    pub resource: usize,
    pub rnti: usize,
    pub report: Report,
    pub ack: u64,
}

impl Transmission {
    /// The resource block of each slot; `None` if the settings are bad or the band has no such block.
    pub fn blocks(&self) -> Option<[usize; 2]> {
        let beyond = self.format.cqi && self.resource >= self.cell.cqi_resources(self.n_rb_2);
        if !self.cell.allows(self.format) || !BANDWIDTHS.contains(&self.n_prb) || self.n_rb_2 > self.n_prb || beyond {
            return None;
        }
        prbs(locate(&self.cell, self.format.cqi, self.resource, self.n_rb_2).block, self.n_prb)
    }

    /// I and Q, symbol by symbol; `None` if the settings are bad.
    pub fn elements(&self) -> Option<Vec<[i64; 2]>> {
        self.blocks()?;
        let Self { cell, format, report, .. } = *self;
        let word =
            if format.cqi && report.length > 0 { encode(&rm20(), report.length, report.bits)? } else { report.bits };
        let signal = Signal {
            cell,
            hopping: &Hopping::new(&cell),
            cqi: format.cqi,
            places: locate(&cell, format.cqi, self.resource, self.n_rb_2).places,
            ack: [0, 3 * (self.ack & 1), self.ack][format.ack_bits],
            codeword: format.cqi.then(|| word ^ scrambling(&cell, self.rnti)),
            delay: 0,
        };
        let symbols = slot_symbols(cell.extended);
        let symbol = |n| signal.phases(n / symbols, n % symbols).map_or([[0; 2]; SUBCARRIERS], |row| row.map(element));
        Some((0..2 * symbols).flat_map(symbol).collect())
    }
}
