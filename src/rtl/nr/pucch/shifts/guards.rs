use super::super::form::Form;
use super::super::{amount, listed};
use super::extremes::SIZE_BITS;
use super::noise::{LEVEL_BITS, Reading};
use super::rows::Rows;
use super::spectrum::{Lookup, Summary};
use crate::rtl::parts::{ram::Ram, rom::Rom};
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::receiver::*;

/// Added to the sizes on their way, so that none goes below 0. A power of 2.
const BIAS: i64 = 64;
const BITS: usize = SIZE_BITS + 1;

block! {
    /// Goes over the first plane, and stores for each resource the size that leakage from others may explain. On the
    /// way it picks out the idle resources, for the noise.
    ///
    /// A row is read as shifts 11, 0 to 11, and 0, so that each shift comes with both its neighbours. A name's number
    /// is the clocks since the read.
    pub struct Guards {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub start: Signal<In, Bit>,
        pub lookup: Net<Out, Lookup> = Net::new(Lookup::BITS),
        pub summary: Net<In, Summary> = Net::new(Summary::BITS),
        /// The rough noise of the branch, a clock after `lookup`.
        pub noise: Wire<In> = Wire::new(LEVEL_BITS),
        pub idle: Net<Out, Reading> = Net::new(Reading::BITS),
        /// A row, and below it a shift.
        pub address: Wire<In> = Wire::new(8),
        /// Its guards a clock later: on the shift, and between it and the next.
        pub guard: Vec<Wire<Out>> = wires(2, SIZE_BITS),
        rows: Rows,
        /// A bit for each of a row's reads.
        turn: Reg = Reg::new(Self::ROW_CLOCKS),
        running: Flag,
        shift: Reg = Reg::new(4),
        column: Reg = Reg::new(4),
        /// A resource is complete, and it is its branch's last.
        marks2: Delay<Word> = Delay::new(2, 2),
        valid8: Delay<bool> = Delay::new(1, 6),
        // Steady for a row.
        occupied: Reg = Reg::new(LEVEL_BITS + 1),
        floor: Reg = Reg::new(SIZE_BITS),
        any_shift: Reg = Reg::new(BITS),
        tone: Reg = Reg::new(BITS),
        everywhere: Reg = Reg::new(BITS),
        between: Reg = Reg::new(BITS),
        // Leakage from other shifts.
        own2: Reg = Reg::new(SIZE_BITS),
        least2: Reg = Reg::new(SIZE_BITS),
        before2: Reg = Reg::new(SIZE_BITS),
        idle3: Register<Reading>,
        stronger3: Reg = Reg::new(SIZE_BITS),
        weaker3: Reg = Reg::new(SIZE_BITS),
        weaker4: Reg = Reg::new(SIZE_BITS),
        next_shift5: Delay<Word> = Delay::new(BITS, 2),
        caps5: Vec<Reg> = regs(2, BITS),
        near6: Reg = Reg::new(BITS),
        far6: Reg = Reg::new(BITS),
        shifts7: Reg = Reg::new(BITS),
        // Leakage from other covers: `cover_leak` below the strongest, and up to `SLIGHT` further.
        /// For each span, the bias less its `cover_leak`.
        leaks: Rom = listed(3, |span| (BIAS - cover_leak(span)) as usize).in_logic(),
        /// For each span, the spread of the covers from which the guard falls further.
        spreads: Rom = listed(3, |span| (OVER_WEAKEST + cover_leak(span)) as usize).in_logic(),
        most3: Reg = Reg::new(SIZE_BITS),
        weakest3: Reg = Reg::new(SIZE_BITS),
        is_most6: Delay<bool> = Delay::new(1, 4),
        spread4: Reg = Reg::new(BITS),
        excess5: Reg = Reg::new(BITS + 1),
        crowded5: Flag,
        further6: Reg = Reg::new(5),
        leak6: Delay<Word> = Delay::new(BITS, 3),
        covers7: Reg = Reg::new(BITS),
        guards8: Vec<Reg> = regs(2, BITS),
        row8: Reg = Reg::new(4),
        shift8: Reg = Reg::new(4),
        unbiased: Vec<Wire<Local>> = wires(2, SIZE_BITS),
        stored: Ram<Word> = Ram::new(2 * SIZE_BITS, 8),
        occupied_by: Vec<Constant<Word>> = OCCUPIED.map(amount).into(),
        over_neighbour: Vec<Constant<Word>> = OVER_NEIGHBOUR.map(|over| amount(BIAS + over)).into(),
        below_next: Constant<Word> = amount(BIAS - NEXT_SHIFT),
        below_any: Constant<Word> = amount(BIAS - ANY_SHIFT),
        below_tone: Constant<Word> = amount(BIAS - TONE),
        below_between: Constant<Word> = amount(BIAS - BETWEEN_SHIFTS),
        crowded: Constant<Word> = amount(CROWDED),
        slight: Constant<Word> = amount(SLIGHT),
        bias: Constant<Word> = amount(BIAS),
    }
}

