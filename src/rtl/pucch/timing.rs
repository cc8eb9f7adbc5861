//! The clocks of a request, from the latencies that the builder reports.

use super::coded::{Branch, Decoding, Sequencer, Step};
use super::control::SETTLING;
use super::long;
use super::receiver::Build;
use super::shift::{COVERS, OPENING, symbols};
use crate::rtl::correlator::{Detector, plan::Plan};
use crate::rtl::datapath::Queue;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::coded::Spreading;
use crate::spec::receiver::shift::{Hop, covers, has_data};

#[derive(Clone, Debug, Default)]
pub struct Delays {
    pub header_words: usize,
    /// The words of a shift format's query for one resource.
    pub plain_words: usize,
    /// From a request's last word to the verdict on it, and from asking where a resource lies to knowing.
    pub checking: usize,
    pub locating: usize,
    /// From the last sample to a block that can be read.
    pub loading: usize,
    /// What a transform takes besides its sums and the last pass's rows; and from a query's last item to its beat.
    pub transforming: usize,
    pub judging: usize,
    /// From the last term of each step to the first of the next; and from the very last to the first beat.
    pub steps: Vec<(Step, usize)>,
    pub scoring: usize,
    pub decoding: Decoding,
    pub gaps: long::Gaps,
    /// From a beat of a back end to the result.
    pub answering: usize,
}

/// A good request.
pub struct Work {
    /// If it has a block: its samples, and the clocks that its sequences take.
    pub block: Option<(usize, usize)>,
    pub query_words: usize,
    pub antennas: usize,
    pub task: Task,
}

pub enum Task {
    Shifts {
        hops: Vec<Hop>,
        offsets: bool,
        resources: usize,
        messages: usize,
        reach: usize,
    },
    /// `branches` is for one antenna, and `words` has the length of each word to decode.
    Coded {
        spreading: Spreading,
        rows: Vec<bool>,
        branches: usize,
        candidates: usize,
        words: Vec<usize>,
        beats: usize,
    },
    Long(long::Timing),
}

/// For each subcarrier, the clocks of a transform's sums, and those of its last pass's rows.
fn transform(work: &Work, hops: &[Hop], offsets: bool, reach: usize) -> [usize; 2] {
    let (branches, banks) = (work.antennas * hops.len(), (1 + 2 * usize::from(offsets)) << reach.min(1));
    [branches * banks * covers(hops).div_ceil(COVERS) * symbols(hops), 2 * ((covers(hops) - 1) % COVERS + 1)]
}

impl Delays {
    /// From the first word to the last beat of the result, and to the first word of the same request again.
    pub fn clocks(&self, work: &Work, build: &Build) -> (u64, u64) {
        if build.lanes > 1 {
            return self.on_lanes(work, build);
        }
        let (before, ready) = work.block.map_or((0, 0), |(samples, sequences)| {
            let prepared = self.header_words + SETTLING;
            (prepared + samples, prepared + (samples + self.loading).max(sequences))
        });
        let asked = before + work.query_words + self.checking + 1;
        let (last_beat, interval) = match work.task {
            Task::Long(ref long) => {
                let (clocks, saved) = long.clocks(work.antennas, self.gaps, build);
                let latency = asked.max(ready) + 1 + clocks;
                return (latency as u64, (latency + 2 - saved) as u64);
            }
            Task::Shifts { ref hops, offsets, resources, messages, reach } => {
                let (branches, [sums, rows]) = (work.antennas * hops.len(), transform(work, hops, offsets, reach));
                let transform = work.block.map_or(0, |_| SUBCARRIERS * (sums + rows) + self.transforming + 2);
                let job = OPENING + branches * (2 * reach + 1) * (messages + 2 * usize::from(offsets));
                let further = (resources - 1) * job.max(self.locating + 2);
                let issued = asked.max(ready) + transform + self.locating + 1;
                (issued + further + job - 1 + self.judging, further + issued.max(job))
            }
            Task::Coded { ref words, beats, .. } => {
                let issued = asked.max(ready) + self.locating + 1;
                let (unblocked, last_term) = self.coded(work, words, &build.plan);
                let (last_beat, released) =
                    (last_term + self.scoring + beats - 1, last_term + self.steps[self.steps.len() - 1].1 - 2);
                // The second step waits for the result before.
                (issued + last_beat, (issued + released).max(last_beat + self.answering + 2 - unblocked))
            }
        };
        let latency = last_beat + self.answering;
        (latency as u64, work.block.map_or(interval, |_| latency + 1) as u64)
    }

