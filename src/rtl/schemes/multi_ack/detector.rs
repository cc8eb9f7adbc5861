use super::combiner::Combiner;
use super::deal::Deal;
use super::tables::{Kind, Message, Pass, SEARCH_PASSES, Tie, answered, common_acks, hypotheses, lanes};
use super::windows::{MESSAGE_BITS, Slot, SlotEncoder};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::correlator::search::{Search, Shape};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N};

const LOOKUP: usize = 1 + Deal::LATENCY;

word! {
    /// What a winner needs to know of its request.
    struct Note {
        slot: usize = 0..2,
        /// The reference symbol carried a scheduling request.
        negated: bool = 2..3,
        scheduled: usize = 3..3 + LONG_WINDOW,
    }
}

word! {
    /// A hypothesis.
    struct Hypothesis {
        lane: usize = 0..3,
        pass: usize = 3..6,
        requested: bool = 6..7,
    }
}

fn shape(plan: &Plan, soft_bits: usize) -> Shape {
    Shape {
        groups: 2,
        step_bits: SEARCH_PASSES.ilog2() as usize,
        hypotheses: hypotheses(),
        copies: 1 << (plan.soft_bits - soft_bits),
        ack_bits: LONG_WINDOW,
        lanes_differ: true,
        biased: false,
        threshold_bits: 24,
        note_bits: Note::BITS,
        lookup: LOOKUP,
    }
}

