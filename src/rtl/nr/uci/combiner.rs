use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::nr::uci::{COMBINED_BITS, E_BITS};

word! {
    /// What the combiner does with one value.
    pub struct Turn {
        /// The value counts: it is there, and is not at an `x`.
        pub counts: bool = 0..1,
        /// It is the frame's first, if it counts.
        pub first: bool = 1..2,
        /// It is the first for its code bit.
        pub fresh: bool = 2..3,
        pub place: usize = 3..8,
        /// The code has 1 or 3 bits; otherwise 32.
        pub single: bool = 8..9,
        pub short: bool = 9..10,
    }
}

block! {
    /// Sums the repeats of 1, 3 or 32 code bits, and keeps track of the high bits that the sums use.
    ///
    /// `counted` has each turn [`Combiner::LATENCY`] enabled clocks later, with its sum so far.
    pub struct Combiner(soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub turn: Net<In, Turn>,
        pub value: SignedWire<In> = SignedWire::new(soft_bits),
        pub counted: Net<Out, Turn>,
        pub sum: SignedWire<Out> = SignedWire::new(widest),
        /// A clock after that: the bits from the eighth up in which any of the frame's sums differs from its sign.
        pub excess: Wire<Out> = Wire::new(excess),
        /// With it: the last code bit that has a sum.
        pub filled: Wire<Out> = Wire::new(5),
        adding: Register<Turn>,
        added: Register<Turn>,
        term: SignedReg = SignedReg::new(soft_bits),
        /// The sums of the long code. A short code's come round too soon for a RAM.
        line: Ram<Int> = Ram::new(narrow, 5),
        newest: SignedReg = SignedReg::new(widest),
        previous: SignedReg = SignedReg::new(widest),
        /// The sum that the next value is for.
        oldest: SignedReg = SignedReg::new(widest),
        kept: SignedWire<Local> = SignedWire::new(widest),
        total: SignedWire<Local> = SignedWire::new(widest),
        raw: Wire<Local> = Wire::new(widest),
        high: Wire<Local> = Wire::new(excess),
        /// Each high bit is in use until the last sum that used it comes round without it.
        in_use: Vec<Flag> = regs(excess, 1),
        last_user: Vec<Reg> = regs(excess, 5),
        last_fresh: Reg = Reg::new(5),
    } where {
        // One code bit can get every value; each of 32 gets only its share.
        let (widest, narrow) = (Self::sum_bits(soft_bits), soft_bits + E_BITS - 5);
        let excess = widest - COMBINED_BITS;
    }
}

impl Combiner {
    pub const LATENCY: usize = 2;

    pub fn sum_bits(soft_bits: usize) -> usize {
        soft_bits + E_BITS
    }
}

impl Logic for Combiner {
    #[hdl_gen]
    fn update(&mut self) {
        self.line.read_enable.next = self.enable.val();
        self.line.read_address.next = self.turn.val().place.to_bits() + 1;
        self.kept.next = self.oldest.q.val();
        if self.adding.q.val().fresh {
            self.kept.next = 0.into();
        }
        self.total.next = self.kept.val() + self.term.q.val();
        if self.enable.val() {
            self.adding.d.next = self.turn.val();
            self.term.d.next = self.value.val();
            self.added.d.next = self.adding.q.val();
            if self.adding.q.val().counts {
                self.newest.d.next = self.total.val();
                self.previous.d.next = self.newest.q.val();
                if self.adding.q.val().single {
                    self.oldest.d.next = self.total.val();
                } else if self.adding.q.val().short {
                    self.oldest.d.next = self.previous.q.val();
                } else {
                    self.oldest.d.next = self.line.read_data.val();
                }
            }
        }
        self.line.write_enable.next = self.enable.val() && self.added.q.val().counts;
        self.line.write_address.next = self.added.q.val().place.into();
        self.line.write_data.next = self.newest.q.val();
        self.counted.next = self.added.q.val();
        self.sum.next = self.newest.q.val();

        self.raw.next = self.newest.q.val().into();
        for sign in (self.raw.width() - 1)..self.raw.width() {
            for low in (COMBINED_BITS - 1)..COMBINED_BITS {
                self.high.next = self.raw.val() >> low;
                if self.raw.val().get_bit(sign) {
                    self.high.next = !(self.raw.val() >> low);
                }
            }
        }
        self.excess.next = 0.into();
        for j in 0..self.in_use.len() {
            if self.enable.val() && self.added.q.val().counts {
                self.in_use[j].d.next = self.high.val().get_bit(j)
                    || (self.in_use[j].q.val()
                        && !self.added.q.val().first
                        && (self.last_user[j].q.val() != self.added.q.val().place));
                if self.high.val().get_bit(j) {
                    self.last_user[j].d.next = self.added.q.val().place.into();
                }
            }
            self.excess.next = self.excess.val() | (self.in_use[j].q.val().to_bits() << j);
        }
        if self.enable.val() && self.added.q.val().counts && self.added.q.val().fresh {
            self.last_fresh.d.next = self.added.q.val().place.into();
        }
        self.filled.next = self.last_fresh.q.val();
    }
}
