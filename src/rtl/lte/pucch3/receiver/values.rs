use super::despreader::{CHANNEL_BITS, SUM_BITS};
use super::walker::Stride;
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::rtl::signal::{Dft12, Polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch3::receiver::{CHANNEL_SHIFT, COVER_SHIFT, DIFFERENCE_SHIFT, PILOT_SHIFT};
use crate::spec::signal::DFT_ORDER;

const ROW_BITS: usize = SUM_BITS - COVER_SHIFT;
const VALUE_BITS: usize = ROW_BITS + 3;
/// A branch's QPSK symbols are its first bins. Then come these.
pub const CHANNEL_BIN: usize = SUBCARRIERS;
pub const FIRST_DIFFERENCE: usize = 16;

word! {
    /// Where a value belongs.
    pub struct Place {
        pub bin: usize = 0..5,
        /// The slot, plus 2 for the second antenna.
        pub branch: usize = 5..7,
        pub valid: bool = 7..8,
        /// No more follow.
        pub last: bool = 8..9,
    }
}

word! {
    /// A complex value: 16 log2 of its magnitude, and 64ths of a turn.
    pub struct Bin {
        pub size: usize = 0..8,
        pub angle: usize = 8..14,
    }
}

block! {
    /// Makes each branch's values from the despreader's sums, in polar form: differences, channel and QPSK symbols.
    ///
    /// Each first reference element comes too, for the branch's peak, and is overwritten by its difference.
    pub struct Values {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// Comes before a walk.
        pub start: Signal<In, Bit>,
        pub two_antennas: Signal<In, Bit>,
        pub stride: Net<In, Stride>,
        pub sum: Vec<SignedWire<In>> = wires(2, SUM_BITS),
        pub channel: Vec<SignedWire<In>> = wires(2, CHANNEL_BITS),
        pub place: Net<Out, Place>,
        pub value: Net<Out, Bin>,
        /// The stride that `sum` has taken in.
        summed: Register<Stride>,
        /// Each subcarrier's turn at the DFT's input.
        turns: Rom = Rom::new(4, (0..SUBCARRIERS).map(turn).collect()).in_logic(),
        /// One slot's sums are written while the other's are read.
        rows: Vec<Ram<Int>> = (0..2).map(|_| Ram::new(ROW_BITS, 5)).collect(),
        stores: Flag,
        row_ends: Flag,
        read: Reg = Reg::new(5),
        reading: Delay<bool> = Delay::new(1, 2),
        dft: Dft12 = Dft12::new(ROW_BITS, VALUE_BITS),
        /// The branch that the DFT gives.
        row: Reg = Reg::new(2),
        odd_term: Signal<Local, Bit>,
        pause: Signal<Local, Bit>,
        pilot: SignedWire<Local> = SignedWire::new(SUM_BITS - PILOT_SHIFT),
        difference: SignedWire<Local> = SignedWire::new(SUM_BITS - DIFFERENCE_SHIFT),
        estimate: SignedWire<Local> = SignedWire::new(CHANNEL_BITS - CHANNEL_SHIFT),
        chosen: Vec<SignedReg> = regs(2, VALUE_BITS),
        polar: Polar = Polar::new(VALUE_BITS),
        places: Delay<Place> = Delay::by(1 + Polar::latency(VALUE_BITS)),
        channel_bin: Constant<Word> = constant(CHANNEL_BIN as u64),
        first_difference: Constant<Word> = constant(FIRST_DIFFERENCE as u64),
        points: Constant<Word> = constant(SUBCARRIERS as u64),
    } with {
        _cover: usize = COVER_SHIFT,
        _pilot: usize = PILOT_SHIFT,
        _difference: usize = DIFFERENCE_SHIFT,
        _channel: usize = CHANNEL_SHIFT,
    } where {
        let turn = |k: usize| DFT_ORDER.iter().position(|&input| input == k).expect("each has a turn") as u64;
    }
}

impl Values {
    /// Clocks from the last `stride` to the last value.
    pub const LATENCY: usize = 3 + Dft12::LATENCY + SUBCARRIERS + Polar::latency(VALUE_BITS);
}

impl Logic for Values {
    #[hdl_gen]
    fn update(&mut self) {
        self.summed.d.next = self.stride.val();
        self.stores.d.next = self.stride.val().walking && self.stride.val().data && self.stride.val().last_term;
        self.row_ends.d.next = self.stride.val().walking
            && self.stride.val().data
            && self.stride.val().last_term
            && self.stride.val().last_subcarrier;
        self.turns.address.next = self.stride.val().subcarrier.into();
        self.odd_term.next = (self.summed.q.val().term.to_bits() & 1).any();
        self.pause.next = (self.summed.q.val().term.to_bits() & 2).any();
        self.read.d.next = self.read.q.val() + 1;
        if self.row_ends.q.val() {
            self.read.d.next = self.summed.q.val().slot.to_bits() << 4;
        }
        self.reading.clear.next = self.reset.val();
        self.reading.x.next = self.row_ends.q.val();
        self.dft.start.next = self.reading.y.val();
        for p in 0..2 {
            self.rows[p].write_enable.next = self.stores.q.val();
            self.rows[p].write_address.next = self.turns.data.val() | (self.summed.q.val().slot.to_bits() << 4);
            for shift in self._cover..(self._cover + 1) {
                self.rows[p].write_data.next = self.sum[p].val() >> shift;
            }
            self.rows[p].read_enable.next = true;
            self.rows[p].read_address.next = self.read.q.val();
            self.dft.x[p].next = self.rows[p].read_data.val();

            for shift in self._pilot..(self._pilot + 1) {
                self.pilot.next = self.sum[p].val() >> shift;
            }
            for shift in self._difference..(self._difference + 1) {
                self.difference.next = self.sum[p].val() >> shift;
            }
            for shift in self._channel..(self._channel + 1) {
                self.estimate.next = self.channel[p].val() >> shift;
            }
            if self.dft.valid.val() {
                self.chosen[p].d.next = self.dft.y[p].val();
            } else if self.pause.val() {
                self.chosen[p].d.next = self.estimate.val();
            } else if self.odd_term.val() {
                self.chosen[p].d.next = self.difference.val();
            } else {
                self.chosen[p].d.next = self.pilot.val();
            }
            self.polar.x[p].next = self.chosen[p].q.val();
        }

        self.places.clear.next = self.reset.val();
        self.places.x.next.valid = self.dft.valid.val() || (self.summed.q.val().walking && !self.summed.q.val().data);
        self.places.x.next.last =
            self.dft.last.val() && (self.row.q.val() == ((self.two_antennas.val().to_bits() << 1) | 1));
        self.places.x.next.branch =
            (self.summed.q.val().slot.to_bits() | (self.summed.q.val().antenna.to_bits() << 1)).into();
        self.places.x.next.bin = (self.first_difference.val() | self.summed.q.val().subcarrier).into();
        if self.pause.val() {
            self.places.x.next.bin = self.channel_bin.val().into();
        }
        if self.dft.valid.val() {
            // The inverse transform has the same bins in reverse.
            self.places.x.next.branch = self.row.q.val().into();
            self.places.x.next.bin = (self.points.val() - self.dft.bin.val()).into();
            if !self.dft.bin.val().any() {
                self.places.x.next.bin = 0;
            }
        }
        if self.dft.last.val() {
            self.row.d.next = self.row.q.val() + 1;
        }
        if self.start.val() {
            self.row.d.next = 0.into();
        }
        if self.reset.val() {
            self.row_ends.d.next = false;
            self.summed.d.next.walking = false;
        }
        self.place.next = self.places.y.val();
        self.value.next.size = self.polar.size.val().into();
        self.value.next.angle = self.polar.angle.val().into();
    }
}
