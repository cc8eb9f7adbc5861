use super::super::form::Form;
use super::super::intake::Arrival;
use super::super::{listed, table};
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::signal::Rotator;
use crate::spec::nr::pucch::receiver::{ANGLE_BITS, ROTATIONS, STAGES, angle};
use crate::spec::nr::pucch::words::{Sample, WORD_BITS};
use crate::spec::nr::pucch::{SAMPLE_BITS, SLOT_SYMBOLS, SUBCARRIERS, cover_phase};
use crate::spec::signal::Multiplier;

/// Seven turned samples.
pub const SUM_BITS: usize = SAMPLE_BITS + 5;

word! {
    /// One term of a sum over a cover.
    pub struct Spot {
        pub m: usize = 0..3,
        pub cover: usize = 3..6,
        pub subcarrier: usize = 6..10,
        pub second_hop: bool = 10..11,
        pub antenna: bool = 11..12,
    }
}

word! {
    /// A number mod 12 as its two remainders, which multiply apart and so in a few cells.
    pub struct Twelfths {
        pub by_4: usize = 0..2,
        pub by_3: usize = 2..4,
    }
}

word! {
    /// An element of a cover.
    struct Chip {
        m: usize = 0..3,
        cover: usize = 3..6,
        length: usize = 6..9,
    }
}

fn product(key: usize) -> usize {
    let (shift, subcarrier) = (Twelfths::unpack(key as u64), key >> Twelfths::BITS);
    Twelfths { by_4: shift.by_4 * subcarrier % 4, by_3: shift.by_3 * subcarrier % 3 }.pack() as usize
}

block! {
    /// Stores the reference symbols (`parity` 0) or the data symbols (1), and sums one subcarrier of them over a cover.
    pub struct Lane(parity: usize, multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub arrival: Net<In, Arrival> = Net::new(Arrival::BITS),
        /// A bit for each of this lane's symbols: its n_cs is `cell_shift`.
        pub stores: Wire<In> = Wire::new(SLOT_SYMBOLS / 2),
        pub cell_shift: Wire<In> = Wire::new(Twelfths::BITS),
        pub spot: Net<In, Spot> = Net::new(Spot::BITS),
        /// The base sequence's and the plane's angle, two clocks after `spot`.
        pub common: Wire<In> = Wire::new(ANGLE_BITS),
        /// A sum begins, from `rounding`; a clock before the first term shows in `i` and `q`.
        pub fresh: Signal<In, Bit>,
        pub rounding: SignedWire<In> = SignedWire::new(4),
        pub i: SignedWire<Out> = SignedWire::new(SUM_BITS),
        pub q: SignedWire<Out> = SignedWire::new(SUM_BITS),
        samples: Ram<Word> = Ram::new(WORD_BITS, 8),
        cell_shifts: Vec<Reg> = regs(SLOT_SYMBOLS / 2, Twelfths::BITS),
        /// This lane's symbols in the first hop, and in the second.
        lengths: Vec<Reg> = regs(2, 3),
        chip: Register<Chip>,
        index: Reg = Reg::new(3),
        subcarrier: Reg = Reg::new(4),
        antenna: Flag,
        /// The angle of each element of each cover, and of the data symbol for the bits 00.
        covers: Rom = table(chip),
        own_shift: Reg = Reg::new(Twelfths::BITS),
        late_subcarrier: Reg = Reg::new(4),
        beyond: Delay<bool> = Delay::new(1, 3),
        muted: Delay<bool> = Delay::new(1, 2),
        /// n_cs times the subcarrier.
        products: Rom = listed(8, product).in_logic(),
        /// The angle of so many twelfths.
        twelfths: Rom = table(|n: Twelfths| angle(9 * n.by_4 + 4 * n.by_3, SUBCARRIERS)).in_logic(),
        partial: Delay<Word> = Delay::new(ANGLE_BITS, 2),
        phase: Reg = Reg::new(ANGLE_BITS),
        address: Delay<Word> = Delay::new(8, 4),
        sample: Net<Local, Sample> = Net::new(Sample::BITS),
        rotator: Rotator = Rotator::new(SAMPLE_BITS, ROTATIONS.with(multiplier)),
        kept: SignedWire<Local> = SignedWire::new(SUM_BITS),
        sums: Vec<SignedReg> = regs(2, SUM_BITS),
        odd: Constant<Word> = constant(parity as u64),
        even: Constant<Word> = constant(1 - parity as u64),
    } where {
        let chip = |Chip { m, cover, length }| {
            (angle(cover_phase(length.max(1), cover, m), length.max(1)) + angle(parity, 8)) % (1 << ANGLE_BITS)
        };
    }
}

