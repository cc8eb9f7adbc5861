//! The link of `phich_rx`: one ACK among the others of its group, against the SNR of one PHICH's resource element.

use crate::catalog::Rng;
use crate::catalog::lte::phich::receiver::{Request, Response};
use crate::link::air::{Sampled, unclipped};
use crate::link::channel::{Channel, Fading, Grid, linear};
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::{Built, SNR_DB, Setup, Subject};
use crate::model::lte::phich::Group;
use crate::spec::lte::phich::{COPIES, ELEMENT_BITS, ELEMENTS, QUADRUPLET, spreading};
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES, UNIT};
use crate::spec::signal::Iq;
use num_complex::Complex64;
use rand::Rng as _;
use rand::seq::SliceRandom;
use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, TAU};

/// A third of a 10 MHz carrier.
const QUADRUPLETS_APART_HZ: f64 = 3e6;

pub const RECEIVER: Subject = Subject {
    name: "phich_rx",
    summary: "The LTE PHICH receiver with exact channel estimates, against the SNR of one PHICH's element",
    x: (SNR_DB, "-10:-2:1"),
    options: &[
        ("cp", "normal", "normal or extended"),
        ("others", "all", "The other sequences that are sent: all, or up to 7; 3 with the extended prefix"),
        ("others_db", "0", "The power of each of those over the wanted one's"),
    ],
    build,
};

/// A group at the receiver.
pub struct Arrival {
    elements: [Complex64; ELEMENTS],
    gains: [Complex64; COPIES],
    noise_rms: f64,
}

impl Arrival {
    /// Each quadruplet has a gain of its own and a random phase. One PHICH's elements have magnitude 1.
    pub fn of(sent: &[Complex64; ELEMENTS], channel: &Channel, rng: &mut Rng) -> Self {
        let grid = Grid { symbols: 1, subcarriers: COPIES, spacing_hz: QUADRUPLETS_APART_HZ, ..Grid::lte(7) };
        let mut fading = channel.fading.gains(&grid, rng);
        if channel.fading == Fading::Rayleigh {
            fading.fill_with(|| crate::link::channel::gaussian(rng));
        }
        let gains: [Complex64; COPIES] = from_fn(|n| fading[n] * Complex64::cis(rng.random_range(0.0..TAU)));
        let elements = from_fn(|n| sent[n] * gains[n / QUADRUPLET] + channel.noise(rng));
        Self { elements, gains, noise_rms: channel.noise_rms() }
    }

    /// I and Q in turn, at the transmitter's scale unless they would clip.
    pub fn symbols(&self) -> Sampled {
        let parts: Vec<f64> = self.elements.iter().flat_map(|element| [element.re, element.im]).collect();
        unclipped(&parts, self.noise_rms * FRAC_1_SQRT_2, UNIT, ELEMENT_BITS)
    }

    /// The gains, of which 1 is 1024.
    pub fn estimates(&self) -> [Iq; COPIES] {
        self.gains.map(|gain| [gain.re, gain.im].map(|part| (UNIT * part).round() as i64))
    }
}

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let options = &setup.options;
    let extended = options.extended_cp()?;
    let most = 2 * spreading(extended) - 1;
    let others = if options.text("others") == "all" { most } else { options.number("others", 0..=most)? };
    let others_gain = linear(options.real("others_db", -60.0..=60.0)? / 2.0);
    Ok(experiment(Phich { extended, others, others_gain }, setup))
}

struct Phich {
    extended: bool,
    others: usize,
    others_gain: f64,
}

fn complex([i, q]: Iq) -> Complex64 {
    Complex64::new(i as f64, q as f64) / UNIT
}

/// A PHICH has no DTX, so half of the silent trials are read as ACK.
impl Link for Phich {
    type Signal = (Group, usize, Arrival);
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Self::Signal) {
        let (cell_id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
        let group = Group { cell_id, subframe, extended: self.extended, number: rng.random_range(0..2) };
        let mut sequences: Vec<usize> = (0..group.sequences()).collect();
        sequences.shuffle(rng);
        let (sent, own) = (Sent::random(silent, 1, rng), sequences[0]);
        let wanted = group.elements(u64::from(!silent) << own, sent.acks << own);
        let others = group.elements(sequences[1..=self.others].iter().map(|n| 1 << n).sum(), rng.random());
        let both = from_fn(|n| complex(wanted[n]) + complex(others[n]) * self.others_gain);
        (sent, (group, own, Arrival::of(&both, channel, rng)))
    }

    /// The matched filter.
    fn reference(&self, (group, own, arrival): &Self::Signal) -> Heard {
        let nack = group.elements(1 << own, 0);
        let along = |n: usize| (arrival.elements[n] * (complex(nack[n]) * arrival.gains[n / QUADRUPLET]).conj()).re;
        Heard::message(Some(u64::from((0..ELEMENTS).map(along).sum::<f64>() < 0.0)))
    }

    fn requests(&self, (group, own, arrival): &Self::Signal) -> Vec<Request> {
        vec![Request::of(*group, *own, arrival.symbols().values.as_chunks().0, &arrival.estimates())]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        Heard::message(Some(results[0].ack.into()))
    }
}
