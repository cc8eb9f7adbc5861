use crate::rtl::prelude::*;
use crate::spec::schemes::cpanch::{ACTIVE_SET, Format, highest_level};

block! {
    /// The terminal's rule: the active set's answers in; stop, or the level to resend at, out. One result per clock.
    pub struct Terminal(format: Format, fixed_level: usize, max_k: usize) {
        ..pipeline(3, 0),
        pub k: Wire<In> = Wire::new(8),
        pub stations: Wire<In> = Wire::new(3),
        pub best: Wire<In> = Wire::new(3),
        pub default_level: Wire<In> = Wire::new(max_k),
        pub heard: Wire<In> = Wire::new(ACTIVE_SET),
        pub message: Vec<Wire<In>> = wires(ACTIVE_SET, max_k),
        pub by_delta: Signal<Out, Bit>,
        pub stop: Wire<Out> = Wire::new(channels),
        pub level: Wire<Out> = Wire::new(max_k),
        fallback: Delay<Word> = Delay::new(max_k, depth),
        /// A one for each reverse channel.
        channels: Delay<Word> = Delay::new(channels, depth),
        used: Wire<Local> = Wire::new(max_k),
        // Stage 1: each station's message; one that was not heard becomes what it stands for.
        said: Vec<Reg> = regs(ACTIVE_SET, max_k),
        // Stage 2: the channels that some station acknowledged, and the levels on offer, a bit each.
        acks: Wire<Local> = Wire::new(channels),
        offers: Wire<Local> = Wire::new(1 << max_k),
        acked: Reg = Reg::new(channels),
        offered: Reg = Reg::new(1 << max_k),
        // Stage 3.
        stopped: Reg = Reg::new(channels),
        lowest: Reg = Reg::new(max_k),
        wanted: Wire<Local> = Wire::new(max_k),
        /// By `k`, from 1.
        highest: Vec<Constant<Word>> = (1..=max_k).map(|k| constant(highest_level(k))).collect(),
        max_k: Constant<Word> = constant(max_k as u64),
        all: Constant<Word> = constant(ones(max_k)),
        fixed_level: Constant<Word> = constant(fixed_level as u64),
        /// All ones if the message is a bit per channel, or else 1: a NAK for all.
        nak: Constant<Word> = constant(ones(channels)),
    } with {
        /// 1 if the message is a value, as the bound of a build-time `if`.
        _valued: usize = usize::from(format == Format::Value),
    } where {
        let (channels, depth) = (format.channels(max_k), Self::LATENCY as usize);
    }
}

impl Logic for Terminal {
    #[hdl_gen]
    fn update(&mut self) {
        self.used.next = 0.into();
        for i in 0..self.highest.len() {
            self.used.next = self.used.val() | ((self.k.val().get_bits::<3>(0) > i).to_bits() << i);
        }
        self.pipeline.refused.next = !self.k.val().any()
            || (self.k.val() > self.max_k.val())
            || !self.stations.val().any()
            || (self.stations.val() == 7)
            || (self.best.val() > self.stations.val());
        self.wanted.next = self.fixed_level.val();
        if self.default_level.val().any() {
            self.wanted.next = self.default_level.val();
        }
        self.fallback.x.next = self.wanted.val();
        for _valued in 0..self._valued {
            for i in 0..self.highest.len() {
                if (self.k.val() == (i + 1)) && (self.wanted.val() > self.highest[i].val()) {
                    self.fallback.x.next = self.highest[i].val();
                }
            }
        }
        self.channels.x.next = self.used.val();

        self.acks.next = 0.into();
        self.offers.next = 0.into();
        for i in 0..self.said.len() {
            if self.out_ready.val() {
                if self.heard.val().get_bit(i) && (self.stations.val() > i) {
                    self.said[i].d.next = self.message[i].val() & self.used.val();
                } else if self.best.val() == (i + 1) {
                    self.said[i].d.next = 0.into();
                } else {
                    self.said[i].d.next = self.nak.val();
                }
            }
            self.acks.next = self.acks.val() | (self.said[i].q.val() ^ self.all.val());
            for _valued in 0..self._valued {
                for value in 0..self.offers.width() {
                    self.offers.next = self.offers.val() | ((self.said[i].q.val() == value).to_bits() << value);
                }
            }
        }
        if self.out_ready.val() {
            self.acked.d.next = self.acks.val();
            for _valued in 0..self._valued {
                self.acked.d.next = self.offers.val();
            }
            self.offered.d.next = self.offers.val();
            self.stopped.d.next = self.acked.q.val();
            self.lowest.d.next = 0.into();
            for values in self.offers.width()..(self.offers.width() + 1) {
                for i in 2..self.offers.width() {
                    if self.offered.q.val().get_bit(values + 1 - i) {
                        self.lowest.d.next = (values - i).into();
                    }
                }
            }
        }

        self.stop.next = self.stopped.q.val() & self.channels.y.val();
        self.by_delta.next = false;
        self.level.next = 0.into();
        if self.error.val() {
            self.stop.next = 0.into();
            self.level.next = self.fallback.y.val();
        } else if self.stop.val() != self.channels.y.val() {
            self.by_delta.next = self.lowest.q.val().any();
            self.level.next = self.fallback.y.val();
            if self.lowest.q.val().any() {
                self.level.next = self.lowest.q.val();
            }
        }
    }
}
