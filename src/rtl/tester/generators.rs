//! The two generators of uniform 32-bit words. After `load`, the value comes from the seed itself.

use crate::rtl::prelude::*;
use crate::spec::noise::{SEED_BIT, TAUSWORTHE, XORSHIFT};

block! {
    /// A xorshift generator of 32-bit words.
    pub struct Xorshift {
        pub clock: Signal<In, Clock>,
        pub load: Signal<In, Bit>,
        pub seed: Wire<In> = Wire::new(32),
        pub step: Signal<In, Bit>,
        pub value: Wire<Out> = Wire::new(32),
        state: Reg = Reg::new(32),
        mixed: Wire<Local> = Wire::new(32),
        shifts: Vec<Constant<Word>> = XORSHIFT.map(|shift| constant(shift as u64)).into(),
        seed_bit: Constant<Word> = constant(SEED_BIT),
    }
}

impl Logic for Xorshift {
    #[hdl_gen]
    fn update(&mut self) {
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

block! {
    /// A combined Tausworthe generator of 32-bit words.
    pub struct Tausworthe {
        pub clock: Signal<In, Clock>,
        pub load: Signal<In, Bit>,
        pub seed: Vec<Wire<In>> = wires(TAUSWORTHE.len(), 32),
        pub step: Signal<In, Bit>,
        pub value: Wire<Out> = Wire::new(32),
        state: Vec<Reg> = regs(TAUSWORTHE.len(), 32),
        feedback: Wire<Local> = Wire::new(32),
        taps: Vec<Constant<Word>> = each(|(_, q, _)| q as u64),
        left: Vec<Constant<Word>> = each(|(_, _, s)| s as u64),
        right: Vec<Constant<Word>> = each(|(k, _, s)| (k - s) as u64),
        kept: Vec<Constant<Word>> = each(|(k, _, _)| ones(k) << (32 - k)),
        seed_bit: Constant<Word> = constant(SEED_BIT),
    } where {
        let each = |of: fn((usize, usize, usize)) -> u64| TAUSWORTHE.map(|part| constant(of(part))).into();
    }
}

impl Logic for Tausworthe {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.state.len() {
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
