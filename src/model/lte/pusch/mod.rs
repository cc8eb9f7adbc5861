//! Control information on the PUSCH: its sizes, its places and its scrambling, which both ends share.

mod receiver;
mod transmitter;

pub use receiver::{Decisions, receive};
pub use transmitter::{Control, transmit};

use crate::model::signal::Gold;
use crate::spec::lte::pucch::{CELL_IDS, SUBCARRIERS, SUBFRAMES};
use crate::spec::lte::pusch::*;

/// The places of the ACK's two words, the RI and the CQI in a list of [`Field`]s.
pub const ACK: usize = 0;
pub const SECOND_ACK: usize = 1;
pub const RI: usize = 2;
pub const CQI: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Coding {
    /// 1 or 2 bits, on the first two bits of each symbol.
    Short,
    /// The (32,O) code.
    Block,
    /// A scheme's word of this length.
    Word(usize),
    /// Two bits in each symbol of one of so many positions.
    Positions(usize),
}

#[derive(Clone, Copy, Debug)]
pub struct Field {
    pub coding: Coding,
    /// Its message bits; 0 if it is absent.
    pub k: usize,
    /// Q', for each position.
    pub symbols: usize,
}

impl Field {
    /// The bits of each symbol that it uses, and the code bits after which it repeats.
    pub fn shape(self, qm: usize) -> (usize, usize) {
        match self.coding {
            Coding::Short => (2, if self.k == 1 { 2 } else { 6 }),
            Coding::Block => (qm, 32),
            Coding::Word(n) => (qm, n),
            Coding::Positions(count) => (2, 2 * count),
        }
    }
}

/// One element of the interleaver.
#[derive(Clone, Copy, Debug, Default)]
pub struct Symbol {
    /// Its field, and the place of its first bit in that field's repeated word.
    pub control: Option<(usize, usize)>,
    /// Its number among the data's symbols, even if an ACK has punctured it.
    pub data: Option<usize>,
    /// What scrambling and the bundling mask add to its bits.
    pub flips: u64,
}

/// A grant that the standard allows, with all that follows from it.
#[derive(Clone, Debug)]
pub struct Allocation {
    pub grant: Grant,
    pub fields: [Field; 4],
    pub rows: usize,
    pub columns: usize,
}

impl Allocation {
    pub fn new(grant: Grant) -> Option<Self> {
        let Grant { scheme, ack_len, ri_len, cqi_len, .. } = grant;
        let coded = |k: usize| (if k > 2 { Coding::Block } else { Coding::Short }, k);
        let ack = match scheme {
            MULTI_ACK if ack_len > 0 => (Coding::Word(20), MULTI_ACK_BITS),
            POSITIONS.. if ack_len > 0 => (Coding::Positions(scheme + 2 - POSITIONS), POSITION_BITS),
            _ => coded(ack_len),
        };
        let cqi = match scheme {
            CQI_ACK_20 => (Coding::Word(20), CQI_ACK_BITS),
            CQI_ACK_24 => (Coding::Word(24), CQI_ACK_BITS),
            _ => (Coding::Block, cqi_len),
        };
        let betas = [BETAS[0][grant.i_ack], BETAS[1][grant.i_ri], BETAS[2][grant.i_cqi]];
        let good = (grant.cell_id < CELL_IDS && grant.subframe < SUBFRAMES && scheme < SCHEMES.len())
            && (BLOCKS.contains(&grant.n_prb) && BLOCKS.contains(&grant.n_prb_initial))
            && (SYMBOLS.contains(&grant.n_symb_initial) && [2, 4, 6].contains(&grant.qm) && grant.sum_k > 0)
            && (ack.1 <= MAX_ACK_BITS && ri_len <= BLOCK_BITS && cqi.1 <= BLOCK_BITS)
            && (ri_len == 0 || betas[1] > 0)
            && (cqi.1 == 0 || betas[2] > 0);
        good.then_some(())?;

        let rows = SUBCARRIERS * grant.n_prb;
        let columns = data_columns(grant.extended_cp, grant.shortened);
        let field = |(coding, k): (Coding, usize), beta: usize, most: usize| {
            let wanted = k * SUBCARRIERS * grant.n_prb_initial * grant.n_symb_initial * beta;
            Field { coding, k, symbols: wanted.div_ceil(8 * grant.sum_k).min(most) }
        };
        let positions = if let Coding::Positions(count) = ack.0 { count } else { 1 };
        let (ack, ri) = (field(ack, betas[0], 4 * rows / positions), field(coded(ri_len), betas[1], 4 * rows));
        let (k, symbols) = if ack.k > BLOCK_BITS { (ack.k / 2, ack.symbols / 2) } else { (0, 0) };
        let first = Field { k: ack.k - k, symbols: ack.symbols - symbols, ..ack };
        let fields = [first, Field { k, symbols, ..ack }, ri, field(cqi, betas[2], rows * columns - ri.symbols)];
        Some(Self { grant, fields, rows, columns })
    }

