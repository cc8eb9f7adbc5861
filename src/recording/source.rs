//! A recording's samples at the rate that is wanted. The latest are kept, so that a pipe need not give them twice.

use super::{Recording, Sample};
use crate::error::Result;
use rubato::audioadapter_buffers::direct::InterleavedSlice;
use rubato::{Async, FixedAsync, Resampler, SincInterpolationParameters, WindowFunction};
use std::ops::Range;

/// The taps of the resampler. They leave 92 % of the narrower band as it is.
const TAPS: usize = 128;
const CHUNK: usize = 1024;
/// A stretch of so many slots between two that are read is kept too. A frame has up to 80.
const BRIDGED: i64 = 100;

pub struct Source {
    pub recording: Recording,
    /// Q is negated, which is what swapping I and Q does.
    swapped: bool,
    /// Its samples for each of the file's.
    ratio: f64,
    resampler: Option<Async<f32>>,
    /// The file's next sample for the resampler.
    fed: i64,
    /// The samples of the antennas alternate.
    kept: Vec<Sample>,
    first: i64,
}

impl Source {
    pub fn new(recording: Recording, ratio: f64) -> Self {
        let filter = SincInterpolationParameters::new(TAPS, WindowFunction::Hann);
        let resampler = || Async::new_sinc(ratio, 1.0, &filter, CHUNK, 2 * recording.antennas, FixedAsync::Input);
        let resampler = (ratio != 1.0).then(|| resampler().expect("the rates are positive"));
        Self { recording, swapped: false, ratio, resampler, fed: 0, kept: Vec::new(), first: i64::MAX }
    }

    pub fn swap(&mut self) {
        self.swapped = !self.swapped;
        self.kept.iter_mut().for_each(|sample| sample.im = -sample.im);
    }

    fn in_file(&self, sample: i64) -> i64 {
        (sample as f64 / self.ratio) as i64
    }

    /// If that is known yet.
    pub fn length(&self) -> Option<u64> {
        self.recording.length().map(|length| (length as f64 * self.ratio).round() as u64)
    }

    pub fn is_unbroken(&self, span: Range<i64>) -> bool {
        self.recording.is_unbroken(self.in_file(span.start)..self.in_file(span.end))
    }

    /// The dropped samples in a row from `first` on.
    pub fn gap_at(&self, first: i64) -> u64 {
        (self.recording.gap_at(self.in_file(first)) as f64 * self.ratio) as u64
    }

    fn end(&self) -> i64 {
        self.first.saturating_add((self.kept.len() / self.recording.antennas) as i64)
    }

    /// Nothing before this sample will be wanted again soon.
    pub fn release(&mut self, sample: i64) {
        let count = sample.min(self.end()).saturating_sub(self.first);
        if count > 0 && 2 * count as usize * self.recording.antennas > self.kept.len() {
            self.kept.drain(..count as usize * self.recording.antennas);
            self.first += count;
        }
    }

    /// With zeros before the recording, in its gaps and after it.
    pub fn read(&mut self, first: i64, count: usize) -> Result<&[Sample]> {
        let (antennas, end) = (self.recording.antennas, first + count as i64);
        if first < self.first || first > self.end().saturating_add(BRIDGED * count as i64) {
            self.start_at(first);
        }
        while self.end() < end {
            let known = self.kept.len();
            if let Err(error) = self.fetch(end) {
                self.kept.truncate(known);
                return Err(error);
            }
            if self.swapped {
                self.kept[known..].iter_mut().for_each(|sample| sample.im = -sample.im);
            }
        }
        Ok(&self.kept[(first - self.first) as usize * antennas..][..count * antennas])
    }

    /// The resampler starts early, so as to be full, and where one of its samples falls on one of the file's.
    fn start_at(&mut self, first: i64) {
        self.kept.clear();
        self.first = first;
        let (latest, ratio) = (self.in_file(first) - TAPS as i64, self.ratio);
        let Some(resampler) = &mut self.resampler else { return };
        let place = |fed: i64| (fed - TAPS as i64 / 2) as f64 * ratio + 1.0;
        let error = |fed: &i64| (place(*fed) - place(*fed).round()).abs();
        self.fed = (latest - CHUNK as i64..latest).min_by(|a, b| error(a).total_cmp(&error(b))).unwrap_or(latest);
        self.first = place(self.fed).round() as i64;
        resampler.reset();
    }

    fn fetch(&mut self, end: i64) -> Result<()> {
        let (antennas, known, next) = (self.recording.antennas, self.kept.len(), self.end());
        let Some(resampler) = &mut self.resampler else {
            self.kept.resize((end - self.first) as usize * antennas, Sample::ZERO);
            return self.recording.read(next, &mut self.kept[known..]);
        };
        let mut chunk = vec![Sample::ZERO; CHUNK * antennas];
        self.recording.read(self.fed, &mut chunk)?;
        self.fed += CHUNK as i64;
        let parts: Vec<f32> = chunk.iter().flat_map(|sample| [sample.re, sample.im]).collect();
        let input = InterleavedSlice::new(&parts[..], 2 * antennas, CHUNK).expect("the chunk is whole");
        let output = resampler.process(&input, None).expect("the chunk is whole").take_data();
        self.kept.extend(output.as_chunks().0.iter().map(|&[re, im]| Sample { re, im }));
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::recording::rate::turn;
    use crate::recording::scene::recorded;

    #[test]
    fn a_resampled_tone_keeps_its_level_and_its_time_from_any_start() {
        for (hz, ratio) in [(2e6, 3.84 / 2.0), (2.048e6, 3.84 / 2.048), (10e6, 11.52 / 10.0), (3.84e6, 2.0 / 3.84)] {
            let tone = 0.45 * f64::min(ratio, 1.0);
            let samples: Vec<Sample> = (0..60_000).map(|n| turn(tone * f64::from(n))).collect();
            let mut source = Source::new(recorded(&samples, hz), ratio);
            for first in [25_001, 1000, 1400] {
                let error = |(n, got): (i64, &Sample)| (got - turn(tone * n as f64 / ratio)).norm();
                let worst = (first..).zip(source.read(first, 500).unwrap()).map(error).fold(0.0, f32::max);
                assert!(worst < 0.03, "{worst} at {hz} from {first}");
            }
        }
    }
}
