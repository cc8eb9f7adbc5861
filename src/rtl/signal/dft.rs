use super::radix::{Kind, Radix};
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::signal::DFT_BINS;

/// Clocks from a row's first write to its first read: the soonest at which every value is there in time.
const WAIT: usize = 7;

block! {
    /// The DFT of 12 points, one point per clock, with a gain of 1/2: four transforms of 3, then three of 4.
    ///
    /// A row's inputs come on consecutive clocks, in `DFT_ORDER`. Any input fits `out_bits` of `bits + 3`; one bit
    /// less will do if magnitudes stay under two thirds of full scale.
    pub struct Dft12(bits: usize, out_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// With a row's first input.
        pub start: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(2, bits),
        pub valid: Signal<Out, Bit>,
        /// With a row's last output.
        pub last: Signal<Out, Bit>,
        /// Which bin `y` is. Bin k of the inverse transform is bin 12 - k.
        pub bin: Wire<Out> = Wire::new(4),
        pub y: Vec<SignedWire<Out>> = wires(2, out_bits),
        thirds: Radix = Radix::new(bits, Kind::Dft),
        /// Two rows of I and of Q, written by columns and read by rows.
        turn: Vec<Ram<Int>> = (0..2).map(|_| Ram::new(out_bits - 2, 5)).collect(),
        quarters: Radix = Radix::new(out_bits - 2, Kind::Four),
        /// Bit n is set n + 1 clocks after `start`.
        began: Reg = Reg::new(Self::LATENCY + 11),
        write_bank: Flag,
        row: Reg = Reg::new(2),
        column: Reg = Reg::new(2),
        read_bank: Flag,
        read: Reg = Reg::new(4),
        starts_three: Flag,
        starts_four: Flag,
        place: Reg = Reg::new(4),
        /// The bin that leaves on each clock.
        bins: Rom = Rom::new(4, DFT_BINS.map(|bin| bin as u64).into()).in_logic(),
        giving: Flag,
    } with {
        _written: usize = Radix::LATENCY,
        _read: usize = Radix::LATENCY + WAIT,
        _given: usize = Self::LATENCY,
    }
}

impl Dft12 {
    /// Clocks from a row's first input to its first output.
    pub const LATENCY: usize = 2 * Radix::LATENCY + WAIT + 1;
}

impl Logic for Dft12 {
    #[hdl_gen]
    fn update(&mut self) {
        self.began.d.next = (self.began.q.val() << 1) | self.start.val().to_bits();
        self.starts_three.d.next =
            self.began.q.val().get_bit(1) || self.began.q.val().get_bit(4) || self.began.q.val().get_bit(7);
        self.thirds.three.next = self.start.val() || self.starts_three.q.val();
        self.thirds.four.next = false;
        self.quarters.three.next = false;
        self.quarters.four.next = self.starts_four.q.val();

        // Between rows the writes rest on a fourth row, which is never read.
        if self.row.q.val() != 3 {
            self.row.d.next = self.row.q.val() + 1;
        }
        if (self.row.q.val() == 2) && (self.column.q.val() != 3) {
            self.row.d.next = 0.into();
            self.column.d.next = self.column.q.val() + 1;
        }
        for at in self._written..(self._written + 1) {
            if self.began.q.val().get_bit(at - 2) {
                self.write_bank.d.next = !self.write_bank.q.val();
                self.row.d.next = 0.into();
                self.column.d.next = 0.into();
            }
        }
        self.read.d.next = self.read.q.val() + 1;
        for at in self._read..(self._read + 1) {
            if self.began.q.val().get_bit(at - 2) {
                self.read_bank.d.next = self.write_bank.q.val();
                self.read.d.next = 0.into();
            }
            self.starts_four.d.next = self.began.q.val().get_bit(at - 1)
                || self.began.q.val().get_bit(at + 3)
                || self.began.q.val().get_bit(at + 7);
        }
        for p in 0..2 {
            self.thirds.x[p].next = self.x[p].val();
            self.turn[p].write_enable.next = true;
            self.turn[p].write_address.next =
                self.column.q.val() | (self.row.q.val() << 2) | (self.write_bank.q.val().to_bits() << 4);
            self.turn[p].write_data.next = self.thirds.y[p].val() >> 1;
            self.turn[p].read_enable.next = true;
            self.turn[p].read_address.next = self.read.q.val() | (self.read_bank.q.val().to_bits() << 4);
            self.quarters.x[p].next = self.turn[p].read_data.val();
            self.y[p].next = self.quarters.y[p].val();
        }

        self.place.d.next = self.place.q.val() + 1;
        self.bins.address.next = self.place.q.val();
        for at in self._given..(self._given + 1) {
            if self.began.q.val().get_bit(at - 3) {
                self.place.d.next = 0.into();
            }
            self.last.next = self.began.q.val().get_bit(at + 10);
            self.giving.d.next =
                self.began.q.val().get_bit(at - 2) || (self.giving.q.val() && !self.began.q.val().get_bit(at + 10));
        }
        if self.reset.val() {
            self.began.d.next = 0.into();
            self.starts_three.d.next = false;
            self.starts_four.d.next = false;
            self.giving.d.next = false;
            self.write_bank.d.next = false;
            self.row.d.next = 3.into();
        }
        self.valid.next = self.giving.q.val();
        self.bin.next = self.bins.data.val();
    }
}
