use super::super::element_bits::ElementBits;
use super::super::intake::Arrival;
use super::super::sequences::Entry;
use super::super::table;
use super::scan::{Group, Pass, Read};
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::signal::{Polar, Rotator};
use crate::spec::nr::pucch::receiver::{ANGLE_BITS, GROUP_SHIFT, ROTATIONS, STAGES, tilt};
use crate::spec::nr::pucch::words::{Sample, WORD_BITS};
use crate::spec::nr::pucch::{SAMPLE_BITS, SUBCARRIERS, qpsk_phase};
use crate::spec::signal::Multiplier;

/// A group of turned samples.
const SUM_BITS: usize = SAMPLE_BITS + 6;
const SHORT_BITS: usize = SUM_BITS - GROUP_SHIFT;
/// Clocks from a read to its phase, and to its turned sample.
const TO_PHASE: usize = ElementBits::LATENCY + 1;
const TO_TURNED: usize = TO_PHASE + Rotator::latency(STAGES);

word! {
    /// An element of a group, at a delay.
    struct Tilted {
        subcarrier: usize = 0..4,
        upper: bool = 4..5,
        delay: i64 = 5..9,
    }
}

word! {
    /// What fixes the eighths of a turn to take off an element.
    struct Modulation {
        bits: usize = 0..2,
        value: bool = 2..3,
        quadrature: bool = 3..4,
    }
}

/// A soft value turns its own bit onto the real axis, and descrambles it.
fn eighths(Modulation { bits, value, quadrature }: Modulation) -> usize {
    let bit = usize::from(quadrature);
    if value { 2 * bit + 4 * (bits >> bit & 1) } else { qpsk_phase(bits as u64) }
}

block! {
    /// Stores a block, takes the delay and the modulation off the elements that are read, and gives their sums.
    pub struct Sums(multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub arrival: Net<In, Arrival> = Net::new(Arrival::BITS),
        pub entry: Net<In, Entry> = Net::new(Entry::BITS),
        pub n_prb: Wire<In> = Wire::new(5),
        // These three are steady during a pass.
        pub pass: Net<In, Pass> = Net::new(Pass::BITS),
        pub delay: Wire<In> = Wire::new(4),
        pub codeword: Wire<In> = Wire::new(32),
        pub read: Net<In, Read> = Net::new(Read::BITS),
        pub group: Net<In, Group> = Net::new(Group::BITS),
        pub size: Wire<Out> = Wire::new(8),
        pub angle: Wire<Out> = Wire::new(6),
        samples: Ram<Word> = Ram::new(WORD_BITS, 10),
        block: Wire<Local> = Wire::new(4),
        element_bits: ElementBits,
        late_read: Delay<Read> = Delay::by(ElementBits::LATENCY - 1),
        /// Its `value` and `quadrature`.
        later_read: Register<Read>,
        tilted: Net<Local, Tilted> = Net::new(Tilted::BITS),
        /// The angle that a delay gives each subcarrier of a group.
        tilts: Rom = table(|at: Tilted| tilt(at.delay, SUBCARRIERS * usize::from(at.upper) + at.subcarrier)),
        modulation: Net<Local, Modulation> = Net::new(Modulation::BITS),
        eighths: Wire<Local> = Wire::new(3),
        choices: Vec<Constant<Word>> = (0..16).map(|key| constant(eighths(Modulation::unpack(key)) as u64)).collect(),
        key: Wire<Local> = Wire::new(Modulation::BITS),
        /// The element is not there, or its phase does not matter.
        absent: Delay<bool> = Delay::new(1, TO_PHASE + 1),
        unturned: Delay<bool> = Delay::new(1, TO_PHASE - 1),
        phase: Reg = Reg::new(ANGLE_BITS),
        address: Delay<Word> = Delay::new(10, TO_PHASE),
        sample: Net<Local, Sample> = Net::new(Sample::BITS),
        rotator: Rotator = Rotator::new(SAMPLE_BITS, ROTATIONS.with(multiplier)),
        fresh: Delay<bool> = Delay::new(1, TO_TURNED + 1),
        kept: SignedWire<Local> = SignedWire::new(SUM_BITS),
        sums: Vec<SignedReg> = regs(2, SUM_BITS),
        polar: Polar = Polar::new(SHORT_BITS),
        rounding: Constant<Int> = Constant::new(Int(1 << (GROUP_SHIFT - 1))),
    }
}

