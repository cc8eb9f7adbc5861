use super::meter::ENERGY_BITS;
use super::reader::BEATS;
use super::tables::{self, LimitKey, Trial};
use super::weigher::{TERM_BITS, Weigher};
use super::words::{METRIC_BITS, Mode, Note, Verdict};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::rtl::signal::{Exp, Log};
use crate::spec::lte::pucch::receiver::Doubts;
use crate::spec::word::Fields;

pub const SUM_BITS: usize = TERM_BITS + 2;
/// The reader's clocks on which a branch's first term comes, its sum's level comes, and that is offered.
const TERM: usize = 6 + Weigher::LATENCY + Exp::LATENCY;
const LEVEL: usize = TERM + 2 + Log::latency(ENERGY_BITS);
const OFFER: usize = LEVEL + 1;
/// The notes wait in a ring of this many bits of address.
const RING_BITS: usize = 5;
const HANDICAP_BITS: usize = 6;

fn handicaps(border: bool) -> Mapper<Doubts> {
    let negated = |doubts| -Doubts { border, ..doubts }.handicap() as usize % (1 << HANDICAP_BITS);
    Mapper::numbers(HANDICAP_BITS, negated).in_logic()
}

block! {
    /// Adds up the branches of each sum, and keeps the best ACK symbol, delay and resource of a query.
    pub struct Judge(given: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub mode: Net<In, Mode>,
        pub class: Wire<In> = Wire::new(3),
        /// As [`Doubts`] has them.
        pub alike: Signal<In, Bit>,
        pub sparse: Signal<In, Bit>,
        pub long: Signal<In, Bit>,
        // As the reader gives them.
        pub adds: Signal<In, Bit>,
        pub ends: Signal<In, Bit>,
        pub note: Net<In, Note>,
        pub term: Wire<In> = Wire::new(TERM_BITS),
        /// The sums of two opposite symbols are there, for a soft value.
        pub opposed: Signal<Out, Bit>,
        pub for_zero: Wire<Out> = Wire::new(SUM_BITS),
        pub for_one: Wire<Out> = Wire::new(SUM_BITS),
        /// The level of `for_one`, from a [`Log`].
        pub from_log: Wire<In> = Wire::new(METRIC_BITS),
        /// A query's last sum is judged. The rest hold until the next query's first.
        pub done: Signal<Out, Bit>,
        pub detected: Signal<Out, Bit>,
        pub best: Net<Out, Verdict>,
        /// The ACK bits that the reference symbols of format 2 gave.
        pub found_ack: Wire<Out> = Wire::new(2),
        adding: Delay<bool> = Delay::new(1, TERM - 1),
        ending: Delay<bool> = Delay::new(1, TERM),
        /// The sums of the four ACK symbols go round through one adder.
        sums: Vec<Reg> = regs(BEATS, SUM_BITS),
        /// Bit n is set n + 1 clocks after a sum's first symbol is complete.
        beats: Reg = Reg::new(12),
        notes: Ram<Note> = Ram::new(Note::BITS, RING_BITS),
        written: Reg = Reg::new(RING_BITS),
        read: Reg = Reg::new(RING_BITS),
        noted: Net<Local, Note>,
        number: Reg = Reg::new(2),
        first_ack: Reg = Reg::new(2),
        trial: Net<Local, Trial>,
        /// The bits of each ACK symbol.
        trials: Mapper<Trial, Word> = Mapper::new(&tables::trials()).in_logic(),
        wide: SignedWire<Local> = SignedWire::new(METRIC_BITS + 1),
        handicap: SignedWire<Local> = SignedWire::new(HANDICAP_BITS),
        adjacent: Flag,
        doubts: Net<Local, Doubts>,
        /// Negated, for a sum that is not at a border and for one that is.
        handicaps: Vec<Mapper<Doubts>> = [false, true].map(handicaps).into(),
        offered: SignedReg = SignedReg::new(METRIC_BITS + 1),
        offering: Flag,
        opening: Flag,
        probing: Flag,
        closing: Flag,
        two_bits: Flag,
        early: SignedWire<Local> = SignedWire::new(4),
        level: SignedReg = SignedReg::new(METRIC_BITS + 1),
        /// The comparison is a clock before the rest.
        wins: Flag,
        ties: Flag,
        rival_counts: Flag,
        rival_ack: Reg = Reg::new(2),
        rival_resource: Reg = Reg::new(2),
        rival_delay: SignedReg = SignedReg::new(4),
        /// The best is no probe, and ties with no other resource.
        counts: Flag,
        ack: Reg = Reg::new(2),
        resource: Reg = Reg::new(2),
        delay: SignedReg = SignedReg::new(4),
        key: Net<Local, LimitKey>,
        /// The level that a metric must pass.
        limits: Mapper<LimitKey, Word> = Mapper::new(&tables::limits(given)),
        metric: Wire<Local> = Wire::new(METRIC_BITS),
        passes: Flag,
        finished: Flag,
        lead: Constant<Word> = constant(OFFER as u64 - 3),
    } where {
        // The beats below are counted for this latency.
        const { assert!(LEVEL - TERM == 8 && OFFER - 3 < 1 << RING_BITS) };
    }
}

impl Judge {
    /// The reader's clock, counted from the last branch of a query, on which `done` is high.
    pub const LATENCY: usize = OFFER + BEATS + 1;
}

