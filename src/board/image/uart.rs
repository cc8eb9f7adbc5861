//! A UART: 8 data bits, no parity, one stop bit.

use crate::board::protocol::Baud;
use crate::rtl::prelude::*;

block! {
    /// From a serial line to bytes.
    pub struct Receiver(baud: Baud) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub line: Signal<In, Bit>,
        /// High for one clock per byte with a good stop bit.
        pub strobe: Signal<Out, Bit>,
        pub data: Wire<Out> = Wire::new(8),
        /// Two stages against metastability, and a third to find the falling edge.
        samples: Reg = Reg::new(3),
        timer: Reg = Reg::new(bits_for(baud.clocks_per_bit())),
        /// Bits still to sample, from 10 for the start bit; 0 when idle.
        left: Reg = Reg::new(4),
        shift: Reg = Reg::new(8),
        done: Flag,
        half_bit: Constant<Word> = constant(baud.clocks_per_bit() / 2 - 1),
        whole_bit: Constant<Word> = constant(baud.clocks_per_bit() - 1),
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.samples.d.next = (self.samples.q.val() << 1) | self.line.val().to_bits();
        self.done.d.next = false;
        self.timer.d.next = self.timer.q.val() - 1;
        if !self.left.q.val().any() {
            self.timer.d.next = self.half_bit.val();
            if self.samples.q.val().get_bits::<2>(1) == 2 {
                self.left.d.next = 10.into();
            }
        } else if !self.timer.q.val().any() {
            self.timer.d.next = self.whole_bit.val();
            self.left.d.next = self.left.q.val() - 1;
            if self.left.q.val() == 1 {
                self.done.d.next = self.samples.q.val().get_bit(1);
            } else {
                self.shift.d.next = (self.samples.q.val().get_bit(1).to_bits() << 7) | (self.shift.q.val() >> 1);
            }
            // A start bit that is over by its middle was a glitch.
            if (self.left.q.val() == 10) && self.samples.q.val().get_bit(1) {
                self.left.d.next = 0.into();
            }
        }
        if self.reset.val() {
            self.left.d.next = 0.into();
        }
        self.strobe.next = self.done.q.val();
        self.data.next = self.shift.q.val();
    }
}

block! {
    /// From bytes to a serial line.
    pub struct Transmitter(baud: Baud) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Starts a byte; only while `idle`.
        pub send: Signal<In, Bit>,
        pub data: Wire<In> = Wire::new(8),
        pub idle: Signal<Out, Bit>,
        pub line: Signal<Out, Bit>,
        timer: Reg = Reg::new(bits_for(baud.clocks_per_bit())),
        left: Reg = Reg::new(4),
        /// Inverted, so that the line is idle from configuration on.
        shift: Reg = Reg::new(9),
        whole_bit: Constant<Word> = constant(baud.clocks_per_bit() - 1),
    }
}

impl Logic for Transmitter {
    #[hdl_gen]
    fn update(&mut self) {
        self.timer.d.next = self.timer.q.val() - 1;
        if self.send.val() {
            self.shift.d.next = (!self.data.val() << 1) | 1;
            self.left.d.next = 10.into();
            self.timer.d.next = self.whole_bit.val();
        } else if self.left.q.val().any() && !self.timer.q.val().any() {
            self.shift.d.next = self.shift.q.val() >> 1;
            self.left.d.next = self.left.q.val() - 1;
            self.timer.d.next = self.whole_bit.val();
        }
        if self.reset.val() {
            self.shift.d.next = 0.into();
            self.left.d.next = 0.into();
        }
        self.idle.next = !self.left.q.val().any();
        self.line.next = !self.shift.q.val().get_bit(0);
    }
}
