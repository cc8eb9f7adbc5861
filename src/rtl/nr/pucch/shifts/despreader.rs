use super::super::form::Form;
use super::super::intake::Arrival;
use super::super::listed;
use super::super::sequences::Entry;
use super::lane::{Lane, SUM_BITS, Spot, Twelfths};
use super::rows::Rows;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::{ANGLE_BITS, STEPS, angle, sum_shift};
use crate::spec::nr::pucch::{GROUPS, SLOT_SYMBOLS, SUBCARRIERS, base_phase};
use crate::spec::signal::Multiplier;

/// The clocks between two branches.
pub const PAUSE: usize = 3;

/// The clocks for one subcarrier of a row. Format 1 needs one for each of its four QPSK symbols further on.
pub fn pace(format1: bool, span: usize) -> usize {
    if format1 { span.max(4) } else { 1 }
}

block! {
    /// Undoes the base sequence, the cell's shift and each cover, and gives each subcarrier's sum over the reference
    /// symbols and over the data symbols. It takes up a branch as soon as that has arrived.
    pub struct Despreader(multiplier: Multiplier) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub entry: Net<In, Entry> = Net::new(Entry::BITS),
        pub groups: Vec<Wire<In>> = wires(2, 5),
        pub sequences_done: Signal<In, Bit>,
        pub arrival: Net<In, Arrival> = Net::new(Arrival::BITS),
        pub position: Wire<In> = Wire::new(6),
        /// The planes after the first are wanted too.
        pub search: Signal<In, Bit>,
        pub summed: Signal<Out, Bit>,
        /// With half of the last bit that `Joiner` drops.
        pub pilots: Vec<SignedWire<Out>> = wires(2, SUM_BITS),
        pub data: Vec<SignedWire<Out>> = wires(2, SUM_BITS),
        /// The remainder by 3.
        thirds: Rom = listed(8, |byte| byte % 3).in_logic(),
        fourths: Reg = Reg::new(2),
        cell_shift: Net<Local, Twelfths> = Net::new(Twelfths::BITS),
        /// A bit for the symbol whose n_cs that is: of the reference symbols, and of the data symbols.
        stores: Vec<Reg> = regs(2, SLOT_SYMBOLS / 2),
        rows: Rows,
        spot: Net<Local, Spot> = Net::new(Spot::BITS),
        needed: Reg = Reg::new(6),
        arrived: Flag,
        wanted: Flag,
        running: Flag,
        ran: Reg = Reg::new(PAUSE - 1),
        m: Reg = Reg::new(3),
        subcarrier: Reg = Reg::new(4),
        /// The `m` before format 1's last, for each span.
        next_to_last: Rom = listed(3, |span| pace(true, span) - 2).in_logic(),
        last_term: Flag,
        twelfth: Flag,
        sum_ends: Signal<Local, Bit>,
        group: Reg = Reg::new(5),
        /// Each group's base sequence. Every phi is odd, so each subcarrier has its two upper bits.
        sequence: Rom = listed(5, |group| (0..SUBCARRIERS).map(|n| upper_bits(group, n) << (2 * n)).sum()).in_logic(),
        base: Reg = Reg::new(2),
        /// The angle of a plane's delay, by plane and subcarrier.
        tilt: Rom = listed(6, |key| angle(key / 16 * (key % 16), STEPS)).in_logic(),
        common: Reg = Reg::new(ANGLE_BITS),
        /// Half of the last bit that is dropped, for each span.
        rounding: Rom = listed(3, |span| 1 << (sum_shift(span) - 1)).in_logic(),
        fresh: Delay<bool> = Delay::new(1, Lane::LATENCY - 1),
        ended: Delay<bool> = Delay::new(1, Lane::LATENCY),
        lanes: Vec<Lane> = (0..2).map(|parity| Lane::new(parity, multiplier)).collect(),
    } where {
        let upper_bits = |group: usize, subcarrier| base_phase(group % GROUPS, subcarrier) / 2;
    }
}

