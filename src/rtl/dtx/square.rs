use super::total::Total;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;

/// Up to here a table is smaller than adders, and too small for yosys to spend a block RAM on.
const TABLE_BITS: usize = 6;

block! {
    /// The square of a signed value, one per clock.
    ///
    /// The low bits of its magnitude go through a table. A bit `j` above them adds `2^2j + 2^(j+1) * (the bits below)`.
    pub struct Square(bits: usize, ceiling: Option<u64>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub x: SignedWire<In> = SignedWire::new(bits),
        /// `x` is a value of the frame.
        pub present: Signal<In, Bit>,
        pub y: Wire<Out> = Wire::new(2 * bits - 1),
        /// The magnitude of `x`, or 1 for a 0 that is present, [`Square::MAGNITUDE_LATENCY`] clocks after it.
        pub magnitude: Wire<Out> = Wire::new(bits),
        was_present: Flag,
        counted: Reg = Reg::new(bits),
        /// The most that `magnitude` may be, if there is such a limit.
        ceiling: Vec<Constant<Word>> = ceiling.map(constant).into_iter().collect(),
        sign: SignedWire<Local> = SignedWire::new(1),
        /// `x` and its magnitude without their top bits. Adding `sign` to itself can make nextpnr route for ever.
        rest: Wire<Local> = Wire::new(bits - 1),
        rest_size: Wire<Local> = Wire::new(bits - 1),
        size: Reg = Reg::new(bits),
        /// The squares.
        table: Rom = Rom::new(bits_for(largest * largest), (0..=largest).map(|size| size * size).collect()),
        terms: Vec<Reg> = bounds.iter().map(|&bound| Reg::new(bits_for(bound))).collect(),
        /// For each term: its bit's own square, and a mask of the bits below.
        own: Vec<Constant<Word>> = high.clone().map(|j| constant(1 << (2 * j))).collect(),
        below: Vec<Constant<Word>> = high.map(|j| constant(ones(j))).collect(),
        total: Total = Total::new(&[&[largest * largest], &bounds[..]].concat()),
    } where {
        let largest = (1 << (bits - 1)).min(ones(TABLE_BITS));
        let high = TABLE_BITS..bits;
        let bounds: Vec<u64> = high.clone().map(|j| (1 << (2 * j)) + (ones(j) << (j + 1))).collect();
    }
}

impl Square {
    pub const MAGNITUDE_LATENCY: usize = 2;

    pub fn latency(bits: usize) -> usize {
        2 + Total::latency(1 + bits.saturating_sub(TABLE_BITS))
    }
}

impl Logic for Square {
    #[hdl_gen]
    fn update(&mut self) {
        for top in (self.x.width() - 1)..self.x.width() {
            self.sign.next = self.x.val().get_bit(top).into();
            self.rest.next = self.x.val().into();
            self.rest_size.next = ((self.x.val() + self.sign.val()) ^ self.sign.val()).into();
            if self.enable.val() {
                self.size.d.next =
                    ((self.x.val().get_bit(top) && !self.rest.val().any()).to_bits() << top) | self.rest_size.val();
            }
        }

        if self.enable.val() {
            self.was_present.d.next = self.present.val();
            self.counted.d.next = self.size.q.val() | (self.was_present.q.val() && !self.size.q.val().any()).to_bits();
        }
        for i in 0..self.ceiling.len() {
            if self.enable.val() && (self.size.q.val() > self.ceiling[i].val()) {
                self.counted.d.next = self.ceiling[i].val();
            }
        }
        self.magnitude.next = self.counted.q.val();

        self.table.address.next = self.size.q.val();
        self.total.x[0].next = self.table.data.val();
        for low in TABLE_BITS..(TABLE_BITS + 1) {
            for i in 0..self.terms.len() {
                if self.enable.val() {
                    self.terms[i].d.next = 0.into();
                    if self.size.q.val().get_bit(low + i) {
                        self.terms[i].d.next =
                            ((self.size.q.val() & self.below[i].val()) << (low + i + 1)) + self.own[i].val();
                    }
                }
                self.total.x[i + 1].next = self.terms[i].q.val();
            }
        }
        self.y.next = self.total.y.val();
    }
}
