use super::locator::Age;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::tdd::{SUBFRAMES, count_bits};
use crate::spec::table::Table;
use crate::spec::word_of;

block! {
    /// The bundler: gathers a window's events. It ANDs them over codewords and time, puts them in order, counts their
    /// ACKs and checks their DAI.
    ///
    /// `take` may come a clock after the locator has settled. The outputs settle 3 clocks after it.
    pub struct Bundler {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub take: Signal<In, Bit>,
        /// From the plan.
        pub blocks: Wire<In> = Wire::new(2),
        pub sizes: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        pub bundled: Signal<In, Bit>,
        pub single: Signal<In, Bit>,
        pub by_dai: Signal<In, Bit>,
        /// The event, and what the locator found.
        pub on_scell: Signal<In, Bit>,
        pub sps: Signal<In, Bit>,
        pub two_codewords: Signal<In, Bit>,
        pub decoded: Wire<In> = Wire::new(2),
        pub faulty: Signal<In, Bit>,
        pub age: Net<In, Age>,
        pub count: Wire<In> = Wire::new(2),
        pub address: Wire<In> = Wire::new(3),
        pub refused: Signal<Out, Bit>,
        pub missed: Signal<Out, Bit>,
        /// A flag for each slot. Bundled events all go to slot 0.
        pub received: Wire<Out> = Wire::new(8),
        pub acked: Wire<Out> = Wire::new(8),
        /// A flag for each window.
        pub rotated: Wire<Out> = Wire::new(2),
        /// The most codewords of any event, and the AND of each over time.
        pub codewords: Wire<Out> = Wire::new(2),
        pub bundle: Wire<Out> = Wire::new(2),
        /// The bits for the number of ACKs.
        pub ack_count: Wire<Out> = Wire::new(2),
        /// The bits for each number of ACKs, TS 36.213 Table 7.3-1.
        count_table: Mapper = Mapper::new(&counts),
        /// Of the event: its codewords, their AND, the places that it fills and those that it acknowledges.
        results: Reg = Reg::new(2),
        good: Flag,
        fills: Reg = Reg::new(8),
        acks: Reg = Reg::new(8),
        wrong: Flag,
        /// Of the window so far.
        seen: Vec<Reg> = regs(2, SUBFRAMES),
        assignments: Vec<Reg> = regs(2, 2),
        gap: Vec<Flag> = regs(2, 1),
        turned: Vec<Flag> = regs(2, 1),
        had_sps: Flag,
        filled: Reg = Reg::new(8),
        granted: Reg = Reg::new(8),
        total: Reg = Reg::new(4),
        most: Reg = Reg::new(2),
        all: Reg = Reg::new(2),
        bad: Flag,
        /// By slot.
        filled_slots: Reg = Reg::new(8),
        granted_slots: Reg = Reg::new(8),
        any_gap: Flag,
        any_bad: Flag,
        span: Wire<Local> = Wire::new(2),
        answers: Wire<Local> = Wire::new(2),
        slots: Vec<Wire<Local>> = wires(2, 8),
        fault: Signal<Local, Bit>,
    } where {
        let counts = Table::new(4, 2, (0..16).map(|acks| (acks as u64, word_of(count_bits(acks)))));
    }
}

impl Bundler {
    pub const LATENCY: usize = 3;
}

