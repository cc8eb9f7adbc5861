use super::reading::{Hypothesis, Note, Reading};
use super::tables::{Meaning, RequestKey, Searched, Winner, acks, hypotheses, meanings, searches};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::correlator::search::{Search, Shape};
use crate::rtl::encoder::Encoder;
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::cqi_ack::{CQI_BITS, ENDINGS, cqi_bits};
use crate::spec::signed_range;

fn shape(plan: &Plan) -> Shape {
    Shape {
        groups: ENDINGS.len(),
        step_bits: cqi_bits(&plan.code) - plan.span(),
        hypotheses: hypotheses(cqi_bits(&plan.code)),
        copies: 1,
        ack_bits: 2,
        lanes_differ: false,
        biased: true,
        threshold_bits: 16,
        note_bits: Note::BITS,
        lookup: 1,
    }
}

block! {
    /// The base station: a frame and its schedule in; the CQI, the state and the codewords to resend out.
    ///
    /// The bank's lanes are the first CQI bits, a group's passes are the rest, and each ending is a group.
    ///
    /// The plan is unfolded, and the delta bits must not be lanes. A short CQI is read as one of 8 bits.
    pub struct CqiAckDetector(plan: &Plan) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub ack_design: Wire<In> = Wire::new(2),
        pub escape: Wire<In> = Wire::new(2),
        pub blind_nack: Wire<In> = Wire::new(2),
        pub scheduled: Wire<In> = Wire::new(3),
        pub bias: SignedWire<In> = SignedWire::new(16),
        pub threshold: Wire<In> = Wire::new(shape.threshold_bits),
        pub noise: Optional<Wire<In>> = Optional::when(plan.noise_bits.is_some(), || Wire::new(noise_bits)),
        pub soft: Vec<SignedWire<In>> = wires(n, plan.soft_bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub escaped: Signal<Out, Bit>,
        pub cqi: Wire<Out> = Wire::new(CQI_BITS),
        pub state: Vec<Wire<Out>> = wires(2, 2),
        pub resend: Wire<Out> = Wire::new(2),
        pub metric: Wire<Out> = Wire::new(plan.metric_bits()),
        pub limit: Wire<Out> = Wire::new(plan.metric_bits()),
        // The next request, which is looked up while the last is searched.
        full: Flag,
        frame: Vec<SignedReg> = regs(n, plan.soft_bits),
        request: Net<Local, RequestKey>,
        key: Register<RequestKey>,
        note: Net<Local, Note>,
        held_bias: SignedReg = SignedReg::new(16),
        held_threshold: Reg = Reg::new(shape.threshold_bits),
        held_noise: Optional<Reg> = Optional::when(plan.noise_bits.is_some(), || Reg::new(noise_bits)),
        /// What to search for each request.
        searches: Mapper<RequestKey, Searched> = Mapper::new(&searches()),
        bias_range: Vec<Constant<Int>> = [least, most].map(|end| Constant::new(Int(end))).into(),
        // The search, and what each of its passes covers.
        search: Search = Search::new(plan, &shape),
        known: Flag,
        escape_in_force: Reg = Reg::new(2),
        marked_group: Reg = Reg::new(3),
        /// A message whose lane bits are all ones and whose ending is still the group's number.
        last_lane: Wire<Local> = Wire::new(CQI_BITS + 3),
        widened: Vec<Wire<Local>> = wires(3, CQI_BITS + 3),
        last: Net<Local, Hypothesis>,
        message: Reg = Reg::new(plan.code.max_k()),
        encoder: Encoder = Encoder::new(&plan.code),
        lanes: Reg = Reg::new(plan.lanes()),
        endings: Vec<Constant<Word>> = ENDINGS.map(|ending| constant(ending << bits)).into(),
        cqi_mask: Constant<Word> = constant(ones(bits)),
        /// The bits that the CQI lacks; and as many ones, which is how the escape's mark has them.
        lacking: Constant<Word> = constant((CQI_BITS - bits) as u64),
        filler: Constant<Word> = constant(ones(CQI_BITS - bits)),
        span: Constant<Word> = constant(plan.span() as u64),
        lane_bits: Constant<Word> = constant(ones(plan.span())),
        all_lanes: Constant<Word> = constant(ones(plan.lanes())),
        // Each pass's best word. Of those in one pass, the first acknowledges least.
        scored: Reading,
        /// The codewords that each word acknowledges.
        acks: Mapper<Winner> = Mapper::new(&acks()),
        // The winner.
        winner: Reading,
        /// Each winner's state.
        meanings: Mapper<Winner, Meaning> = Mapper::new(&meanings()),
        winner_marked: Flag,
        winner_cqi: Reg = Reg::new(CQI_BITS),
        reversed: Wire<Local> = Wire::new(CQI_BITS),
        acked: Wire<Local> = Wire::new(2),
    } where {
        let (n, bias_bits, noise_bits) = (plan.code.n(), Search::bias_bits(plan), plan.noise_bits.unwrap_or(0));
        let (shape, bits) = (shape(plan), cqi_bits(&plan.code));
        let (least, most) = signed_range(bias_bits).into_inner();
    }
}

impl CqiAckDetector {
    /// Clocks from a request to its result, less the passes.
    pub fn latency(plan: &Plan) -> u64 {
        1 + Search::latency(plan, &shape(plan))
    }
}

