//! The two generators of uniform 32-bit words. After `load`, the value comes from the seed itself.

use crate::rtl::prelude::*;
use crate::spec::noise::{SEED_BIT, TAUSWORTHE, XORSHIFT};

#[derive(LogicBlock)]
pub struct Xorshift {
    pub clock: Signal<In, Clock>,
    pub load: Signal<In, Bit>,
    pub seed: Wire<In>,
    pub step: Signal<In, Bit>,
    pub value: Wire<Out>,
    state: Reg,
    mixed: Wire<Local>,
    shifts: Vec<Constant<Word>>,
    seed_bit: Constant<Word>,
}

impl Xorshift {
    pub fn new() -> Self {
        Self {
            clock: Signal::default(),
            load: Signal::default(),
            seed: Wire::new(32),
            step: Signal::default(),
            value: Wire::new(32),
            state: Reg::new(32),
            mixed: Wire::new(32),
            shifts: XORSHIFT.map(|shift| constant(shift as u64)).into(),
            seed_bit: constant(SEED_BIT),
        }
    }
}

impl Logic for Xorshift {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, state);
        self.mixed.next = self.state.q.val() ^ (self.state.q.val() << self.shifts[0].val());
        self.mixed.next = self.mixed.val() ^ (self.mixed.val() >> self.shifts[1].val());
        if self.load.val() {
            self.state.d.next = self.seed.val() | self.seed_bit.val();
        } else if self.step.val() {
            self.state.d.next = self.mixed.val() ^ (self.mixed.val() << self.shifts[2].val());
        }
        self.value.next = self.state.q.val();
    }
}

#[derive(LogicBlock)]
pub struct Tausworthe {
    pub clock: Signal<In, Clock>,
    pub load: Signal<In, Bit>,
    pub seed: Vec<Wire<In>>,
    pub step: Signal<In, Bit>,
    pub value: Wire<Out>,
    state: Vec<Reg>,
    feedback: Wire<Local>,
    taps: Vec<Constant<Word>>,
    left: Vec<Constant<Word>>,
    right: Vec<Constant<Word>>,
    kept: Vec<Constant<Word>>,
    seed_bit: Constant<Word>,
}

impl Tausworthe {
    pub fn new() -> Self {
        let each = |of: fn((usize, usize, usize)) -> u64| TAUSWORTHE.map(|part| constant(of(part))).into();
        Self {
            clock: Signal::default(),
            load: Signal::default(),
            seed: wires(TAUSWORTHE.len(), 32),
            step: Signal::default(),
            value: Wire::new(32),
            state: regs(TAUSWORTHE.len(), 32),
            feedback: Wire::new(32),
            taps: each(|(_, q, _)| q as u64),
            left: each(|(_, _, s)| s as u64),
            right: each(|(k, _, s)| (k - s) as u64),
            kept: each(|(k, _, _)| ones(k) << (32 - k)),
            seed_bit: constant(SEED_BIT),
        }
    }
}

impl Logic for Tausworthe {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.state.len() {
            self.state[i].clock.next = self.clock.val();
            self.state[i].d.next = self.state[i].q.val();
            self.feedback.next = self.state[i].q.val() ^ (self.state[i].q.val() << self.taps[i].val());
            if self.load.val() {
                self.state[i].d.next = self.seed[i].val() | self.seed_bit.val();
            } else if self.step.val() {
                self.state[i].d.next = ((self.state[i].q.val() & self.kept[i].val()) << self.left[i].val())
                    ^ (self.feedback.val() >> self.right[i].val());
            }
        }
        self.value.next = self.state[0].q.val() ^ self.state[1].q.val() ^ self.state[2].q.val();
    }
}
