use super::plan::multiplexing_tables;
use crate::rtl::prelude::*;
use crate::rtl::schemes::aggregation::explain::Explain;
use crate::rtl::schemes::selection::roms::{InverseRows, Pages};
use crate::spec::schemes::selection::Sent;
use crate::spec::schemes::tdd::{RESOURCE_BITS, SUBFRAMES};

block! {
    /// The base station's part: asks for each channel's resource in turn, and meanwhile works out what to resend.
    pub struct Station {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub clear: Signal<In, Bit>,
        pub refused: Signal<In, Bit>,
        /// An event, and its place.
        pub take: Signal<In, Bit>,
        pub on_scell: Signal<In, Bit>,
        pub subframe: Wire<In> = Wire::new(4),
        pub two_codewords: Signal<In, Bit>,
        pub address: Wire<In> = Wire::new(3),
        /// What was heard.
        pub dtx: Signal<In, Bit>,
        pub request: Signal<In, Bit>,
        pub heard_resource: Wire<In> = Wire::new(2),
        pub heard_bits: Wire<In> = Wire::new(2),
        /// From the plan and the bundler.
        pub two_cells: Signal<In, Bit>,
        pub bundled: Signal<In, Bit>,
        pub single: Signal<In, Bit>,
        pub page: Wire<In> = Wire::new(3),
        pub folds: Wire<In> = Wire::new(6),
        pub wide: Wire<In> = Wire::new(2),
        pub scheduled: Wire<In> = Wire::new(8),
        pub rotated: Wire<In> = Wire::new(2),
        pub codewords: Wire<In> = Wire::new(2),
        pub ack_count: Wire<In> = Wire::new(2),
        /// `ask` follows `start` and the first three answers; `done` follows the fourth.
        pub start: Signal<In, Bit>,
        pub ask: Signal<Out, Bit>,
        pub channel: Wire<Out> = Wire::new(2),
        pub answered: Signal<In, Bit>,
        pub known: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(RESOURCE_BITS + 1),
        pub done: Signal<Out, Bit>,
        pub k: Wire<Out> = Wire::new(2),
        pub listen: Wire<Out> = Wire::new(4),
        pub resources: Vec<Wire<Out>> = wires(4, RESOURCE_BITS + 1),
        /// For each codeword, a flag for each subframe of the PCell and then of the SCell.
        pub resend: Vec<Wire<Out>> = wires(2, flags),
        explain: Explain,
        multiplexer: InverseRows = InverseRows::new(&Pages::new(&multiplexing_tables())),
        heard: Net<Local, Sent>,
        asking: Flag,
        round: Reg = Reg::new(2),
        usable: Reg = Reg::new(4),
        found: Vec<Reg> = regs(4, RESOURCE_BITS + 1),
        length: Reg = Reg::new(2),
        /// The event's flag, as in `resend`, and that of the event in each place.
        flag: Reg = Reg::new(flags),
        events: Vec<Reg> = regs(8, flags),
        slots: Reg = Reg::new(8),
        /// For each codeword: the subframes that had it, the places that acknowledge it, and their subframes.
        sent: Vec<Reg> = regs(2, flags),
        places: Vec<Reg> = regs(2, 8),
        acked: Vec<Reg> = regs(2, flags),
        all_acked: Vec<Flag> = regs(2, 1),
        again: Vec<Reg> = regs(2, flags),
        flags: Wire<Local> = Wire::new(flags),
        one: Constant<Word> = constant(1),
    } where {
        let flags = 2 * SUBFRAMES;
    }
}

