use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::table::Table;
use crate::spec::tdd::{self, CONFIGURATIONS, MIN_DELAY, SUBFRAMES};

/// Every configuration with every value below `count`.
pub fn with_configurations(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..CONFIGURATIONS).flat_map(move |configuration| (0..count).map(move |n| (configuration, n)))
}

/// Cross-carrier, SCell and PCell (lowest) to the reference configuration.
fn references() -> Table {
    let row =
        |(pcell, scell), cross| (usize::from(cross) << 6 | scell << 3 | pcell, tdd::reference(pcell, scell, cross));
    let rows = with_configurations(CONFIGURATIONS).flat_map(|pair| [row(pair, false), row(pair, true)]);
    Table::new(7, 3, rows.map(|(key, reference)| (key as u64, reference as u64)))
}

/// A cell's configuration and an uplink subframe (lowest) to the window's size, above a flag for each k.
fn row(reference: usize, (cell, n): (usize, usize)) -> (u64, u64) {
    let downlink = tdd::association(reference, n).iter().filter(|&&k| !tdd::is_uplink(cell, tdd::before(n, k)));
    ((cell << 4 | n) as u64, downlink.map(|k| 1 << SUBFRAMES | 1 << (k - MIN_DELAY)).sum())
}

fn pcell_windows() -> Table {
    let uplink = with_configurations(SUBFRAMES).filter(|&(cell, n)| tdd::is_uplink(cell, n));
    Table::new(7, 14, uplink.map(|key| row(key.0, key)))
}

/// With the reference configuration at the top of the key.
fn scell_windows() -> Table {
    let page = |reference| {
        with_configurations(SUBFRAMES)
            .map(move |key| row(reference, key))
            .map(move |(key, value)| ((reference as u64) << 7 | key, value))
    };
    Table::new(10, 14, (0..CONFIGURATIONS).flat_map(page).filter(|&(_, value)| value != 0))
}

block! {
    /// What an uplink subframe answers on each of two cells. One result per clock.
    pub struct Window {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub pcell: Wire<In> = Wire::new(3),
        pub scell: Wire<In> = Wire::new(3),
        pub subframe: Wire<In> = Wire::new(4),
        pub cross: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub selectable: Signal<Out, Bit>,
        pub reference: Wire<Out> = Wire::new(3),
        pub mp: Wire<Out> = Wire::new(4),
        pub ms: Wire<Out> = Wire::new(4),
        pub pcell_k: Wire<Out> = Wire::new(SUBFRAMES),
        pub scell_k: Wire<Out> = Wire::new(SUBFRAMES),
        references: Mapper = Mapper::new(&references()).in_logic(),
        first: Mapper = Mapper::new(&pcell_windows()).in_logic(),
        second: Mapper = Mapper::new(&scell_windows()).in_logic(),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY as usize),
        /// By stage: 1 holds the reference, 2 the windows, 3 the result.
        pcell_1: Reg = Reg::new(3),
        scell_1: Reg = Reg::new(3),
        subframe_1: Reg = Reg::new(4),
        known_2: Flag,
        reference_2: Reg = Reg::new(3),
        bad_3: Flag,
        short_3: Flag,
        reference_3: Reg = Reg::new(3),
        first_3: Reg = Reg::new(14),
        second_3: Reg = Reg::new(14),
        long_window: Constant<Word> = constant(tdd::LONG_WINDOW as u64),
    }
}

impl Window {
    pub const LATENCY: u64 = 3;
}

impl Logic for Window {
    #[hdl_gen]
    fn update(&mut self) {
        self.references.key.next = (self.cross.val().to_bits() << 6) | ((self.scell.val() << 3) | self.pcell.val());
        self.first.key.next = (self.pcell_1.q.val() << 4) | self.subframe_1.q.val();
        self.second.key.next =
            (self.references.value.val() << 7) | ((self.scell_1.q.val() << 4) | self.subframe_1.q.val());
        self.in_ready.next = self.out_ready.val();
        self.valid.x.next = self.in_valid.val();
        self.valid.clear.next = self.reset.val();
        if self.out_ready.val() {
            self.pcell_1.d.next = self.pcell.val();
            self.scell_1.d.next = self.scell.val();
            self.subframe_1.d.next = self.subframe.val();
            self.known_2.d.next = self.references.found.val();
            self.reference_2.d.next = self.references.value.val();
            self.bad_3.d.next = !(self.known_2.q.val() && self.first.found.val());
            self.short_3.d.next = self.reference_2.q.val() != self.long_window.val();
            self.reference_3.d.next = self.reference_2.q.val();
            self.first_3.d.next = self.first.value.val();
            self.second_3.d.next = self.second.value.val();
            if !(self.known_2.q.val() && self.first.found.val()) {
                self.short_3.d.next = false;
                self.reference_3.d.next = 0.into();
                self.first_3.d.next = 0.into();
                self.second_3.d.next = 0.into();
            }
        }
        self.out_valid.next = self.valid.y.val();
        self.error.next = self.bad_3.q.val();
        self.selectable.next = self.short_3.q.val();
        self.reference.next = self.reference_3.q.val();
        self.mp.next = self.first_3.q.val() >> 10;
        self.ms.next = self.second_3.q.val() >> 10;
        self.pcell_k.next = self.first_3.q.val();
        self.scell_k.next = self.second_3.q.val();
    }
}
