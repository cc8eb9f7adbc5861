use super::tables::Called;
use super::words::{LEVEL_BITS, Mode, int};
use crate::rtl::lte::pucch::tables::rom;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{ALARMS, GAPS, MISFIT_MARGIN, balance, misfit};

block! {
    /// How far two levels lie apart, in the steps of the tables: 4 of level, which are 2 of size.
    pub struct Gap {
        pub difference: SignedWire<In> = SignedWire::new(LEVEL_BITS),
        pub negative: Signal<Out, Bit>,
        pub gap: Wire<Out> = Wire::new(GAPS.ilog2() as usize),
        sign: SignedWire<Local> = SignedWire::new(1),
        steps: Wire<Local> = Wire::new(LEVEL_BITS - 3),
        widest: Constant<Word> = constant(GAPS as u64 - 1),
        gap_bits: Constant<Word> = constant(GAPS.ilog2().into()),
    } with {
        _top: usize = LEVEL_BITS - 1,
    }
}

impl Logic for Gap {
    #[hdl_gen]
    fn update(&mut self) {
        for top in self._top..(self._top + 1) {
            self.negative.next = self.difference.val().get_bit(top);
            self.sign.next = self.difference.val().get_bit(top).into();
        }
        self.steps.next = ((self.difference.val() ^ self.sign.val()) >> 2).into();
        self.gap.next = self.steps.val();
        if (self.steps.val() >> self.gap_bits.val()).any() {
            self.gap.next = self.widest.val();
        }
    }
}

block! {
    /// What the other rows on a terminal's own shift, and the misfit of its own two, say against it.
    ///
    /// The comments count clocks as those of the weigher do, and levels are over the noise.
    pub struct Testimony {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        /// Bit n is set on clock n.
        pub beats: Wire<In> = Wire::new(9),
        /// One for each of clocks 0 to 3, and its level a clock later.
        pub called: Net<In, Called>,
        pub level: SignedWire<In> = SignedWire::new(LEVEL_BITS),
        /// On clock 1.
        pub short: Signal<In, Bit>,
        /// The terminal's own rows, on clocks 2 to 5.
        pub pilot: SignedWire<In> = SignedWire::new(LEVEL_BITS),
        pub data: SignedWire<In> = SignedWire::new(LEVEL_BITS),
        /// From clock 7: what other terminals on the shift may have leaked, or 0.
        pub rival: SignedWire<Out> = SignedWire::new(LEVEL_BITS),
        /// From clock 9: a symbol counts only if it has `least`.
        pub alarm: Signal<Out, Bit>,
        pub least: SignedWire<Out> = SignedWire::new(LEVEL_BITS),
        heard: Flag,
        adjacent: Flag,
        gate: SignedWire<Local> = SignedWire::new(8),
        margin: SignedReg = SignedReg::new(8),
        rivals: Delay<bool> = Delay::new(1, 2),
        claim: SignedReg = SignedReg::new(LEVEL_BITS),
        above_gate: Flag,
        /// The highest claims so far, of strays and of rivals.
        highest: Vec<SignedReg> = regs(2, LEVEL_BITS),
        claimed: Signal<Local, Bit>,
        any_above: Flag,
        /// From clock 7.
        held: Vec<SignedReg> = regs(2, LEVEL_BITS),
        held_above: Flag,
        // The misfit.
        balance: SignedReg = SignedReg::new(7),
        balanced: SignedReg = SignedReg::new(LEVEL_BITS),
        difference: SignedReg = SignedReg::new(LEVEL_BITS),
        gap: Gap,
        larger: SignedReg = SignedReg::new(LEVEL_BITS),
        steps: Reg = Reg::new(GAPS.ilog2() as usize),
        /// The level of the misfit over that of the larger row, halved; in two's complement.
        misfits: Rom = rom(GAPS.ilog2() as usize, 8, |gap| usize::from(-misfit(gap) as u8)).in_logic(),
        under: SignedWire<Local> = SignedWire::new(8),
        misfit: SignedReg = SignedReg::new(LEVEL_BITS),
        misfit_claim: SignedReg = SignedReg::new(LEVEL_BITS),
        misfit_above: Flag,
        raised_alarm: Flag,
        result: SignedReg = SignedReg::new(LEVEL_BITS),
        gates: Vec<Constant<Int>> = ALARMS.map(int).into(),
        /// For a whole and a short slot, with the normal prefix and the extended.
        balances: Vec<Constant<Int>> = (0..4).map(|key| int(2 * balance(key >= 2, key % 2 == 1))).collect(),
        misfit_margin: Constant<Int> = int(MISFIT_MARGIN),
        zero: Constant<Int> = int(0),
    }
}