impl Logic for Despreader {
    #[hdl_gen]
    fn update(&mut self) {
        self.thirds.address.next = self.entry.val().byte.into();
        self.fourths.d.next = self.entry.val().byte.into();
        self.cell_shift.next.by_4 = self.fourths.q.val().into();
        self.cell_shift.next.by_3 = self.thirds.data.val().into();
        self.stores[0].d.next = 0.into();
        self.stores[1].d.next = 0.into();
        if self.entry.val().valid && (self.entry.val().run == 0) {
            self.stores[0].d.next =
                (!self.entry.val().index.to_bits() & 1) << ((self.entry.val().index.to_bits() >> 1) & 7);
            self.stores[1].d.next =
                (self.entry.val().index.to_bits() & 1) << ((self.entry.val().index.to_bits() >> 1) & 7);
        }

        self.rows.form.next = self.form.val();
        self.spot.next.m = self.m.q.val().into();
        self.spot.next.cover = self.rows.cover.val().into();
        self.spot.next.subcarrier = self.subcarrier.q.val().into();
        self.spot.next.second_hop = self.form.val().split && self.rows.branch.val().get_bit(0);
        self.spot.next.antenna = self.rows.row.val().get_bit(3);
        self.needed.d.next = (self.spot.val().antenna.to_bits() << 4) | self.form.val().half;
        self.group.d.next = self.groups[0].val();
        if self.spot.val().second_hop {
            self.needed.d.next = (self.spot.val().antenna.to_bits() << 4) | self.form.val().n_symbols;
            self.group.d.next = self.groups[1].val();
        }
        self.arrived.d.next = self.position.val() >= self.needed.q.val();
        self.wanted.d.next = self.sequences_done.val()
            && (!self.rows.plane.val().any() || (self.search.val() && !self.rows.plane.val().get_bit(2)));

        self.next_to_last.address.next = self.form.val().span.into();
        self.last_term.d.next =
            !self.form.val().format1 || (self.running.q.val() && (self.m.q.val() == self.next_to_last.data.val()));
        self.sum_ends.next = self.running.q.val() && self.last_term.q.val();
        self.rows.step.next = self.sum_ends.val() && self.twelfth.q.val();
        self.ran.d.next = (self.ran.q.val() << 1) | self.running.q.val().to_bits();
        self.m.d.next = self.m.q.val() + 1;
        if !self.running.q.val() {
            self.m.d.next = 0.into();
            self.subcarrier.d.next = 0.into();
            self.twelfth.d.next = false;
            self.running.d.next = self.wanted.q.val() && self.arrived.q.val() && !self.ran.q.val().any();
        } else if self.sum_ends.val() {
            self.m.d.next = 0.into();
            self.subcarrier.d.next = self.subcarrier.q.val() + 1;
            self.twelfth.d.next = self.subcarrier.q.val() == 10;
            if self.twelfth.q.val() {
                self.subcarrier.d.next = 0.into();
                self.running.d.next = !self.rows.ends_branch.val();
            }
        }
        if self.reset.val() {
            self.wanted.d.next = false;
            self.running.d.next = false;
        }

        self.sequence.address.next = self.group.q.val();
        self.base.d.next = self.sequence.data.val() >> (self.subcarrier.q.val() << 1);
        self.tilt.address.next = (self.rows.plane.val() << 4) | self.subcarrier.q.val();
        self.common.d.next = ((self.base.q.val() << 6) | 32) + self.tilt.data.val();
        self.rounding.address.next = self.form.val().span.into();
        self.fresh.x.next = !self.m.q.val().any();
        self.ended.clear.next = self.reset.val();
        self.ended.x.next = self.sum_ends.val();
        for l in 0..2 {
            self.lanes[l].form.next = self.form.val();
            self.lanes[l].arrival.next = self.arrival.val();
            self.lanes[l].stores.next = self.stores[l].q.val();
            self.lanes[l].cell_shift.next = self.cell_shift.val().into();
            self.lanes[l].spot.next = self.spot.val();
            self.lanes[l].common.next = self.common.q.val();
            self.lanes[l].fresh.next = self.fresh.y.val();
        }
        self.lanes[0].rounding.next = self.rounding.data.val().into();
        self.lanes[1].rounding.next = 0.into();
        self.summed.next = self.ended.y.val();
        self.pilots[0].next = self.lanes[0].i.val();
        self.pilots[1].next = self.lanes[0].q.val();
        self.data[0].next = self.lanes[1].i.val();
        self.data[1].next = self.lanes[1].q.val();
    }
}
