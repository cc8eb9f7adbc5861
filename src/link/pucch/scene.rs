//! A random scene of a real cell: a format, a load, a channel, delays, frequency errors and interference.
//!
//! Levels are per element and antenna, over the noise. Delays and frequencies are those at a spacing of 15 kHz.

use super::terminal::{Kind, Terminal};
use crate::link::Trial;
use crate::link::channel::{Fading, Grid, gaussian, linear};
use crate::link::statistics::Tally;
use crate::model::random::{Rng, sample, seeded};
use crate::spec::lte::pucch::{SAMPLE_BITS, UNIT};
use crate::spec::ones;
use crate::spec::signal::Iq;
use num_complex::Complex64;
use rand::Rng as _;
use rand::seq::IndexedRandom;
use std::f64::consts::{PI, TAU};

/// The rms magnitude that the radio's gain control gives a block.
const LOADING: f64 = 400.0;
/// The subcarriers on each side into which a frequency error is made to leak.
const LEAK_REACH: i32 = 11;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Question {
    /// Is an idle resource read as ACK?
    Idle,
    /// Is a NACK, from anywhere in the prefix or the fastest train?
    Nack,
    /// Is the ACK of an ordinary terminal among its equals lost?
    Lost,
}

impl Question {
    pub const ALL: [Self; 3] = [Self::Idle, Self::Nack, Self::Lost];

