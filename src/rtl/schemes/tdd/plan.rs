use super::window::Window;
use crate::rtl::prelude::*;
use crate::rtl::schemes::aggregation::fit::Fit;
use crate::spec::schemes::selection::{Selection, by_blocks, release_8};

/// The tables for one cell, in the order of [`Plan::page`].
pub fn multiplexing_tables() -> Vec<Selection> {
    [release_8().clone(), by_blocks().clone()].concat()
}

block! {
    /// Holds a window's setup and works out what follows from it.
    ///
    /// The windows settle 3 clocks after `load` falls, their fit after 5, `refused` after 7 and the rest after 6.
    pub struct Plan {
        pub clock: Signal<In, Clock>,
        pub load: Signal<In, Bit>,
        pub mode: Wire<In> = Wire::new(2),
        pub pcell: Wire<In> = Wire::new(3),
        pub scell: Wire<In> = Wire::new(3),
        pub subframe: Wire<In> = Wire::new(4),
        pub cross: Signal<In, Bit>,
        pub method: Wire<In> = Wire::new(3),
        pub moved: Wire<In> = Wire::new(2),
        pub two_blocks: Wire<In> = Wire::new(2),
        /// The PCell's configuration, and the uplink subframe.
        pub configuration: Wire<Out> = Wire::new(3),
        pub uplink: Wire<Out> = Wire::new(4),
        pub crossed: Signal<Out, Bit>,
        pub moved_by: Wire<Out> = Wire::new(2),
        pub blocks: Wire<Out> = Wire::new(2),
        pub refused: Signal<Out, Bit>,
        /// For each cell, a flag for each k.
        pub delays: Vec<Wire<Out>> = wires(2, 10),
        pub mp: Wire<Out> = Wire::new(4),
        pub two_cells: Signal<Out, Bit>,
        /// One cell, and one answer for each codeword. With neither this nor two cells, the answers are multiplexed.
        pub bundled: Signal<Out, Bit>,
        pub page: Wire<Out> = Wire::new(3),
        /// For each window: it has one subframe.
        pub lone: Wire<Out> = Wire::new(2),
        /// As [`Fit`] gives them; the two flags are low for one cell.
        pub sizes: Wire<Out> = Wire::new(6),
        pub folds: Wire<Out> = Wire::new(6),
        pub wide: Wire<Out> = Wire::new(2),
        pub single: Signal<Out, Bit>,
        pub by_dai: Signal<Out, Bit>,
        window: Window,
        fit: Fit,
        held_mode: Reg = Reg::new(2),
        held_pcell: Reg = Reg::new(3),
        held_uplink: Reg = Reg::new(4),
        held_scell: Reg = Reg::new(3),
        held_cross: Flag,
        held_method: Reg = Reg::new(3),
        held_moved: Reg = Reg::new(2),
        held_blocks: Reg = Reg::new(2),
        both: Flag,
        moves: Flag,
        two_more: Flag,
        pcell_longer: Flag,
        empty: Flag,
        bad: Flag,
        all_in_one: Flag,
        table: Reg = Reg::new(3),
        of_one: Reg = Reg::new(2),
        by_codeword: Flag,
        in_dai_order: Flag,
        served: Signal<Local, Bit>,
        sum: Wire<Local> = Wire::new(4),
    }
}

impl Logic for Plan {
    #[hdl_gen]
    fn update(&mut self) {
        if self.load.val() {
            self.held_mode.d.next = self.mode.val();
            self.both.d.next = self.mode.val() == 3;
            self.held_pcell.d.next = self.pcell.val();
            self.held_uplink.d.next = self.subframe.val();
            self.held_scell.d.next = self.pcell.val();
            if self.mode.val() == 3 {
                self.held_scell.d.next = self.scell.val();
            }
            self.held_cross.d.next = self.cross.val();
            self.held_method.d.next = self.method.val();
            self.held_moved.d.next = self.moved.val();
            self.held_blocks.d.next = self.two_blocks.val();
        }
        self.window.reset.next = false;
        self.window.in_valid.next = true;
        self.window.out_ready.next = true;
        self.window.pcell.next = self.held_pcell.q.val();
        self.window.scell.next = self.held_scell.q.val();
        self.window.subframe.next = self.held_uplink.q.val();
        self.window.cross.next = self.held_cross.q.val();
        self.fit.method.next = self.held_method.q.val();
        self.fit.real.next = (self.window.ms.val() << 3) | (self.window.mp.val() & 7);
        self.fit.two_blocks.next = self.held_blocks.q.val();

        // With one cell the SCell is a copy of the PCell, and after an error both windows are empty.
        self.empty.d.next = !self.window.mp.val().any() && !self.window.ms.val().any();
        self.sum.next = self.window.mp.val() + 2;
        self.two_more.d.next = self.window.ms.val() == self.sum.val();
        self.pcell_longer.d.next = self.window.mp.val() > self.window.ms.val();
        self.moves.d.next = self.fit.sizes.val().get_bits::<3>(0) != self.window.mp.val();
        self.served.next = (self.held_moved.q.val() == 0)
            || ((self.held_moved.q.val() == 1) && self.two_more.q.val())
            || ((self.held_moved.q.val() == 2) && self.pcell_longer.q.val());
        self.bad.d.next = self.empty.q.val()
            || (self.held_mode.q.val().any() && !self.window.selectable.val())
            || (self.both.q.val() && (self.fit.refused.val() || (self.moves.q.val() && !self.served.val())));

        self.all_in_one.d.next = !self.both.q.val() && ((self.held_mode.q.val() == 0) || (self.window.mp.val() == 1));
        self.table.d.next = self.window.mp.val() + 1;
        if self.held_mode.q.val() == 1 {
            self.table.d.next = self.window.mp.val() - 2;
        }
        self.of_one.d.next = (self.window.mp.val() == 1).to_bits();
        if self.both.q.val() {
            self.of_one.d.next = ((self.fit.sizes.val().get_bits::<3>(3) == 1).to_bits() << 1)
                | (self.fit.sizes.val().get_bits::<3>(0) == 1).to_bits();
        }
        self.by_codeword.d.next = self.both.q.val() && self.fit.single.val();
        self.in_dai_order.d.next = self.both.q.val() && self.fit.by_dai.val();

        self.configuration.next = self.held_pcell.q.val();
        self.uplink.next = self.held_uplink.q.val();
        self.crossed.next = self.held_cross.q.val();
        self.moved_by.next = self.held_moved.q.val();
        self.blocks.next = self.held_blocks.q.val();
        self.refused.next = self.bad.q.val();
        self.delays[0].next = self.window.pcell_k.val();
        self.delays[1].next = self.window.scell_k.val();
        self.mp.next = self.window.mp.val();
        self.two_cells.next = self.both.q.val();
        self.bundled.next = self.all_in_one.q.val();
        self.page.next = self.table.q.val();
        self.lone.next = self.of_one.q.val();
        self.sizes.next = self.fit.sizes.val();
        self.folds.next = self.fit.folds.val();
        self.wide.next = self.fit.wide.val();
        self.single.next = self.by_codeword.q.val();
        self.by_dai.next = self.in_dai_order.q.val();
    }
}
