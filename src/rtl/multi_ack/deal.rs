//! Deals ACK bits, first bit first, to the subframes that were answered. One deal per clock.

use crate::rtl::prelude::*;
use crate::spec::multi_ack::LONG_WINDOW;

#[derive(LogicBlock)]
pub struct Deal {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub in_answered: Wire<In>,
    pub in_acks: Wire<In>,
    /// Both have a bit per subframe.
    pub answered: Wire<Out>,
    pub acked: Wire<Out>,
    // What each stage hands on.
    places: Vec<Reg>,
    pack: Vec<Reg>,
    dealt: Vec<Reg>,
    rest: Wire<Local>,
    hand: Wire<Local>,
}

impl Deal {
    /// An input register, then a stage for every three subframes.
    pub const LATENCY: usize = 1 + LONG_WINDOW / 3;

    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            in_answered: Wire::new(LONG_WINDOW),
            in_acks: Wire::new(LONG_WINDOW),
            answered: Wire::new(LONG_WINDOW),
            acked: Wire::new(LONG_WINDOW),
            places: regs(Self::LATENCY, LONG_WINDOW),
            pack: regs(Self::LATENCY, LONG_WINDOW),
            dealt: regs(Self::LATENCY, LONG_WINDOW),
            rest: Wire::new(LONG_WINDOW),
            hand: Wire::new(LONG_WINDOW),
        }
    }
}

impl Logic for Deal {
    #[hdl_gen]
    fn update(&mut self) {
        for s in 0..self.places.len() {
            self.places[s].clock.next = self.clock.val();
            self.places[s].d.next = self.places[s].q.val();
            self.pack[s].clock.next = self.clock.val();
            self.pack[s].d.next = self.pack[s].q.val();
            self.dealt[s].clock.next = self.clock.val();
            self.dealt[s].d.next = self.dealt[s].q.val();
        }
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
