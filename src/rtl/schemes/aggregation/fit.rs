use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::schemes::selection::fold::Fold;
use crate::spec::schemes::aggregation::{MAX_WINDOW, Method};
use crate::spec::table::Table;

word! {
    /// Two windows and the way to fit them.
    struct Key {
        real: usize = 0..6,
        method: usize = 6..9,
    }
}

word! {
    /// How they are fitted; [`Fit`] says what each field is.
    struct Row {
        sizes: usize = 0..6,
        folds: usize = 6..12,
        single: bool = 12..13,
        by_dai: bool = 13..14,
        pcell_grown: bool = 14..15,
        scell_grown: bool = 15..16,
    }
}

word! {
    /// The outputs of [`Fit`] that are needed after the subframes have moved.
    pub struct Fitted {
        pub folds: usize = 0..6,
        pub wide: usize = 6..8,
        pub single: bool = 8..9,
    }
}

fn table() -> Table {
    let pairs = || (0..=MAX_WINDOW).flat_map(|mp| (0..=MAX_WINDOW).map(move |ms| [mp, ms])).skip(1);
    let both = |[first, second]: [usize; 2]| second << 3 | first;
    let row = |method: Method, real| {
        let sizes = method.sizes(real);
        let m = sizes[0].max(sizes[1]);
        let row = Row {
            sizes: both(sizes),
            folds: both(sizes.map(|size| Fold::of(method, size, m) as usize)),
            single: m == 1,
            by_dai: m > if method == Method::Virtual { 1 } else { 2 },
            pcell_grown: sizes[0] > real[0],
            scell_grown: sizes[1] > real[1],
        };
        (Key { real: both(real), method: method as usize }, row)
    };
    Table::of(Method::ALL.into_iter().flat_map(|(_, method)| pairs().map(move |real| row(method, real))))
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
        /// The fit of every pair of windows, by every method.
        rows: Mapper<Key, Row> = Mapper::new(&table()),
        blocks: Reg = Reg::new(2),
        row: Register<Row>,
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
        self.rows.key.next.real = self.real.val().into();
        self.rows.key.next.method = self.method.val().into();
        if self.enable.val() {
            self.blocks.d.next = self.two_blocks.val();
            self.row.d.next = self.rows.value.val();
            self.unknown.d.next = !self.rows.found.val();
            // A moved subframe keeps its own cell's codewords.
            if !self.rows.value.val().single {
                self.widths.d.next = 3.into();
            } else if self.rows.value.val().pcell_grown {
                self.widths.d.next = (self.blocks.q.val() & 2) | (self.blocks.q.val() >> 1);
            } else if self.rows.value.val().scell_grown {
                self.widths.d.next = (self.blocks.q.val() & 1) | (self.blocks.q.val() << 1);
            } else {
                self.widths.d.next = self.blocks.q.val();
            }
        }
        self.refused.next = self.unknown.q.val();
        self.sizes.next = self.row.q.val().sizes.into();
        self.folds.next = self.row.q.val().folds.into();
        self.wide.next = self.widths.q.val();
        self.single.next = self.row.q.val().single;
        self.by_dai.next = self.row.q.val().by_dai;
    }
}
