use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::rtl::signal::Gold;
use crate::spec::nr::pucch::words::{Hops, Identity, Pilots, Place, Terminal};
use crate::spec::nr::pucch::{Allocation, GROUPS};

word! {
    /// A byte of a Gold sequence, to be stored.
    pub struct Entry {
        pub byte: usize = 0..8,
        /// Its place in the run
        pub index: usize = 8..14,
        /// Formats 0 and 1: 0 is n_cs. Format 2: 0 is the scrambler, and 1 and 2 are the symbols' reference signals
        pub run: usize = 14..16,
        pub valid: bool = 16..17,
    }
}

/// The bits of a symbol's number in the frame, each of which takes the multiplier a clock.
const SYMBOL_BITS: usize = 11;

states!(Step: Idle, Load, Seek, Give);

block! {
    /// All the Gold sequences of an allocation, as two or three runs of bytes, and the sequence group of each hop.
    ///
    /// A run's first byte is reached in steps of 64, 8 and 1 bytes. `place` and `identity` must be steady from three
    /// clocks before `start`, and the rest from `start`.
    pub struct Sequences(with_format2: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub format2: Signal<In, Bit>,
        pub place: Net<In, Place> = Net::new(Place::BITS),
        pub identity: Net<In, Identity> = Net::new(Identity::BITS),
        pub hops: Net<In, Hops> = Net::new(Hops::BITS),
        pub terminal: Net<In, Terminal> = Net::new(Terminal::BITS),
        pub pilots: Net<In, Pilots> = Net::new(Pilots::BITS),
        pub entry: Net<Out, Entry> = Net::new(Entry::BITS),
        /// Of the first half of the symbols, and of the second.
        pub groups: Vec<Wire<Out>> = wires(2, 5),
        /// Low from the clock after `start` until all is made.
        pub done: Signal<Out, Bit>,
        gold: Gold = Gold::new(seed_bits, 8).with_leaps(&[64, 512]),
        step: Register<Step>,
        /// The next run to be loaded, and its first byte.
        run: Reg = Reg::new(2),
        offset: Reg = Reg::new(12),
        seed: Reg = Reg::new(seed_bits),
        /// The octal digits of the bytes still to skip.
        far: Reg = Reg::new(6),
        near: Reg = Reg::new(3),
        fine: Reg = Reg::new(3),
        /// Which of them are not 0, lowest first.
        skipping: Vec<Flag> = regs(3, 1),
        left: Reg = Reg::new(7),
        loaded_run: Reg = Reg::new(2),
        last_run: Flag,
        loading: Flag,
        leaping: Vec<Flag> = regs(2, 1),
        stepping: Flag,
        giving: Flag,
        index: Reg = Reg::new(6),
        given: Register<Entry>,
        /// Bit n is set n + 1 clocks after the last byte's turn.
        ended: Reg = Reg::new(5),
        finished: Flag,
        slot_start: Reg = Reg::new(SYMBOL_BITS),
        first_symbol: Reg = Reg::new(SYMBOL_BITS),
        // n_id / 30 is (n_id / 2 + 1) x 273 / 4096.
        halved: Reg = Reg::new(10),
        by_17: Reg = Reg::new(14),
        by_273: Reg = Reg::new(18),
        // The top of a reference signal's seed, (symbol + 1)(2 n_id0 + 1), from the highest bit of the first down.
        factor: Reg = Reg::new(SYMBOL_BITS),
        steps: Reg = Reg::new(SYMBOL_BITS),
        odd: Wire<Local> = Wire::new(14),
        salt: Reg = Reg::new(14),
        // A group is (n_id + byte) mod 30. The nibbles of half that sum add up to the same, mod 15.
        sum: Reg = Reg::new(11),
        folded: Reg = Reg::new(7),
        /// The remainder by 30.
        remainder: Rom = Rom::new(5, (0..128).map(|folded| folded % GROUPS as u64).collect()).in_logic(),
        /// Which of the two bytes has got that far, one bit for each.
        grouping: Delay<Word> = Delay::new(2, 3),
        group: Vec<Reg> = regs(2, 5),
    } where {
        let seed_bits = if with_format2 { 31 } else { 10 };
    }
}