    /// Q' of the ACK, the RI and the CQI.
    pub fn sizes(&self) -> [usize; 3] {
        let [first, second, ri, cqi] = self.fields.map(|field| field.symbols);
        [first + second, ri, cqi]
    }

    pub fn elements(&self) -> usize {
        self.rows * self.columns
    }

    pub fn data_symbols(&self) -> usize {
        self.elements() - self.fields[RI].symbols - self.fields[CQI].symbols
    }

    /// In the order in which they are sent: column by column. Without a `position`, all are taken.
    pub fn symbols(&self, position: Option<usize>) -> Vec<Symbol> {
        let Self { grant, fields, rows, columns: width } = *self;
        let mut matrix = vec![Symbol::default(); self.elements()];
        let at = |set: usize, i: usize| (rows - 1 - i / 4) * width + columns(grant.extended_cp)[set][3 * i % 4];
        let control = |field: usize, n: usize| Some((field, n * fields[field].shape(grant.qm).0));
        (0..fields[RI].symbols).for_each(|i| matrix[at(1, i)].control = control(RI, i));
        for (n, symbol) in matrix.iter_mut().filter(|symbol| symbol.control.is_none()).enumerate() {
            symbol.data = n.checked_sub(fields[CQI].symbols);
            symbol.control = control(CQI, n).filter(|_| symbol.data.is_none());
        }
        let each = fields[ACK].symbols;
        if let Coding::Positions(count) = fields[ACK].coding {
            let taken = (0..count * each).filter(|i| position.is_none_or(|position| position == i / each));
            taken.for_each(|i| matrix[at(0, i)].control = control(ACK, i / each));
        } else {
            (0..each).for_each(|i| matrix[at(0, i)].control = control(ACK, i));
            (0..fields[SECOND_ACK].symbols).for_each(|i| matrix[at(0, each + i)].control = control(SECOND_ACK, i));
        }

        let mut gold = Gold::new(grant.rnti << 14 | grant.subframe << 9 | grant.cell_id, 0);
        let sent = (0..width).flat_map(|column| (0..rows).map(move |row| row * width + column));
        sent.map(|n| Symbol { flips: self.flips(matrix[n], gold.take(grant.qm)), ..matrix[n] }).collect()
    }

    fn flips(&self, symbol: Symbol, c: u64) -> u64 {
        let Some((field, place)) = symbol.control.filter(|it| self.fields[it.0].coding == Coding::Short) else {
            return c;
        };
        match (self.fields[field].k, self.grant.n_bundled) {
            (k, n @ 1..) if field == ACK => c ^ bundling_mask(n, k == 2) >> (place % WORD_BITS) & 3,
            // The placeholder y repeats the bit before it.
            (1, _) => c & !2 | (c & 1) << 1,
            _ => c,
        }
    }

    /// The bits of a word of the ACK field, if they are too few for any rule to tell it from data.
    pub fn too_few_bits(&self) -> Option<usize> {
        let lacking = |field: &Field| {
            let k = if let Coding::Positions(_) = field.coding { 2 * field.k } else { field.k };
            let bits = field.symbols * self.grant.qm;
            (k > 0 && bits < dtx::least_bits(k, self.fields[SECOND_ACK].k > 0)).then_some(bits)
        };
        self.fields[..RI].iter().find_map(lacking)
    }
}
