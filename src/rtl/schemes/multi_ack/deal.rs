use crate::rtl::prelude::*;
use crate::spec::schemes::multi_ack::LONG_WINDOW;

block! {
    /// Deals ACK bits, first bit first, to the subframes that were answered. One deal per clock.
    pub struct Deal {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub in_answered: Wire<In> = Wire::new(LONG_WINDOW),
        pub in_acks: Wire<In> = Wire::new(LONG_WINDOW),
        /// Both have a bit per subframe.
        pub answered: Wire<Out> = Wire::new(LONG_WINDOW),
        pub acked: Wire<Out> = Wire::new(LONG_WINDOW),
        // What each stage hands on.
        places: Vec<Reg> = regs(Self::LATENCY, LONG_WINDOW),
        pack: Vec<Reg> = regs(Self::LATENCY, LONG_WINDOW),
        dealt: Vec<Reg> = regs(Self::LATENCY, LONG_WINDOW),
        rest: Wire<Local> = Wire::new(LONG_WINDOW),
        hand: Wire<Local> = Wire::new(LONG_WINDOW),
    }
}

impl Deal {
    /// An input register, then a stage for every three subframes.
    pub const LATENCY: usize = 1 + LONG_WINDOW / 3;
}

impl Logic for Deal {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.places[0].d.next = self.in_answered.val();
            self.pack[0].d.next = self.in_acks.val();
            self.dealt[0].d.next = 0.into();
        }
        for s in 0..(self.places.len() - 1) {
            self.rest.next = self.pack[s].q.val();
            self.hand.next = self.dealt[s].q.val();
            for i in 0..3 {
                if self.places[s].q.val().get_bit(3 * s + i) {
                    self.hand.next = self.hand.val() | ((self.rest.val() & 1) << (3 * s + i));
                    self.rest.next = self.rest.val() >> 1;
                }
            }
            if self.enable.val() {
                self.places[s + 1].d.next = self.places[s].q.val();
                self.pack[s + 1].d.next = self.rest.val();
                self.dealt[s + 1].d.next = self.hand.val();
            }
        }
        for last in (self.places.len() - 1)..self.places.len() {
            self.answered.next = self.places[last].q.val();
            self.acked.next = self.dealt[last].q.val();
        }
    }
}