impl Sums {
    /// Clocks from a sum's last read to its size and angle.
    pub const LATENCY: usize = TO_TURNED + 1 + Polar::latency(SHORT_BITS);
}

impl Logic for Sums {
    #[hdl_gen]
    fn update(&mut self) {
        self.samples.write_enable.next = self.arrival.val().valid;
        self.samples.write_address.next = (self.arrival.val().antenna.to_bits() << 9)
            | ((self.arrival.val().symbol.to_bits() & 1) << 8)
            | (self.arrival.val().block.to_bits() << 4)
            | self.arrival.val().subcarrier;
        self.samples.write_data.next = self.arrival.val().sample.into();

        self.block.next = (self.group.val().number.to_bits() << 1) | self.read.val().upper.to_bits();
        self.element_bits.entry.next = self.entry.val();
        self.element_bits.n_prb.next = self.n_prb.val();
        self.element_bits.codeword.next = self.codeword.val();
        self.element_bits.second_symbol.next = self.group.val().second_symbol;
        self.element_bits.block.next = self.block.val();
        self.element_bits.subcarrier.next = self.read.val().subcarrier.into();
        self.address.x.next = (self.group.val().antenna.to_bits() << 9)
            | (self.group.val().second_symbol.to_bits() << 8)
            | (self.block.val() << 4)
            | self.read.val().subcarrier;
        self.absent.x.next = self.group.val().lone && self.read.val().upper;
        self.unturned.x.next = self.pass.val().energy || (self.group.val().lone && self.read.val().upper);
        self.fresh.x.next = !self.group.val().valid || self.read.val().ends_sum;

        self.late_read.x.next = self.read.val();
        self.later_read.d.next = self.late_read.y.val();
        self.tilted.next = (self.delay.val() << 5).into();
        self.tilted.next.subcarrier = self.late_read.y.val().subcarrier;
        self.tilted.next.upper = self.late_read.y.val().upper;
        self.tilts.address.next = self.tilted.val().into();
        self.modulation.next.bits = self.element_bits.bits.val().into();
        self.modulation.next.value = self.later_read.q.val().value;
        self.modulation.next.quadrature = self.later_read.q.val().quadrature;
        self.key.next = self.modulation.val().into();
        self.eighths.next = 0.into();
        for i in 0..self.choices.len() {
            if self.key.val() == i {
                self.eighths.next = self.choices[i].val();
            }
        }
        self.phase.d.next = self.tilts.data.val() + (self.eighths.val() << 5);
        if self.unturned.y.val() {
            self.phase.d.next = 0.into();
        }

        self.samples.read_enable.next = true;
        self.samples.read_address.next = self.address.y.val();
        self.sample.next = self.samples.read_data.val().into();
        self.rotator.phase.next = self.phase.q.val();
        self.rotator.sample[0].next = self.sample.val().i.into();
        self.rotator.sample[1].next = self.sample.val().q.into();
        self.rotator.muted.next = self.absent.y.val();
        for p in 0..2 {
            self.kept.next = self.sums[p].q.val();
            if self.fresh.y.val() {
                self.kept.next = self.rounding.val();
            }
            self.sums[p].d.next = self.kept.val() + self.rotator.turned[p].val();
            for dropped in GROUP_SHIFT..(GROUP_SHIFT + 1) {
                self.polar.x[p].next = self.sums[p].q.val() >> dropped;
            }
        }
        self.size.next = self.polar.size.val();
        self.angle.next = self.polar.angle.val();
    }
}
