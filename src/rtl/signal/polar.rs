use super::normaliser::{Normaliser, stages};
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::signal::{ANGLE_BITS, OCTAVE, POLAR_BITS, polar_fraction};

const HALF: usize = 1 << (POLAR_BITS - 1);
/// A size within two octaves, below the angle within an octant.
const FRACTION_BITS: usize = OCTAVE.ilog2() as usize + 1;

block! {
    /// A complex value's size and angle, from the leading bits of its parts and a table of one octant.
    pub struct Polar(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub x: Vec<SignedWire<In>> = wires(2, bits),
        /// 16 log2 of the magnitude, which is half the level of the energy.
        pub size: Wire<Out> = Wire::new(size_bits),
        /// In 64ths of a turn.
        pub angle: Wire<Out> = Wire::new(ANGLE_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        magnitudes: Vec<Reg> = regs(2, bits - 1),
        negative: Vec<Delay<bool>> = (0..2).map(|_| Delay::new(1, Self::latency(bits) - 1)).collect(),
        normaliser: Normaliser = Normaliser::new(2, bits - 1, POLAR_BITS),
        tops: Vec<Reg> = regs(2, POLAR_BITS),
        steep: Flag,
        was_steep: Flag,
        octave: Delay<Word> = Delay::new(stages(bits - 1), 2),
        /// Size and angle within one octant.
        octant: Rom = Rom::new(FRACTION_BITS + ANGLE_BITS - 3, (0..2 * HALF * HALF).map(word).collect()),
        mirrored: Wire<Local> = Wire::new(ANGLE_BITS),
        found_size: Reg = Reg::new(size_bits),
        found_angle: Reg = Reg::new(ANGLE_BITS),
        top_bits: Constant<Word> = constant(POLAR_BITS as u64),
        fraction_bits: Constant<Word> = constant(FRACTION_BITS as u64),
        fraction: Constant<Word> = constant(ones(FRACTION_BITS)),
        /// What mirrors an angle about the diagonal, the Q axis and the I axis.
        mirrors: Vec<Constant<Word>> = (ANGLE_BITS - 2..=ANGLE_BITS).map(|bits| constant(ones(bits))).collect(),
    } with {
        _top: usize = bits - 1,
    } where {
        let size_bits = bits_for((OCTAVE * bits - 1) as u64);
        let word = |key: usize| {
            let [size, angle] = polar_fraction(HALF + key / (2 * HALF), key % (2 * HALF));
            size | angle << FRACTION_BITS
        };
    }
}

impl Polar {
    pub const fn latency(bits: usize) -> usize {
        stages(bits - 1) + 4
    }
}

impl Logic for Polar {
    #[hdl_gen]
    fn update(&mut self) {
        for p in 0..2 {
            for top in self._top..(self._top + 1) {
                self.sign.next = self.x[p].val().get_bit(top).into();
                self.negative[p].x.next = self.x[p].val().get_bit(top);
            }
            self.magnitudes[p].d.next = (self.x[p].val() ^ self.sign.val()).into();
            self.normaliser.x[p].next = self.magnitudes[p].q.val();
            self.tops[p].d.next = self.normaliser.top[p].val();
        }
        self.steep.d.next = self.normaliser.top[1].val() > self.normaliser.top[0].val();
        self.octave.x.next = self.normaliser.octave.val();

        self.octant.address.next = self.tops[1].q.val() | (self.tops[0].q.val() << self.top_bits.val());
        if self.steep.q.val() {
            self.octant.address.next = self.tops[0].q.val() | (self.tops[1].q.val() << self.top_bits.val());
        }
        self.was_steep.d.next = self.steep.q.val();

        self.mirrored.next = self.octant.data.val() >> self.fraction_bits.val();
        if self.was_steep.q.val() {
            self.mirrored.next = self.mirrored.val() ^ self.mirrors[0].val();
        }
        for p in 0..2 {
            if self.negative[p].y.val() {
                self.mirrored.next = self.mirrored.val() ^ self.mirrors[p + 1].val();
            }
        }
        self.found_angle.d.next = self.mirrored.val();
        self.found_size.d.next = (self.octave.y.val() << 4) + (self.octant.data.val() & self.fraction.val());
        self.size.next = self.found_size.q.val();
        self.angle.next = self.found_angle.q.val();
    }
}
