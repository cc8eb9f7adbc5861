use super::rotator::{self, Rotator, TURNED_BITS};
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::pucch::phases::{self, PHASE_BITS};
use crate::rtl::pucch::tables::rom;
use crate::spec::pucch::SAMPLE_BITS;
use crate::spec::pucch::receiver::{EDGE_WEIGHTS, SUM_SHIFT};

pub const SUM_BITS: usize = 16;
/// Subcarrier (4 bits), symbol (3), slot and antenna.
pub const ADDRESS_BITS: usize = 9;
/// Clocks from an element's address to `ended`.
pub const LATENCY: usize = phases::LATENCY + rotator::LATENCY;

block! {
    /// Adds terms up, and keeps the rounded total while it adds up the next.
    struct Sum {
        pub clock: Signal<In, Clock>,
        pub term: SignedWire<In> = SignedWire::new(TURNED_BITS),
        pub carry: Signal<In, Bit>,
        pub adds: Signal<In, Bit>,
        pub ends: Signal<In, Bit>,
        pub total: SignedWire<Out> = SignedWire::new(SUM_BITS),
        running: SignedReg = SignedReg::new(SUM_BITS + SUM_SHIFT),
        kept: SignedReg = SignedReg::new(SUM_BITS),
        carry_in: SignedWire<Local> = SignedWire::new(2),
        doubled: SignedWire<Local> = SignedWire::new(SUM_BITS + SUM_SHIFT + 1),
        one: Constant<Int> = Constant::new(Int(1)),
        half: Constant<Int> = Constant::new(Int(1 << (SUM_SHIFT - 1))),
    } with {
        _dropped: usize = SUM_SHIFT,
    }
}

impl Logic for Sum {
    #[hdl_gen]
    fn update(&mut self) {
        self.carry_in.next = self.carry.val().into();
        self.doubled.next =
            ((self.running.q.val() << 1) | self.one.val()) + ((self.term.val() << 1) | self.carry_in.val());
        self.running.d.next = self.half.val();
        if self.adds.val() {
            self.running.d.next = self.doubled.val() >> 1;
        }
        for dropped in self._dropped..(self._dropped + 1) {
            if self.ends.val() {
                self.kept.d.next = self.doubled.val() >> (dropped + 1);
            }
        }
        self.total.next = self.kept.q.val();
    }
}

block! {
    /// The stored block, and the sums of its elements with their phases undone: plain, and with the edge weights.
    pub struct Despreader {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub write: Signal<In, Bit>,
        pub write_address: Wire<In> = Wire::new(ADDRESS_BITS),
        pub write_data: Wire<In> = Wire::new(2 * SAMPLE_BITS),
        // An element, as the walker names it.
        pub address: Wire<In> = Wire::new(ADDRESS_BITS),
        pub muted: Signal<In, Bit>,
        pub adds: Signal<In, Bit>,
        pub ends: Wire<In> = Wire::new(2),
        /// Its phase, [`phases::LATENCY`] clocks later.
        pub phase: Wire<In> = Wire::new(PHASE_BITS),
        /// `ends`, one clock before `plain` has that sum and two before `weighted` has.
        pub ended: Wire<Out> = Wire::new(2),
        pub plain: Vec<SignedWire<Out>> = wires(2, SUM_BITS),
        pub weighted: Vec<SignedWire<Out>> = wires(2, SUM_BITS),
        samples: Ram<Word> = Ram::new(2 * SAMPLE_BITS, ADDRESS_BITS),
        rotator: Rotator,
        late_address: Delay<Word> = Delay::new(ADDRESS_BITS, phases::LATENCY),
        late_muted: Delay<bool> = Delay::new(1, phases::LATENCY + 1),
        late_ends: Delay<Word> = Delay::new(2, LATENCY - 1),
        late_adds: Delay<bool> = Delay::new(1, LATENCY),
        /// A weight is 1 or, with bit 0, 2; bit 1 adds 2, and bit 2 negates.
        /// Each subcarrier's weight in the test for leakage.
        weights: Rom = rom(4, 3, weight),
        late_weight: Delay<Word> = Delay::new(3, LATENCY - 1),
        ending: Reg = Reg::new(2),
        plain_ends: Flag,
        weighted_adds: Flag,
        weighted_ends: Flag,
        negative: Flag,
        quarter: SignedWire<Local> = SignedWire::new(TURNED_BITS - 2),
        first_term: SignedWire<Local> = SignedWire::new(TURNED_BITS - 1),
        second_term: SignedWire<Local> = SignedWire::new(TURNED_BITS - 1),
        sign: SignedWire<Local> = SignedWire::new(1),
        terms: Vec<SignedReg> = regs(2, TURNED_BITS),
        plain_sums: Vec<Sum> = vec![Sum::new(), Sum::new()],
        weighted_sums: Vec<Sum> = vec![Sum::new(), Sum::new()],
    } where {
        let weight = |k: usize| {
            let weight = EDGE_WEIGHTS.get(k).copied().unwrap_or(1);
            usize::from(weight % 2 == 0) | usize::from(weight.abs() > 2) << 1 | usize::from(weight < 0) << 2
        };
    }
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.late_address.x.next = self.address.val();
        self.late_muted.x.next = self.muted.val();
        self.late_ends.clear.next = self.reset.val();
        self.late_ends.x.next = self.ends.val();
        self.late_adds.x.next = self.adds.val();
        self.weights.address.next = self.address.val();
        self.late_weight.x.next = self.weights.data.val();
        self.ending.d.next = self.late_ends.y.val();
        if self.reset.val() {
            self.ending.d.next = 0.into();
        }
        self.ended.next = self.ending.q.val();
        self.plain_ends.d.next = self.late_ends.y.val().any();
        self.weighted_adds.d.next = self.late_adds.y.val();
        self.weighted_ends.d.next = self.plain_ends.q.val();
        self.negative.d.next = self.late_weight.y.val().get_bit(2);

        self.samples.write_enable.next = self.write.val();
        self.samples.write_address.next = self.write_address.val();
        self.samples.write_data.next = self.write_data.val();
        self.samples.read_enable.next = true;
        self.samples.read_address.next = self.late_address.y.val();
        self.rotator.phase.next = self.phase.val();
        self.rotator.muted.next = self.late_muted.y.val();
        self.sign.next = self.late_weight.y.val().get_bit(2).into();
        for p in 0..2 {
            self.rotator.sample[p].next = (self.samples.read_data.val() >> (12 * p)).into();
            self.plain_sums[p].term.next = self.rotator.turned[p].val();
            self.plain_sums[p].carry.next = false;
            self.plain_sums[p].adds.next = self.late_adds.y.val();
            self.plain_sums[p].ends.next = self.plain_ends.q.val();
            self.plain[p].next = self.plain_sums[p].total.val();

            self.quarter.next = self.rotator.turned[p].val() >> 2;
            self.first_term.next = self.quarter.val();
            if self.late_weight.y.val().get_bit(0) {
                self.first_term.next = self.quarter.val() << 1;
            }
            self.second_term.next = 0.into();
            if self.late_weight.y.val().get_bit(1) {
                self.second_term.next = self.quarter.val() << 1;
            }
            self.terms[p].d.next = (self.first_term.val() + self.second_term.val()) ^ self.sign.val();
            self.weighted_sums[p].term.next = self.terms[p].q.val();
            self.weighted_sums[p].carry.next = self.negative.q.val();
            self.weighted_sums[p].adds.next = self.weighted_adds.q.val();
            self.weighted_sums[p].ends.next = self.weighted_ends.q.val();
            self.weighted[p].next = self.weighted_sums[p].total.val();
        }
    }
}
