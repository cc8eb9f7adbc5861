//! The stored block, and the sums of its elements with their phases undone: plain, and with the edge weights.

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

/// Adds terms up, and keeps the rounded total while it adds up the next.
#[derive(LogicBlock)]
struct Sum {
    pub clock: Signal<In, Clock>,
    pub term: SignedWire<In>,
    pub carry: Signal<In, Bit>,
    pub adds: Signal<In, Bit>,
    pub ends: Signal<In, Bit>,
    pub total: SignedWire<Out>,
    running: SignedReg,
    kept: SignedReg,
    carry_in: SignedWire<Local>,
    doubled: SignedWire<Local>,
    one: Constant<Int>,
    half: Constant<Int>,
    _dropped: usize,
}

impl Sum {
    fn new() -> Self {
        Self {
            clock: Signal::default(),
            term: SignedWire::new(TURNED_BITS),
            carry: Signal::default(),
            adds: Signal::default(),
            ends: Signal::default(),
            total: SignedWire::new(SUM_BITS),
            running: SignedReg::new(SUM_BITS + SUM_SHIFT),
            kept: SignedReg::new(SUM_BITS),
            carry_in: SignedWire::new(2),
            doubled: SignedWire::new(SUM_BITS + SUM_SHIFT + 1),
            one: Constant::new(Int(1)),
            half: Constant::new(Int(1 << (SUM_SHIFT - 1))),
            _dropped: SUM_SHIFT,
        }
    }
}

impl Logic for Sum {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, running, kept);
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

#[derive(LogicBlock)]
pub struct Despreader {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub write: Signal<In, Bit>,
    pub write_address: Wire<In>,
    pub write_data: Wire<In>,
    // An element, as the walker names it.
    pub address: Wire<In>,
    pub muted: Signal<In, Bit>,
    pub adds: Signal<In, Bit>,
    pub ends: Wire<In>,
    /// Its phase, [`phases::LATENCY`] clocks later.
    pub phase: Wire<In>,
    /// `ends`, one clock before `plain` has that sum and two before `weighted` has.
    pub ended: Wire<Out>,
    pub plain: Vec<SignedWire<Out>>,
    pub weighted: Vec<SignedWire<Out>>,
    samples: Ram<Word>,
    rotator: Rotator,
    late_address: Delay<Word>,
    late_muted: Delay<bool>,
    late_ends: Delay<Word>,
    late_adds: Delay<bool>,
    /// A weight is 1 or, with bit 0, 2; bit 1 adds 2, and bit 2 negates.
    weights: Rom,
    late_weight: Delay<Word>,
    ending: Reg,
    plain_ends: Flag,
    weighted_adds: Flag,
    weighted_ends: Flag,
    negative: Flag,
    quarter: SignedWire<Local>,
    first_term: SignedWire<Local>,
    second_term: SignedWire<Local>,
    sign: SignedWire<Local>,
    terms: Vec<SignedReg>,
    plain_sums: Vec<Sum>,
    weighted_sums: Vec<Sum>,
}

impl Despreader {
    pub fn new() -> Self {
        let weight = |k: usize| {
            let weight = EDGE_WEIGHTS.get(k).copied().unwrap_or(1);
            usize::from(weight % 2 == 0) | usize::from(weight.abs() > 2) << 1 | usize::from(weight < 0) << 2
        };
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            write: Signal::default(),
            write_address: Wire::new(ADDRESS_BITS),
            write_data: Wire::new(2 * SAMPLE_BITS),
            address: Wire::new(ADDRESS_BITS),
            muted: Signal::default(),
            adds: Signal::default(),
            ends: Wire::new(2),
            phase: Wire::new(PHASE_BITS),
            ended: Wire::new(2),
            plain: wires(2, SUM_BITS),
            weighted: wires(2, SUM_BITS),
            samples: Ram::new(2 * SAMPLE_BITS, ADDRESS_BITS),
            rotator: Rotator::new(),
            late_address: Delay::new(ADDRESS_BITS, phases::LATENCY),
            late_muted: Delay::new(1, phases::LATENCY + 1),
            late_ends: Delay::new(2, LATENCY - 1),
            late_adds: Delay::new(1, LATENCY),
            weights: rom(4, 3, weight),
            late_weight: Delay::new(3, LATENCY - 1),
            ending: Reg::new(2),
            plain_ends: Flag::default(),
            weighted_adds: Flag::default(),
            weighted_ends: Flag::default(),
            negative: Flag::default(),
            quarter: SignedWire::new(TURNED_BITS - 2),
            first_term: SignedWire::new(TURNED_BITS - 1),
            second_term: SignedWire::new(TURNED_BITS - 1),
            sign: SignedWire::new(1),
            terms: regs(2, TURNED_BITS),
            plain_sums: vec![Sum::new(), Sum::new()],
            weighted_sums: vec![Sum::new(), Sum::new()],
        }
    }
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, samples, rotator, late_address, late_muted, late_ends, late_adds, weights);
        clock!(self, clock, late_weight);
        dff_setup!(self, clock, ending, plain_ends, weighted_adds, weighted_ends, negative);
        self.late_address.enable.next = true;
        self.late_address.clear.next = false;
        self.late_address.x.next = self.address.val();
        self.late_muted.enable.next = true;
        self.late_muted.clear.next = false;
        self.late_muted.x.next = self.muted.val();
        self.late_ends.enable.next = true;
        self.late_ends.clear.next = self.reset.val();
        self.late_ends.x.next = self.ends.val();
        self.late_adds.enable.next = true;
        self.late_adds.clear.next = false;
        self.late_adds.x.next = self.adds.val();
        self.weights.enable.next = true;
        self.weights.address.next = self.address.val();
        self.late_weight.enable.next = true;
        self.late_weight.clear.next = false;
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
            self.plain_sums[p].clock.next = self.clock.val();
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
            self.terms[p].clock.next = self.clock.val();
            self.terms[p].d.next = (self.first_term.val() + self.second_term.val()) ^ self.sign.val();
            self.weighted_sums[p].clock.next = self.clock.val();
            self.weighted_sums[p].term.next = self.terms[p].q.val();
            self.weighted_sums[p].carry.next = self.negative.q.val();
            self.weighted_sums[p].adds.next = self.weighted_adds.q.val();
            self.weighted_sums[p].ends.next = self.weighted_ends.q.val();
            self.weighted[p].next = self.weighted_sums[p].total.val();
        }
    }
}