    /// The rate that no scene may reach.
    pub fn worst(self) -> f64 {
        if self == Self::Lost { 0.3 } else { 0.15 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Trouble {
    Burst,
    LoudHop,
    Tone,
    OtherCell,
}

/// How a terminal arrives.
#[derive(Clone, Copy, Debug, Default)]
struct Arrival {
    db: f64,
    late_us: f64,
    offset_hz: f64,
}

#[derive(Clone, Debug)]
pub struct Scene {
    pub question: Question,
    /// The one that is asked about, and then the others that send.
    pub terminals: Vec<Terminal>,
    /// The timing search, in steps.
    pub window: usize,
    antennas: usize,
    fading: Fading,
    own: Arrival,
    /// Each is within 3 dB of this level, and has any delay and offset up to these, either way.
    others: Arrival,
    trouble: Option<(Trouble, f64)>,
}

pub fn pick<T: Copy>(choices: &[T], rng: &mut Rng) -> T {
    *choices.choose(rng).expect("there is a choice")
}

fn sinc(x: f64) -> f64 {
    if x == 0.0 { 1.0 } else { (PI * x).sin() / (PI * x) }
}

impl Scene {
    pub fn draw(kind: Kind, question: Question, seed: u64) -> Self {
        let rng = &mut seeded(seed << 5 | (kind as u64) << 2 | question as u64);
        let block = kind.block(rng);
        // In half of the scenes the nearest resources are the first to be used.
        let (own, near, most) = (rng.random_range(0..block.len()), rng.random::<bool>(), block.len() - 1);
        let distance = |n: usize| if n == own { -1.0 } else { f64::from(near) * n.abs_diff(own) as f64 };
        let mut order: Vec<_> = (0..block.len()).map(|n| (distance(n) + rng.random::<f64>(), n)).collect();
        order.sort_by(|a, b| a.0.total_cmp(&b.0));
        order.truncate(1 + pick(&[0, 1, 1, 2, most / 2, most], rng));
        let (db, late_us) = (rng.random_range(0.0..22.0), pick(&[0.0, 0.5, 1.0], rng));
        let mut scene = Self {
            question,
            terminals: order.iter().map(|&(_, n)| block[n]).collect(),
            window: pick(&[0, 0, 1, 3], rng),
            antennas: pick(&[1, 2], rng),
            fading: pick(kind.channels(), rng).parse().expect("the channel has a name"),
            own: Arrival::default(),
            others: Arrival { db, late_us, offset_hz: pick(&[0.0, 200.0, 400.0], rng) / block[0].spacing() },
            trouble: None,
        };
        let (others, any) = (scene.others, |most: f64, rng: &mut Rng| most * rng.random_range(-1.0..1.0));
        if question == Question::Lost {
            let (db, late_us) = (rng.random_range(12.0..20.0), others.late_us.min(0.5));
            let offset_hz = others.offset_hz.min(200.0 / block[0].spacing());
            scene.own = Arrival { db, late_us: any(late_us, rng), offset_hz: any(offset_hz, rng) };
            return Self { antennas: 2, window: 0, others: Arrival { db, late_us, offset_hz }, ..scene };
        }
        let trouble = pick(&[Trouble::Burst, Trouble::LoudHop, Trouble::Tone, Trouble::OtherCell], rng);
        scene.trouble = Some((trouble, rng.random_range(5.0..20.0))).filter(|_| rng.random_ratio(1, 4));
        if question == Question::Nack {
            let (db, late_us) = (rng.random_range(0.0..25.0), pick(&[0.0, 1.0], rng) * rng.random_range(-2.0..4.7));
            let offset_hz = pick(&[0.0, 1.0, 1.0], rng) * any(block[0].furthest_hz(), rng) / block[0].spacing();
            (scene.own, scene.others.db) = (Arrival { db, late_us, offset_hz }, others.db.min(db + 6.0));
        }
        scene
    }

    /// One that counts the wrong ACK bits.
    pub fn trial(&self, rng: &mut Rng) -> Trial<'_> {
        let (own, (antennas, sent)) = (self.terminals[0], self.samples(rng));
        Box::new(move |tuning| {
            let (heard, all) = (own.acks(&antennas, self.window, tuning), ones(own.ack_bits()));
            let (wrong, among) = match self.question {
                Question::Idle => (heard, all),
                Question::Nack => (heard, !sent & all),
                Question::Lost => (!heard, sent),
            };
            let mut tally = Tally::default();
            tally.count((wrong & among).count_ones(), among.count_ones());
            tally
        })
    }

    /// Each antenna's samples, and the ACK bits of the first terminal, which is silent if the question is `Idle`.
    fn samples(&self, rng: &mut Rng) -> (Vec<Vec<Iq>>, u64) {
        let (own, grid) = (self.terminals[0], self.terminals[0].grid());
        let mut sums = self.noise(&grid, rng);
        let bits = rng.random::<u64>() & ones(own.ack_bits());
        if self.question != Question::Idle {
            self.add(own.saying(bits, rng), self.own, &mut sums, rng);
        }
        for other in &self.terminals[1..] {
            let [db, late_us, offset_hz] =
                [3.0, self.others.late_us, self.others.offset_hz].map(|most| most * rng.random_range(-1.0..1.0));
            let arrival = Arrival { db: self.others.db + db, late_us, offset_hz };
            self.add(other.saying(rng.random(), rng), arrival, &mut sums, rng);
        }
        if let Some((Trouble::OtherCell, db)) = self.trouble {
            let foreign = own.next_door(rng).saying(rng.random(), rng);
            self.add(foreign, Arrival { db, ..Arrival::default() }, &mut sums, rng);
        }
        let power = sums.iter().flatten().map(Complex64::norm_sqr).sum::<f64>() / (sums.len() * grid.elements()) as f64;
        let round = |sum: &Complex64| [sum.re, sum.im].map(|part| sample(part * LOADING / power.sqrt(), SAMPLE_BITS));
        (sums.iter().map(|antenna| antenna.iter().map(round).collect()).collect(), bits)
    }

    fn noise(&self, grid: &Grid, rng: &mut Rng) -> Vec<Vec<Complex64>> {
        let (chosen, at) = (rng.random_range(0..grid.symbols), rng.random_range(0.0..grid.subcarriers as f64 - 1.0));
        let in_hop = |symbol: usize| (symbol >= grid.hop_after) == (chosen >= grid.hop_after);
        let antenna = |_| {
            let start: f64 = rng.random();
            let element = |n: usize| {
                let (symbol, k, noise) = (n / grid.subcarriers, (n % grid.subcarriers) as f64, gaussian(rng));
                match self.trouble {
                    Some((Trouble::Burst, db)) if symbol == chosen => noise * linear(db / 2.0),
                    Some((Trouble::LoudHop, db)) if in_hop(symbol) => noise * linear(db / 2.0),
                    Some((Trouble::Tone, db)) if in_hop(symbol) => {
                        let turns = start + at * symbol as f64 * grid.spacing_hz * grid.symbol_seconds + k / 2.0;
                        noise + Complex64::from_polar((12.0 * linear(db)).sqrt() * sinc(at - k), TAU * turns)
                    }
                    _ => noise,
                }
            };
            (0..grid.elements()).map(element).collect()
        };
        (0..self.antennas).map(antenna).collect()
    }

    fn add(&self, terminal: Terminal, arrival: Arrival, sums: &mut [Vec<Complex64>], rng: &mut Rng) {
        let (sent, grid, spacings) = (terminal.elements(), terminal.grid(), arrival.offset_hz / 15e3);
        let (per_symbol, per_subcarrier) = (spacings * grid.spacing_hz * grid.symbol_seconds, -15e-3 * arrival.late_us);
        let tilts: Vec<_> = (0..grid.subcarriers).map(|k| Complex64::cis(TAU * per_subcarrier * k as f64)).collect();
        let reach = if spacings == 0.0 { 0 } else { LEAK_REACH };
        let leak = |apart: f64| Complex64::from_polar(sinc(apart + spacings), PI * (apart + spacings));
        let leaks: Vec<_> = (-reach..=reach).map(|apart| leak(apart.into())).collect();
        for antenna in sums {
            let (gains, hops) = (self.fading.gains(&grid, rng), [rng.random::<f64>(), rng.random()]);
            for (symbol, row) in antenna.chunks_mut(grid.subcarriers).enumerate() {
                let turns = hops[usize::from(symbol >= grid.hop_after)] + per_symbol * symbol as f64;
                let common = Complex64::from_polar(linear(arrival.db / 2.0) / UNIT, TAU * turns);
                for (k, n) in (symbol * grid.subcarriers..).take(grid.subcarriers).enumerate() {
                    let value = Complex64::new(sent[n][0] as f64, sent[n][1] as f64) * gains[n] * tilts[k] * common;
                    let (first, last) = (k.saturating_sub(reach as usize), (k + reach as usize).min(row.len() - 1));
                    (first..=last).for_each(|to| row[to] += value * leaks[reach as usize + k - to]);
                }
            }
        }
    }
}

impl std::fmt::Display for Scene {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let show = |Arrival { db, late_us, offset_hz }| format!("{db:.0} dB, {late_us:.1} us, {offset_hz:.0} Hz");
        let Self { terminals, window, antennas, fading, .. } = self;
        write!(f, "{}; window {window}, {antennas} antennas, {fading}; own {}; ", terminals[0], show(self.own))?;
        write!(f, "{} others at {}", terminals.len() - 1, show(self.others))?;
        self.trouble.iter().try_for_each(|(trouble, db)| write!(f, "; {trouble:?} at {db:.0} dB"))
    }
}
