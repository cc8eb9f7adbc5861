use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::tdd::{self, CONFIGURATIONS, MIN_DELAY, SUBFRAMES};
use crate::spec::table::Table;

const REFERENCE_BITS: usize = 3;

/// Every configuration with every value below `count`.
pub fn with_configurations(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..CONFIGURATIONS).flat_map(move |configuration| (0..count).map(move |n| (configuration, n)))
}

word! {
    /// The configurations of two cells.
    struct Cells {
        pcell: usize = 0..3,
        scell: usize = 3..6,
        cross: bool = 6..7,
    }
}

word! {
    /// An uplink subframe, as a cell sees it.
    struct Uplink {
        subframe: usize = 0..4,
        cell: usize = 4..7,
        /// The PCell is its own reference, and its table has no such bits.
        reference: usize = 7..7 + REFERENCE_BITS,
    }
}

word! {
    /// The downlink subframes that it answers.
    struct Answered {
        /// A flag for each k.
        delays: usize = 0..SUBFRAMES,
        size: usize = SUBFRAMES..SUBFRAMES + 4,
    }
}

fn references() -> Table {
    let row = |(pcell, scell), cross| (Cells { pcell, scell, cross }, tdd::reference(pcell, scell, cross) as u64);
    let rows = with_configurations(CONFIGURATIONS).flat_map(|pair| [row(pair, false), row(pair, true)]);
    Table::keyed(REFERENCE_BITS, rows)
}

fn answered(reference: usize, cell: usize, n: usize) -> Answered {
    let downlink = tdd::association(reference, n).iter().filter(|&&k| !tdd::is_uplink(cell, tdd::before(n, k)));
    Answered { size: downlink.clone().count(), delays: downlink.map(|k| 1 << (k - MIN_DELAY)).sum() }
}

fn pcell_windows() -> Table {
    let uplink = with_configurations(SUBFRAMES).filter(|&(cell, n)| tdd::is_uplink(cell, n));
    let row = |(cell, n)| (Uplink { subframe: n, cell, reference: 0 }.pack(), answered(cell, cell, n).pack());
    Table::new(Uplink::BITS - REFERENCE_BITS, Answered::BITS, uplink.map(row))
}

fn scell_windows() -> Table {
    let page = |reference| {
        let row = move |(cell, n)| (Uplink { subframe: n, cell, reference }, answered(reference, cell, n));
        with_configurations(SUBFRAMES).map(row)
    };
    Table::of((0..CONFIGURATIONS).flat_map(page).filter(|(_, answered)| answered.size > 0))
}

block! {
    /// What an uplink subframe answers on each of two cells. One result per clock.
    pub struct Window {
        ..pipeline(3, 2),
        pub pcell: Wire<In> = Wire::new(3),
        pub scell: Wire<In> = Wire::new(3),
        pub subframe: Wire<In> = Wire::new(4),
        pub cross: Signal<In, Bit>,
        pub selectable: Signal<Out, Bit>,
        pub reference: Wire<Out> = Wire::new(3),
        pub mp: Wire<Out> = Wire::new(4),
        pub ms: Wire<Out> = Wire::new(4),
        pub pcell_k: Wire<Out> = Wire::new(SUBFRAMES),
        pub scell_k: Wire<Out> = Wire::new(SUBFRAMES),
        /// The SCell's reference configuration, TS 36.213 10.2.
        references: Mapper<Cells> = Mapper::new(&references()).in_logic(),
        /// The PCell's windows.
        first: Mapper<Uplink, Answered> = Mapper::new(&pcell_windows()).in_logic(),
        /// The SCell's windows.
        second: Mapper<Uplink, Answered> = Mapper::new(&scell_windows()).in_logic(),
        /// By stage: 1 holds the reference, 2 the windows, 3 the result.
        pcell_1: Reg = Reg::new(3),
        scell_1: Reg = Reg::new(3),
        subframe_1: Reg = Reg::new(4),
        known_2: Flag,
        reference_2: Reg = Reg::new(3),
        short_3: Flag,
        reference_3: Reg = Reg::new(3),
        first_3: Register<Answered>,
        second_3: Register<Answered>,
        long_window: Constant<Word> = constant(tdd::LONG_WINDOW as u64),
    }
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        self.references.key.next.pcell = self.pcell.val().into();
        self.references.key.next.scell = self.scell.val().into();
        self.references.key.next.cross = self.cross.val();
        self.first.key.next.subframe = self.subframe_1.q.val().into();
        self.first.key.next.cell = self.pcell_1.q.val().into();
        self.second.key.next.subframe = self.subframe_1.q.val().into();
        self.second.key.next.cell = self.scell_1.q.val().into();
        self.second.key.next.reference = self.references.value.val().into();
        self.pipeline.refused.next = !(self.known_2.q.val() && self.first.found.val());
        if self.out_ready.val() {
            self.pcell_1.d.next = self.pcell.val();
            self.scell_1.d.next = self.scell.val();
            self.subframe_1.d.next = self.subframe.val();
            self.known_2.d.next = self.references.found.val();
            self.reference_2.d.next = self.references.value.val();
            self.short_3.d.next = self.reference_2.q.val() != self.long_window.val();
            self.reference_3.d.next = self.reference_2.q.val();
            self.first_3.d.next = self.first.value.val();
            self.second_3.d.next = self.second.value.val();
            if !(self.known_2.q.val() && self.first.found.val()) {
                self.short_3.d.next = false;
                self.reference_3.d.next = 0.into();
                self.first_3.d.next = false.into();
                self.second_3.d.next = false.into();
            }
        }
        self.selectable.next = self.short_3.q.val();
        self.reference.next = self.reference_3.q.val();
        self.mp.next = self.first_3.q.val().size.into();
        self.ms.next = self.second_3.q.val().size.into();
        self.pcell_k.next = self.first_3.q.val().delays.into();
        self.scell_k.next = self.second_3.q.val().delays.into();
    }
}
