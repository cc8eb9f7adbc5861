use crate::rtl::correlator::arg_max::ArgMax;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::selection::{RESOURCES, Selection};
use crate::spec::table::Table;

const WORDS: usize = 4 * RESOURCES;

/// A table's number to a flag for each code that it uses, and above them a flag for two bits.
/// A lone bit of 1 is the point of the bits 1, 1.
fn used(tables: &[Selection]) -> Table {
    let entry = |table: &Selection| {
        let point = |&code: &u64| 1 << if table.two_bits { code } else { code | (code & 1) << 1 };
        table.rows.entries().values().map(point).fold(u64::from(table.two_bits) << WORDS, |all, flag: u64| all | flag)
    };
    Table::new(8, WORDS + 1, (0..).zip(tables.iter().map(entry)))
}

block! {
    /// The position detector: the best of the words that a table uses, from a symbol at each position. One per clock.
    ///
    /// The points of PUCCH formats 1a and 1b lie on the axes, so each correlation is I or Q with a sign.
    pub struct PositionDetector(tables: &[Selection], soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub table: Wire<In> = Wire::new(8),
        pub threshold: Wire<In> = Wire::new(8),
        pub i: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub q: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub k: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        pub metric: Wire<Out> = Wire::new(soft_bits),
        used: Mapper = Mapper::new(&used(tables)),
        search: ArgMax = ArgMax::new(WORDS, soft_bits, 4),
        valid: Delay<bool> = Delay::new(1, latency),
        floor: Delay<Word> = Delay::new(8, latency - 1),
        /// The table is known, and it has two bits.
        notes: Delay<Word> = Delay::new(2, latency - 1),
        /// By code.
        correlations: Vec<SignedReg> = regs(WORDS, soft_bits + 1),
        score: Reg = Reg::new(soft_bits),
        code: Reg = Reg::new(4),
        heard: Flag,
    } with {
        _soft_bits: usize = soft_bits,
    } where {
        let latency = Self::LATENCY as usize;
    }
}

impl PositionDetector {
    pub const LATENCY: u64 = 3 + WORDS.ilog2() as u64;
}

impl Logic for PositionDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();
        self.used.key.next = self.table.val();
        self.floor.x.next = self.threshold.val();
        self.notes.x.next = (self.used.value.val().get_bits::<1>(16) << 1) | self.used.found.val().to_bits();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();

        for word in 0..self.correlations.len() {
            self.search.tags[word].next = word.into();
            // No threshold is negative, so a negative correlation is as good as an unused word.
            self.search.scores[word].next = 0.into();
            for sign in self._soft_bits..(self._soft_bits + 1) {
                if self.used.value.val().get_bit(word) && !self.correlations[word].q.val().get_bit(sign) {
                    self.search.scores[word].next = self.correlations[word].q.val().into();
                }
            }
        }
        if self.out_ready.val() {
            for at in 0..self.i.len() {
                self.correlations[4 * at].d.next = self.i[at].val();
                self.correlations[4 * at + 1].d.next = self.q[at].val();
                self.correlations[4 * at + 2].d.next = -self.q[at].val();
                self.correlations[4 * at + 3].d.next = -self.i[at].val();
            }
            self.score.d.next = self.search.score.val();
            self.code.d.next = self.search.tag.val();
            self.heard.d.next = self.search.score.val() > self.floor.y.val();
        }

        self.out_valid.next = self.valid.y.val();
        self.error.next = !self.notes.y.val().get_bit(0);
        self.dtx.next = !self.heard.q.val();
        self.metric.next = self.score.q.val();
        self.resource.next = 0.into();
        self.k.next = 0.into();
        self.bits.next = 0.into();
        if self.heard.q.val() {
            self.resource.next = self.code.q.val() >> 2;
            self.k.next = (self.notes.y.val() >> 1) + 1;
            self.bits.next = self.code.q.val() & (self.notes.y.val() | 1);
        }
    }
}