    /// What a coded query on several lanes waits after its verdict, until its block can be read.
    pub fn launching(&self) -> usize {
        self.loading.saturating_sub(self.checking + 4)
    }

    /// The intake, the transform and the search each work on a request of their own. The same header needs no setup.
    fn on_lanes(&self, work: &Work, build: &Build) -> (u64, u64) {
        let lanes = build.lanes;
        let setup = work.block.map_or(0, |(_, sequences)| SETTLING + 1 + sequences);
        let beats = work.block.map_or(0, |(samples, _)| self.header_words + samples / lanes) + work.query_words;
        let issued = beats + self.checking + 3 + self.launching();
        let (latency, interval) = match work.task {
            Task::Long(ref long) => {
                let (clocks, saved) = long.clocks(work.antennas, self.gaps, build);
                (issued + clocks + Queue::LATENCY, issued + clocks + Queue::LATENCY + 3 - saved)
            }
            Task::Shifts { ref hops, offsets, resources, messages, reach } => {
                let [sums, rows] = transform(work, hops, offsets, reach).map(|clocks| clocks * SUBCARRIERS / lanes);
                let bins = if has_data(hops) { 1 } else { messages };
                let items = resources * (2 * reach + 1) * bins * work.antennas * hops.len();
                let queued = self.checking + Queue::LATENCY;
                let surveyed = work.block.map(|_| queued.max(self.loading) + sums + rows + self.transforming + 1);
                let is_plain = work.block.is_none() && work.query_words <= self.plain_words;
                let intake = beats + if is_plain { 0 } else { resources + self.checking };
                let interval = intake.max(work.block.map_or(0, |_| sums + 1)).max(items);
                (beats + surveyed.unwrap_or(queued) + items + self.judging + self.answering, interval)
            }
            Task::Coded { ref words, beats: results, .. } => {
                let latency =
                    issued + self.coded(work, words, &build.plan).1 + self.scoring + results - 1 + self.answering;
                (latency, latency + 3)
            }
        };
        ((setup + latency) as u64, interval as u64)
    }

    /// From the issue to the earliest end of the first step, and to the last term.
    fn coded(&self, work: &Work, words: &[usize], plan: &Plan) -> (usize, usize) {
        let Task::Coded { spreading, ref rows, branches, candidates, .. } = work.task else { return (0, 0) };
        let Decoding { reads, summing, loading } = self.decoding;
        let word = |&k: &usize| reads[words.len() - 1] + loading + Detector::clocks(plan, k) as usize;
        let decoding = summing + words.iter().map(word).sum::<usize>() - 2;
        let again = self.steps.iter().skip_while(|step| step.0 != Step::Channel).cycle();
        let repeated =
            again.take((candidates - 1) * self.steps.iter().skip_while(|step| step.0 != Step::Channel).count());
        let (mut first, mut last, mut decoded, mut unblocked) = (2, 0, 0, None);
        for &(step, distance) in self.steps.iter().chain(repeated) {
            if step == Step::Word {
                first = first.max(decoded + Sequencer::SWITCH);
            }
            last = first + work.antennas * branches * Branch { spreading, rows }.terms(step).len() - 1;
            decoded = if step == Step::Soft { last + decoding } else { decoded };
            first = last + distance;
            unblocked.get_or_insert(first + 1 - Sequencer::SWITCH);
        }
        (unblocked.unwrap_or(0), last)
    }
}
