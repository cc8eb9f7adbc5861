//! `rm32_tester`: the (32,O) detector with its own signal source and error counter.

use super::detector::BANK;
use super::encoder::{bad_lengths, k_field};
use super::parameters::SOFT_BITS;
use super::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing, seeded};
use crate::model::fast::FastDetector;
use crate::model::tester::frames;
use crate::rtl::axis;
use crate::rtl::correlator::Detector;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::ports::Ports;
use crate::rtl::tester::{FRAME_BITS, Tester};
use crate::spec::beat::Packet;
use crate::spec::layout::{Field, Layout};
use crate::spec::noise::{MAGNITUDE_BITS, amplitude};
use crate::spec::ones;
use crate::spec::reed_muller::rm32;
use rand::Rng as _;

pub const RM32: Entry = Entry {
    name: "rm32_tester",
    summary: "Counts the (32,O) detector's errors on Gaussian noise that it makes itself",
    parameters: &[BANK, SOFT_BITS],
    variants: &["bank=8 soft_bits=3"],
    build: |settings| {
        Box::new(TesterCore::new(Plan::new(&rm32(), settings.number("bank"), settings.number("soft_bits"))))
    },
};

struct TesterCore {
    plan: Plan,
    interface: Interface,
}

impl TesterCore {
    fn new(plan: Plan) -> Self {
        let (n, passes) = (plan.code.n(), format!("2^(k-{})", plan.span()));
        let interface = Interface {
            request: Layout::request([
                k_field(&plan.code),
                Field::unsigned("amplitude", MAGNITUDE_BITS, "The signal, in 1/1024 of the noise's sigma"),
                Field::unsigned("frames", FRAME_BITS, "Frames to send, at least 1"),
                Field::unsigned("seed", 32, "Three words for the noise and one for the messages; bit 31 counts as 1")
                    .times(4),
            ]),
            result: Layout::result([
                Field::unsigned("block_errors", FRAME_BITS, "Frames decoded wrongly or as DTX"),
                Field::unsigned("metric_sum", 16, "The best metrics, summed modulo 2^16: a signature of the noise"),
            ]),
            inputs: vec![
                Column::required("k"),
                Column::required("snr_db"),
                Column::required("frames"),
                Column::optional("seed"),
            ],
            outputs: vec!["block_errors", "metric_sum"],
            rate: format!("one frame every max({n}, {passes}) clocks"),
            latency: format!("{} + max(1, {passes}) clocks for the first frame", Self::delay(&plan)),
        };
        Self { plan, interface }
    }

    fn delay(plan: &Plan) -> u64 {
        Tester::OVERHEAD + plan.code.n() as u64 + Detector::latency(plan) - 1 + axis::LATENCY
    }

    fn request(&self, k: usize, amplitude: u64, frames: usize, seed: [u32; 4]) -> Packet {
        let beat = self.interface.request.beat().set("k", k).set("amplitude", amplitude).set("frames", frames);
        vec![beat.set_list("seed", &seed.map(u64::from)).done()]
    }

    /// The clocks of the frames after the first.
    fn more_frames(&self, request: &Packet) -> u64 {
        let (k, frames): (usize, u64) =
            (self.interface.request.get(&request[0], "k"), self.interface.request.get(&request[0], "frames"));
        frames.saturating_sub(1) * self.plan.passes(k.min(self.plan.code.max_k())).max(self.plan.code.n() as u64)
    }
}

impl Design for TesterCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Tester::new(&self.plan))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let (beat, Plan { code, soft_bits, .. }) = (&packet[0], &self.plan);
            let (k, count, seed) =
                (request.get(beat, "k"), request.get(beat, "frames"), request.list::<u64>(beat, "seed"));
            let seed = [0, 1, 2, 3].map(|i| seed[i] as u32);
            let Some(frames) = frames(code, k, request.get(beat, "amplitude"), *soft_bits, seed).filter(|_| count > 0)
            else {
                return vec![result.beat().set("error", true).done()];
            };
            let (detector, mut errors, mut metrics) = (FastDetector::<i16>::new(code, k), 0, 0_u16);
            for (sent, soft) in frames.take(count) {
                let (message, metric) = detector.detect(&soft.iter().map(|&value| value as i16).collect::<Vec<_>>());
                errors += u64::from(metric <= 0 || message != sent);
                metrics = metrics.wrapping_add_signed(metric);
            }
            vec![result.beat().set("block_errors", errors).set("metric_sum", u64::from(metrics)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (k, snr_db) = (row.number("k", 1..=self.plan.code.max_k())?, row.real("snr_db", -30.0..=15.0)?);
        let frames = row.number("frames", 1..=ones(FRAME_BITS) as usize)?;
        let seed = row.or("seed", 1, |column| row.number(column, 0..=isize::MAX as usize))?;
        Ok(vec![self.request(k, amplitude(snr_db), frames, seeded(seed as u64).random())])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        self.interface
            .outputs
            .iter()
            .map(|name| self.interface.result.get::<u64>(&results[0][0], name).to_string())
            .collect()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let k = rng.random_range(1..=self.plan.code.max_k());
        self.request(k, amplitude(rng.random_range(-12.0..0.0)), rng.random_range(1..=3), rng.random())
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut requests = vec![self.request(7, amplitude(-6.0), 100, rng.random())];
        for amplitude in [0, ones(MAGNITUDE_BITS)] {
            requests.extend([[0; 4], [u32::MAX; 4]].map(|seed| self.request(5, amplitude, 3, seed)));
        }
        // The first word is the seed, so these reach every octave of the noise.
        requests.extend((0..31).map(|bit| self.request(1, 0, 1, [1 << bit, 0, 0, bit])));
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        bad_lengths(&self.plan.code)
            .map(|k| (k, 2))
            .into_iter()
            .chain([(1, 0)])
            .map(|(k, frames)| self.request(k, 0, frames, [0; 4]))
            .collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let passes = self.plan.passes(self.interface.request.get(&request[0], "k"));
        let latency = Self::delay(&self.plan) + passes + self.more_frames(request);
        Timing { interval: latency, latency }
    }

    fn long_silence(&self, request: &Packet) -> u64 {
        self.more_frames(request)
    }

    fn benchmark(&self) -> (Packet, String) {
        let k = self.plan.code.max_k();
        (self.request(k, amplitude(0.0), 20, [0; 4]), format!("runs/s of 20 frames at k = {k}"))
    }
}
