//! The link of `nr_polar_decoder`. Each of a message's first 64 bits is an answer, and 1 is ACK.

use crate::catalog::Rng;
use crate::catalog::nr::polar::decoder::{LIST, Request, Response};
use crate::catalog::nr::polar::{Lengths, check, unpacked};
use crate::link::channel::{Channel, Soft};
use crate::link::quantiser::Quantiser;
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::{ANTENNAS, Built, SNR_DB, Setup, Subject};
use crate::model::nr::polar::{decode, encode};
use crate::spec::nr::polar::{MAX_E, SOFT_BITS, Sizes};
use crate::spec::{ones, word_of};
use rand::Rng as _;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

pub const DECODER: Subject = Subject {
    name: "nr_polar_decoder",
    summary: "The 5G NR polar code, against the SNR of one of the e coded bits; the reference has a list of 8",
    x: (SNR_DB, "-1:2:0.5"),
    options: &[("n_bits", "22", "Message length"), ("e", "64", "Coded bits"), ANTENNAS],
    build,
};

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let (n_bits, e) = (setup.options.number("n_bits", 0..=MAX_E)?, setup.options.number("e", 0..=MAX_E)?);
    let sizes = check(Sizes { n_bits, e }, ["n_bits", "e"])?;
    Ok(experiment(Polar { sizes, antennas: setup.antennas()?, list: setup.settings().number(&LIST) }, setup))
}

struct Polar {
    sizes: Sizes,
    antennas: usize,
    list: usize,
}

fn heard(message: Option<Vec<bool>>) -> Heard {
    let content = message.as_ref().map(|bits| BuildHasherDefault::<DefaultHasher>::new().hash_one(bits));
    Heard { content, acks: word_of(message.into_iter().flatten().take(64)) }
}

impl Polar {
    fn decode(&self, soft: &Soft, list: usize) -> Heard {
        heard(decode(self.sizes.n_bits, &self.requests(soft)[0].soft, list).expect("the code exists"))
    }
}

impl Link for Polar {
    type Signal = Soft;
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Soft) {
        let message: Vec<bool> = (0..self.sizes.n_bits).map(|_| rng.random()).collect();
        let word = encode(&message, self.sizes.e).expect("the code exists");
        let amplitudes: Vec<f64> = word.iter().map(|&bit| f64::from(!silent) * (1.0 - 2.0 * f64::from(bit))).collect();
        let Heard { content, acks } = heard((!silent).then_some(message));
        let sent = Sent::bits(content, acks, ones(self.sizes.n_bits.min(64)));
        (sent, channel.soft_values(&amplitudes, self.antennas, rng))
    }

    fn reference(&self, soft: &Soft) -> Heard {
        self.decode(soft, 8)
    }

    fn requests(&self, soft: &Soft) -> Vec<Request> {
        vec![Request { lengths: Lengths::of(self.sizes), soft: Quantiser::new(SOFT_BITS).quantise(soft).0 }]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        heard(results[0].detected.then(|| unpacked(&results[0].bits, self.sizes.n_bits)))
    }

    fn shortcut(&self, soft: &Soft) -> Option<Heard> {
        Some(self.decode(soft, self.list))
    }
}
