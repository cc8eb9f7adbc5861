use super::combiner::{Combiner, Turn};
use super::intake::Frame;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::nr::uci::COMBINED_BITS;

word! {
    /// One sum on its way to a detector.
    pub struct Item {
        pub k: usize = 0..4,
        pub short: bool = 4..5,
        pub last: bool = 5..6,
    }
}

block! {
    /// Stores each frame's sums, and reads them out while the next frame's arrive, all shifted by the least that makes
    /// the largest fit 8 bits.
    ///
    /// A frame takes a clock for each code bit, or 32 in any case if the reader is `unhurried`.
    pub struct Reader(soft_bits: usize, unhurried: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// `counted`, `sum` and `ending` count on this clock.
        pub writing: Signal<In, Bit>,
        pub counted: Net<In, Turn>,
        pub sum: SignedWire<In> = SignedWire::new(widest),
        pub ending: Signal<In, Bit>,
        /// All of the reading moves on while this is high.
        pub enable: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub taking: Signal<Out, Bit>,
        pub frame: Net<In, Frame>,
        pub excess: Wire<In> = Wire::new(excess),
        pub filled: Wire<In> = Wire::new(5),
        /// A frame's last clock, and its shift.
        pub finishing: Signal<Out, Bit>,
        pub shift: Wire<Out> = Wire::new(shift_bits),
        pub out_valid: Signal<Out, Bit>,
        pub item: Net<Out, Item>,
        pub scaled: SignedWire<Out> = SignedWire::new(COMBINED_BITS),
        /// Two pages of 32.
        store: Ram<Int> = Ram::new(widest, 6),
        write_page: Flag,
        read_page: Flag,
        busy: Flag,
        /// The frame's clocks after this one; `free` once there are none.
        left: Reg = Reg::new(5),
        free: Flag,
        reading: Signal<Local, Bit>,
        place: Reg = Reg::new(5),
        held: Register<Frame>,
        held_filled: Reg = Reg::new(5),
        /// The code bit had no value.
        blank: Flag,
        late_blank: Flag,
        held_excess: Reg = Reg::new(excess),
        smeared: Wire<Local> = Wire::new(excess),
        needed: Wire<Local> = Wire::new(shift_bits),
        late_shift: Delay<Word> = Delay::new(shift_bits, 2),
        /// Ones for the bits to drop.
        dropped: Delay<Word> = Delay::new(excess, 2),
        raw: Reg = Reg::new(widest),
        result: SignedReg = SignedReg::new(COMBINED_BITS),
        valid: Delay<bool> = Delay::new(1, Self::LATENCY - 1),
        items: Delay<Item> = Delay::by(Self::LATENCY - 1),
        short_clocks: Constant<Word> = constant(Self::clocks(true, unhurried) - 1),
    } where {
        let widest = Combiner::sum_bits(soft_bits);
        let (excess, shift_bits) = (widest - COMBINED_BITS, bits_for((widest - COMBINED_BITS) as u64));
    }
}

impl Reader {
    /// From `taking` to the first sum, if the reader does not wait.
    pub const LATENCY: usize = 4;

    pub fn clocks(short: bool, unhurried: bool) -> u64 {
        if short && !unhurried { 3 } else { 32 }
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        self.store.write_enable.next = self.writing.val() && self.counted.val().counts;
        self.store.write_address.next = (self.write_page.q.val().to_bits() << 5) | self.counted.val().place;
        self.store.write_data.next = self.sum.val();
        self.write_page.d.next = self.write_page.q.val() != (self.writing.val() && self.ending.val());

        self.taking.next = self.enable.val() && self.free.q.val() && self.in_valid.val();
        self.finishing.next = self.enable.val() && self.free.q.val() && self.busy.q.val();
        self.reading.next = self.busy.q.val() && (!self.held.q.val().short || (self.left.q.val() < 3));
        if self.enable.val() {
            if self.free.q.val() {
                self.busy.d.next = self.in_valid.val();
                self.free.d.next = !self.in_valid.val();
                self.read_page.d.next = self.read_page.q.val() != self.busy.q.val();
                self.left.d.next = 31.into();
                if self.frame.val().short {
                    self.left.d.next = self.short_clocks.val();
                }
                self.place.d.next = 0.into();
                self.blank.d.next = false;
                self.held.d.next = self.frame.val();
                self.held_filled.d.next = self.filled.val();
                self.held_excess.d.next = self.excess.val();
            } else {
                self.free.d.next = self.left.q.val() == 1;
                self.left.d.next = self.left.q.val() - 1;
                if self.reading.val() {
                    self.place.d.next = self.place.q.val() + 1;
                    self.blank.d.next = self.blank.q.val() || (self.place.q.val() == self.held_filled.q.val());
                }
            }
        }
        if self.reset.val() {
            self.write_page.d.next = false;
            self.read_page.d.next = false;
            self.busy.d.next = false;
            self.free.d.next = true;
        }
        self.store.read_enable.next = self.enable.val();
        self.store.read_address.next = (self.read_page.q.val().to_bits() << 5) | self.place.q.val();

        self.smeared.next = 0.into();
        self.needed.next = 0.into();
        for i in 0..self.smeared.width() {
            self.smeared.next = self.smeared.val() | (self.held_excess.q.val() >> i);
            if self.held_excess.q.val().get_bit(i) {
                self.needed.next = (i + 1).into();
            }
        }
        self.shift.next = self.needed.val();
        self.late_shift.x.next = self.needed.val();
        self.dropped.x.next = self.smeared.val();
        if self.enable.val() {
            self.late_blank.d.next = self.blank.q.val();
            self.raw.d.next = self.store.read_data.val().into();
            if self.late_blank.q.val() {
                self.raw.d.next = 0.into();
            }
            // An inexact result is made odd.
            self.result.d.next = ((self.raw.q.val() >> self.late_shift.y.val())
                | (self.raw.q.val() & self.dropped.y.val()).any().to_bits())
            .into();
        }
        self.scaled.next = self.result.q.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.reading.val();
        self.out_valid.next = self.valid.y.val();
        self.items.x.next.k = self.held.q.val().k;
        self.items.x.next.short = self.held.q.val().short;
        self.items.x.next.last = self.free.q.val();
        self.item.next = self.items.y.val();
    }
}
