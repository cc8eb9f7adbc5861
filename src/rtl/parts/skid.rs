//! A stream register at full rate, with every output straight from a flip-flop. Latency 1.
//!
//! `in_ready` falls a clock after the sink stalls; a spare register catches the beat that was on its way.

use crate::rtl::prelude::*;
use crate::spec::beat::Beat;

#[derive(LogicBlock)]
pub struct Skid {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub in_data: Bus<In>,
    pub in_last: Signal<In, Bit>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub out_data: Bus<Out>,
    pub out_last: Signal<Out, Bit>,
    valid: Flag,
    data: Register<Beat>,
    last: Flag,
    spare_empty: Flag,
    spare_data: Register<Beat>,
    spare_last: Flag,
}

impl Skid {
    pub fn new(bits: usize) -> Self {
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            in_data: Bus::new(bits),
            in_last: Signal::default(),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            out_data: Bus::new(bits),
            out_last: Signal::default(),
            valid: Flag::default(),
            data: Register::new(bits),
            last: Flag::default(),
            spare_empty: Flag::default(),
            spare_data: Register::new(bits),
            spare_last: Flag::default(),
        }
    }
}

impl Logic for Skid {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, valid, data, last, spare_empty, spare_data, spare_last);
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
            // Only valid beats are loaded, so the pipeline's power-up contents never reach a port.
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