impl Logic for CqiAckDetector {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = !self.full.q.val();
        self.searches.enable.next = !self.full.q.val();
        self.request.next.ack_design = self.ack_design.val().into();
        self.request.next.schedule = self.scheduled.val().into();
        self.request.next.escape = self.escape.val().into();
        self.request.next.blind_nack = self.blind_nack.val().into();
        self.searches.key.next = self.request.val();
        for i in 0..self.frame.len() {
            self.search.soft[i].next = self.frame[i].q.val();
            if !self.full.q.val() {
                self.frame[i].d.next = self.soft[i].val();
            }
        }
        if !self.full.q.val() {
            self.full.d.next = self.in_valid.val();
            self.key.d.next = self.request.val();
            self.held_bias.d.next = self.bias.val();
            self.held_threshold.d.next = self.threshold.val();
        }
        if self.search.in_ready.val() || self.reset.val() {
            self.full.d.next = false;
        }

        self.search.in_valid.next = self.full.q.val();
        self.search.wanted.next = self.searches.value.val().groups.into();
        self.search.kind.next = self.key.q.val().into();
        self.search.threshold.next = self.held_threshold.q.val();
        for _present in 0..self.noise.count() {
            if !self.full.q.val() {
                self.held_noise.d.next = self.noise.val();
            }
            self.search.noise.next = self.held_noise.q.val();
            self.search.repeats.next = 0.into();
        }
        self.search.bad.next = !self.searches.found.val();
        self.note.next.ack_design = self.key.q.val().ack_design;
        self.note.next.schedule = self.key.q.val().schedule;
        self.note.next.escape = self.escape_in_force.q.val().into();
        self.search.note.next = self.note.val().into();
        if !self.searches.value.val().missed_first {
            self.search.bias.next = false.into();
        } else if self.held_bias.q.val() < self.bias_range[0].val() {
            self.search.bias.next = self.bias_range[0].val();
        } else if self.held_bias.q.val() > self.bias_range[1].val() {
            self.search.bias.next = self.bias_range[1].val();
        } else {
            self.search.bias.next = self.held_bias.q.val();
        }
        if self.search.starting.val() {
            self.known.d.next = self.searches.found.val();
            self.escape_in_force.d.next = self.searches.value.val().escape.into();
            self.marked_group.d.next = self.searches.value.val().marked_group.into();
        }

        self.last_lane.next = (self.search.pass.val() << self.span.val()) | self.lane_bits.val();
        self.widened[0].next = (self.last_lane.val() << self.lacking.val()) | self.filler.val();
        self.last.next = self.widened[0].val().into();
        if self.out_ready.val() {
            for i in 0..self.endings.len() {
                if self.last.val().group == i {
                    self.message.d.next =
                        self.endings[i].val() | ((self.last_lane.val() & self.cqi_mask.val()) ^ self.lane_bits.val());
                }
            }
            self.lanes.d.next = self.all_lanes.val();
            if self.marked_group.q.val() != self.last.val().group {
                if (self.escape_in_force.q.val() == 1) && (self.last.val().lower == 31) && (self.last.val().delta == 7)
                {
                    self.lanes.d.next = self.all_lanes.val() >> 1;
                }
                if (self.escape_in_force.q.val() == 2) && (self.last.val().delta == 7) {
                    self.lanes.d.next = 0.into();
                }
            }
            if !self.known.q.val() {
                self.lanes.d.next = 0.into();
            }
        }
        self.encoder.message.next = self.message.q.val();
        self.search.mask.next = self.encoder.codeword.val();
        self.search.allowed.next = self.lanes.q.val();

        self.widened[1].next = (self.search.scored.val() << self.lacking.val()) | self.filler.val();
        self.scored.hypothesis.next = self.widened[1].val().into();
        self.scored.note.next = self.search.scored_note.val().into();
        self.acks.key.next = self.scored.key.val();
        self.search.scored_acks.next = self.acks.value.val();

        self.widened[2].next = (self.search.winner.val() << self.lacking.val()) | self.filler.val();
        self.winner.hypothesis.next = self.widened[2].val().into();
        self.winner.note.next = self.search.winner_note.val().into();
        self.meanings.key.next = self.winner.key.val();
        if self.out_ready.val() {
            self.winner_marked.d.next = self.winner.key.val().marked;
            self.winner_cqi.d.next = self.search.winner.val() << self.lacking.val();
        }

        self.out_valid.next = self.search.out_valid.val();
        self.error.next = self.search.error.val();
        self.dtx.next = !self.search.heard.val();
        self.metric.next = self.search.metric.val();
        self.limit.next = self.search.limit.val();
        self.escaped.next = self.search.heard.val() && self.winner_marked.q.val();
        self.reversed.next = 0.into();
        for i in 0..8 {
            self.reversed.next = self.reversed.val() | (self.winner_cqi.q.val().get_bit(7 - i).to_bits() << i);
        }
        self.cqi.next = 0.into();
        self.acked.next = 0.into();
        self.state[0].next = 2.into();
        self.state[1].next = 2.into();
        if self.search.heard.val() {
            self.cqi.next = self.reversed.val();
            self.acked.next = self.search.acks.val();
            // An ACK is 0, and becomes a NACK, 1, unless every word that ties has it.
            self.state[0].next = self.meanings.value.val().first.to_bits()
                | ((self.meanings.value.val().first == 0) && !self.acked.val().get_bit(0)).to_bits();
            self.state[1].next = self.meanings.value.val().second.to_bits()
                | ((self.meanings.value.val().second == 0) && !self.acked.val().get_bit(1)).to_bits();
        }
        self.resend.next = !self.acked.val() & self.meanings.value.val().scheduled;
        if self.search.error.val() {
            self.resend.next = 3.into();
        }
    }
}
