use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::rtl::pucch::phases::PHASE_BITS;
use crate::rtl::pucch::tables::rom;
use crate::spec::pucch::receiver::{CORDIC_ANGLES, cordic_steps};
use crate::spec::pucch::{SAMPLE_BITS, TURN};

const STAGES: usize = CORDIC_ANGLES.len();
pub const TURNED_BITS: usize = SAMPLE_BITS + 2;
/// Clocks from `phase` to `turned`.
pub const LATENCY: usize = STAGES + 3;

block! {
    /// Turns a sample back by a phase with shifts and adds: a CORDIC whose steps come from a ROM. Its gain is 1.647.
    pub struct Rotator {
        pub clock: Signal<In, Clock>,
        pub phase: Wire<In> = Wire::new(PHASE_BITS),
        /// I and Q, a clock after their phase.
        pub sample: Vec<SignedWire<In>> = wires(2, SAMPLE_BITS),
        pub muted: Signal<In, Bit>,
        pub turned: Vec<SignedWire<Out>> = wires(2, TURNED_BITS),
        /// The CORDIC steps that undo each phase.
        table: Rom = rom(PHASE_BITS, STAGES + 1, |phase| cordic_steps(phase % TURN) as usize),
        held: Vec<SignedReg> = regs(2, SAMPLE_BITS),
        /// I and Q after the negation, and after each stage.
        parts: Vec<SignedReg> = regs(2 * STAGES + 2, TURNED_BITS),
        /// The steps still to take, before the negation and before each stage.
        steps: Vec<Reg> = (0..=STAGES).map(|done| Reg::new(STAGES + 1 - done)).collect(),
        sign: SignedWire<Local> = SignedWire::new(1),
        other: SignedWire<Local> = SignedWire::new(TURNED_BITS + 1),
        doubled: SignedWire<Local> = SignedWire::new(TURNED_BITS + 1),
        one: Constant<Int> = Constant::new(Int(1)),
    } with {
        _stages: usize = STAGES,
    }
}

impl Logic for Rotator {
    #[hdl_gen]
    fn update(&mut self) {
        self.table.address.next = self.phase.val();
        self.steps[0].d.next = self.table.data.val();
        for p in 0..2 {
            self.held[p].d.next = self.sample[p].val();
            if self.muted.val() {
                self.held[p].d.next = 0.into();
            }
            self.sign.next = self.steps[0].q.val().get_bit(0).into();
            self.parts[p].d.next = (self.held[p].q.val() + self.sign.val()) ^ self.sign.val();
        }
        for s in 0..self._stages {
            self.steps[s + 1].d.next = self.steps[s].q.val() >> 1;
            for p in 0..2 {
                // The bit below the shifted part is the adder's carry in, which rounds it and completes its negation.
                self.sign.next = (self.steps[s + 1].q.val().get_bit(0).to_bits() == p).into();
                self.other.next = (self.parts[2 * s + 1 - p].q.val() << 1) ^ self.sign.val();
                self.doubled.next = ((self.parts[2 * s + p].q.val() << 1) | self.one.val()) + (self.other.val() >> s);
                self.parts[2 * s + 2 + p].d.next = self.doubled.val() >> 1;
            }
        }
        for last in self._stages..(self._stages + 1) {
            for p in 0..2 {
                self.turned[p].next = self.parts[2 * last + p].q.val();
            }
        }
    }
}
