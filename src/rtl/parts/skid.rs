use crate::rtl::prelude::*;
use crate::spec::beat::Beat;

block! {
    /// A stream register at full rate, with every output straight from a flip-flop. Latency 1.
    ///
    /// `in_ready` falls a clock after the sink stalls; a spare register catches the beat that was on its way.
    pub struct Skid(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_data: Bus<In> = Bus::new(bits),
        pub in_last: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub out_data: Bus<Out> = Bus::new(bits),
        pub out_last: Signal<Out, Bit>,
        valid: Flag,
        data: Register<Beat> = Register::new(bits),
        last: Flag,
        spare_empty: Flag,
        spare_data: Register<Beat> = Register::new(bits),
        spare_last: Flag,
    }
}

impl Logic for Skid {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.spare_empty.q.val();
        self.out_valid.next = self.valid.q.val();
        self.out_data.next = self.data.q.val();
        self.out_last.next = self.last.q.val();

        if self.spare_empty.q.val() {
            self.spare_data.d.next = self.in_data.val();
            self.spare_last.d.next = self.in_last.val();
        }
        if self.out_ready.val() || !self.valid.q.val() {
            self.spare_empty.d.next = true;
            self.valid.d.next = self.in_valid.val() || !self.spare_empty.q.val();
            // Only valid beats are loaded, so the pipeline's power-up contents never reach a port. Clearing between
            // them, rather than holding, keeps `in_valid` off the clock enable.
            self.data.d.next = false.into();
            self.last.d.next = false;
            if !self.spare_empty.q.val() {
                self.data.d.next = self.spare_data.q.val();
                self.last.d.next = self.spare_last.q.val();
            } else if self.in_valid.val() {
                self.data.d.next = self.in_data.val();
                self.last.d.next = self.in_last.val();
            }
        } else if self.in_valid.val() {
            self.spare_empty.d.next = false;
        }
        if self.reset.val() {
            self.valid.d.next = false;
            self.data.d.next = false.into();
            self.last.d.next = false;
            self.spare_empty.d.next = true;
        }
    }
}
