//! A transmitter is a count of the elements, a phase for each, and a ROM of points.

use crate::rtl::datapath::{Loop, enabled_by, walk};
use crate::rtl::prelude::*;

states!(Step: Idle, Prepare, Wait, Start, Send);

block! {
    /// Takes a request, has its sequences made, and then has its elements sent.
    struct Turns {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub prepare: Signal<Out, Bit>,
        pub prepared: Signal<In, Bit>,
        pub start: Signal<Out, Bit>,
        /// The last element is on offer.
        pub finished: Signal<In, Bit>,
        step: Register<Step>,
        idle: Flag,
    }
}

impl Logic for Turns {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.idle.q.val();
        self.prepare.next = self.step.q.val() == Step::Prepare;
        self.start.next = self.step.q.val() == Step::Start;
        if self.idle.q.val() && self.in_valid.val() {
            self.idle.d.next = false;
            self.step.d.next = Step::Prepare;
        }
        if self.prepare.val() {
            self.step.d.next = Step::Wait;
        }
        if (self.step.q.val() == Step::Wait) && self.prepared.val() {
            self.step.d.next = Step::Start;
        }
        if self.start.val() && self.out_ready.val() {
            self.step.d.next = Step::Send;
        }
        if self.reset.val() || (self.finished.val() && self.out_ready.val()) {
            self.idle.d.next = true;
            self.step.d.next = Step::Idle;
        }
    }
}

pub struct Sender {
    turns: Child,
    /// The request is taken, and then held, on the last clock of this.
    pub idle: Val,
    /// On the clock after.
    pub prepare: Val,
}

impl Sender {
    /// Clocks between a request and its first element's stage 0, besides those from `prepare` to `prepared`.
    pub const CLOCKS: u64 = 2;

    pub fn new(in_valid: Val, out_ready: Val) -> Self {
        let turns = Child::new("turns", Turns::new()).set("in_valid", in_valid).set("out_ready", out_ready);
        Self { turns, idle: turns.get("in_ready"), prepare: turns.get("prepare").with_reset() }
    }

    /// A field of the request, for as long as it is being served.
    pub fn hold(&self, field: Val) -> Val {
        enabled_by(true, || field.steady().hold(self.idle))
    }

    /// The same for the first fields of a `word!`.
    pub fn word<W: Fields>(&self, fields: &[Val]) -> Val {
        let word =
            fields.iter().zip(W::SHAPE.slots).fold(Val::from(0), |word, (&field, slot)| word | field << slot.offset);
        self.hold(word).shaped::<W>()
    }

    /// Counts the elements once all is `prepared`. A `bad` request has one.
    pub fn count<const N: usize>(&self, prepared: Val, bad: Val, loops: [(&str, Val); N]) -> (Val, [Loop; N]) {
        self.turns.set("prepared", prepared);
        walk(self.turns.get("start"), loops.map(|(name, last)| (name, enabled_by(true, || bad.select(0, last).reg()))))
    }

    /// The flags of an element's beat. `last` is that of the outermost loop.
    pub fn send(&self, valid: Val, last: Val, element: Complex) -> (Val, Val) {
        let (valid, last) = (valid.beside(element.re), last.beside(element.re));
        self.turns.set("finished", valid & last);
        (valid, last)
    }
}
