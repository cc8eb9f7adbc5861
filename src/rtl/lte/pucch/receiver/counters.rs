//! The counts through a transform. Each stage has its own, which costs less than carrying them down the pipeline.

use super::words::Branch;
use crate::rtl::prelude::*;

block! {
    /// The steps of each subcarrier, and the subcarriers of a branch: 7 steps, or 8 with the extended prefix.
    pub struct Steps {
        pub clock: Signal<In, Clock>,
        pub running: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub step: Wire<Out> = Wire::new(3),
        pub column: Wire<Out> = Wire::new(4),
        /// This is the branch's last step.
        pub last: Signal<Out, Bit>,
        steps: Reg = Reg::new(3),
        columns: Reg = Reg::new(4),
        nearly: Signal<Local, Bit>,
        column_ends: Flag,
        branch_ends: Flag,
    }
}

impl Logic for Steps {
    #[hdl_gen]
    fn update(&mut self) {
        self.nearly.next = self.steps.q.val() == 5;
        if self.extended.val() {
            self.nearly.next = self.steps.q.val() == 6;
        }
        self.column_ends.d.next = self.nearly.val();
        self.branch_ends.d.next = self.nearly.val() && (self.columns.q.val() == 11);
        self.steps.d.next = self.steps.q.val() + 1;
        if self.column_ends.q.val() {
            self.steps.d.next = 0.into();
            self.columns.d.next = self.columns.q.val() + 1;
        }
        if self.branch_ends.q.val() || !self.running.val() {
            self.steps.d.next = 0.into();
            self.columns.d.next = 0.into();
            self.column_ends.d.next = false;
            self.branch_ends.d.next = false;
        }
        self.step.next = self.steps.q.val();
        self.column.next = self.columns.q.val();
        self.last.next = self.branch_ends.q.val() && self.running.val();
    }
}

block! {
    /// The antennas of each slot, and the slots of each pass.
    pub struct Branches {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub advance: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub branch: Net<Out, Branch>,
        pub pass: Wire<Out> = Wire::new(2),
        /// This is its pass's last branch.
        pub last: Signal<Out, Bit>,
        at: Register<Branch>,
        passes: Reg = Reg::new(2),
        slot_ends: Signal<Local, Bit>,
    }
}

impl Logic for Branches {
    #[hdl_gen]
    fn update(&mut self) {
        self.slot_ends.next = self.at.q.val().antenna == self.two_antennas.val();
        self.last.next = self.slot_ends.val() && self.at.q.val().slot;
        if self.advance.val() {
            self.at.d.next.antenna = !self.slot_ends.val();
            self.at.d.next.slot = self.at.q.val().slot != self.slot_ends.val();
            self.passes.d.next = self.passes.q.val() + (self.slot_ends.val() && self.at.q.val().slot).to_bits();
        }
        if self.clear.val() {
            self.at.d.next = false.into();
            self.passes.d.next = 0.into();
        }
        self.branch.next = self.at.q.val();
        self.pass.next = self.passes.q.val();
    }
}
