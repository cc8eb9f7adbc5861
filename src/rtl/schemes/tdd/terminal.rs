use super::plan::multiplexing_tables;
use crate::rtl::prelude::*;
use crate::rtl::schemes::aggregation::choose::Choose;
use crate::rtl::schemes::selection::roms::{Pages, Rows};
use crate::spec::schemes::selection::Sent;

block! {
    /// The terminal's decision: from a bundled window to the channel and bits that it sends. It settles in 5 clocks.
    pub struct Terminal {
        pub clock: Signal<In, Clock>,
        pub refused: Signal<In, Bit>,
        pub request: Signal<In, Bit>,
        /// From the plan.
        pub two_cells: Signal<In, Bit>,
        pub crossed: Signal<In, Bit>,
        pub bundled: Signal<In, Bit>,
        pub mp: Wire<In> = Wire::new(4),
        pub page: Wire<In> = Wire::new(3),
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        /// From the bundler.
        pub missed: Signal<In, Bit>,
        pub received: Wire<In> = Wire::new(8),
        pub acked: Wire<In> = Wire::new(8),
        pub codewords: Wire<In> = Wire::new(2),
        pub bundle: Wire<In> = Wire::new(2),
        pub ack_count: Wire<In> = Wire::new(2),
        /// The others are 0 without this.
        pub transmit: Signal<Out, Bit>,
        pub channel: Wire<Out> = Wire::new(2),
        pub k: Wire<Out> = Wire::new(2),
        pub bits: Wire<Out> = Wire::new(2),
        choose: Choose,
        multiplexer: Rows = Rows::new(&Pages::new(&multiplexing_tables())),
        states: Reg = Reg::new(16),
        held_page: Reg = Reg::new(3),
        state: Reg = Reg::new(8),
        sends: Flag,
        sent: Register<Sent>,
        length: Reg = Reg::new(2),
        digits: Wire<Local> = Wire::new(16),
    }
}

impl Terminal {
    pub const LATENCY: usize = 2 + Choose::LATENCY;
}

impl Logic for Terminal {
    #[hdl_gen]
    fn update(&mut self) {
        self.digits.next = 0.into();
        for slot in 0..8 {
            if !self.received.val().get_bit(slot) {
                self.digits.next = self.digits.val() | (2 << (2 * slot));
            } else if !self.acked.val().get_bit(slot) {
                self.digits.next = self.digits.val() | (1 << (2 * slot));
            }
        }
        self.states.d.next = self.digits.val();
        self.choose.folds.next = self.folds.val();
        self.choose.wide.next = self.wide.val();
        self.choose.crossed.next = self.crossed.val();
        self.choose.states.next = self.states.q.val();

        self.held_page.d.next = self.page.val();
        self.state.d.next = self.states.q.val();
        if self.mp.val() == 2 {
            self.state.d.next = self.states.q.val() & 0x0f;
        } else if self.mp.val() == 3 {
            self.state.d.next = self.states.q.val() & 0x3f;
        }
        self.multiplexer.page.next = self.held_page.q.val();
        self.multiplexer.state.next = self.state.q.val();

        self.sends.d.next = false;
        self.sent.d.next = false.into();
        self.length.d.next = 0.into();
        if !self.refused.val() {
            if self.request.val() {
                self.sends.d.next = true;
                self.length.d.next = self.codewords.val().any().to_bits() << 1;
                if !self.missed.val() {
                    self.sent.d.next.bits = self.ack_count.val().into();
                }
            } else if self.two_cells.val() {
                self.sends.d.next = self.choose.transmit.val();
                self.sent.d.next = self.choose.sent.val();
                self.length.d.next = self.choose.transmit.val().to_bits() << 1;
            } else if !self.bundled.val() {
                self.sends.d.next = self.multiplexer.found.val();
                self.sent.d.next = self.multiplexer.sent.val();
                self.length.d.next = self.multiplexer.found.val().to_bits() << 1;
            } else if self.codewords.val().any() && !self.missed.val() {
                self.sends.d.next = true;
                self.sent.d.next.bits = (self.bundle.val() & (self.codewords.val() | 1)).into();
                self.length.d.next = self.codewords.val();
            }
        }
        self.transmit.next = self.sends.q.val();
        self.channel.next = self.sent.q.val().resource.into();
        self.k.next = self.length.q.val();
        self.bits.next = self.sent.q.val().bits.into();
    }
}
