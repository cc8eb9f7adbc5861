//! `rm32_tester`: the (32,O) detector with its own signal source and error counter.

use super::lengths::bad_lengths;
use super::prelude::*;
use crate::model::fast::FastDetector;
use crate::model::tester::frames;
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::tester::{FRAME_BITS, Tester};
use crate::spec::noise::{MAGNITUDE_BITS, amplitude};
use crate::spec::reed_muller::rm32;
use std::ops::RangeInclusive;

pub const RM32: Entry = Entry::new(
    "rm32_tester",
    "Counts the (32,O) detector's errors on Gaussian noise that it makes itself",
    |settings| Core(Plan::new(&rm32(), settings.number(&BANK), settings.number(&SOFT_BITS))).into(),
)
.with(&[BANK, SOFT_BITS], &["bank=8 soft_bits=3"]);

/// The SNRs whose amplitudes the core can make.
pub const SNRS_DB: RangeInclusive<f64> = -30.0..=15.0;

fields! {
    /// A run of frames.
    pub struct Request(max_k: usize) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {max_k}")),
        /// The signal, in 1/1024 of the noise's sigma
        amplitude: u64 = unsigned(MAGNITUDE_BITS),
        /// Frames to send, at least 1
        frames: usize = unsigned(FRAME_BITS),
        /// Three words for the noise and one for the messages; bit 31 counts as 1
        seed: [u64; 4] = unsigned(32).times(4),
    }

    /// Its counts.
    pub struct Response {
        /// Frames decoded wrongly or as DTX
        block_errors: u64 = unsigned(FRAME_BITS),
        /// The best metrics, summed modulo 2^16: a signature of the noise
        metric_sum: u64 = unsigned(16),
    }
}

fn request(k: usize, amplitude: u64, frames: usize, seed: [u32; 4]) -> Request {
    Request { k, amplitude, frames, seed: seed.map(u64::from) }
}

/// A run whose four words of seed come from one number.
pub fn run_at(k: usize, snr_db: f64, frames: usize, seed: usize) -> Request {
    request(k, amplitude(snr_db), frames, seeded(seed as u64).random())
}

struct Core(Plan);

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(self.0.code.max_k()), Response::fields(), &["k snr_db frames [seed]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Tester::new(&self.0))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let (n, passes) = (self.0.code.n() as u64, format!("2^(k-{})", self.0.span()));
        let delay = Tester::OVERHEAD + n + Detector::latency(&self.0) - 1 + axis::LATENCY;
        Clocks::new(
            format!("one frame every max({n}, {passes}) clocks"),
            format!("{delay} + max(1, {passes}) clocks for the first frame"),
            move |request: &Request| Timing::serial(delay + self.0.passes(request.k) + self.long_silence(request)),
        )
    }

    /// The clocks of the frames after the first.
    fn long_silence(&self, &Request { k, frames, .. }: &Request) -> u64 {
        frames.saturating_sub(1) as u64 * self.0.passes(k.min(self.0.code.max_k())).max(self.0.code.n() as u64)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { k, amplitude, frames: count, seed }| {
            let Plan { code, soft_bits, .. } = &self.0;
            let frames =
                frames(code, k, amplitude as i64, *soft_bits, seed.map(|word| word as u32)).filter(|_| count > 0)?;
            let (detector, mut block_errors, mut metrics) = (FastDetector::<i16>::new(code, k), 0, 0_u16);
            for (sent, soft) in frames.take(count) {
                let (message, metric) = detector.detect(&soft.iter().map(|&value| value as i16).collect::<Vec<_>>());
                block_errors += u64::from(metric <= 0 || message != sent);
                metrics = metrics.wrapping_add_signed(metric);
            }
            Some(Response { block_errors, metric_sum: metrics.into() })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (k, snr_db) = (row.number("k", 1..=self.0.code.max_k())?, row.real("snr_db", SNRS_DB)?);
        let frames = row.number("frames", 1..=ones(FRAME_BITS) as usize)?;
        Ok(vec![run_at(k, snr_db, frames, row.number_or("seed", 1, 0..=isize::MAX as usize)?)])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![block_errors = result.block_errors, metric_sum = result.metric_sum]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let k = rng.random_range(1..=self.0.code.max_k());
        request(k, amplitude(rng.random_range(-12.0..0.0)), rng.random_range(1..=3), rng.random())
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = vec![request(7, amplitude(-6.0), 100, rng.random())];
        for amplitude in [0, ones(MAGNITUDE_BITS)] {
            requests.extend([[0; 4], [u32::MAX; 4]].map(|seed| request(5, amplitude, 3, seed)));
        }
        // The first word is the seed, so these reach every octave of the noise.
        requests.extend((0..31).map(|bit| request(1, 0, 1, [1 << bit, 0, 0, bit])));
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        [&bad_lengths(&self.0.code).map(|k| request(k, 0, 2, [0; 4]))[..], &[request(1, 0, 0, [0; 4])]].concat()
    }

    fn benchmark(&self) -> (Request, String) {
        let k = self.0.code.max_k();
        (request(k, amplitude(0.0), 20, [0; 4]), format!("runs/s of 20 frames at k = {k}"))
    }
}
