use super::script::{self, Outline, Step, StepKey};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;

block! {
    /// Names the elements of one pass, one per clock. The first comes two clocks after `start`.
    pub struct Walker {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        /// Steady from `start` to the end of the pass.
        pub script: Wire<In> = Wire::new(4),
        pub first_slot: Signal<In, Bit>,
        pub extended: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub antenna: Signal<Out, Bit>,
        pub slot: Signal<Out, Bit>,
        pub symbol: Wire<Out> = Wire::new(3),
        pub subcarrier: Wire<Out> = Wire::new(4),
        pub muted: Signal<Out, Bit>,
        /// The element is one of a sum and not its last.
        pub adds: Signal<Out, Bit>,
        /// It is the last of a reference (bit 0) or of the value that goes with one (bit 1).
        pub ends: Wire<Out> = Wire::new(2),
        pub last: Signal<Out, Bit>,
        /// Each script's outline.
        shapes: Rom<Word, Outline> = script::shapes(),
        /// Each script's steps.
        steps: Rom<StepKey, Step> = script::steps(),
        running: Flag,
        k: Reg = Reg::new(4),
        position: Reg = Reg::new(3),
        k_ends: Flag,
        position_ends: Flag,
        second_antenna: Flag,
        second_slot: Flag,
        across: Signal<Local, Bit>,
        branch_ends: Signal<Local, Bit>,
        closes: Signal<Local, Bit>,
        // A clock later, beside the script's word.
        late_k: Reg = Reg::new(4),
        late_antenna: Flag,
        late_slot: Flag,
        valid: Flag,
        may_close: Flag,
        finished: Flag,
    }
}

impl Walker {
    pub const LATENCY: usize = 2;
}

impl Logic for Walker {
    #[hdl_gen]
    fn update(&mut self) {
        self.shapes.address.next = self.script.val();
        self.across.next = self.shapes.data.val().across;
        self.branch_ends.next = self.k_ends.q.val()
            && self.position_ends.q.val()
            && (self.second_antenna.q.val() == self.two_antennas.val());

        if self.across.val() || self.k_ends.q.val() {
            self.position.d.next = self.position.q.val() + 1;
            self.position_ends.d.next = self.position.q.val() == self.shapes.data.val().last;
            if self.position_ends.q.val() {
                self.position.d.next = 0.into();
            }
        }
        if !self.across.val() || self.position_ends.q.val() {
            self.k.d.next = self.k.q.val() + 1;
            self.k_ends.d.next = self.k.q.val() == 10;
            if self.k_ends.q.val() {
                self.k.d.next = 0.into();
            }
        }
        if self.k_ends.q.val() && self.position_ends.q.val() {
            self.second_antenna.d.next = self.two_antennas.val() && !self.second_antenna.q.val();
        }
        self.finished.d.next = false;
        if self.branch_ends.val() {
            self.second_slot.d.next = true;
            self.finished.d.next = self.running.q.val() && (self.second_slot.q.val() || self.script.val().get_bit(3));
            self.running.d.next = !(self.second_slot.q.val() || self.script.val().get_bit(3));
        }
        if !self.running.q.val() {
            self.running.d.next = self.start.val();
            self.k.d.next = 0.into();
            self.position.d.next = 0.into();
            self.k_ends.d.next = false;
            self.position_ends.d.next = false;
            self.second_antenna.d.next = false;
            self.second_slot.d.next = self.first_slot.val();
        }
        self.valid.d.next = self.running.q.val();
        if self.reset.val() {
            self.running.d.next = false;
            self.valid.d.next = false;
            self.finished.d.next = false;
        }

        self.steps.address.next.position = self.position.q.val().into();
        self.steps.address.next.script = self.script.val().into();
        self.steps.address.next.extended = self.extended.val();
        self.steps.address.next.short = self.shortened.val() && self.second_slot.q.val();
        self.late_k.d.next = self.k.q.val();
        self.late_antenna.d.next = self.second_antenna.q.val();
        self.late_slot.d.next = self.second_slot.q.val();
        self.may_close.d.next = self.across.val() || self.k_ends.q.val();

        self.closes.next = self.may_close.q.val() && self.steps.data.val().ends;
        self.antenna.next = self.late_antenna.q.val();
        self.slot.next = self.late_slot.q.val();
        self.symbol.next = self.steps.data.val().symbol.into();
        self.subcarrier.next = self.late_k.q.val();
        self.muted.next = self.steps.data.val().muted;
        self.adds.next = self.valid.q.val() && !self.closes.val();
        self.ends.next = 0.into();
        if self.valid.q.val() && self.closes.val() {
            self.ends.next = 1.into();
            if self.steps.data.val().second {
                self.ends.next = 2.into();
            }
        }
        self.last.next = self.finished.q.val();
    }
}