impl Logic for Judge {
    #[hdl_gen]
    fn update(&mut self) {
        self.adding.x.next = self.adds.val();
        self.ending.clear.next = self.reset.val();
        self.ending.x.next = self.ends.val();
        self.sums[0].d.next = self.term.val();
        if self.adding.y.val() {
            self.sums[0].d.next = self.sums[3].q.val() + self.term.val();
        }
        for i in 1..self.sums.len() {
            self.sums[i].d.next = self.sums[i - 1].q.val();
        }
        self.beats.d.next = (self.beats.q.val() << 1) | self.ending.y.val().to_bits();
        self.opposed.next = self.mode.val().soft && (self.beats.q.val().get_bit(0) || self.beats.q.val().get_bit(2));
        self.for_zero.next = self.sums[1].q.val();
        self.for_one.next = self.sums[0].q.val();

        self.written.d.next = self.written.q.val() + 1;
        self.read.d.next = self.read.q.val() + 1;
        self.notes.write_enable.next = true;
        self.notes.write_address.next = self.written.q.val();
        self.notes.write_data.next = self.note.val();
        self.notes.read_enable.next = true;
        self.notes.read_address.next = self.read.q.val();
        self.noted.next = self.notes.read_data.val();

        // A decoded word has a sum for each ACK symbol, from that of its reference symbols on.
        self.number.d.next =
            self.number.q.val() + (!self.mode.val().decoded || self.beats.q.val().get_bit(9)).to_bits();
        if self.mode.val().soft || (self.beats.q.val().get_bit(5) && !self.mode.val().decoded) {
            self.number.d.next = 0.into();
        }
        if self.mode.val().soft {
            self.first_ack.d.next = self.ack.q.val();
        } else if !self.mode.val().decoded {
            self.first_ack.d.next = 0.into();
        }
        self.trial.next = false.into();
        self.trial.next.number = self.number.q.val().into();
        self.trial.next.first = self.first_ack.q.val().into();
        self.trials.key.next = self.trial.val();

        self.adjacent.d.next = self.mode.val().symbols || (self.mode.val().delta_shift == 1);
        self.wide.next = self.from_log.val().into();
        self.doubts.next = false.into();
        self.doubts.next.alike = self.alike.val() && !self.mode.val().symbols;
        self.doubts.next.sparse = self.sparse.val();
        self.doubts.next.long = self.long.val();
        self.doubts.next.two_antennas = self.mode.val().two_antennas;
        for border in 0..2 {
            self.handicaps[border].key.next = self.doubts.val();
        }
        self.handicap.next = self.handicaps[0].value.val().into();
        if self.noted.val().probe && self.adjacent.q.val() {
            self.handicap.next = self.handicaps[1].value.val().into();
        }
        self.offered.d.next = self.wide.val() + self.handicap.val();
        self.offering.d.next = !self.mode.val().soft
            && (self.beats.q.val().get_bit(6)
                || (self.beats.q.val().get_bit(7) && (self.noted.val().ack_bits != 0))
                || ((self.beats.q.val().get_bit(8) || self.beats.q.val().get_bit(9))
                    && (self.noted.val().ack_bits == 2)));
        self.opening.d.next = !self.mode.val().soft && self.beats.q.val().get_bit(6) && self.noted.val().opens;
        self.probing.d.next = self.noted.val().probe;
        if self.beats.q.val().get_bit(9) {
            self.closing.d.next = self.noted.val().closes;
            if !self.mode.val().decoded {
                self.two_bits.d.next = self.noted.val().ack_bits == 2;
            }
        }

        self.wins.d.next = false;
        if self.opening.q.val() || (self.offering.q.val() && (self.offered.q.val() > self.level.q.val())) {
            self.level.d.next = self.offered.q.val();
            self.wins.d.next = true;
        }
        self.ties.d.next = self.offering.q.val() && (self.offered.q.val() == self.level.q.val());
        self.rival_counts.d.next = !self.probing.q.val();
        self.rival_ack.d.next = self.trials.value.val();
        self.rival_resource.d.next = self.noted.val().resource.into();
        self.early.next = self.noted.val().early.into();
        self.rival_delay.d.next = -self.early.val();
        if self.wins.q.val() {
            self.ack.d.next = self.rival_ack.q.val();
            self.resource.d.next = self.rival_resource.q.val();
            if !self.mode.val().decoded {
                self.counts.d.next = self.rival_counts.q.val();
                self.delay.d.next = self.rival_delay.q.val();
            }
        } else if self.ties.q.val() {
            self.ack.d.next = self.ack.q.val() & self.rival_ack.q.val();
            self.counts.d.next = self.counts.q.val() && (self.resource.q.val() == self.rival_resource.q.val());
        }

        self.key.next = false.into();
        self.key.next.rank = self.noted.val().rank;
        self.key.next.two_antennas = self.mode.val().two_antennas;
        self.key.next.class = self.class.val().into();
        self.limits.enable.next = self.beats.q.val().get_bit(7);
        self.limits.key.next = self.key.val();
        self.metric.next = self.level.q.val().into();
        for sign in METRIC_BITS..(METRIC_BITS + 1) {
            self.passes.d.next = !self.level.q.val().get_bit(sign) && (self.metric.val() > self.limits.value.val());
        }
        self.finished.d.next = self.beats.q.val().get_bit(11) && self.closing.q.val();
        if self.reset.val() {
            self.beats.d.next = 0.into();
            self.written.d.next = self.lead.val();
            self.read.d.next = 0.into();
            self.finished.d.next = false;
        }

        self.done.next = self.finished.q.val();
        self.detected.next = self.counts.q.val() && self.passes.q.val();
        self.best.next = false.into();
        self.best.next.resource = self.resource.q.val().into();
        self.best.next.ack = (self.ack.q.val() & ((self.two_bits.q.val().to_bits() << 1) | 1)).into();
        self.best.next.delay = self.delay.q.val().into();
        self.best.next.metric = self.metric.val().into();
        self.found_ack.next = self.first_ack.q.val();
    }
}