impl Lane {
    /// Clocks from a `spot` to the sum that has its term.
    pub const LATENCY: usize = 6 + Rotator::latency(STAGES);
}

impl Logic for Lane {
    #[hdl_gen]
    fn update(&mut self) {
        self.samples.write_enable.next =
            self.arrival.val().valid && ((self.arrival.val().symbol.to_bits() & 1) == self.odd.val());
        self.samples.write_address.next = (self.arrival.val().antenna.to_bits() << 7)
            | ((self.arrival.val().symbol.to_bits() >> 1) << 4)
            | self.arrival.val().subcarrier;
        self.samples.write_data.next = self.arrival.val().sample.into();
        self.lengths[0].d.next = (self.even.val() + self.form.val().half) >> 1;
        self.lengths[1].d.next = ((self.even.val() + self.form.val().n_symbols) >> 1) - self.lengths[0].q.val();

        self.chip.d.next.m = self.spot.val().m;
        self.chip.d.next.cover = self.spot.val().cover;
        self.chip.d.next.length = self.lengths[0].q.val().into();
        self.index.d.next = self.spot.val().m.into();
        if self.spot.val().second_hop {
            self.chip.d.next.length = self.lengths[1].q.val().into();
            self.index.d.next = self.lengths[0].q.val() + self.spot.val().m;
        }
        self.subcarrier.d.next = self.spot.val().subcarrier.into();
        self.antenna.d.next = self.spot.val().antenna;

        self.covers.address.next = self.chip.q.val().into();
        self.own_shift.d.next = 0.into();
        for slot in 0..self.cell_shifts.len() {
            if self.stores.val().get_bit(slot) {
                self.cell_shifts[slot].d.next = self.cell_shift.val();
            }
            if self.index.q.val() == slot {
                self.own_shift.d.next = self.cell_shifts[slot].q.val();
            }
        }
        self.late_subcarrier.d.next = self.subcarrier.q.val();
        self.beyond.x.next = self.chip.q.val().m >= self.chip.q.val().length;
        self.address.x.next =
            (self.antenna.q.val().to_bits() << 7) | (self.index.q.val() << 4) | self.subcarrier.q.val();

        self.products.address.next = (self.late_subcarrier.q.val() << 4) | self.own_shift.q.val();
        self.twelfths.address.next = self.products.data.val();
        self.partial.x.next = self.covers.data.val() + self.common.val();
        self.phase.d.next = self.partial.y.val() + self.twelfths.data.val();
        // A symbol that the hop lacks has no n_cs, and an unknown phase would spoil even a sample of 0.
        if self.beyond.y.val() {
            self.phase.d.next = 0.into();
        }
        self.muted.x.next = self.beyond.y.val();

        self.samples.read_enable.next = true;
        self.samples.read_address.next = self.address.y.val();
        self.sample.next = self.samples.read_data.val().into();
        self.rotator.phase.next = self.phase.q.val();
        self.rotator.sample[0].next = self.sample.val().i.into();
        self.rotator.sample[1].next = self.sample.val().q.into();
        self.rotator.muted.next = self.muted.y.val();
        for p in 0..2 {
            self.kept.next = self.sums[p].q.val();
            if self.fresh.val() {
                self.kept.next = self.rounding.val();
            }
            self.sums[p].d.next = self.kept.val() + self.rotator.turned[p].val();
        }
        self.i.next = self.sums[0].q.val();
        self.q.next = self.sums[1].q.val();
    }
}
