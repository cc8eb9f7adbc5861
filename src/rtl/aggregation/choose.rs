use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::selection::roms::{Fold, Pages};
use crate::spec::selection::by_blocks;

block! {
    /// Two windows' states to a choice: each is folded to one or two answers of the table for A = 2, 3 or 4. Latency 3.
    pub struct Choose {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        /// As [`Fit`](super::fit::Fit) gives them.
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        /// Four answers for each window, padded with DTX.
        pub states: Wire<In> = Wire::new(16),
        pub transmit: Signal<Out, Bit>,
        pub code: Wire<Out> = Wire::new(4),
        pcell: Mapper = Mapper::new(&folds),
        scell: Mapper = Mapper::new(&folds),
        rows: Mapper = Mapper::new(&rows),
        widths: Reg = Reg::new(2),
        key: Reg = Reg::new(rows.key_bits()),
    } where {
        let (folds, rows) = (Fold::forward(Fold::ALL), Pages::new(by_blocks()).forward());
    }
}

impl Choose {
    pub const LATENCY: usize = 3;
}

impl Logic for Choose {
    #[hdl_gen]
    fn update(&mut self) {
        self.pcell.key.next = (self.folds.val().get_bits::<3>(0) << 8) | self.states.val().get_bits::<8>(0);
        self.scell.key.next = (self.folds.val().get_bits::<3>(3) << 8) | self.states.val().get_bits::<8>(8);
        if self.enable.val() {
            self.widths.d.next = self.wide.val();
            // The page is A - 2. With A = 3 the cell of two codewords comes first.
            if self.widths.q.val() == 0 {
                self.key.d.next = ((self.scell.value.val() & 3) << 2) | (self.pcell.value.val() & 3);
            } else if self.widths.q.val() == 1 {
                self.key.d.next = (((self.scell.value.val() & 3) << 4) | self.pcell.value.val()) | 0x100;
            } else if self.widths.q.val() == 2 {
                self.key.d.next = (((self.pcell.value.val() & 3) << 4) | self.scell.value.val()) | 0x100;
            } else {
                self.key.d.next = ((self.scell.value.val() << 4) | self.pcell.value.val()) | 0x200;
            }
        }
        self.rows.key.next = self.key.q.val();
        self.transmit.next = self.rows.found.val();
        self.code.next = self.rows.value.val();
    }
}