impl Logic for Testimony {
    #[hdl_gen]
    fn update(&mut self) {
        self.heard.d.next = !self.mode.val().symbols && (self.mode.val().has_ack || !self.mode.val().decoded);
        self.gate.next = self.gates[0].val();
        self.adjacent.d.next = self.mode.val().delta_shift == 1;
        if self.adjacent.q.val() {
            self.gate.next = self.gates[1].val();
        }
        if self.mode.val().decoded {
            self.gate.next = self.gates[2].val();
        }
        self.margin.d.next = self.called.val().margin.into();
        self.rivals.x.next = self.called.val().rival;
        self.claim.d.next = self.level.val() + self.margin.q.val();
        self.above_gate.d.next = self.level.val() > self.gate.val();
        self.any_above.d.next = self.above_gate.q.val() || (self.any_above.q.val() && !self.beats.val().get_bit(2));
        for kind in 0..2 {
            self.claimed.next = self.rivals.y.val().to_bits() == kind;
            if self.beats.val().get_bit(2) {
                self.highest[kind].d.next = self.zero.val();
                if self.claimed.val() && (self.claim.q.val() >= self.zero.val()) {
                    self.highest[kind].d.next = self.claim.q.val();
                }
            } else if self.claimed.val() && (self.claim.q.val() > self.highest[kind].q.val()) {
                self.highest[kind].d.next = self.claim.q.val();
            }
            if self.beats.val().get_bit(6) {
                self.held[kind].d.next = self.highest[kind].q.val();
                if !self.heard.q.val() {
                    self.held[kind].d.next = self.zero.val();
                }
            }
        }
        if self.beats.val().get_bit(6) {
            self.held_above.d.next = self.any_above.q.val();
        }

        for key in 0..4 {
            if self.beats.val().get_bit(1)
                && ((self.short.val().to_bits() | (self.mode.val().extended.to_bits() << 1)) == key)
            {
                self.balance.d.next = self.balances[key].val();
            }
        }
        self.balanced.d.next = self.pilot.val() + self.balance.q.val();
        self.difference.d.next = self.balanced.q.val() - self.data.val();
        self.gap.difference.next = self.difference.q.val();
        self.steps.d.next = self.gap.gap.val();
        if self.beats.val().get_bit(4) {
            self.larger.d.next = self.balanced.q.val();
            if self.gap.negative.val() {
                self.larger.d.next = self.data.val();
            }
        }
        self.misfits.address.next = self.steps.q.val();
        self.under.next = self.misfits.data.val().into();
        self.misfit.d.next = self.larger.q.val() + (self.under.val() << 1);
        self.misfit_claim.d.next = self.misfit.q.val() + self.misfit_margin.val();
        self.misfit_above.d.next = self.misfit.q.val() > self.gate.val();
        if self.beats.val().get_bit(8) {
            self.raised_alarm.d.next = self.heard.q.val() && (self.held_above.q.val() || self.misfit_above.q.val());
            self.result.d.next = self.held[0].q.val();
            if self.misfit_claim.q.val() > self.held[0].q.val() {
                self.result.d.next = self.misfit_claim.q.val();
            }
        }
        self.rival.next = self.held[1].q.val();
        self.alarm.next = self.raised_alarm.q.val();
        self.least.next = self.result.q.val();
    }
}
