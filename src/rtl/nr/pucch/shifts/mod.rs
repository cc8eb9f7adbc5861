//! The receiver of formats 0 and 1. `model::nr_pucch::shifts` says what it computes.

mod despreader;
mod extremes;
mod guards;
mod joiner;
mod judge;
mod lane;
mod noise;
mod rows;
mod search;
mod spectrum;

use super::Build;
use super::form::Form;
use super::intake::{Arrival, Intake};
use super::queue::Answer;
use super::sequences::Entry;
use super::total::Total;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::receiver::{message_bits, span, widest_window};
use crate::spec::nr::pucch::words::Ask;
use crate::spec::nr::pucch::{Allocation, SUBCARRIERS};
use despreader::{Despreader, PAUSE, pace};
use guards::Guards;
use joiner::Joiner;
use judge::Judge;
use lane::Lane;
use noise::{LEVEL_BITS, Noise};
use spectrum::Spectrum;

block! {
    /// Surveys a block of format 0 or 1 as it arrives, measures its noise, and then answers queries from what it kept.
    pub struct ShiftReceiver(build: Build) {
        pub clock: Signal<In, Clock>,
        /// Also before each block.
        pub reset: Signal<In, Bit>,
        pub form: Net<In, Form> = Net::new(Form::BITS),
        pub given_noise: Wire<In> = Wire::new(LEVEL_BITS),
        pub entry: Net<In, Entry> = Net::new(Entry::BITS),
        pub groups: Vec<Wire<In>> = wires(2, 5),
        pub sequences_done: Signal<In, Bit>,
        pub arrival: Net<In, Arrival> = Net::new(Arrival::BITS),
        pub position: Wire<In> = Wire::new(6),
        pub ask: Net<In, Ask> = Net::new(Ask::BITS),
        pub offer: Signal<In, Bit>,
        pub taken: Signal<Out, Bit>,
        pub answered: Signal<Out, Bit>,
        pub answer: Net<Out, Answer> = Net::new(Answer::BITS),
        despreader: Despreader = Despreader::new(build.multiplier),
        joiner: Joiner,
        spectrum: Spectrum,
        noise: Noise = Noise::new(build.given),
        guards: Guards,
        total: Total,
        judge: Judge = Judge::new(build.given),
        /// A query has asked for a timing search, so the other planes are made.
        searching: Flag,
        /// All that the query needs is there.
        answerable: Flag,
    }
}

impl ShiftReceiver {
    /// Clocks from a block's first word to the answer to its query.
    pub fn clocks(allocation: &Allocation, antennas: usize, ask: &Ask) -> u64 {
        let (split, format1) = (allocation.in_branches(), allocation.format == 1);
        let (hops, covers) = (1 + usize::from(split.hopping), allocation.covers());
        let (branches, per_branch) = (antennas * hops, covers * SUBCARRIERS * pace(format1, span(allocation)));
        // From the despreader's last clock to the last size.
        let last_size = Lane::LATENCY + Joiner::LATENCY + (if format1 { 48 } else { 12 }) - 1 + Spectrum::LATENCY;

        let mut free = Intake::sequence_clocks(allocation) as usize + 2;
        for (antenna, hop) in (0..branches).map(|branch| (branch / hops, branch % hops)) {
            let samples = antenna * allocation.elements() + SUBCARRIERS * split.symbols_of(hop).end;
            free = free.max(Intake::FIRST_SAMPLE as usize + samples + 2) + per_branch + PAUSE;
        }
        let roughed = free - PAUSE - 1 + last_size + Spectrum::TO_LEAST + Noise::LATENCY;
        let refined = roughed + branches * covers * Guards::ROW_CLOCKS + Guards::TO_IDLE + Noise::LATENCY;
        let ready = refined + branches + Noise::LATENCY - 1;
        let planes = if ask.window > 0 { 3 * branches * (per_branch + PAUSE) - PAUSE + last_size + 3 } else { 0 };
        (ready + planes + 1) as u64 + Self::query_clocks(allocation, antennas, ask).0
    }

    /// From taking a query to its answer, and to taking the next.
    pub fn query_clocks(allocation: &Allocation, antennas: usize, ask: &Ask) -> (u64, u64) {
        let (format, branches) = (allocation.format, antennas << usize::from(allocation.in_branches().hopping));
        let window = ask.window.min(widest_window(format, ask.n_bits, ask.sr_occasion));
        let delays = if window > 0 { 2 * window + 3 } else { 1 };
        let terms = (delays * branches) << message_bits(format, ask.n_bits, ask.sr_occasion);
        ((terms - 1 + Judge::LATENCY) as u64, terms as u64 + 1)
    }
}

impl Logic for ShiftReceiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.despreader.form.next = self.form.val();
        self.despreader.entry.next = self.entry.val();
        self.despreader.sequences_done.next = self.sequences_done.val();
        self.despreader.arrival.next = self.arrival.val();
        self.despreader.position.next = self.position.val();
        self.despreader.search.next = self.searching.q.val();
        self.joiner.form.next = self.form.val();
        self.joiner.summed.next = self.despreader.summed.val();
        for p in 0..2 {
            self.despreader.groups[p].next = self.groups[p].val();
            self.joiner.pilots[p].next = self.despreader.pilots[p].val();
            self.joiner.data[p].next = self.despreader.data[p].val();
            self.spectrum.x[p].next = self.joiner.x[p].val();
            self.judge.guard[p].next = self.guards.guard[p].val();
        }
        self.spectrum.form.next = self.form.val();
        self.spectrum.valid.next = self.joiner.valid.val();
        self.spectrum.start.next = self.joiner.start.val();
        self.spectrum.ends.next = self.joiner.ends.val();
        self.spectrum.lookup.next = self.guards.lookup.val();

        self.noise.form.next = self.form.val();
        self.noise.given_noise.next = self.given_noise.val();
        self.noise.least.next = self.spectrum.least.val();
        self.noise.loudest.next = self.spectrum.loudest.val();
        self.noise.idle.next = self.guards.idle.val();
        self.noise.level_done.next = self.total.level_done.val();
        self.noise.level.next = self.total.level.val();
        self.guards.form.next = self.form.val();
        self.guards.start.next = self.noise.roughed.val();
        self.guards.summary.next = self.spectrum.summary.val();
        self.guards.noise.next = self.noise.own.val();
        self.guards.address.next = self.judge.guard_address.val();
        self.noise.branch.next = self.guards.lookup.val().branch.into();
        self.total.term.next = self.noise.term.val();
        if self.noise.ready.val() {
            self.noise.branch.next = self.judge.branch.val();
            self.total.term.next = self.judge.term.val();
        }

        self.searching.d.next = !self.reset.val()
            && (self.searching.q.val() || (self.noise.ready.val() && self.offer.val() && (self.ask.val().window != 0)));
        self.answerable.d.next = !self.reset.val()
            && self.noise.ready.val()
            && (self.spectrum.searched.val() || (self.ask.val().window == 0));
        self.judge.form.next = self.form.val();
        self.judge.write.next = self.spectrum.write.val();
        self.judge.write_bin.next = self.spectrum.bin.val();
        self.judge.write_size.next = self.spectrum.size.val();
        self.judge.ask.next = self.ask.val();
        self.judge.offer.next = self.offer.val() && self.answerable.q.val();
        self.judge.noise.next = self.noise.shared.val();
        self.judge.class.next = self.noise.class.val();
        self.judge.sum.next = self.total.sum.val();
        self.taken.next = self.judge.taken.val();
        self.answered.next = self.judge.answered.val();
        self.answer.next = self.judge.answer.val();
    }
}