impl Logic for Station {
    #[hdl_gen]
    fn update(&mut self) {
        self.done.next = self.answered.val() && (self.round.q.val() == 3);
        self.asking.d.next = !self.reset.val() && (self.start.val() || (self.answered.val() && !self.done.val()));
        for j in 0..4 {
            self.resources[j].next = self.found[j].q.val();
        }
        if self.answered.val() {
            self.round.d.next = self.round.q.val() + 1;
            for j in 0..3 {
                self.found[j].d.next = self.found[j + 1].q.val();
            }
            self.found[3].d.next = 0.into();
            self.usable.d.next = self.usable.q.val() >> 1;
            if self.known.val() && !self.refused.val() {
                self.found[3].d.next = self.resource.val();
                self.usable.d.next = (self.usable.q.val() >> 1) | 8;
            }
        }
        if self.start.val() {
            self.round.d.next = 0.into();
        }
        self.length.d.next = self.codewords.val().any().to_bits() << 1;
        if self.refused.val() {
            self.length.d.next = 0.into();
        } else if self.bundled.val() {
            self.length.d.next = self.codewords.val();
        }
        self.ask.next = self.asking.q.val();
        self.channel.next = self.round.q.val();
        self.k.next = self.length.q.val();
        self.listen.next = self.usable.q.val();

        self.flag.d.next = self.one.val() << self.subframe.val();
        if self.on_scell.val() {
            self.flag.d.next = (self.one.val() << self.subframe.val()) << 10;
        }
        for place in 0..8 {
            if self.take.val() && (self.address.val() == place) {
                self.events[place].d.next = self.flag.q.val();
            }
        }

        self.heard.next.bits = self.heard_bits.val().into();
        self.heard.next.resource = self.heard_resource.val().into();
        self.explain.dtx.next = false;
        self.explain.heard.next = self.heard.val();
        self.explain.folds.next = self.folds.val();
        self.explain.wide.next = self.wide.val();
        self.explain.scheduled.next = self.scheduled.val();
        self.multiplexer.page.next = self.page.val();
        self.multiplexer.heard.next = self.heard.val();
        self.multiplexer.scheduled.next = self.scheduled.val();
        if self.dtx.val() || self.request.val() || self.bundled.val() {
            self.slots.d.next = 0.into();
        } else if self.two_cells.val() {
            self.slots.d.next = self.explain.acked.val();
        } else {
            self.slots.d.next = self.multiplexer.acked.val();
        }

        for c in 0..2 {
            if self.clear.val() {
                self.sent[c].d.next = 0.into();
            } else if self.take.val() && (self.two_codewords.val().to_bits() >= c) {
                self.sent[c].d.next = self.sent[c].q.val() | self.flag.q.val();
            }

            self.flags.next = 0.into();
            for w in 0..2 {
                if self.single.val() {
                    self.flags.next = self.flags.val() | (self.slots.q.val().get_bits::<1>(4 * w + c) << (4 * w));
                } else if self.rotated.val().get_bit(w) {
                    self.flags.next = self.flags.val()
                        | (((self.slots.q.val().get_bits::<1>(4 * w) << 3)
                            | self.slots.q.val().get_bits::<3>(4 * w + 1))
                            << (4 * w));
                } else {
                    self.flags.next = self.flags.val() | (self.slots.q.val().get_bits::<4>(4 * w) << (4 * w));
                }
            }
            self.places[c].d.next = self.flags.val();

            self.flags.next = 0.into();
            for place in 0..8 {
                if self.places[c].q.val().get_bit(place) {
                    self.flags.next = self.flags.val() | self.events[place].q.val();
                }
            }
            self.acked[c].d.next = self.flags.val();

            self.all_acked[c].d.next =
                self.bundled.val() && (self.heard.val().resource == 0) && self.heard.val().bits.to_bits().get_bit(c);
            if self.request.val() {
                self.all_acked[c].d.next = self.ack_count.val() == self.heard.val().bits;
            }
            self.again[c].d.next = self.sent[c].q.val() & !self.acked[c].q.val();
            if self.refused.val() || (self.all_acked[c].q.val() && !self.dtx.val()) {
                self.again[c].d.next = 0.into();
            }
            self.resend[c].next = self.again[c].q.val();
        }
    }
}
