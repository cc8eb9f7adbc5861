//! The base station's part: asks for each channel's resource in turn, and meanwhile works out what to resend.

use super::plan::multiplexing_tables;
use crate::rtl::aggregation::explain::Explain;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::rtl::selection::roms::Pages;
use crate::spec::tdd::{RESOURCE_BITS, SUBFRAMES};

#[derive(LogicBlock)]
pub struct Station {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub clear: Signal<In, Bit>,
    pub refused: Signal<In, Bit>,
    /// An event, and its place.
    pub take: Signal<In, Bit>,
    pub on_scell: Signal<In, Bit>,
    pub subframe: Wire<In>,
    pub two_codewords: Signal<In, Bit>,
    pub address: Wire<In>,
    /// What was heard.
    pub dtx: Signal<In, Bit>,
    pub request: Signal<In, Bit>,
    pub code: Wire<In>,
    /// From the plan and the bundler.
    pub two_cells: Signal<In, Bit>,
    pub bundled: Signal<In, Bit>,
    pub single: Signal<In, Bit>,
    pub page: Wire<In>,
    pub folds: Wire<In>,
    pub wide: Wire<In>,
    pub scheduled: Wire<In>,
    pub rotated: Wire<In>,
    pub codewords: Wire<In>,
    pub ack_count: Wire<In>,
    /// `ask` follows `start` and the first three answers; `done` follows the fourth.
    pub start: Signal<In, Bit>,
    pub ask: Signal<Out, Bit>,
    pub channel: Wire<Out>,
    pub answered: Signal<In, Bit>,
    pub known: Signal<In, Bit>,
    pub resource: Wire<In>,
    pub done: Signal<Out, Bit>,
    pub k: Wire<Out>,
    pub listen: Wire<Out>,
    pub resources: Vec<Wire<Out>>,
    /// For each codeword, a flag for each subframe of the PCell and then of the SCell.
    pub resend: Vec<Wire<Out>>,
    explain: Explain,
    multiplexer: Mapper,
    asking: Flag,
    round: Reg,
    usable: Reg,
    found: Vec<Reg>,
    length: Reg,
    /// The event's flag, as in `resend`, and that of the event in each place.
    flag: Reg,
    events: Vec<Reg>,
    slots: Reg,
    /// For each codeword: the subframes that had it, the places that acknowledge it, and their subframes.
    sent: Vec<Reg>,
    places: Vec<Reg>,
    acked: Vec<Reg>,
    all_acked: Vec<Flag>,
    again: Vec<Reg>,
    flags: Wire<Local>,
    one: Constant<Word>,
}

impl Station {
    pub fn new() -> Self {
        let flags = 2 * SUBFRAMES;
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            clear: Signal::default(),
            refused: Signal::default(),
            take: Signal::default(),
            on_scell: Signal::default(),
            subframe: Wire::new(4),
            two_codewords: Signal::default(),
            address: Wire::new(3),
            dtx: Signal::default(),
            request: Signal::default(),
            code: Wire::new(4),
            two_cells: Signal::default(),
            bundled: Signal::default(),
            single: Signal::default(),
            page: Wire::new(3),
            folds: Wire::new(6),
            wide: Wire::new(2),
            scheduled: Wire::new(8),
            rotated: Wire::new(2),
            codewords: Wire::new(2),
            ack_count: Wire::new(2),
            start: Signal::default(),
            ask: Signal::default(),
            channel: Wire::new(2),
            answered: Signal::default(),
            known: Signal::default(),
            resource: Wire::new(RESOURCE_BITS + 1),
            done: Signal::default(),
            k: Wire::new(2),
            listen: Wire::new(4),
            resources: wires(4, RESOURCE_BITS + 1),
            resend: wires(2, flags),
            explain: Explain::new(),
            multiplexer: Mapper::new(&Pages::new(&multiplexing_tables()).inverse()),
            asking: Flag::default(),
            round: Reg::new(2),
            usable: Reg::new(4),
            found: regs(4, RESOURCE_BITS + 1),
            length: Reg::new(2),
            flag: Reg::new(flags),
            events: regs(8, flags),
            slots: Reg::new(8),
            sent: regs(2, flags),
            places: regs(2, 8),
            acked: regs(2, flags),
            all_acked: regs(2, 1),
            again: regs(2, flags),
            flags: Wire::new(flags),
            one: constant(1),
        }
    }
}

impl Logic for Station {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, explain, multiplexer);
        dff_setup!(self, clock, asking, round, usable, length, flag, slots);
        self.done.next = self.answered.val() && (self.round.q.val() == 3);
        self.asking.d.next = !self.reset.val() && (self.start.val() || (self.answered.val() && !self.done.val()));
        for j in 0..4 {
            self.found[j].clock.next = self.clock.val();
            self.found[j].d.next = self.found[j].q.val();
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
            self.events[place].clock.next = self.clock.val();
            self.events[place].d.next = self.events[place].q.val();
            if self.take.val() && (self.address.val() == place) {
                self.events[place].d.next = self.flag.q.val();
            }
        }

        self.explain.enable.next = true;
        self.explain.dtx.next = false;
        self.explain.code.next = self.code.val();
        self.explain.folds.next = self.folds.val();
        self.explain.wide.next = self.wide.val();
        self.explain.scheduled.next = self.scheduled.val();
        self.multiplexer.enable.next = true;
        self.multiplexer.key.next = ((self.page.val() << 8) | (self.code.val() << 4)) | (self.scheduled.val() & 15);
        if self.dtx.val() || self.request.val() || self.bundled.val() {
            self.slots.d.next = 0.into();
        } else if self.two_cells.val() {
            self.slots.d.next = self.explain.acked.val();
        } else {
            self.slots.d.next = self.multiplexer.value.val();
        }

        for c in 0..2 {
            self.sent[c].clock.next = self.clock.val();
            self.sent[c].d.next = self.sent[c].q.val();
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
            self.places[c].clock.next = self.clock.val();
            self.places[c].d.next = self.flags.val();

            self.flags.next = 0.into();
            for place in 0..8 {
                if self.places[c].q.val().get_bit(place) {
                    self.flags.next = self.flags.val() | self.events[place].q.val();
                }
            }
            self.acked[c].clock.next = self.clock.val();
            self.acked[c].d.next = self.flags.val();

            self.all_acked[c].clock.next = self.clock.val();
            self.all_acked[c].d.next = self.bundled.val() && (self.code.val() < 4) && self.code.val().get_bit(c);
            if self.request.val() {
                self.all_acked[c].d.next = (self.code.val() & 3) == self.ack_count.val();
            }
            self.again[c].clock.next = self.clock.val();
            self.again[c].d.next = self.sent[c].q.val() & !self.acked[c].q.val();
            if self.refused.val() || (self.all_acked[c].q.val() && !self.dtx.val()) {
                self.again[c].d.next = 0.into();
            }
            self.resend[c].next = self.again[c].q.val();
        }
    }
}
