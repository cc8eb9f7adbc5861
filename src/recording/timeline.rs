//! When a file's samples were taken, if the radio dropped some. Time counts samples, the dropped ones too.

use std::ops::Range;

const LATEST: u64 = 1 << 48;

/// Where a stretch without a gap begins.
#[derive(Clone, Copy, Default)]
struct Run {
    sample: u64,
    time: u64,
}

/// The runs in order. The first begins at 0.
pub struct Timeline(Vec<Run>);

impl Default for Timeline {
    fn default() -> Self {
        Self(vec![Run::default()])
    }
}

impl Timeline {
    /// Puts a gap before a sample that is no earlier than those of the other gaps, and tells whether it fits.
    pub fn drop_before(&mut self, sample: u64, count: u128) -> bool {
        if count == 0 || sample == 0 {
            return true;
        }
        let time = u64::try_from(u128::from(self.time_of(sample)) + count).ok().filter(|&time| time <= LATEST);
        self.0.extend(time.map(|time| Run { sample, time }));
        time.is_some()
    }

    pub fn time_of(&self, sample: u64) -> u64 {
        let run = self.0[self.0.partition_point(|run| run.sample <= sample) - 1];
        run.time.saturating_add(sample - run.sample)
    }

    /// The stretches of a span of time that were recorded, each with its first sample in the file.
    pub fn recorded(&self, span: Range<u64>) -> impl Iterator<Item = (Range<u64>, u64)> {
        let first = self.0.partition_point(|run| run.time <= span.start) - 1;
        let stretch = move |i: usize| {
            let run = self.0[i];
            let end = self.0.get(i + 1).map_or(u64::MAX, |next| run.time + next.sample - run.sample);
            let start = span.start.max(run.time);
            (start..span.end.min(end), run.sample + (start - run.time))
        };
        let runs = (first..self.0.len()).take_while(move |&i| self.0[i].time < span.end);
        runs.map(stretch).filter(|(stretch, _)| !stretch.is_empty())
    }
}
