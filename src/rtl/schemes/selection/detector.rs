use crate::rtl::correlator::arg_max::ArgMax;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::selection::{RESOURCES, Selection, Sent};
use crate::spec::table::Table;

const WORDS: usize = 4 * RESOURCES;

word! {
    /// The words of a table.
    struct Used {
        /// A flag for each, by its [`Sent`]. A lone bit of 1 is the point of the bits 1, 1.
        words: usize = 0..WORDS,
        two_bits: bool = WORDS..WORDS + 1,
    }
}

fn used(tables: &[Selection]) -> Table {
    let entry = |table: &Selection| {
        let point = |&code: &u64| 1 << if table.two_bits { code } else { code | (code & 1) << 1 };
        let words = table.rows.entries().values().map(point).fold(0, |all, flag: usize| all | flag);
        Used { words, two_bits: table.two_bits }.pack()
    };
    Table::new(8, Used::BITS, (0..).zip(tables.iter().map(entry)))
}

block! {
    /// The position detector: the best of the words that a table uses, from a symbol at each position. One per clock.
    ///
    /// The points of PUCCH formats 1a and 1b lie on the axes, so each correlation is I or Q with a sign. A tie is DTX.
    pub struct PositionDetector(tables: &[Selection], soft_bits: usize) {
        ..pipeline(3 + WORDS.ilog2(), 1),
        pub table: Wire<In> = Wire::new(8),
        pub threshold: Wire<In> = Wire::new(8),
        pub i: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub q: Vec<SignedWire<In>> = wires(RESOURCES, soft_bits),
        pub dtx: Signal<Out, Bit>,
        pub resource: Wire<Out> = Wire::new(2),
        pub k: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        pub metric: Wire<Out> = Wire::new(soft_bits),
        /// The words that each table uses.
        used: Mapper<Word, Used> = Mapper::new(&used(tables)),
        search: ArgMax = ArgMax::new(WORDS, soft_bits, Sent::BITS).with_ties(),
        /// The tied words less the first.
        others: Wire<Local> = Wire::new(WORDS),
        floor: Delay<Word> = Delay::new(8, latency - 1),
        two_bits: Delay<bool> = Delay::new(1, latency - 1),
        /// By code.
        correlations: Vec<SignedReg> = regs(WORDS, soft_bits + 1),
        score: Reg = Reg::new(soft_bits),
        code: Register<Sent>,
        heard: Flag,
    } with {
        _soft_bits: usize = soft_bits,
    } where {
        let latency = Self::LATENCY as usize;
    }
}

impl Logic for PositionDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.used.key.next = self.table.val();
        self.floor.x.next = self.threshold.val();
        self.two_bits.x.next = self.used.value.val().two_bits;
        self.pipeline.refused.next = !self.used.found.val();

        for word in 0..self.correlations.len() {
            self.search.tags[word].next = word.into();
            // No threshold is negative, so a negative correlation is as good as an unused word.
            self.search.scores[word].next = 0.into();
            for sign in self._soft_bits..(self._soft_bits + 1) {
                if self.used.value.val().words.to_bits().get_bit(word) && !self.correlations[word].q.val().get_bit(sign)
                {
                    self.search.scores[word].next = self.correlations[word].q.val().into();
                }
            }
        }
        self.others.next = self.search.tied.val() & (self.search.tied.val() - 1);
        if self.out_ready.val() {
            for at in 0..self.i.len() {
                self.correlations[4 * at].d.next = self.i[at].val();
                self.correlations[4 * at + 1].d.next = self.q[at].val();
                self.correlations[4 * at + 2].d.next = -self.q[at].val();
                self.correlations[4 * at + 3].d.next = -self.i[at].val();
            }
            self.score.d.next = self.search.score.val();
            self.code.d.next = self.search.tag.val().into();
            self.heard.d.next = (self.search.score.val() > self.floor.y.val()) && !self.others.val().any();
        }

        self.dtx.next = !self.heard.q.val();
        self.metric.next = self.score.q.val();
        self.resource.next = 0.into();
        self.k.next = 0.into();
        self.bits.next = 0.into();
        if self.heard.q.val() {
            self.resource.next = self.code.q.val().resource.into();
            self.k.next = self.two_bits.y.val().to_bits() + 1;
            self.bits.next = ((self.two_bits.y.val().to_bits() << 1) | 1) & self.code.q.val().bits;
        }
    }
}
