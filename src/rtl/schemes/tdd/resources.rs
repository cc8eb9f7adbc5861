use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::tdd::{BANDWIDTHS, RESOURCE_BITS, cce_bound};
use crate::spec::table::Table;

/// The list has five columns of four by TPC (three for the ARI, two for moved subframes), then these two.
pub const SPS: usize = 20;
pub const SR: usize = 21;
const LIST: usize = SR + 1;
/// M - 1 for the longest window.
const TERMS: usize = 8;

word! {
    /// Where a resource comes from: the list, or the CCE of an event. Which one is said beside it.
    pub struct Source {
        /// A [`Place`], or the first CCE.
        pub index: usize = 0..8,
        pub m: usize = 8..12,
    }
}

word! {
    /// A place in the list.
    pub struct Place {
        pub tpc: usize = 0..2,
        pub column: usize = 2..5,
    }
}

fn bounds() -> Table {
    let row = |n_rb| (n_rb as u64, (0..4).map(|c| (cce_bound(n_rb, c + 1) as u64) << (8 * c)).sum());
    Table::new(7, 32, BANDWIDTHS.map(row))
}

block! {
    /// Holds the configured resources, and works out one of them or an implicit one (TS 36.213 10.1.3.1).
    ///
    /// The implicit formula's two products have M - 1 terms between them, which are added one per clock.
    pub struct Resources {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub load: Signal<In, Bit>,
        pub n_rb: Wire<In> = Wire::new(7),
        pub n1: Wire<In> = Wire::new(RESOURCE_BITS),
        pub list: Vec<Wire<In>> = wires(LIST, RESOURCE_BITS),
        pub mp: Wire<In> = Wire::new(4),
        /// No cell has that bandwidth.
        pub refused: Signal<Out, Bit>,
        /// The number of CCEs.
        pub cces: Wire<Out> = Wire::new(8),
        /// The next three are valid from now until `done`.
        pub start: Signal<In, Bit>,
        pub listed: Signal<In, Bit>,
        pub source: Net<In, Source>,
        pub plus_one: Signal<In, Bit>,
        pub done: Signal<Out, Bit>,
        /// Valid from `done` to the next `start`.
        pub resource: Wire<Out> = Wire::new(RESOURCE_BITS + 1),
        /// N_1 to N_4 of each bandwidth.
        bounds: Mapper = Mapper::new(&bounds()),
        prepared: Delay<bool> = Delay::new(1, 2),
        added: Delay<bool> = Delay::new(1, Self::LATENCY - 2),
        bandwidth: Reg = Reg::new(7),
        offset: Reg = Reg::new(RESOURCE_BITS),
        held: Vec<Reg> = regs(LIST, RESOURCE_BITS),
        bound: Reg = Reg::new(32),
        unknown: Flag,
        /// Each column's value for the TPC.
        columns: Vec<Reg> = regs(LIST.div_ceil(4), RESOURCE_BITS),
        base: Reg = Reg::new(RESOURCE_BITS),
        extra: Reg = Reg::new(8),
        /// The CCE is at or above N_1, N_2, N_3.
        above: Vec<Flag> = regs(3, 1),
        low: Reg = Reg::new(8),
        high: Reg = Reg::new(8),
        /// A flag for each term to come, and for each of those that is N_(c+1).
        terms: Reg = Reg::new(TERMS),
        high_terms: Reg = Reg::new(TERMS),
        term: Reg = Reg::new(8),
        sum: Reg = Reg::new(RESOURCE_BITS + 1),
        index: Wire<Local> = Wire::new(8),
        place: Net<Local, Place>,
        flags: Wire<Local> = Wire::new(TERMS + 1),
        all_terms: Constant<Word> = constant(ones(TERMS + 1)),
    }
}

impl Resources {
    pub const LATENCY: usize = 4 + TERMS;
}

impl Logic for Resources {
    #[hdl_gen]
    fn update(&mut self) {
        if self.load.val() {
            self.bandwidth.d.next = self.n_rb.val();
            self.offset.d.next = self.n1.val();
        }
        self.bounds.key.next = self.bandwidth.q.val();
        self.bound.d.next = self.bounds.value.val();
        self.unknown.d.next = !self.bounds.found.val();
        self.refused.next = self.unknown.q.val();
        self.cces.next = self.bound.q.val() >> 24;

        for i in 0..self.held.len() {
            if self.load.val() {
                self.held[i].d.next = self.list[i].val();
            }
        }
        self.index.next = self.source.val().index.into();
        self.place.next = self.index.val().into();
        self.base.d.next = self.offset.q.val();
        for column in 0..self.columns.len() {
            self.columns[column].d.next = self.held[4 * column].q.val();
            if self.place.val().tpc.to_bits().get_bit(0) {
                self.columns[column].d.next = self.held[4 * column + 1].q.val();
            }
            if self.listed.val() && (self.place.val().column == column) {
                self.base.d.next = self.columns[column].q.val();
            }
        }
        for column in 0..(self.held.len() / 4) {
            if self.place.val().tpc == 2 {
                self.columns[column].d.next = self.held[4 * column + 2].q.val();
            } else if self.place.val().tpc == 3 {
                self.columns[column].d.next = self.held[4 * column + 3].q.val();
            }
        }

        self.extra.d.next = self.index.val() + self.plus_one.val().to_bits();
        if self.listed.val() {
            self.extra.d.next = self.plus_one.val().to_bits();
        }
        self.low.d.next = 0.into();
        self.high.d.next = self.bound.q.val();
        for c in 0..3 {
            self.above[c].d.next = self.index.val() >= self.bound.q.val().get_bits::<8>(8 * c);
            if self.above[c].q.val() {
                self.low.d.next = self.bound.q.val() >> (8 * c);
                self.high.d.next = self.bound.q.val() >> (8 * c + 8);
            }
        }

        self.prepared.clear.next = self.reset.val();
        self.prepared.x.next = self.start.val();
        self.added.clear.next = self.reset.val();
        self.added.x.next = self.prepared.y.val();
        self.terms.d.next = self.terms.q.val() >> 1;
        self.high_terms.d.next = self.high_terms.q.val() >> 1;
        self.sum.d.next = self.sum.q.val() + self.term.q.val();
        if !self.terms.q.val().get_bit(0) {
            self.term.d.next = 0.into();
        } else if self.high_terms.q.val().get_bit(0) {
            self.term.d.next = self.high.q.val();
        } else {
            self.term.d.next = self.low.q.val();
        }
        self.flags.next = self.all_terms.val() << self.mp.val();
        if self.prepared.y.val() {
            self.sum.d.next = self.base.q.val();
            self.term.d.next = self.extra.q.val();
            self.terms.d.next = (self.flags.val() ^ self.all_terms.val()) >> 1;
            if self.listed.val() {
                self.terms.d.next = 0.into();
            }
            self.high_terms.d.next = (self.all_terms.val() << self.source.val().m) ^ self.all_terms.val();
        }
        self.done.next = self.added.y.val();
        self.resource.next = self.sum.q.val();
    }
}
