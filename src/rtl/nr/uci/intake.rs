use super::combiner::{Combiner, Turn};
use super::format::Format;
use crate::rtl::prelude::*;
use crate::spec::nr::uci::{COMBINED_BITS, E_BITS};

word! {
    /// A frame whose sums are complete.
    pub struct Frame {
        /// 0 for a bad request, which the detectors refuse.
        pub k: usize = 0..4,
        pub short: bool = 4..5,
    }
}

block! {
    /// Takes packets of soft values and sums their repeats. After each it halts until the frame has been `taken`.
    pub struct Intake(soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        /// All of the intake moves on while this is high.
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub qm: Wire<In> = Wire::new(8),
        pub soft: SignedWire<In> = SignedWire::new(soft_bits),
        /// The next beat would be a packet's first.
        pub starting: Signal<Out, Bit>,
        /// Each value, a clock after its beat.
        pub value: SignedWire<Out> = SignedWire::new(soft_bits),
        /// Its turn and its code bit's sum, as much later as the combiner takes.
        pub counted: Net<Out, Turn>,
        pub sum: SignedWire<Out> = SignedWire::new(Combiner::sum_bits(soft_bits)),
        /// That turn is the frame's last.
        pub ending: Signal<Out, Bit>,
        pub done: Signal<Out, Bit>,
        pub taken: Signal<In, Bit>,
        pub frame: Net<Out, Frame>,
        pub excess: Wire<Out> = Wire::new(combiner.excess.width()),
        pub filled: Wire<Out> = Wire::new(combiner.filled.width()),
        format: Format,
        combiner: Combiner = combiner,
        moving: Flag,
        between: Flag,
        // The value that was taken last.
        present: Flag,
        first: Flag,
        last: Flag,
        held_value: SignedReg = SignedReg::new(soft_bits),
        /// Its number, from 1.
        count: Reg = Reg::new(E_BITS + 1),
        refused: Flag,
        bad: Signal<Local, Bit>,
        /// Every code bit has had a value.
        lapped: Flag,
        ends: Delay<bool> = Delay::new(1, wait),
        frames: Delay<Frame> = Delay::by(wait + 1),
    } where {
        let combiner = Combiner::new(soft_bits);
        let wait = combiner.latency();
    }
}

impl Intake {
    /// The clocks from a beat to its `value`, to its `counted` and, for a packet's last, to `done`.
    pub fn stages() -> [usize; 3] {
        let counted = 1 + Combiner::new(COMBINED_BITS).latency();
        [1, counted, counted + 1]
    }
}

impl Logic for Intake {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.moving.q.val();
        self.starting.next = self.between.q.val();
        self.format.load.next = self.moving.q.val() && self.between.q.val();
        self.format.k.next = self.k.val();
        self.format.qm.next = self.qm.val();
        self.format.step.next = self.moving.q.val() && self.present.q.val();
        for top in (self.count.q.width() - 1)..self.count.q.width() {
            self.bad.next = self.refused.q.val() || self.count.q.val().get_bit(top);
        }
        if self.moving.q.val() {
            self.present.d.next = self.in_valid.val();
            self.first.d.next = self.between.q.val();
            self.last.d.next = self.in_last.val();
            self.held_value.d.next = self.soft.val();
            if self.in_valid.val() {
                self.between.d.next = self.in_last.val();
            }
            if self.between.q.val() {
                self.count.d.next = 1.into();
                self.refused.d.next = self.format.refused.val();
                self.lapped.d.next = false;
            } else if self.present.q.val() {
                self.count.d.next = self.count.q.val() + 1;
                self.refused.d.next = self.bad.val();
                self.lapped.d.next = self.lapped.q.val() || (self.format.wraps.val() && !self.format.is_x.val());
            }
        }

        self.value.next = self.held_value.q.val();
        self.combiner.enable.next = self.moving.q.val();
        self.combiner.value.next = self.held_value.q.val();
        self.combiner.turn.next.counts = self.present.q.val() && !self.format.is_x.val();
        self.combiner.turn.next.first = self.first.q.val();
        self.combiner.turn.next.fresh = !self.lapped.q.val();
        self.combiner.turn.next.place = self.format.position.val().into();
        self.combiner.turn.next.single = self.format.short.val() && !self.format.held_k.val().get_bit(1);
        self.combiner.turn.next.short = self.format.short.val();
        self.counted.next = self.combiner.counted.val();
        self.sum.next = self.combiner.sum.val();
        self.excess.next = self.combiner.excess.val();
        self.filled.next = self.combiner.filled.val();

        self.frames.enable.next = self.moving.q.val();
        self.frames.x.next.short = self.format.short.val();
        self.frames.x.next.k = self.format.held_k.val().into();
        if self.bad.val() {
            self.frames.x.next.k = 0;
        }
        self.frame.next = self.frames.y.val();
        self.ends.enable.next = self.moving.q.val();
        self.ends.clear.next = self.reset.val();
        self.ends.x.next = self.present.q.val() && self.last.q.val();
        self.ending.next = self.ends.y.val();
        self.done.next = !self.moving.q.val();
        self.moving.d.next = (self.moving.q.val() && !self.ends.y.val()) || self.taken.val() || self.reset.val();
        if self.reset.val() {
            self.between.d.next = true;
            self.present.d.next = false;
        }
    }
}
