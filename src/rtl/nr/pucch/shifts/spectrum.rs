use super::super::form::Form;
use super::extremes::{Extremes, SIZE_BITS};
use super::joiner::JOINED_BITS;
use super::noise::Reading;
use super::rows::Rows;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Dft12, Polar};
use crate::spec::nr::pucch::receiver::TONE_SPAN;

const BIN_BITS: usize = JOINED_BITS + 2;

word! {
    /// Where a size is kept.
    pub struct Bin {
        /// The quarter turns of format 1's data symbol
        pub turn: usize = 0..2,
        pub row: usize = 2..6,
        pub plane: usize = 6..8,
        pub shift: usize = 8..12,
    }
}

word! {
    /// A resource whose summary is wanted.
    pub struct Lookup {
        pub row: usize = 0..4,
        pub branch: usize = 4..6,
        pub shift: usize = 6..10,
        /// The shift for the extremes over the covers
        pub column: usize = 10..14,
        pub active: bool = 14..15,
    }
}

word! {
    /// The sizes around a resource, in the first plane.
    pub struct Summary {
        /// Of the resource's strongest symbol, and of its weakest
        pub peak: usize = 0..8,
        pub least: usize = 8..16,
        /// Of the strongest and the weakest peak on the covers of a shift
        pub column_most: usize = 16..24,
        pub column_least: usize = 24..32,
        /// Of the row's strongest peak, and its strongest subcarrier
        pub strongest: usize = 32..40,
        pub tone: usize = 40..48,
    }
}

word! {
    /// What goes along with a size through `Extremes`.
    struct Tag {
        shift: usize = 0..4,
        row: usize = 4..8,
        branch: usize = 8..10,
        first_cover: bool = 10..11,
        /// It is a resource's last
        complete: bool = 11..12,
        ends_row: bool = 12..13,
        ends_branch: bool = 13..14,
    }
}

block! {
    /// Transforms each row to the sizes on its 12 shifts, and sums up the first plane for the guards and the noise.
    pub struct Spectrum {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub valid: Signal<In, Bit>,
        pub start: Signal<In, Bit>,
        pub ends: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = wires(2, JOINED_BITS),
        pub write: Signal<Out, Bit>,
        pub bin: Net<Out, Bin> = Net::new(Bin::BITS),
        pub size: Wire<Out> = Wire::new(SIZE_BITS),
        /// All four planes are written.
        pub searched: Signal<Out, Bit>,
        /// The weakest message of each resource.
        pub least: Net<Out, Reading> = Net::new(Reading::BITS),
        /// A branch's strongest, a clock after the last of those.
        pub loudest: Wire<Out> = Wire::new(SIZE_BITS),
        pub lookup: Net<In, Lookup> = Net::new(Lookup::BITS),
        /// Two clocks after `lookup`.
        pub summary: Net<Out, Summary> = Net::new(Summary::BITS),
        dft: Dft12 = Dft12::new(JOINED_BITS, BIN_BITS),
        polar: Polar = Polar::new(BIN_BITS),
        sized: Delay<bool> = Delay::new(1, Polar::latency(BIN_BITS)),
        twelfth: Delay<bool> = Delay::new(1, Polar::latency(BIN_BITS)),
        shift: Delay<Word> = Delay::new(4, Polar::latency(BIN_BITS)),
        turn: Reg = Reg::new(2),
        last_turn: Signal<Local, Bit>,
        rows: Rows,
        tag: Delay<Tag> = Delay::by(Extremes::LATENCY),
        over_turns: Extremes = Extremes::new(8),
        over_covers: Extremes = Extremes::new(6),
        // The transform gives shifts k and k + 6 one after the other, and format 0 takes the lesser.
        second: Flag,
        weakest: Register<Reading>,
        row_ended: Flag,
        ended_row: Reg = Reg::new(4),
        strongest: Reg = Reg::new(SIZE_BITS),
        new_row: Flag,
        branch_most: Reg = Reg::new(SIZE_BITS),
        new_branch: Flag,
        // The strongest subcarrier.
        toned: Flag,
        subcarriers: Polar = Polar::new(JOINED_BITS),
        counts: Delay<bool> = Delay::new(1, Polar::latency(JOINED_BITS)),
        tone_ends: Delay<bool> = Delay::new(1, Polar::latency(JOINED_BITS) + 2),
        subcarrier: Reg = Reg::new(SIZE_BITS),
        tone_so_far: Reg = Reg::new(SIZE_BITS),
        tone: Reg = Reg::new(SIZE_BITS),
        row_sizes: Ram<Word> = Ram::new(2 * SIZE_BITS, 4),
        row_read: Reg = Reg::new(2 * SIZE_BITS),
        tone_span: Constant<Word> = constant(TONE_SPAN as u64),
    }
}

impl Spectrum {
    /// Clocks from an input to the size at its place in the row, and from there to `least`.
    pub const LATENCY: usize = Dft12::LATENCY + Polar::latency(BIN_BITS);
    pub const TO_LEAST: usize = Extremes::LATENCY + 1;
}

