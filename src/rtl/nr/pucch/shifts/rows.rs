use super::super::form::Form;
use crate::rtl::prelude::*;

block! {
    /// Counts through the rows of a block: each cover of each branch, in each plane of the timing search.
    pub struct Rows {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        /// At least two clocks after the last.
        pub step: Signal<In, Bit>,
        pub cover: Wire<Out> = Wire::new(3),
        pub branch: Wire<Out> = Wire::new(2),
        /// Both in one address. An antenna has up to 7 covers, or two hops of up to 3.
        pub row: Wire<Out> = Wire::new(4),
        /// The quarter of a shift; 4 after the last.
        pub plane: Wire<Out> = Wire::new(3),
        /// These two are a clock late.
        pub ends_branch: Signal<Out, Bit>,
        pub ends_plane: Signal<Out, Bit>,
        covers: Reg = Reg::new(3),
        branches: Reg = Reg::new(2),
        planes: Reg = Reg::new(3),
        last_cover: Flag,
        last_row: Flag,
    }
}

impl Logic for Rows {
    #[hdl_gen]
    fn update(&mut self) {
        self.last_cover.d.next = self.covers.q.val() == self.form.val().last_cover;
        self.last_row.d.next = (self.covers.q.val() == self.form.val().last_cover)
            && (self.branches.q.val() == self.form.val().last_branch);
        if self.step.val() {
            self.covers.d.next = self.covers.q.val() + 1;
            if self.last_cover.q.val() {
                self.covers.d.next = 0.into();
                self.branches.d.next = self.branches.q.val() + 1;
            }
            if self.last_row.q.val() {
                self.branches.d.next = 0.into();
                self.planes.d.next = self.planes.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.covers.d.next = 0.into();
            self.branches.d.next = 0.into();
            self.planes.d.next = 0.into();
        }
        if !self.form.val().format1 {
            self.covers.d.next = 0.into();
        }
        self.cover.next = self.covers.q.val();
        self.branch.next = self.branches.q.val();
        self.row.next = (self.branches.q.val() << 3) | self.covers.q.val();
        if self.form.val().split {
            self.row.next = (self.branches.q.val() << 2) | self.covers.q.val();
        }
        self.plane.next = self.planes.q.val();
        self.ends_branch.next = self.last_cover.q.val();
        self.ends_plane.next = self.last_row.q.val();
    }
}
