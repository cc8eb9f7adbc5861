use super::decision::{Decision, passes};
use super::front::Front;
use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{Channel, FalseAlarm, METRIC_BITS, NOISE_BITS, PAIRS, SAMPLE_BITS, SYMBOLS};
use crate::spec::walsh::Order;

block! {
    /// The receiver: a packet of 384 I/Q pairs in; this frame's early decision and the last frame's final one out.
    ///
    /// One datapath makes both decisions, while the front takes the next frame. With `dc_offset`, a
    /// first copy that an offset could have made is left out of the final one.
    pub struct Receiver(channel: Channel, false_alarm: FalseAlarm, dc_offset: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub k: Wire<In> = Wire::new(8),
        pub mac_id: Wire<In> = Wire::new(8),
        pub noise: Wire<In> = Wire::new(NOISE_BITS),
        pub i: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        pub q: SignedWire<In> = SignedWire::new(SAMPLE_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub dtx: Signal<Out, Bit>,
        pub early_dtx: Signal<Out, Bit>,
        pub decoded_k: Wire<Out> = Wire::new(3),
        pub decoded: Wire<Out> = Wire::new(channel.max_k),
        pub early_decoded: Wire<Out> = Wire::new(channel.max_k),
        pub metric: Wire<Out> = Wire::new(METRIC_BITS),
        front: Front = Front::new(channel.order, channel.max_k),
        decision: Decision = Decision::new(channel, false_alarm),
        idle: Flag,
        start: Flag,
        both: Flag,
        giving: Flag,
        bad: Flag,
        /// There was a good frame before this one.
        primed: Flag,
        slot: Reg = Reg::new(2),
        first_slot: Reg = Reg::new(2),
        frame_k: Reg = Reg::new(3),
        earlier_k: Reg = Reg::new(3),
        search_k: Reg = Reg::new(3),
        frame_noise: Reg = Reg::new(NOISE_BITS),
        early_heard: Flag,
        early_message: Reg = Reg::new(channel.max_k),
        heard: Flag,
        /// A bit for each terminal whose first copy has row 0 or 1, which a DC offset in I and Q falls on.
        exposed_terminals: Constant<Word> = constant(if !dc_offset { 0 } else if ovsf { 0b01 } else { 0b11 }),
        /// Its second copy has the other of the two.
        repeat_exposed: Constant<Bit> = Constant::new(ovsf),
        exposed: Flag,
        earlier_exposed: Flag,
        like_dc: Flag,
        earlier_like_dc: Flag,
    } with {
        /// 1 if there is no second copy, as the bound of a build-time `if`.
        _single: usize = usize::from(channel.copies == 1),
    } where {
        let ovsf = channel.order == Order::Ovsf;
    }
}

impl Receiver {
    /// Clocks from a frame's first pair to its result.
    pub fn latency(channel: Channel, false_alarm: FalseAlarm) -> u64 {
        let decided = Decision::new(channel, false_alarm).latency() + 1;
        (PAIRS
            + (1..=channel.copies).map(|copies| passes(channel.max_k) * SYMBOLS * copies + decided).sum::<usize>()
            + 1) as u64
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.front.in_valid.next = self.in_valid.val();
        self.front.in_last.next = self.in_last.val();
        self.front.k.next = self.k.val();
        self.front.mac_id.next = self.mac_id.val();
        self.front.noise.next = self.noise.val();
        self.front.i.next = self.i.val();
        self.front.q.next = self.q.val();
        self.front.out_ready.next = self.idle.q.val();
        self.in_ready.next = self.front.in_ready.val();

        self.first_slot.d.next = self.slot.q.val() - self.both.q.val().to_bits();
        self.search_k.d.next = self.frame_k.q.val();
        if self.both.q.val() {
            self.search_k.d.next = self.earlier_k.q.val();
        }
        self.front.address[0].next = (self.first_slot.q.val() << 3) | self.decision.wanted.val();
        self.front.address[1].next = (self.slot.q.val() << 3) | self.decision.wanted.val();
        for copy in 0..2 {
            self.decision.symbol[copy].next = self.front.symbol[copy].val();
        }
        self.decision.start.next = self.start.q.val();
        self.decision.both.next = self.both.q.val();
        self.decision.k.next = self.search_k.q.val();
        self.decision.noise.next = self.frame_noise.q.val();
        self.decision.twice.next = self.both.q.val() && self.earlier_like_dc.q.val();
        self.decision.exposed.next = self.exposed.q.val();
        if self.both.q.val() {
            self.decision.exposed.next = self.earlier_exposed.q.val() && self.repeat_exposed.val();
        }

        self.start.d.next = false;
        if self.idle.q.val() {
            self.idle.d.next = !self.front.out_valid.val();
            self.start.d.next = self.front.out_valid.val() && self.front.intact.val();
            self.giving.d.next = self.front.out_valid.val() && !self.front.intact.val();
            self.bad.d.next = !self.front.intact.val();
            self.both.d.next = false;
            self.frame_k.d.next = self.front.frame_k.val();
            self.frame_noise.d.next = self.front.frame_noise.val();
            self.exposed.d.next = ((self.exposed_terminals.val() >> self.front.frame_terminal.val()) & 1).any();
            self.early_heard.d.next = false;
            self.heard.d.next = false;
        }
        if self.decision.done.val() {
            if self.both.q.val() {
                self.heard.d.next = self.decision.heard.val() && self.primed.q.val();
                self.giving.d.next = true;
            } else {
                self.early_heard.d.next = self.decision.heard.val();
                self.early_message.d.next = self.decision.message.val();
                self.like_dc.d.next = self.decision.like_dc.val();
                self.both.d.next = true;
                self.start.d.next = true;
            }
        }
        for _single in 0..self._single {
            self.both.d.next = false;
            if self.decision.done.val() {
                self.start.d.next = false;
                self.giving.d.next = true;
            }
        }
        if self.giving.q.val() && self.out_ready.val() {
            self.giving.d.next = false;
            self.idle.d.next = true;
            if !self.bad.q.val() {
                self.primed.d.next = true;
                self.slot.d.next = self.slot.q.val() + 1;
                self.earlier_k.d.next = self.frame_k.q.val();
                self.earlier_exposed.d.next = self.exposed.q.val();
                self.earlier_like_dc.d.next = self.like_dc.q.val();
            }
        }
        if self.reset.val() {
            self.idle.d.next = true;
            self.start.d.next = false;
            self.giving.d.next = false;
            self.primed.d.next = false;
            self.slot.d.next = 0.into();
        }

        self.out_valid.next = self.giving.q.val();
        self.error.next = self.bad.q.val();
        self.dtx.next = !self.heard.q.val();
        self.early_dtx.next = !self.early_heard.q.val();
        self.decoded_k.next = 0.into();
        self.decoded.next = 0.into();
        if self.heard.q.val() {
            self.decoded_k.next = self.earlier_k.q.val();
            self.decoded.next = self.decision.message.val();
        }
        self.early_decoded.next = 0.into();
        if self.early_heard.q.val() {
            self.early_decoded.next = self.early_message.q.val();
        }
        self.metric.next = 0.into();
        if self.primed.q.val() && !self.bad.q.val() {
            self.metric.next = self.decision.metric.val();
        }
        for _single in 0..self._single {
            self.dtx.next = self.early_dtx.val();
            self.decoded.next = self.early_decoded.val();
            if self.early_heard.q.val() {
                self.decoded_k.next = self.frame_k.q.val();
            }
            if !self.bad.q.val() {
                self.metric.next = self.decision.metric.val();
            }
        }
    }
}
