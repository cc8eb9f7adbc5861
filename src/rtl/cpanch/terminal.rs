//! The terminal's rule: the active set's answers in; stop, or the level to resend at, out. One result per clock.

use crate::rtl::prelude::*;
use crate::spec::cpanch::{ACTIVE_SET, Format, MAX_K};

#[derive(LogicBlock)]
pub struct Terminal {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub in_valid: Signal<In, Bit>,
    pub in_ready: Signal<Out, Bit>,
    pub k: Wire<In>,
    pub stations: Wire<In>,
    pub best: Wire<In>,
    pub default_level: Wire<In>,
    pub heard: Wire<In>,
    pub message: Vec<Wire<In>>,
    pub out_valid: Signal<Out, Bit>,
    pub out_ready: Signal<In, Bit>,
    pub error: Signal<Out, Bit>,
    pub by_delta: Signal<Out, Bit>,
    pub stop: Wire<Out>,
    pub level: Wire<Out>,
    valid: Delay<bool>,
    bad: Delay<bool>,
    fallback: Delay<Word>,
    /// A one for each reverse channel.
    channels: Delay<Word>,
    used: Wire<Local>,
    // Stage 1: each station's message; one that was not heard becomes what it stands for.
    said: Vec<Reg>,
    // Stage 2: the channels that some station acknowledged, and the levels on offer, a bit each.
    acks: Wire<Local>,
    offers: Wire<Local>,
    acked: Reg,
    offered: Reg,
    // Stage 3.
    stopped: Reg,
    lowest: Reg,
    fixed_level: Constant<Word>,
    /// All ones if the message is a bit per channel, or else 1: a NAK for all.
    nak: Constant<Word>,
    /// 1 if the message is a value, as the bound of a build-time `if`.
    _valued: usize,
}
ports!(Terminal: k, stations, best, default_level, heard, message, error, by_delta, stop, level);

impl Terminal {
    pub const LATENCY: u64 = 3;

    pub fn new(format: Format, fixed_level: usize) -> Self {
        let (channels, depth) = (format.channels(MAX_K), Self::LATENCY as usize);
        Self {
            clock: Signal::default(),
            reset: Signal::default(),
            in_valid: Signal::default(),
            in_ready: Signal::default(),
            k: Wire::new(8),
            stations: Wire::new(3),
            best: Wire::new(3),
            default_level: Wire::new(MAX_K),
            heard: Wire::new(ACTIVE_SET),
            message: wires(ACTIVE_SET, MAX_K),
            out_valid: Signal::default(),
            out_ready: Signal::default(),
            error: Signal::default(),
            by_delta: Signal::default(),
            stop: Wire::new(channels),
            level: Wire::new(MAX_K),
            valid: Delay::new(1, depth),
            bad: Delay::new(1, depth),
            fallback: Delay::new(MAX_K, depth),
            channels: Delay::new(channels, depth),
            used: Wire::new(MAX_K),
            said: regs(ACTIVE_SET, MAX_K),
            acks: Wire::new(channels),
            offers: Wire::new(1 << MAX_K),
            acked: Reg::new(channels),
            offered: Reg::new(1 << MAX_K),
            stopped: Reg::new(channels),
            lowest: Reg::new(MAX_K),
            fixed_level: constant(fixed_level as u64),
            nak: constant(ones(channels)),
            _valued: usize::from(format == Format::Value),
        }
    }
}

impl Logic for Terminal {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, acked, offered, stopped, lowest);
        clock!(self, clock, valid, bad, fallback, channels);
        self.in_ready.next = self.out_ready.val();
        self.used.next = 0.into();
        for i in 0..4 {
            self.used.next = self.used.val() | ((self.k.val().get_bits::<3>(0) > i).to_bits() << i);
        }
        self.valid.enable.next = self.out_ready.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.bad.enable.next = self.out_ready.val();
        self.bad.clear.next = false;
        self.bad.x.next = !self.k.val().any()
            || (self.k.val() > 4)
            || !self.stations.val().any()
            || (self.stations.val() == 7)
            || (self.best.val() > self.stations.val());
        self.fallback.enable.next = self.out_ready.val();
        self.fallback.clear.next = false;
        self.fallback.x.next = self.fixed_level.val();
        if self.default_level.val().any() {
            self.fallback.x.next = self.default_level.val();
        }
        self.channels.enable.next = self.out_ready.val();
        self.channels.clear.next = false;
        self.channels.x.next = self.used.val();

        self.acks.next = 0.into();
        self.offers.next = 0.into();
        for i in 0..self.said.len() {
            self.said[i].clock.next = self.clock.val();
            self.said[i].d.next = self.said[i].q.val();
            if self.out_ready.val() {
                if self.heard.val().get_bit(i) && (self.stations.val() > i) {
                    self.said[i].d.next = self.message[i].val() & self.used.val();
                } else if self.best.val() == (i + 1) {
                    self.said[i].d.next = 0.into();
                } else {
                    self.said[i].d.next = self.nak.val();
                }
            }
            self.acks.next = self.acks.val() | (self.said[i].q.val() ^ 15);
            for _valued in 0..self._valued {
                for value in 0..16 {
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
            for i in 0..14 {
                if self.offered.q.val().get_bit(15 - i) {
                    self.lowest.d.next = (14 - i).into();
                }
            }
        }

        self.out_valid.next = self.valid.y.val();
        self.error.next = self.bad.y.val();
        self.stop.next = self.stopped.q.val() & self.channels.y.val();
        self.by_delta.next = false;
        self.level.next = 0.into();
        if self.bad.y.val() {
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
