use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::selection::roms::Fold;
use crate::spec::aggregation::{MAX_WINDOW, Method};
use crate::spec::table::Table;
use crate::spec::word_of;

/// Method, Ms and Mp (lowest) to, from the lowest bit: the sizes, the folds, M = 1, DAI order, and for each
/// window that it has grown.
fn table() -> Table {
    let pairs = || (0..=MAX_WINDOW).flat_map(|mp| (0..=MAX_WINDOW).map(move |ms| [mp, ms])).skip(1);
    let both = |[first, second]: [usize; 2]| (second << 3 | first) as u64;
    let row = |method: Method, real| {
        let sizes = method.sizes(real);
        let m = sizes[0].max(sizes[1]);
        let by_dai = m > if method == Method::Virtual { 1 } else { 2 };
        let flags = word_of([m == 1, by_dai, sizes[0] > real[0], sizes[1] > real[1]]);
        let folds = sizes.map(|size| Fold::of(method, size, m) as usize);
        ((method as u64) << 6 | both(real), flags << 12 | both(folds) << 6 | both(sizes))
    };
    Table::new(9, 16, Method::ALL.into_iter().flat_map(|(_, method)| pairs().map(move |real| row(method, real))))
}

block! {
    /// How two windows are fitted to one table, from their sizes and the method. Latency 2.
    pub struct Fit {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub method: Wire<In> = Wire::new(3),
        /// Mp and Ms, 3 bits each.
        pub real: Wire<In> = Wire::new(6),
        /// For each cell: it has two codewords.
        pub two_blocks: Wire<In> = Wire::new(2),
        pub refused: Signal<Out, Bit>,
        /// The sizes after any move.
        pub sizes: Wire<Out> = Wire::new(6),
        /// A [`Fold`] for each window, 3 bits each.
        pub folds: Wire<Out> = Wire::new(6),
        /// For each window: it has two answers in the table, not one.
        pub wide: Wire<Out> = Wire::new(2),
        /// M = 1, so that the answers are codewords.
        pub single: Signal<Out, Bit>,
        pub by_dai: Signal<Out, Bit>,
        rows: Mapper = Mapper::new(&table()),
        blocks: Reg = Reg::new(2),
        row: Reg = Reg::new(14),
        widths: Reg = Reg::new(2),
        unknown: Flag,
    }
}

impl Fit {
    pub const LATENCY: usize = 2;
}

impl Logic for Fit {
    #[hdl_gen]
    fn update(&mut self) {
        self.rows.key.next = (self.method.val() << 6) | self.real.val();
        if self.enable.val() {
            self.blocks.d.next = self.two_blocks.val();
            self.row.d.next = self.rows.value.val();
            self.unknown.d.next = !self.rows.found.val();
            // A moved subframe keeps its own cell's codewords.
            if !self.rows.value.val().get_bit(12) {
                self.widths.d.next = 3.into();
            } else if self.rows.value.val().get_bit(14) {
                self.widths.d.next = (self.blocks.q.val() & 2) | (self.blocks.q.val() >> 1);
            } else if self.rows.value.val().get_bit(15) {
                self.widths.d.next = (self.blocks.q.val() & 1) | (self.blocks.q.val() << 1);
            } else {
                self.widths.d.next = self.blocks.q.val();
            }
        }
        self.refused.next = self.unknown.q.val();
        self.sizes.next = self.row.q.val();
        self.folds.next = self.row.q.val() >> 6;
        self.wide.next = self.widths.q.val();
        self.single.next = self.row.q.val().get_bit(12);
        self.by_dai.next = self.row.q.val().get_bit(13);
    }
}