impl Logic for Spectrum {
    #[hdl_gen]
    fn update(&mut self) {
        self.dft.start.next = self.start.val();
        for p in 0..2 {
            self.dft.x[p].next = self.x[p].val();
            self.subcarriers.x[p].next = self.x[p].val();
            self.polar.x[p].next = self.dft.y[p].val();
        }
        self.sized.clear.next = self.reset.val();
        self.sized.x.next = self.dft.valid.val();
        self.twelfth.clear.next = self.reset.val();
        self.twelfth.x.next = self.dft.last.val();
        self.shift.x.next = self.dft.bin.val();

        self.last_turn.next = !self.form.val().format1 || (self.turn.q.val() == 3);
        if self.reset.val() || !self.form.val().format1 {
            self.turn.d.next = 0.into();
        } else if self.twelfth.y.val() {
            self.turn.d.next = self.turn.q.val() + 1;
        }
        self.rows.form.next = self.form.val();
        self.rows.step.next = self.twelfth.y.val() && self.last_turn.val();
        self.searched.next = self.rows.plane.val().get_bit(2);
        self.write.next = self.sized.y.val();
        self.size.next = self.polar.size.val();
        self.bin.next.turn = self.turn.q.val().into();
        self.bin.next.row = self.rows.row.val().into();
        self.bin.next.plane = self.rows.plane.val().into();
        self.bin.next.shift = self.shift.y.val().into();

        self.over_turns.write.next = self.sized.y.val() && !self.rows.plane.val().any();
        self.over_turns.first.next = !self.turn.q.val().any();
        self.over_turns.size.next = self.polar.size.val();
        self.over_turns.address.next = (self.rows.row.val() << 4) | self.shift.y.val();
        self.tag.clear.next = self.reset.val();
        self.tag.x.next = false.into();
        self.tag.x.next.shift = self.shift.y.val().into();
        self.tag.x.next.row = self.rows.row.val().into();
        self.tag.x.next.branch = self.rows.branch.val().into();
        self.tag.x.next.first_cover = !self.rows.cover.val().any();
        if self.last_turn.val() && !self.rows.plane.val().any() {
            self.tag.x.next.complete = self.sized.y.val();
            self.tag.x.next.ends_row = self.twelfth.y.val();
            self.tag.x.next.ends_branch = self.twelfth.y.val() && self.rows.ends_branch.val();
        }

        self.over_covers.write.next = self.tag.y.val().complete;
        self.over_covers.first.next = self.tag.y.val().first_cover;
        self.over_covers.size.next = self.over_turns.most.val();
        self.over_covers.address.next = (self.tag.y.val().branch.to_bits() << 4) | self.tag.y.val().shift;
        if self.lookup.val().active {
            self.over_turns.address.next = (self.lookup.val().row.to_bits() << 4) | self.lookup.val().shift;
            self.over_covers.address.next = (self.lookup.val().branch.to_bits() << 4) | self.lookup.val().column;
        }

        self.second.d.next = self.tag.y.val().complete && !self.second.q.val();
        if self.form.val().format1 || !self.second.q.val() || (self.over_turns.least.val() < self.weakest.q.val().size)
        {
            self.weakest.d.next.size = self.over_turns.least.val().into();
        }
        self.weakest.d.next.counted = self.tag.y.val().complete && (self.form.val().format1 || self.second.q.val());
        self.weakest.d.next.last = self.tag.y.val().ends_branch;
        self.least.next = self.weakest.q.val();

        self.new_row.d.next = !self.tag.y.val().complete || self.tag.y.val().ends_row;
        if self.new_row.q.val() || (self.over_turns.most.val() > self.strongest.q.val()) {
            self.strongest.d.next = self.over_turns.most.val();
        }
        self.row_ended.d.next = self.tag.y.val().ends_row;
        self.ended_row.d.next = self.tag.y.val().row.into();
        if self.row_ended.q.val() {
            self.new_branch.d.next = self.weakest.q.val().last;
            if self.new_branch.q.val() || (self.strongest.q.val() > self.branch_most.q.val()) {
                self.branch_most.d.next = self.strongest.q.val();
            }
        }
        self.loudest.next = self.branch_most.q.val();

        self.toned.d.next = self.form.val().format1 && (self.form.val().span.to_bits() <= self.tone_span.val());
        self.counts.clear.next = self.reset.val();
        self.counts.x.next = self.valid.val() && self.toned.q.val();
        self.tone_ends.x.next = self.ends.val() || self.reset.val();
        self.subcarrier.d.next = 0.into();
        if self.counts.y.val() {
            self.subcarrier.d.next = self.subcarriers.size.val();
        }
        if self.tone_ends.y.val() || (self.subcarrier.q.val() > self.tone_so_far.q.val()) {
            self.tone_so_far.d.next = self.subcarrier.q.val();
        }
        if self.tone_ends.y.val() {
            self.tone.d.next = self.tone_so_far.q.val();
        }
        if self.reset.val() {
            self.weakest.d.next.counted = false;
            self.weakest.d.next.last = false;
            self.row_ended.d.next = false;
            self.new_branch.d.next = true;
        }

        self.row_sizes.write_enable.next = self.row_ended.q.val();
        self.row_sizes.write_address.next = self.ended_row.q.val();
        self.row_sizes.write_data.next = (self.tone.q.val() << 8) | self.strongest.q.val();
        self.row_sizes.read_enable.next = true;
        self.row_sizes.read_address.next = self.lookup.val().row.into();
        self.row_read.d.next = self.row_sizes.read_data.val();
        self.summary.next.peak = self.over_turns.old_most.val().into();
        self.summary.next.least = self.over_turns.old_least.val().into();
        self.summary.next.column_most = self.over_covers.old_most.val().into();
        self.summary.next.column_least = self.over_covers.old_least.val().into();
        self.summary.next.strongest = self.row_read.q.val().into();
        self.summary.next.tone = (self.row_read.q.val() >> 8).into();
    }
}
