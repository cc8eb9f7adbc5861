//! Holds a window's setup and works out what follows from it.
//!
//! The windows settle 3 clocks after `load` falls, their fit after 5, `refused` after 7 and the rest after 6.

use super::window::Window;
use crate::rtl::aggregation::fit::Fit;
use crate::rtl::prelude::*;
use crate::spec::selection::{Selection, by_blocks, release_8};

/// The tables for one cell, in the order of [`Plan::page`].
pub fn multiplexing_tables() -> Vec<Selection> {
    [release_8().clone(), by_blocks().clone()].concat()
}

#[derive(LogicBlock)]
pub struct Plan {
    pub clock: Signal<In, Clock>,
    pub load: Signal<In, Bit>,
    pub mode: Wire<In>,
    pub pcell: Wire<In>,
    pub scell: Wire<In>,
    pub subframe: Wire<In>,
    pub cross: Signal<In, Bit>,
    pub method: Wire<In>,
    pub moved: Wire<In>,
    pub two_blocks: Wire<In>,
    /// The PCell's configuration, above the uplink subframe.
    pub uplink: Wire<Out>,
    pub crossed: Signal<Out, Bit>,
    pub moved_by: Wire<Out>,
    pub blocks: Wire<Out>,
    pub refused: Signal<Out, Bit>,
    /// For each cell, a flag for each k.
    pub delays: Vec<Wire<Out>>,
    pub mp: Wire<Out>,
    pub two_cells: Signal<Out, Bit>,
    /// One cell, and one answer for each codeword. With neither this nor two cells, the answers are multiplexed.
    pub bundled: Signal<Out, Bit>,
    pub page: Wire<Out>,
    /// For each window: it has one subframe.
    pub lone: Wire<Out>,
    /// As [`Fit`] gives them; the two flags are low for one cell.
    pub sizes: Wire<Out>,
    pub folds: Wire<Out>,
    pub wide: Wire<Out>,
    pub single: Signal<Out, Bit>,
    pub by_dai: Signal<Out, Bit>,
    window: Window,
    fit: Fit,
    held_mode: Reg,
    held_uplink: Reg,
    held_scell: Reg,
    held_cross: Flag,
    held_method: Reg,
    held_moved: Reg,
    held_blocks: Reg,
    both: Flag,
    moves: Flag,
    two_more: Flag,
    pcell_longer: Flag,
    empty: Flag,
    bad: Flag,
    all_in_one: Flag,
    table: Reg,
    of_one: Reg,
    by_codeword: Flag,
    in_dai_order: Flag,
    served: Signal<Local, Bit>,
    sum: Wire<Local>,
}

impl Plan {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            load: Signal::default(),
            mode: Wire::new(2),
            pcell: Wire::new(3),
            scell: Wire::new(3),
            subframe: Wire::new(4),
            cross: Signal::default(),
            method: Wire::new(3),
            moved: Wire::new(2),
            two_blocks: Wire::new(2),
            uplink: Wire::new(7),
            crossed: Signal::default(),
            moved_by: Wire::new(2),
            blocks: Wire::new(2),
            refused: Signal::default(),
            delays: wires(2, 10),
            mp: Wire::new(4),
            two_cells: Signal::default(),
            bundled: Signal::default(),
            page: Wire::new(3),
            lone: Wire::new(2),
            sizes: Wire::new(6),
            folds: Wire::new(6),
            wide: Wire::new(2),
            single: Signal::default(),
            by_dai: Signal::default(),
            window: Window::new(),
            fit: Fit::new(),
            held_mode: Reg::new(2),
            held_uplink: Reg::new(7),
            held_scell: Reg::new(3),
            held_cross: Flag::default(),
            held_method: Reg::new(3),
            held_moved: Reg::new(2),
            held_blocks: Reg::new(2),
            both: Flag::default(),
            moves: Flag::default(),
            two_more: Flag::default(),
            pcell_longer: Flag::default(),
            empty: Flag::default(),
            bad: Flag::default(),
            all_in_one: Flag::default(),
            table: Reg::new(3),
            of_one: Reg::new(2),
            by_codeword: Flag::default(),
            in_dai_order: Flag::default(),
            served: Signal::default(),
            sum: Wire::new(4),
        }
    }
}

impl Logic for Plan {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, window, fit);
        dff_setup!(self, clock, held_mode, held_uplink, held_scell, held_cross, held_method, held_moved, held_blocks);
        dff_setup!(self, clock, both, moves, two_more, pcell_longer, empty, bad);
        dff_setup!(self, clock, all_in_one, table, of_one, by_codeword, in_dai_order);
        if self.load.val() {
            self.held_mode.d.next = self.mode.val();
            self.both.d.next = self.mode.val() == 3;
            self.held_uplink.d.next = (self.pcell.val() << 4) | self.subframe.val();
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
        self.window.pcell.next = self.held_uplink.q.val() >> 4;
        self.window.scell.next = self.held_scell.q.val();
        self.window.subframe.next = self.held_uplink.q.val();
        self.window.cross.next = self.held_cross.q.val();
        self.fit.enable.next = true;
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
