use super::scrambling::Scrambling;
use crate::rtl::prelude::*;
use crate::rtl::signal::Multiplier;
use crate::rtl::walsh::Despreader;
use crate::spec::lte::phich::{
    COPIES, ELEMENT_BITS, ELEMENT_SHIFT, ELEMENTS, ESTIMATE_BITS, MAX_SEQUENCES, PRODUCT_SHIFT, SOFT_BITS,
};

const TURNED_BITS: usize = ELEMENT_BITS + 1 - ELEMENT_SHIFT;
/// Holds a sum of two products too, since I and Q cannot both be at full scale once they are turned.
const CHIP_BITS: usize = TURNED_BITS + ESTIMATE_BITS - PRODUCT_SHIFT;

const _: () = assert!(Multiplier::latency(TURNED_BITS) + 2 == Scrambling::LATENCY);

block! {
    /// The PHICH's receiver: a group's 12 elements and their channel estimates in, one per clock; its eight sums out.
    pub struct Receiver {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub odd_group: Signal<In, Bit>,
        pub n_seq: Wire<In> = Wire::new(3),
        pub i: SignedWire<In> = SignedWire::new(ELEMENT_BITS),
        pub q: SignedWire<In> = SignedWire::new(ELEMENT_BITS),
        pub h_i: SignedWire<In> = SignedWire::new(ESTIMATE_BITS),
        pub h_q: SignedWire<In> = SignedWire::new(ESTIMATE_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub ack: Signal<Out, Bit>,
        pub soft: Vec<SignedWire<Out>> = wires(MAX_SEQUENCES, SOFT_BITS),
        scrambling: Scrambling,
        /// The element times 1 - j, which puts each sequence on an axis.
        wide: Vec<SignedWire<Local>> = wires(2, ELEMENT_BITS + 1),
        turned: Vec<SignedReg> = regs(2, TURNED_BITS),
        estimate: Vec<SignedReg> = regs(2, ESTIMATE_BITS),
        /// Each part of that times each part of the estimate.
        multipliers: Vec<Multiplier> = (0..4).map(|_| Multiplier::new(ESTIMATE_BITS, TURNED_BITS)).collect(),
        products: Vec<SignedWire<Local>> = wires(4, CHIP_BITS),
        matched: Vec<SignedReg> = regs(2, CHIP_BITS),
        sign: SignedWire<Local> = SignedWire::new(1),
        chips: Vec<SignedReg> = regs(2, CHIP_BITS),
        has_chip: Flag,
        last: Flag,
        extended: Flag,
        bad: Flag,
        despreaders: Vec<Despreader> = (0..MAX_SEQUENCES).map(despreader).collect(),
        asked: Reg = Reg::new(3),
        late_asked: Delay<Word> = Delay::new(3, Self::LATENCY as usize - 1),
    } with {
        _element_shift: usize = ELEMENT_SHIFT,
        _product_shift: usize = PRODUCT_SHIFT,
    } where {
        let despreader = |_| Despreader::new(ELEMENTS.next_power_of_two(), CHIP_BITS).repeating(COPIES);
    }
}

impl Receiver {
    /// Clocks from the last element to the result.
    pub const LATENCY: u64 = Scrambling::LATENCY as u64 + 1 + Despreader::LATENCY;
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.out_ready.val();
        self.scrambling.valid.next = self.in_valid.val();
        self.scrambling.last.next = self.in_last.val();
        self.scrambling.cell_id.next = self.cell_id.val();
        self.scrambling.subframe.next = self.subframe.val();
        self.scrambling.extended.next = self.extended_cp.val();
        self.scrambling.odd_group.next = self.odd_group.val();
        self.scrambling.high_sequence.next = self.n_seq.val().get_bit(2);
        self.late_asked.x.next = self.asked.q.val();

        self.wide[0].next = self.i.val() + self.q.val();
        self.wide[1].next = self.q.val() - self.i.val();
        for n in 0..4 {
            self.multipliers[n].b.next = self.turned[n / 2].q.val();
            self.multipliers[n].a.next = self.estimate[n % 2].q.val();
            for shift in self._product_shift..(self._product_shift + 1) {
                self.products[n].next = self.multipliers[n].product.val() >> shift;
            }
        }
        self.sign.next = self.scrambling.flipped.val().into();
        if self.out_ready.val() {
            if self.scrambling.starting.val() {
                self.asked.d.next = self.n_seq.val();
            }
            self.estimate[0].d.next = self.h_i.val();
            self.estimate[1].d.next = self.h_q.val();
            self.matched[0].d.next = self.products[0].val() + self.products[3].val();
            self.matched[1].d.next = self.products[2].val() - self.products[1].val();
            for p in 0..2 {
                for shift in self._element_shift..(self._element_shift + 1) {
                    self.turned[p].d.next = self.wide[p].val() >> shift;
                }
                self.chips[p].d.next = (self.matched[p].q.val() + self.sign.val()) ^ self.sign.val();
                if !self.scrambling.tag.val().own {
                    self.chips[p].d.next = 0.into();
                }
            }
            self.has_chip.d.next = self.scrambling.tag.val().valid;
            self.last.d.next = self.scrambling.tag.val().last;
            self.extended.d.next = self.scrambling.tag.val().extended;
            self.bad.d.next = self.scrambling.tag.val().bad;
        }
        if self.reset.val() {
            self.has_chip.d.next = false;
        }

        for n in 0..self.despreaders.len() {
            self.despreaders[n].in_valid.next = self.has_chip.q.val();
            self.despreaders[n].in_last.next = self.last.q.val();
            self.despreaders[n].out_ready.next = self.out_ready.val();
            // No cover has length 0, so a bad request comes out as the despreaders' own error.
            self.despreaders[n].length.next = (!self.bad.q.val()).to_bits() << 2;
            self.despreaders[n].index.next = (n & 3).into();
            self.despreaders[n].ovsf.next = false;
            self.despreaders[n].soft.next = self.chips[n / 4].q.val();
            self.soft[n].next = self.despreaders[n].symbol.val();
        }
        // The extended cyclic prefix has the first two covers of each axis.
        if self.extended.q.val() {
            for n in 2..4 {
                self.despreaders[n].index.next = (n & 1).into();
                self.despreaders[n].soft.next = self.chips[1].q.val();
            }
            for n in 4..8 {
                self.despreaders[n].soft.next = 0.into();
            }
        }
        self.out_valid.next = self.despreaders[0].out_valid.val();
        self.error.next = self.despreaders[0].error.val();
        self.ack.next = false;
        for n in 0..self.despreaders.len() {
            if self.late_asked.y.val() == n {
                self.ack.next = self.despreaders[n].data.val();
            }
        }
    }
}
