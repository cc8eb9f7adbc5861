use super::tables::{self, ShiftKey};
use super::words::{Branch, Job, Mode, Note, Site};
use crate::rtl::lte::pucch::tables::{Spot, Spots};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{DATA_ROWS, PILOT_ROW};
use crate::spec::word::word;

/// The clocks that one branch of one sum takes.
pub const BEATS: usize = 4;
/// The data symbols of format 2 count from this in the second slot.
const SECOND_SLOT: usize = 8;
pub const LAST_SOFT: usize = SECOND_SLOT + DATA_ROWS.len() - 1;

word! {
    /// The two rows of a branch that are to be added.
    pub struct Cut {
        /// Counted from the first row of reference symbols.
        pub pilot: usize = 0..2,
        pub data_row: usize = 2..5,
        /// The quarter turns that the data are known to have against the reference.
        pub quarters: usize = 5..7,
        pub short: bool = 7..8,
    }
}

block! {
    /// Goes through the sums of a job, and says where the bins of each of their branches lie.
    ///
    /// The comments count clocks from a branch's first beat. Each value then holds for four.
    pub struct Reader {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub mode: Net<In, Mode>,
        pub start: Signal<In, Bit>,
        pub job: Net<In, Job>,
        pub spots: Net<In, Spots>,
        pub busy: Signal<Out, Bit>,
        /// What the search of the reference symbols of format 2 found.
        pub found_ack: Wire<In> = Wire::new(2),
        pub found_delay: SignedWire<In> = SignedWire::new(4),
        /// From clock 1: the branch adds to a sum that has begun.
        pub adds: Signal<Out, Bit>,
        /// On clock 1 alone: it is its sum's last.
        pub ends: Signal<Out, Bit>,
        /// From clock 2.
        pub branch: Net<Out, Branch>,
        pub note: Net<Out, Note>,
        /// On clock 4 alone.
        pub reads: Signal<Out, Bit>,
        /// From clock 4: the terminal's own shift, the one below, and the one above.
        pub site: Net<Out, Site>,
        pub cover: Wire<Out> = Wire::new(2),
        /// From clock 5.
        pub cut: Net<Out, Cut>,
        held: Register<Job>,
        held_spots: Register<Spots>,
        running: Flag,
        /// Bit n is set on clock n.
        beats: Reg = Reg::new(6),
        antenna: Flag,
        /// The slot; for a soft value, the reference symbol.
        half: Flag,
        sum: Reg = Reg::new(4),
        sum_ends: Flag,
        job_ends: Flag,
        slot_full: Flag,
        in_second: Signal<Local, Bit>,
        // Clock 1.
        spot: Register<Spot>,
        at: Register<Branch>,
        later_half: Flag,
        number: Reg = Reg::new(4),
        next_number: Wire<Local> = Wire::new(4),
        distance: Reg = Reg::new(3),
        probe: Flag,
        /// A probe lies two steps past the window, not one.
        spaced: Flag,
        opens: Flag,
        adding: Flag,
        ending: Flag,
        // Clock 2.
        further: Wire<Local> = Wire::new(4),
        early: SignedReg = SignedReg::new(4),
        quarter_shifts: SignedReg = SignedReg::new(7),
        later: Register<Branch>,
        // Clock 3, and 4.
        position: SignedReg = SignedReg::new(7),
        position_bits: Wire<Local> = Wire::new(6),
        key: Net<Local, ShiftKey>,
        /// A shift and its neighbours, modulo 12.
        shifts: Mapper<ShiftKey, Word> = Mapper::new(&tables::shifts()).in_logic(),
        pass: Reg = Reg::new(2),
        read_branch: Register<Branch>,
        read_cover: Reg = Reg::new(2),
        // Clock 5.
        worked: Vec<Wire<Local>> = wires(2, 3),
        rows: Register<Cut>,
        second_slot: Constant<Word> = constant(SECOND_SLOT as u64),
        last_symbol: Constant<Word> = constant(DATA_ROWS.len() as u64 - 1),
        fifth_row: Constant<Word> = constant(DATA_ROWS[DATA_ROWS.len() - 1] as u64),
        second_pilot: Constant<Word> = constant(PILOT_ROW as u64 + 1),
    }
}

