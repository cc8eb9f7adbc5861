use super::counters::{Branches, Steps};
use super::covers::ROW_BITS;
use super::tables::{self, StepKey};
use super::words::{Bin, Mode, Site};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Dft12, Polar};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::lte::pucch::receiver::ROWS;
use crate::spec::word::{Fields, word};

/// The rotator leaves magnitudes under two thirds of full scale, so two more bits hold a bin.
const BIN_BITS: usize = ROW_BITS + 2;

word! {
    /// Where a sum waits for the rest of its row.
    struct Corner {
        column: usize = 0..4,
        row: usize = 4..7,
        bank: bool = 7..8,
    }
}

block! {
    /// The second half of the transform: turns a branch's columns into rows, and each row into its 12 cyclic shifts.
    pub struct Shifts {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub mode: Net<In, Mode>,
        pub start: Signal<In, Bit>,
        pub last_pass: Wire<In> = Wire::new(2),
        pub busy: Signal<Out, Bit>,
        /// A clock before each sum.
        pub giving: Signal<In, Bit>,
        pub sum: Vec<SignedWire<In>> = wires(2, ROW_BITS),
        pub valid: Signal<Out, Bit>,
        /// With a row's last bin.
        pub last: Signal<Out, Bit>,
        pub row: Wire<Out> = Wire::new(3),
        pub site: Net<Out, Site>,
        pub bin: Net<Out, Bin>,
        steps: Steps,
        written: Branches,
        key: Net<Local, StepKey>,
        /// The row that each step fills.
        rows: Mapper<StepKey, Word> = Mapper::new(&tables::rows()).in_logic(),
        writing: Flag,
        write_column: Reg = Reg::new(4),
        bank: Flag,
        write_bank: Flag,
        write_at: Net<Local, Corner>,
        corner: Vec<Ram<Int>> = (0..2).map(|_| Ram::new(ROW_BITS, Corner::BITS)).collect(),
        reading: Flag,
        read_column: Reg = Reg::new(4),
        read_row: Reg = Reg::new(3),
        read_bank: Flag,
        read_at: Net<Local, Corner>,
        row_ends: Flag,
        row_starts: Flag,
        dft: Dft12 = Dft12::new(ROW_BITS, BIN_BITS),
        polar: Polar = Polar::new(BIN_BITS),
        late_valid: Delay<bool> = Delay::new(1, Polar::latency(BIN_BITS)),
        late_last: Delay<bool> = Delay::new(1, Polar::latency(BIN_BITS)),
        late_shift: Delay<Word> = Delay::new(4, Polar::latency(BIN_BITS)),
        given_row: Reg = Reg::new(3),
        on_last_row: Flag,
        given: Branches,
        ending: Flag,
        working: Flag,
        last_row: Constant<Word> = constant(ROWS as u64 - 1),
        last_but_one: Constant<Word> = constant(SUBCARRIERS as u64 - 2),
    }
}

impl Shifts {
    /// Clocks from the end of `giving` to the last bin.
    pub const LATENCY: usize = ROWS * SUBCARRIERS + Dft12::LATENCY + Polar::latency(BIN_BITS);
}

impl Logic for Shifts {
    #[hdl_gen]
    fn update(&mut self) {
        self.steps.running.next = self.giving.val();
        self.steps.extended.next = self.mode.val().extended;
        self.written.clear.next = self.start.val();
        self.written.advance.next = self.steps.last.val();
        self.written.two_antennas.next = self.mode.val().two_antennas;
        self.key.next = false.into();
        self.key.next.step = self.steps.step.val().into();
        self.key.next.extended = self.mode.val().extended;
        self.key.next.short = self.mode.val().shortened && self.written.branch.val().slot;
        self.key.next.symbols = self.mode.val().symbols;
        self.rows.key.next = self.key.val();
        self.writing.d.next = self.giving.val();
        self.write_column.d.next = self.steps.column.val();
        self.write_bank.d.next = self.bank.q.val();

        self.row_ends.d.next = self.read_column.q.val() == self.last_but_one.val();
        self.row_starts.d.next = self.reading.q.val() && !self.read_column.q.val().any();
        self.read_column.d.next = self.read_column.q.val() + 1;
        if self.row_ends.q.val() {
            self.read_column.d.next = 0.into();
            self.read_row.d.next = self.read_row.q.val() + 1;
            if self.read_row.q.val() == self.last_row.val() {
                self.reading.d.next = false;
            }
        }
        if self.steps.last.val() {
            self.bank.d.next = !self.bank.q.val();
            self.read_bank.d.next = self.bank.q.val();
            self.reading.d.next = true;
            self.read_column.d.next = 0.into();
            self.read_row.d.next = 0.into();
            self.row_ends.d.next = false;
        }

        self.write_at.next = false.into();
        self.write_at.next.column = self.write_column.q.val().into();
        self.write_at.next.row = self.rows.value.val().into();
        self.write_at.next.bank = self.write_bank.q.val();
        self.read_at.next = false.into();
        self.read_at.next.column = self.read_column.q.val().into();
        self.read_at.next.row = self.read_row.q.val().into();
        self.read_at.next.bank = self.read_bank.q.val();
        self.dft.start.next = self.row_starts.q.val();
        for p in 0..2 {
            self.corner[p].write_enable.next = self.writing.q.val();
            self.corner[p].write_address.next = self.write_at.val().into();
            self.corner[p].write_data.next = self.sum[p].val();
            self.corner[p].read_enable.next = true;
            self.corner[p].read_address.next = self.read_at.val().into();
            self.dft.x[p].next = self.corner[p].read_data.val();
            self.polar.x[p].next = self.dft.y[p].val();
        }
        self.late_valid.clear.next = self.reset.val();
        self.late_valid.x.next = self.dft.valid.val();
        self.late_last.clear.next = self.reset.val();
        self.late_last.x.next = self.dft.last.val();
        self.late_shift.x.next = self.dft.bin.val();

        self.on_last_row.d.next = self.given_row.q.val() == self.last_row.val();
        self.ending.d.next = self.given.last.val() && (self.given.pass.val() == self.last_pass.val());
        self.given.clear.next = self.start.val();
        self.given.advance.next = self.late_last.y.val() && self.on_last_row.q.val();
        self.given.two_antennas.next = self.mode.val().two_antennas;
        if self.late_last.y.val() {
            self.given_row.d.next = self.given_row.q.val() + 1;
            if self.on_last_row.q.val() {
                self.given_row.d.next = 0.into();
                self.working.d.next = !self.ending.q.val();
            }
        }
        if self.start.val() {
            self.given_row.d.next = 0.into();
            self.bank.d.next = false;
            self.working.d.next = true;
        }
        if self.reset.val() {
            self.reading.d.next = false;
            self.row_starts.d.next = false;
            self.working.d.next = false;
        }

        self.busy.next = self.working.q.val();
        self.valid.next = self.late_valid.y.val();
        self.last.next = self.late_last.y.val();
        self.row.next = self.given_row.q.val();
        self.site.next = false.into();
        self.site.next.shift = self.late_shift.y.val().into();
        self.site.next.antenna = self.given.branch.val().antenna;
        self.site.next.slot = self.given.branch.val().slot;
        self.site.next.pass = self.given.pass.val().into();
        self.bin.next = false.into();
        self.bin.next.size = self.polar.size.val().into();
        self.bin.next.angle = self.polar.angle.val().into();
    }
}