block! {
    /// The base station: the copies of a codeword and the schedule in; an answer per subframe out.
    ///
    /// The plan's values are sums of values of `soft_bits` bits; the difference sets the most copies.
    pub struct MultiAckDetector(plan: &Plan, soft_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub window: Wire<In> = Wire::new(8),
        pub scheduled: Wire<In> = Wire::new(LONG_WINDOW),
        pub sr_due: Signal<In, Bit>,
        pub extended_cp: Signal<In, Bit>,
        pub reference: SignedWire<In> = SignedWire::new(soft_bits),
        pub threshold: Wire<In> = Wire::new(shape.threshold_bits),
        pub noise: Optional<Wire<In>> = Optional::when(plan.noise_bits.is_some(), || Wire::new(noise_bits)),
        pub soft: Vec<SignedWire<In>> = wires(N, soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub sr: Signal<Out, Bit>,
        pub state: Vec<Wire<Out>> = wires(LONG_WINDOW, 2),
        pub metric: Wire<Out> = Wire::new(plan.metric_bits()),
        pub limit: Wire<Out> = Wire::new(plan.metric_bits()),
        // The next request.
        combiner: Combiner = Combiner::new(N, soft_bits, plan.soft_bits - soft_bits),
        slot: Slot,
        held_slot: Reg = Reg::new(2),
        known: Flag,
        subframes: Reg = Reg::new(LONG_WINDOW),
        /// The subframes scheduled in each third of the long window.
        thirds: Vec<Reg> = regs(3, 2),
        third: Wire<Local> = Wire::new(3),
        coded: Flag,
        negated: Flag,
        held_threshold: Reg = Reg::new(shape.threshold_bits),
        held_noise: Optional<Reg> = Optional::when(plan.noise_bits.is_some(), || Reg::new(noise_bits)),
        // The search.
        search: Search = Search::new(plan, &shape),
        bad: Signal<Local, Bit>,
        reach: Wire<Local> = Wire::new(4),
        kind: Register<Kind>,
        note: Net<Local, Note>,
        /// The lanes that each pass may use.
        lanes: Mapper<Pass> = Mapper::new(&lanes()),
        pass_slot: Reg = Reg::new(2),
        message: Reg = Reg::new(MESSAGE_BITS + 1),
        encoder: SlotEncoder,
        // Each pass's best words.
        scored: Net<Local, Hypothesis>,
        scored_note: Net<Local, Note>,
        tie: Net<Local, Tie>,
        /// What all the lanes that tie acknowledge, for each half of the lanes.
        common_acks: Vec<Mapper<Tie>> = (0..2).map(|half| Mapper::new(&common_acks(half))).collect(),
        // The winner.
        winner: Net<Local, Hypothesis>,
        winner_note: Net<Local, Note>,
        /// The subframes that each message answers.
        answered: Mapper<Message> = Mapper::new(&answered()),
        late_answered: Delay<Word> = Delay::new(4, Deal::LATENCY),
        /// The subframes that get an ACK bit: those scheduled if the window is long, and otherwise the first four.
        places: Reg = Reg::new(LONG_WINDOW),
        stated: Wire<Local> = Wire::new(LONG_WINDOW),
        deal: Deal,
        requested: Delay<bool> = Delay::new(1, LOOKUP),
    } where {
        let noise_bits = plan.noise_bits.unwrap_or(0);
        let shape = shape(plan, soft_bits);
    }
}

impl MultiAckDetector {
    /// The clocks for which a request's sums are held, and the next request must wait.
    pub const HOLD: u64 = 3;

    /// Clocks from a request to its result, less the beats and the passes.
    pub fn latency(plan: &Plan, soft_bits: usize) -> u64 {
        Search::latency(plan, &shape(plan, soft_bits))
    }
}

impl Logic for MultiAckDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.combiner.in_valid.next = self.in_valid.val();
        self.combiner.in_last.next = self.in_last.val();
        self.combiner.taken.next = self.search.in_ready.val();
        self.in_ready.next = self.combiner.in_ready.val();
        for i in 0..self.soft.len() {
            self.combiner.x[i].next = self.soft[i].val();
            self.search.soft[i].next = self.combiner.y[i].val();
        }
        self.slot.window.next = self.window.val();
        for i in 0..self.thirds.len() {
            self.third.next = self.scheduled.val() >> (3 * i);
            if self.combiner.starting.val() {
                self.thirds[i].d.next =
                    (self.third.val() & 1) + ((self.third.val() >> 1) & 1) + (self.third.val() >> 2);
            }
        }
        if self.combiner.starting.val() {
            self.held_slot.d.next = self.slot.slot.val();
            self.known.d.next = self.slot.known.val();
            self.subframes.d.next = self.scheduled.val();
            self.coded.d.next = self.sr_due.val() && self.extended_cp.val();
            for top in (self.reference.width() - 1)..self.reference.width() {
                self.negated.d.next = self.sr_due.val() && !self.extended_cp.val() && self.reference.val().get_bit(top);
            }
            self.held_threshold.d.next = self.threshold.val();
        }

        // A bad request is searched as if nothing had been scheduled.
        self.bad.next = !self.known.q.val() || self.combiner.overrun.val();
        self.reach.next = self.subframes.q.val();
        if self.held_slot.q.val() == 3 {
            self.reach.next = self.thirds[0].q.val() + self.thirds[1].q.val() + self.thirds[2].q.val();
        }
        if self.bad.val() {
            self.reach.next = 0.into();
        }
        if self.search.starting.val() {
            self.kind.d.next.slot = self.held_slot.q.val().into();
            self.kind.d.next.reach = self.reach.val().into();
            self.kind.d.next.coded = self.coded.q.val();
        }
        self.search.in_valid.next = self.combiner.out_valid.val();
        self.search.wanted.next = (self.coded.q.val().to_bits() << 1) | 1;
        self.search.kind.next = self.kind.q.val().into();
        self.search.threshold.next = self.held_threshold.q.val();
        for _present in 0..self.noise.count() {
            if self.combiner.starting.val() {
                self.held_noise.d.next = self.noise.val();
            }
            self.search.noise.next = self.held_noise.q.val();
            self.search.repeats.next = self.combiner.added.val();
        }
        self.search.bad.next = self.bad.val();
        self.note.next.slot = self.held_slot.q.val().into();
        self.note.next.negated = self.negated.q.val();
        self.note.next.scheduled = self.subframes.q.val().into();
        self.search.note.next = self.note.val().into();

        self.lanes.key.next.slot = self.kind.q.val().slot;
        self.lanes.key.next.reach = self.kind.q.val().reach;
        self.lanes.key.next.pass = self.search.pass.val().into();
        self.search.allowed.next = self.lanes.value.val();
        if self.out_ready.val() {
            self.pass_slot.d.next = self.kind.q.val().slot.into();
            self.message.d.next = self.search.pass.val() << 3;
            if self.kind.q.val().slot == 0 {
                self.message.d.next = (self.search.pass.val() << 3) | self.search.pass.val().get_bits::<3>(0);
            }
        }
        self.encoder.slot.next = self.pass_slot.q.val();
        self.encoder.message.next = self.message.q.val();
        self.search.mask.next = self.encoder.codeword.val();

        self.scored.next = self.search.scored.val().into();
        self.scored_note.next = self.search.scored_note.val().into();
        self.tie.next.slot = self.scored_note.val().slot;
        self.tie.next.pass = self.scored.val().pass;
        for half in 0..2 {
            self.tie.next.lanes = self.search.tied.val().get_bits::<4>(4 * half).into();
            self.common_acks[half].key.next = self.tie.val();
        }
        self.search.scored_acks.next = self.common_acks[0].value.val() & self.common_acks[1].value.val();

        self.winner.next = self.search.winner.val().into();
        self.winner_note.next = self.search.winner_note.val().into();
        self.answered.key.next.slot = self.winner_note.val().slot;
        self.answered.key.next.lane = self.winner.val().lane;
        self.answered.key.next.pass = self.winner.val().pass;
        if self.out_ready.val() {
            self.places.d.next = 15.into();
            if self.winner_note.val().slot == 3 {
                self.places.d.next = self.winner_note.val().scheduled.into();
            }
        }
        self.deal.in_answered.next = self.places.q.val();
        self.deal.in_acks.next = self.search.acks.val();
        self.late_answered.x.next = self.answered.value.val();
        self.stated.next = self.deal.answered.val() & !(self.late_answered.y.val() ^ 15);
        self.requested.x.next = self.winner.val().requested || self.winner_note.val().negated;

        self.out_valid.next = self.search.out_valid.val();
        self.error.next = self.search.error.val();
        self.dtx.next = !self.search.heard.val();
        self.sr.next = self.search.heard.val() && self.requested.y.val();
        for i in 0..self.state.len() {
            self.state[i].next = 2.into();
            if self.search.heard.val() && self.stated.val().get_bit(i) {
                self.state[i].next = (!self.deal.acked.val().get_bit(i)).to_bits();
            }
        }
        self.metric.next = self.search.metric.val();
        self.limit.next = self.search.limit.val();
    }
}
