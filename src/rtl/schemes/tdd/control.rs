use super::bundler::Bundler;
use crate::rtl::prelude::*;

/// The locator's ten clocks, and one in which the bundler prepares.
const SETTLING: usize = 11;

block! {
    /// The handshakes: takes one beat at a time, waits for it to settle, and holds the result until it is read.
    pub struct Control {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        /// The beat holds an event.
        pub present: Signal<In, Bit>,
        /// Ready for a beat, and for a packet's first.
        pub idle: Signal<Out, Bit>,
        pub opening: Signal<Out, Bit>,
        /// One clock each: an event has settled; the window has; the result is ready.
        pub take: Signal<Out, Bit>,
        pub closed: Signal<Out, Bit>,
        pub done: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        settling: Delay<bool> = Delay::new(1, SETTLING),
        closing: Delay<bool> = Delay::new(1, Bundler::LATENCY),
        waiting: Flag,
        first: Flag,
        has_event: Flag,
        last: Flag,
        settled: Flag,
        taking: Flag,
        valid: Flag,
    }
}

impl Control {
    pub const BEAT: u64 = SETTLING as u64 + 2;
}

impl Logic for Control {
    #[hdl_gen]
    fn update(&mut self) {
        self.settling.enable.next = true;
        self.settling.clear.next = self.reset.val();
        self.settling.x.next = self.waiting.q.val() && self.in_valid.val();
        self.settled.d.next = self.settling.y.val();
        self.taking.d.next = self.settling.y.val() && self.has_event.q.val();
        self.closing.enable.next = true;
        self.closing.clear.next = self.reset.val();
        self.closing.x.next = self.settled.q.val() && self.last.q.val();

        if self.waiting.q.val() {
            self.has_event.d.next = self.present.val();
            self.last.d.next = self.in_last.val();
        }
        if self.in_valid.val() {
            self.waiting.d.next = false;
            self.first.d.next = false;
        }
        if self.settled.q.val() && !self.last.q.val() {
            self.waiting.d.next = true;
        }
        if self.done.val() {
            self.valid.d.next = true;
        }
        if self.reset.val() || (self.valid.q.val() && self.out_ready.val()) {
            self.waiting.d.next = true;
            self.first.d.next = true;
            self.settled.d.next = false;
            self.valid.d.next = false;
        }

        self.idle.next = self.waiting.q.val();
        self.opening.next = self.first.q.val();
        self.take.next = self.taking.q.val();
        self.closed.next = self.closing.y.val();
        self.out_valid.next = self.valid.q.val();
    }
}