impl Sequences {
    /// From `start` to the first clock of `done`.
    pub fn clocks(allocation: &Allocation) -> u64 {
        let run = |first: usize, bytes: usize| 2 + first / 64 + first / 8 % 8 + first % 8 + bytes;
        let Allocation { n_symbols, n_prb, .. } = *allocation;
        if allocation.format != 2 {
            let groups = run(2 * allocation.slot * usize::from(allocation.group_hopping), 2);
            return (run(allocation.in_frame(0), n_symbols) + groups + 6) as u64;
        }
        let pilots = |symbol| run([allocation.prb, allocation.prb_hop][allocation.hop(symbol)], n_prb);
        let before_last = (1..n_symbols).map(|symbol| pilots(symbol - 1)).chain([run(0, 2 * n_symbols * n_prb)]);
        (before_last.map(|clocks| clocks.max(SYMBOL_BITS + 1)).sum::<usize>() + pilots(n_symbols - 1) + 2) as u64
    }
}

impl Logic for Sequences {
    #[hdl_gen]
    fn update(&mut self) {
        self.slot_start.d.next = (self.place.val().slot.to_bits() << 4) - (self.place.val().slot.to_bits() << 1);
        self.first_symbol.d.next = self.slot_start.q.val() + self.place.val().start_symbol;
        self.halved.d.next = (self.identity.val().n_id.to_bits() >> 1) + 1;
        self.by_17.d.next = self.halved.q.val() + (self.halved.q.val() << 4);
        self.by_273.d.next = self.by_17.q.val() + (self.halved.q.val() << 8);

        self.odd.next = 0.into();
        if self.factor.q.val().get_bit(10) {
            self.odd.next = (self.pilots.val().n_id0.to_bits() << 1) | 1;
        }
        self.factor.d.next = self.factor.q.val() << 1;
        self.steps.d.next = self.steps.q.val() >> 1;
        if self.steps.q.val().get_bit(0) {
            self.salt.d.next = (self.salt.q.val() << 1) + self.odd.val();
        }

        self.offset.d.next = 0.into();
        if self.format2.val() && self.run.q.val().any() {
            self.seed.d.next = (self.salt.q.val() << 17) | (self.pilots.val().n_id0.to_bits() << 1);
            self.offset.d.next = self.hops.val().prb.into();
            if self.run.q.val().get_bit(1) && self.place.val().hopping {
                self.offset.d.next = self.hops.val().prb_hop.into();
            }
        } else if self.format2.val() {
            self.seed.d.next = (self.terminal.val().rnti.to_bits() << 15) | self.identity.val().n_id;
        } else if self.run.q.val().any() {
            self.seed.d.next = self.by_273.q.val() >> 12;
            if self.place.val().group_hopping {
                self.offset.d.next = self.place.val().slot.to_bits() << 1;
            }
        } else {
            self.seed.d.next = self.identity.val().n_id.into();
            self.offset.d.next = self.first_symbol.q.val();
        }

        self.loading.d.next = false;
        self.leaping[0].d.next = false;
        self.leaping[1].d.next = false;
        self.stepping.d.next = false;
        self.giving.d.next = false;
        self.ended.d.next = self.ended.q.val() << 1;
        match self.step.q.val() {
            Step::Load => {
                self.far.d.next = self.offset.q.val() >> 6;
                self.near.d.next = self.offset.q.val() >> 3;
                self.fine.d.next = self.offset.q.val();
                self.skipping[2].d.next = (self.offset.q.val() >> 6).any();
                self.skipping[1].d.next = (self.offset.q.val() & 56).any();
                self.skipping[0].d.next = (self.offset.q.val() & 7).any();
                self.loaded_run.d.next = self.run.q.val();
                self.last_run.d.next = self.run.q.val().get_bit(1)
                    || (self.run.q.val().get_bit(0)
                        && !(self.format2.val() && self.place.val().n_symbols.to_bits().get_bit(1)));
                self.left.d.next = self.terminal.val().n_prb.into();
                if !self.format2.val() && self.run.q.val().any() {
                    self.left.d.next = 2.into();
                } else if !self.format2.val() {
                    self.left.d.next = self.place.val().n_symbols.into();
                } else if !self.run.q.val().any() && self.place.val().n_symbols.to_bits().get_bit(1) {
                    self.left.d.next = self.terminal.val().n_prb.to_bits() << 2;
                } else if !self.run.q.val().any() {
                    self.left.d.next = self.terminal.val().n_prb.to_bits() << 1;
                }
                if !self.format2.val() || !self.steps.q.val().get_bit(0) {
                    self.loading.d.next = true;
                    self.run.d.next = self.run.q.val() + 1;
                    self.factor.d.next = self.first_symbol.q.val() + (self.run.q.val() + 1);
                    self.steps.d.next = 2047.into();
                    self.salt.d.next = 0.into();
                    self.step.d.next = Step::Seek;
                }
            }
            Step::Seek => {
                if self.skipping[2].q.val() {
                    self.skipping[2].d.next = (self.far.q.val() >> 1).any();
                    self.far.d.next = self.far.q.val() - 1;
                    self.leaping[1].d.next = true;
                } else if self.skipping[1].q.val() {
                    self.skipping[1].d.next = (self.near.q.val() >> 1).any();
                    self.near.d.next = self.near.q.val() - 1;
                    self.leaping[0].d.next = true;
                } else if self.skipping[0].q.val() {
                    self.skipping[0].d.next = (self.fine.q.val() >> 1).any();
                    self.fine.d.next = self.fine.q.val() - 1;
                    self.stepping.d.next = true;
                } else {
                    self.step.d.next = Step::Give;
                }
            }
            Step::Give => {
                self.stepping.d.next = true;
                self.giving.d.next = true;
                self.left.d.next = self.left.q.val() - 1;
                if self.left.q.val() == 1 {
                    self.step.d.next = Step::Load;
                    if self.last_run.q.val() {
                        self.step.d.next = Step::Idle;
                        self.ended.d.next = 1.into();
                    }
                }
            }
            _ => {
                self.run.d.next = 0.into();
                self.steps.d.next = 0.into();
                if self.start.val() {
                    self.step.d.next = Step::Load;
                }
            }
        }
        self.gold.load.next = self.loading.q.val();
        self.gold.seed.next = self.seed.q.val();
        self.gold.step.next = self.stepping.q.val();
        for i in 0..2 {
            self.gold.leap[i].next = self.leaping[i].q.val();
        }

        self.index.d.next = 0.into();
        if self.giving.q.val() {
            self.index.d.next = self.index.q.val() + 1;
        }
        self.given.d.next.byte = self.gold.bits.val().into();
        self.given.d.next.index = self.index.q.val().into();
        self.given.d.next.run = self.loaded_run.q.val().into();
        self.given.d.next.valid = self.giving.q.val();
        self.entry.next = self.given.q.val();

        self.sum.d.next = self.identity.val().n_id.into();
        if self.place.val().group_hopping {
            self.sum.d.next = self.identity.val().n_id.to_bits() + self.given.q.val().byte;
        }
        self.folded.d.next = (self.sum.q.val() & 31) + (((self.sum.q.val() >> 4) & 30) + ((self.sum.q.val() >> 8) & 6));
        self.remainder.address.next = self.folded.q.val();
        self.grouping.x.next = 0.into();
        if self.given.q.val().valid && (self.given.q.val().run == 1) {
            self.grouping.x.next = 3.into();
            if self.given.q.val().index.to_bits().get_bit(0) {
                self.grouping.x.next = self.place.val().hopping.to_bits() << 1;
            }
        }
        for i in 0..2 {
            if self.grouping.y.val().get_bit(i) {
                self.group[i].d.next = self.remainder.data.val();
            }
            self.groups[i].next = self.group[i].q.val();
        }

        if (self.format2.val() && self.ended.q.val().get_bit(0))
            || (!self.format2.val() && self.ended.q.val().get_bit(4))
        {
            self.finished.d.next = true;
        }
        if self.start.val() || self.reset.val() {
            self.finished.d.next = false;
            self.ended.d.next = 0.into();
        }
        if self.reset.val() {
            self.run.d.next = 0.into();
            self.step.d.next = Step::Idle;
        }
        self.done.next = self.finished.q.val();
    }
}
