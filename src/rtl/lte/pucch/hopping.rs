use super::divider::Divider;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::signal::Gold;
use crate::spec::lte::pucch::{Cell, slot_symbols};

block! {
    /// Runs the cell's two Gold sequences from the start of the frame to the end of a subframe, a symbol per clock.
    ///
    /// Each subframe overwrites the one before, which leaves the sequence groups and cyclic shifts of the last.
    pub struct Hopping {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub done: Signal<Out, Bit>,
        /// The sequence group of each slot.
        pub groups: Vec<Wire<Out>> = wires(2, 5),
        /// (subframe + 1)(2 cell + 1)
        pub salt: Wire<Out> = Wire::new(14),
        pub read: Signal<In, Bit>,
        /// The symbol, plus 8 in the second slot.
        pub address: Wire<In> = Wire::new(4),
        /// The cell's cyclic shift at `address`, one read later.
        pub shift: Wire<Out> = Wire::new(4),
        /// The top two bits of the byte that it came from, which turn format 3's data.
        pub quarters: Wire<Out> = Wire::new(2),
        by_30: Divider,
        shift_bytes: Gold = Gold::new(9, 8),
        group_bytes: Gold = Gold::new(5, 8),
        // A byte's lowest bits pass these by: modulo 12 is modulo 3 above two bits, and modulo 30 is modulo 15 above
        // one.
        /// Remainders by 3.
        modulo_3: Rom = Rom::new(2, (0..64).map(|value| value % 3).collect()),
        /// Remainders by 15.
        modulo_15: Rom = Rom::new(4, (0..32).map(|value| value % 15).collect()),
        folded: Reg = Reg::new(5),
        shifts: Ram<Word> = Ram::new(6, 4),
        running: Flag,
        slot_ends: Flag,
        last_slot: Flag,
        finished: Flag,
        symbol: Reg = Reg::new(3),
        slot: Reg = Reg::new(5),
        writing: Flag,
        written: Reg = Reg::new(4),
        low_bits: Reg = Reg::new(2),
        high_bits: Reg = Reg::new(2),
        hop: Reg = Reg::new(5),
        unwrapped: Reg = Reg::new(6),
        group: Reg = Reg::new(5),
        first_group: Reg = Reg::new(5),
        second_group: Reg = Reg::new(5),
        product: Reg = Reg::new(14),
    }
}

impl Hopping {
    /// Clocks from `start` to `done`. They are fewer than the elements of a block.
    pub fn latency(cell: &Cell) -> u64 {
        Divider::LATENCY + (2 * slot_symbols(cell.extended) * (cell.subframe + 1)) as u64 + 1
    }
}

impl Logic for Hopping {
    #[hdl_gen]
    fn update(&mut self) {
        self.by_30.start.next = self.start.val();
        self.by_30.dividend.next = self.cell_id.val();
        self.by_30.divisor.next = 30.into();
        self.shift_bytes.load.next = !self.running.q.val();
        self.shift_bytes.seed.next = self.cell_id.val();
        self.shift_bytes.step.next = true;
        self.group_bytes.load.next = !self.running.q.val();
        self.group_bytes.seed.next = self.by_30.quotient.val();
        self.group_bytes.step.next = self.slot_ends.q.val();

        self.symbol.d.next = self.symbol.q.val() + 1;
        self.slot_ends.d.next =
            self.running.q.val() && (self.symbol.q.val() == ((self.extended.val().to_bits() ^ 1) | 4));
        self.last_slot.d.next = self.slot.q.val() == ((self.subframe.val() << 1) | 1);
        self.finished.d.next = self.slot_ends.q.val() && self.last_slot.q.val();
        if self.slot_ends.q.val() {
            self.symbol.d.next = 0.into();
            self.slot.d.next = self.slot.q.val() + 1;
            self.running.d.next = !self.last_slot.q.val();
            self.first_group.d.next = self.second_group.q.val();
            self.second_group.d.next = self.group.q.val();
            if self.slot.q.val().get_bit(0) {
                self.product.d.next = self.product.q.val() + ((self.cell_id.val() << 1) | 1);
            }
        }
        if self.by_30.done.val() {
            self.running.d.next = true;
            self.symbol.d.next = 0.into();
            self.slot.d.next = 0.into();
            self.product.d.next = 0.into();
        }
        if self.reset.val() || self.start.val() {
            self.running.d.next = false;
            self.slot_ends.d.next = false;
            self.finished.d.next = false;
        }

        self.modulo_3.address.next = self.shift_bytes.bits.val() >> 2;
        self.low_bits.d.next = self.shift_bytes.bits.val();
        self.high_bits.d.next = self.shift_bytes.bits.val() >> 6;
        self.writing.d.next = self.running.q.val();
        self.written.d.next = (self.slot.q.val() << 3) | self.symbol.q.val();
        self.shifts.write_enable.next = self.writing.q.val();
        self.shifts.write_address.next = self.written.q.val();
        self.shifts.write_data.next =
            (self.high_bits.q.val() << 4) | (self.modulo_3.data.val() << 2) | self.low_bits.q.val();
        self.shifts.read_enable.next = self.read.val();
        self.shifts.read_address.next = self.address.val();

        // A slot is long enough for these five stages to settle. 16 is 1 modulo 15.
        self.folded.d.next = ((self.group_bytes.bits.val() >> 1) & 15) + (self.group_bytes.bits.val() >> 5);
        self.modulo_15.address.next = self.folded.q.val();
        self.hop.d.next = 0.into();
        if self.group_hopping.val() {
            self.hop.d.next = (self.modulo_15.data.val() << 1) | (self.group_bytes.bits.val() & 1);
        }
        self.unwrapped.d.next = self.hop.q.val() + self.by_30.remainder.val();
        self.group.d.next = self.unwrapped.q.val();
        if self.unwrapped.q.val() >= 30 {
            self.group.d.next = self.unwrapped.q.val() - 30;
        }

        self.done.next = self.finished.q.val();
        self.groups[0].next = self.first_group.q.val();
        self.groups[1].next = self.second_group.q.val();
        self.salt.next = self.product.q.val();
        self.shift.next = self.shifts.read_data.val();
        self.quarters.next = self.shifts.read_data.val() >> 4;
    }
}