impl Logic for Reader {
    #[hdl_gen]
    fn update(&mut self) {
        self.sum_ends.d.next = self.half.q.val() && (self.antenna.q.val() == self.mode.val().two_antennas);
        self.job_ends.d.next = self.sum.q.val() == self.held.q.val().last_sum;
        self.slot_full.d.next = self.mode.val().soft && (self.sum.q.val() == self.last_symbol.val());
        self.beats.d.next = self.beats.q.val() << 1;
        if self.beats.q.val().get_bit(3) {
            self.antenna.d.next = self.antenna.q.val() != self.mode.val().two_antennas;
            self.half.d.next = self.half.q.val() != (self.antenna.q.val() == self.mode.val().two_antennas);
            if self.sum_ends.q.val() {
                self.sum.d.next = self.sum.q.val() + 1;
                if self.slot_full.q.val() {
                    self.sum.d.next = self.second_slot.val();
                }
            }
            if self.sum_ends.q.val() && self.job_ends.q.val() {
                self.running.d.next = false;
            } else {
                self.beats.d.next = (self.beats.q.val() << 1) | 1;
            }
        }
        if self.start.val() {
            self.held.d.next = self.job.val();
            self.held_spots.d.next = self.spots.val();
            self.running.d.next = true;
            self.beats.d.next = (self.beats.q.val() << 1) | 1;
            self.antenna.d.next = false;
            self.half.d.next = false;
            self.sum.d.next = 0.into();
        }
        self.ending.d.next = self.beats.q.val().get_bit(0)
            && self.half.q.val()
            && (self.antenna.q.val() == self.mode.val().two_antennas);
        if self.reset.val() {
            self.running.d.next = false;
            self.beats.d.next = 0.into();
            self.ending.d.next = false;
        }

        self.in_second.next = self.half.q.val();
        if self.mode.val().soft {
            self.in_second.next = self.sum.q.val() >= self.second_slot.val();
        }
        self.spot.d.next = self.held_spots.q.val().first.to_bits().into();
        if self.in_second.val() {
            self.spot.d.next = self.held_spots.q.val().second.to_bits().into();
        }
        self.at.d.next.antenna = self.antenna.q.val();
        self.at.d.next.slot = self.in_second.val();
        self.later_half.d.next = self.half.q.val();
        self.adding.d.next = self.half.q.val() || self.antenna.q.val();
        // The delays are 0, each distance late and then early, and last a probe on each side.
        self.number.d.next = self.sum.q.val();
        self.next_number.next = self.sum.q.val() + 1;
        self.distance.d.next = self.next_number.val() >> 1;
        self.probe.d.next = self.sum.q.val().any()
            && !self.mode.val().decoded
            && ((self.next_number.val() >> 1) == (self.held.q.val().last_sum.to_bits() >> 1));
        self.opens.d.next = !self.sum.q.val().any() && (self.held.q.val().resource == 0);

        self.spaced.d.next = !self.mode.val().symbols && (self.mode.val().delta_shift != 1);
        self.further.next = self.distance.q.val() + (self.probe.q.val() && self.spaced.q.val()).to_bits();
        self.early.d.next = self.further.val().into();
        if self.number.q.val().get_bit(0) {
            self.early.d.next = (!self.further.val() + 1).into();
        }
        if self.mode.val().soft {
            self.early.d.next = -self.found_delay.val();
        }
        if self.mode.val().decoded {
            self.early.d.next = self.number.q.val().into();
        }
        self.quarter_shifts.d.next = (self.spot.q.val().shift.to_bits() << 2).into();
        self.later.d.next = self.at.q.val();

        self.position.d.next = self.quarter_shifts.q.val() + self.early.q.val();
        self.position_bits.next = self.position.q.val().into();
        self.key.next = false.into();
        self.key.next.shift = (self.position_bits.val() >> 2).into();
        self.key.next.below = self.beats.q.val().get_bit(4);
        self.key.next.above = self.beats.q.val().get_bit(5);
        self.shifts.key.next = self.key.val();
        self.pass.d.next = self.position_bits.val();
        if self.beats.q.val().get_bit(3) {
            self.read_branch.d.next = self.at.q.val();
            self.read_cover.d.next = self.spot.q.val().cover.into();
        }

        self.worked[0].next = (self.spot.q.val().cover.to_bits() << self.mode.val().extended.to_bits()) ^ 3;
        // The quarter turns of two ACK bits, negated.
        self.worked[1].next = (!(self.found_ack.val() ^ (self.found_ack.val() >> 1)) + 1) & 3;
        if self.beats.q.val().get_bit(4) {
            self.rows.d.next.short = self.mode.val().shortened && self.at.q.val().slot;
            self.rows.d.next.pilot = self.spot.q.val().cover;
            self.rows.d.next.data_row = self.worked[0].val().into();
            self.rows.d.next.quarters = self.spot.q.val().odd.to_bits().into();
            if self.mode.val().symbols {
                self.rows.d.next.data_row = self.second_pilot.val().into();
            }
            if self.mode.val().soft {
                self.rows.d.next.pilot = self.later_half.q.val().to_bits().into();
                self.rows.d.next.data_row = (self.number.q.val() & 3).into();
                if self.number.q.val().get_bit(2) {
                    self.rows.d.next.data_row = self.fifth_row.val().into();
                }
                if self.later_half.q.val() {
                    self.rows.d.next.quarters = self.worked[1].val().into();
                }
            }
        }

        self.busy.next = self.running.q.val();
        self.adds.next = self.adding.q.val();
        self.ends.next = self.ending.q.val();
        self.branch.next = self.later.q.val();
        self.note.next = false.into();
        self.note.next.early = self.early.q.val().into();
        self.note.next.resource = self.held.q.val().resource;
        self.note.next.ack_bits = self.held.q.val().ack_bits;
        self.note.next.rank = self.held.q.val().rank;
        self.note.next.probe = self.probe.q.val();
        self.note.next.opens = self.opens.q.val();
        self.note.next.closes = self.held.q.val().closes && self.job_ends.q.val();
        self.reads.next = self.beats.q.val().get_bit(4);
        self.site.next = false.into();
        self.site.next.shift = self.shifts.value.val().into();
        self.site.next.antenna = self.read_branch.q.val().antenna;
        self.site.next.slot = self.read_branch.q.val().slot;
        self.site.next.pass = self.pass.q.val().into();
        self.cover.next = self.read_cover.q.val();
        self.cut.next = self.rows.q.val();
    }
}