impl Guards {
    pub const ROW_CLOCKS: usize = SUBCARRIERS + 2;
    /// Clocks from a read to `idle`.
    pub const TO_IDLE: usize = 3;
}

impl Logic for Guards {
    #[hdl_gen]
    fn update(&mut self) {
        self.rows.form.next = self.form.val();
        self.rows.step.next = self.turn.q.val().get_bit(13);
        self.turn.d.next = (self.turn.q.val() << 1)
            | (self.start.val() || (self.turn.q.val().get_bit(13) && !self.rows.ends_plane.val())).to_bits();
        self.running.d.next = self.start.val() || (self.running.q.val() && !self.rows.plane.val().any());
        self.column.d.next = self.shift.q.val();
        self.shift.d.next = self.shift.q.val() + 1;
        if self.start.val() || self.turn.q.val().get_bit(13) {
            self.shift.d.next = 11.into();
        } else if self.shift.q.val() == 11 {
            self.shift.d.next = 0.into();
        }
        self.lookup.next.row = self.rows.row.val().into();
        self.lookup.next.branch = self.rows.branch.val().into();
        self.lookup.next.shift = self.shift.q.val().into();
        self.lookup.next.column = self.column.q.val().into();
        self.lookup.next.active = self.running.q.val();
        self.marks2.clear.next = self.reset.val();
        self.marks2.x.next = ((self.turn.q.val().get_bit(13) && self.rows.ends_branch.val()).to_bits() << 1)
            | (self.turn.q.val() >> 2).any().to_bits();
        self.valid8.clear.next = self.reset.val();
        self.valid8.x.next = self.marks2.y.val().get_bit(0);

        // Each is taken up between the last use of the row before and the first of its own.
        self.occupied.d.next = self.noise.val() + self.occupied_by[0].val();
        if self.form.val().format1 {
            self.occupied.d.next = self.noise.val() + self.occupied_by[1].val();
        }
        self.any_shift.d.next = self.below_any.val() + self.summary.val().strongest;
        self.tone.d.next = self.below_tone.val() + self.summary.val().tone;
        if self.turn.q.val().get_bit(2) {
            self.floor.d.next = self.noise.val() >> 1;
        }
        if self.turn.q.val().get_bit(4) {
            self.everywhere.d.next = self.any_shift.q.val();
            if self.tone.q.val() > self.any_shift.q.val() {
                self.everywhere.d.next = self.tone.q.val();
            }
        }
        if self.turn.q.val().get_bit(7) {
            self.between.d.next = self.below_between.val() + self.summary.val().strongest;
            self.row8.d.next = self.rows.row.val();
        }

        self.own2.d.next = self.summary.val().peak.into();
        self.least2.d.next = self.summary.val().least.into();
        self.before2.d.next = self.own2.q.val();
        self.idle3.d.next.size = self.least2.q.val().into();
        self.idle3.d.next.counted = self.marks2.y.val().get_bit(0)
            && ((self.own2.q.val() << 1) < self.occupied.q.val())
            && (self.form.val().format1 || (self.own2.q.val() != self.summary.val().strongest));
        self.idle3.d.next.last = self.marks2.y.val().get_bit(1);
        self.idle.next = self.idle3.q.val();

        self.stronger3.d.next = self.summary.val().peak.into();
        self.weaker3.d.next = self.before2.q.val();
        if self.before2.q.val() > self.summary.val().peak {
            self.stronger3.d.next = self.before2.q.val();
            self.weaker3.d.next = self.summary.val().peak.into();
        }
        self.weaker4.d.next = self.weaker3.q.val();
        if self.floor.q.val() > self.weaker3.q.val() {
            self.weaker4.d.next = self.floor.q.val();
        }
        self.next_shift5.x.next = self.stronger3.q.val() + self.below_next.val();
        for i in 0..2 {
            self.caps5[i].d.next = self.weaker4.q.val() + self.over_neighbour[i].val();
        }
        self.near6.d.next = self.next_shift5.y.val();
        if self.caps5[0].q.val() < self.next_shift5.y.val() {
            self.near6.d.next = self.caps5[0].q.val();
        }
        self.far6.d.next = self.everywhere.q.val();
        if self.caps5[1].q.val() < self.everywhere.q.val() {
            self.far6.d.next = self.caps5[1].q.val();
        }
        self.shifts7.d.next = self.near6.q.val();
        if self.far6.q.val() > self.near6.q.val() {
            self.shifts7.d.next = self.far6.q.val();
        }

        self.leaks.address.next = self.form.val().span.into();
        self.spreads.address.next = self.form.val().span.into();
        self.most3.d.next = self.summary.val().column_most.into();
        self.weakest3.d.next = self.summary.val().column_least.into();
        if self.floor.q.val() > self.summary.val().column_least {
            self.weakest3.d.next = self.floor.q.val();
        }
        self.is_most6.x.next = !self.form.val().format1 || (self.own2.q.val() == self.summary.val().column_most);
        self.spread4.d.next = self.most3.q.val() - self.weakest3.q.val();
        self.leak6.x.next = self.most3.q.val() + self.leaks.data.val();
        self.excess5.d.next = self.spread4.q.val() - self.spreads.data.val();
        self.crowded5.d.next = self.spread4.q.val().get_bit(8) || (self.spread4.q.val() < self.crowded.val());
        self.further6.d.next = self.excess5.q.val();
        if !self.crowded5.q.val() && self.excess5.q.val().get_bit(9) {
            self.further6.d.next = 0.into();
        } else if self.crowded5.q.val() || (self.excess5.q.val() > self.slight.val()) {
            self.further6.d.next = self.slight.val();
        }
        self.covers7.d.next = self.leak6.y.val() - self.further6.q.val();
        if self.is_most6.y.val() {
            self.covers7.d.next = 0.into();
        }

        self.guards8[0].d.next = self.shifts7.q.val();
        if self.covers7.q.val() > self.shifts7.q.val() {
            self.guards8[0].d.next = self.covers7.q.val();
        }
        self.guards8[1].d.next = self.between.q.val();
        if self.covers7.q.val() > self.between.q.val() {
            self.guards8[1].d.next = self.covers7.q.val();
        }
        for i in 0..2 {
            self.unbiased[i].next = 0.into();
            if (self.guards8[i].q.val() & !(self.bias.val() - 1)).any() {
                self.unbiased[i].next = self.guards8[i].q.val() - self.bias.val();
            }
        }
        self.shift8.d.next = 0.into();
        if self.valid8.y.val() {
            self.shift8.d.next = self.shift8.q.val() + 1;
        }
        self.stored.write_enable.next = self.valid8.y.val();
        self.stored.write_address.next = (self.row8.q.val() << 4) | self.shift8.q.val();
        self.stored.write_data.next = (self.unbiased[1].val() << 8) | self.unbiased[0].val();
        self.stored.read_enable.next = true;
        self.stored.read_address.next = self.address.val();
        self.guard[0].next = self.stored.read_data.val();
        self.guard[1].next = self.stored.read_data.val() >> 8;

        if self.reset.val() {
            self.turn.d.next = 0.into();
            self.running.d.next = false;
            self.idle3.d.next.counted = false;
            self.idle3.d.next.last = false;
        }
    }
}
