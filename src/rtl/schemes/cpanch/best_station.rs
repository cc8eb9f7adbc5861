use super::ledger::Ledger;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{AVERAGE_FRACTION, ENERGY_BITS, POWER_BITS};

const AVERAGE_BITS: usize = ENERGY_BITS + AVERAGE_FRACTION;

word! {
    /// What the ledger holds of a terminal.
    struct History {
        average: i64 = 0..AVERAGE_BITS,
        /// The changeover's frames to come.
        left: usize = 24..32,
        best: bool = 32..33,
        /// The last method plus one.
        mark: usize = 33..35,
    }
}

block! {
    /// Decides, frame by frame, whether this station is a terminal's best, and gives its role.
    pub struct BestStation {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub mac_id: Wire<In> = Wire::new(8),
        pub method: Wire<In> = Wire::new(2),
        pub told: Signal<In, Bit>,
        pub deficit: SignedWire<In> = SignedWire::new(ENERGY_BITS),
        pub power_bits: Wire<In> = Wire::new(POWER_BITS),
        pub enter: SignedWire<In> = SignedWire::new(ENERGY_BITS),
        pub leave: SignedWire<In> = SignedWire::new(ENERGY_BITS),
        pub shift: Wire<In> = Wire::new(3),
        pub changeover: Wire<In> = Wire::new(8),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub best: Signal<Out, Bit>,
        pub role: Wire<Out> = Wire::new(2),
        pub average: SignedWire<Out> = SignedWire::new(AVERAGE_BITS),
        ledger: Ledger = Ledger::new(1, History::BITS, Self::LATENCY),
        /// The method plus one, modulo 4: 0 is the one that does not exist.
        mark: Reg = Reg::new(2),
        held_told: Flag,
        held_deficit: SignedReg = SignedReg::new(ENERGY_BITS),
        held_power_bits: Reg = Reg::new(POWER_BITS),
        held_enter: SignedReg = SignedReg::new(ENERGY_BITS),
        held_leave: SignedReg = SignedReg::new(ENERGY_BITS),
        held_shift: Reg = Reg::new(3),
        held_changeover: Reg = Reg::new(8),
        crossed: Flag,
        /// The down commands in each half of the frame.
        downs: Vec<Reg> = regs(2, 4),
        tally: Wire<Local> = Wire::new(4),
        balance: Reg = Reg::new(6),
        signed_balance: SignedWire<Local> = SignedWire::new(6),
        sample: SignedReg = SignedReg::new(AVERAGE_BITS),
        earlier: SignedWire<Local> = SignedWire::new(AVERAGE_BITS),
        gap: SignedReg = SignedReg::new(AVERAGE_BITS + 1),
        /// The gap with its sign extended, so that a plain shift divides it.
        wide_gap: Wire<Local> = Wire::new(AVERAGE_BITS + 7),
        nudge: SignedReg = SignedReg::new(AVERAGE_BITS),
        mean: SignedReg = SignedReg::new(AVERAGE_BITS),
        old: Net<Local, History>,
        new: Net<Local, History>,
        bar: SignedReg = SignedReg::new(AVERAGE_BITS),
        room: SignedReg = SignedReg::new(AVERAGE_BITS + 1),
        verdict: Flag,
        left: Reg = Reg::new(8),
    }
}

impl BestStation {
    /// Clocks from a request to its result; the next request is taken a clock later.
    pub const LATENCY: u64 = 10;
}

impl Logic for BestStation {
    #[hdl_gen]
    fn update(&mut self) {
        self.ledger.in_valid.next = self.in_valid.val();
        self.ledger.mac_id.next = self.mac_id.val();
        self.ledger.out_ready.next = self.out_ready.val();
        self.in_ready.next = self.ledger.in_ready.val();
        if self.ledger.in_ready.val() {
            self.mark.d.next = self.method.val() + 1;
            self.held_told.d.next = self.told.val();
            self.held_deficit.d.next = self.deficit.val();
            self.held_power_bits.d.next = self.power_bits.val();
            self.held_enter.d.next = self.enter.val();
            self.held_leave.d.next = self.leave.val();
            self.held_shift.d.next = self.shift.val();
            self.held_changeover.d.next = self.changeover.val();
        }
        self.crossed.d.next = self.held_enter.q.val() > self.held_leave.q.val();
        self.ledger.refused.next = self.crossed.q.val() || !self.mark.q.val().any();

        for half in 0..2 {
            self.tally.next = 0.into();
            for i in 0..8 {
                self.tally.next = self.tally.val() + self.held_power_bits.q.val().get_bits::<1>(8 * half + i);
            }
            self.downs[half].d.next = self.tally.val();
        }
        // Ups less downs is 16 - 2 downs, and inverting a 4-bit count takes it from 15.
        self.balance.d.next = ((self.downs[0].q.val() ^ 15) + (self.downs[1].q.val() ^ 15) - 22) << 1;
        self.signed_balance.next = self.balance.q.val().into();
        self.sample.d.next = 0.into();
        if self.mark.q.val() == 1 {
            self.sample.d.next = self.held_deficit.q.val() << 8;
        }
        if self.mark.q.val() == 2 {
            self.sample.d.next = self.signed_balance.val() << 8;
        }

        self.old.next = self.ledger.stored[0].val().into();
        self.earlier.next = self.old.val().average.into();
        self.gap.d.next = self.sample.q.val() - self.earlier.val();
        self.wide_gap.next = self.gap.q.val().into();
        self.nudge.d.next = (self.wide_gap.val() >> self.held_shift.q.val()).into();
        self.mean.d.next = self.sample.q.val();
        if self.mark.q.val() == self.old.val().mark {
            self.mean.d.next = self.earlier.val() + self.nudge.q.val();
        }

        self.bar.d.next = self.held_enter.q.val() << 8;
        if self.old.val().best {
            self.bar.d.next = self.held_leave.q.val() << 8;
        }
        self.room.d.next = self.bar.q.val() - self.mean.q.val();
        self.verdict.d.next = !self.room.q.val().get_bit(24);
        if self.mark.q.val() == 3 {
            self.verdict.d.next = self.held_told.q.val();
        }
        self.left.d.next = 0.into();
        if self.verdict.q.val() ^ self.old.val().best {
            self.left.d.next = self.held_changeover.q.val();
        } else if self.old.val().left.to_bits().any() {
            self.left.d.next = self.old.val().left.to_bits() - 1;
        }
        self.new.next.average = self.mean.q.val().into();
        self.new.next.left = self.left.q.val().into();
        self.new.next.best = self.verdict.q.val();
        self.new.next.mark = self.mark.q.val().into();
        self.ledger.updated[0].next = self.new.val().into();

        self.out_valid.next = self.ledger.out_valid.val();
        self.error.next = self.ledger.error.val();
        self.best.next = self.verdict.q.val() && !self.ledger.error.val();
        self.role.next = self.verdict.q.val().to_bits();
        if self.left.q.val().any() || self.ledger.error.val() {
            self.role.next = 2.into();
        }
        self.average.next = self.mean.q.val();
        if self.ledger.error.val() {
            self.average.next = 0.into();
        }
    }
}