impl Logic for Bundler {
    #[hdl_gen]
    fn update(&mut self) {
        // A lone codeword answers for both.
        self.results.d.next = self.decoded.val();
        if !self.two_codewords.val() {
            self.results.d.next = (self.decoded.val() << 1) | (self.decoded.val() & 1);
        }
        self.good.d.next = self.results.q.val() == 3;
        self.span.next = 1.into();
        self.answers.next = self.good.q.val().to_bits();
        if self.single.val() && (self.wide.val() >> (self.address.val() >> 2)).get_bit(0) {
            self.span.next = 3.into();
            self.answers.next = self.results.q.val();
        }
        self.fills.d.next = self.span.val() << self.address.val();
        self.acks.d.next = self.answers.val() << self.address.val();

        self.fault.next = self.faulty.val() || (self.sps.val() && (self.on_scell.val() || self.had_sps.q.val()));
        for i in 0..2 {
            self.fault.next = self.fault.val() || (self.seen[i].q.val() & self.age.val().later).any();
            if self.on_scell.val().to_bits() == i {
                self.fault.next = self.fault.val()
                    || (self.seen[i].q.val() & self.age.val().own).any()
                    || (self.two_codewords.val() && !self.blocks.val().get_bit(i));
                if self.take.val() {
                    self.seen[i].d.next = self.seen[i].q.val() | self.age.val().own;
                }
            }

            if self.take.val() && ((self.address.val() >> 2) == i) {
                if self.sps.val() {
                    self.turned[i].d.next = self.by_dai.val();
                } else {
                    self.assignments[i].d.next = self.assignments[i].q.val() + 1;
                    self.gap[i].d.next = self.count.val() != self.assignments[i].q.val();
                }
            }
            if self.clear.val() {
                self.seen[i].d.next = 0.into();
                self.assignments[i].d.next = 0.into();
                self.gap[i].d.next = false;
                self.turned[i].d.next = false;
            }
        }
        self.wrong.d.next = self.fault.val();

        if self.take.val() {
            self.had_sps.d.next = self.had_sps.q.val() || self.sps.val();
            self.filled.d.next = self.filled.q.val() | self.fills.q.val();
            self.granted.d.next = self.granted.q.val() | self.acks.q.val();
            self.total.d.next = self.total.q.val() + self.good.q.val().to_bits();
            self.all.d.next = self.all.q.val() & (self.results.q.val() | 2);
            self.most.d.next = 2.into();
            if self.two_codewords.val() {
                self.all.d.next = self.all.q.val() & self.results.q.val();
            } else if !self.most.q.val().get_bit(1) {
                self.most.d.next = 1.into();
            }
            self.bad.d.next = self.bad.q.val()
                || self.wrong.q.val()
                || (!self.bundled.val() && (self.filled.q.val() & self.fills.q.val()).any());
        }
        if self.clear.val() {
            self.had_sps.d.next = false;
            self.filled.d.next = 0.into();
            self.granted.d.next = 0.into();
            self.total.d.next = 0.into();
            self.most.d.next = 0.into();
            self.all.d.next = 3.into();
            self.bad.d.next = false;
        }

        self.slots[0].next = 0.into();
        self.slots[1].next = 0.into();
        self.fault.next = false;
        for w in 0..2 {
            if self.turned[w].q.val() {
                self.slots[0].next = self.slots[0].val()
                    | (((self.filled.q.val().get_bits::<3>(4 * w) << 1)
                        | self.filled.q.val().get_bits::<1>(4 * w + 3))
                        << (4 * w));
                self.slots[1].next = self.slots[1].val()
                    | (((self.granted.q.val().get_bits::<3>(4 * w) << 1)
                        | self.granted.q.val().get_bits::<1>(4 * w + 3))
                        << (4 * w));
            } else {
                self.slots[0].next = self.slots[0].val() | (self.filled.q.val().get_bits::<4>(4 * w) << (4 * w));
                self.slots[1].next = self.slots[1].val() | (self.granted.q.val().get_bits::<4>(4 * w) << (4 * w));
            }
            self.fault.next = self.fault.val()
                || (self.filled_slots.q.val().get_bits::<4>(4 * w) >> self.sizes.val().get_bits::<3>(3 * w)).any();
        }
        self.filled_slots.d.next = self.slots[0].val();
        self.granted_slots.d.next = self.slots[1].val();
        self.any_gap.d.next = self.gap[0].q.val() || self.gap[1].q.val();
        self.any_bad.d.next = self.bad.q.val() || (self.by_dai.val() && self.fault.val());
        self.count_table.key.next = self.total.q.val();

        self.refused.next = self.any_bad.q.val();
        self.missed.next = self.any_gap.q.val();
        self.received.next = self.filled_slots.q.val();
        self.acked.next = self.granted_slots.q.val();
        self.rotated.next = (self.turned[1].q.val().to_bits() << 1) | self.turned[0].q.val().to_bits();
        self.codewords.next = self.most.q.val();
        self.bundle.next = self.all.q.val();
        self.ack_count.next = self.count_table.value.val();
    }
}
