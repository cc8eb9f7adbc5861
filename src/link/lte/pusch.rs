//! The link of both PUSCH cores: an ACK field among random data, against the SNR of a symbol.
//!
//! The subject runs on the engine, and the other end is its model. In a silent trial data takes the ACK's place.

use crate::catalog::lte::pusch::transmitter::{random_control, random_data};
use crate::catalog::lte::pusch::{read, receiver, transmitter};
use crate::catalog::{Core, Rng};
use crate::engine::Runner;
use crate::error::Result;
use crate::link::channel::{Channel, Fading, linear};
use crate::link::qam::{Qam, quantised};
use crate::link::radio::{DTX_TO_ACK, Heard, MEASURES, SILENT_EVERY, Sent};
use crate::link::statistics::Tally;
use crate::link::{ANTENNAS, Built, Experiment, Receiver, SNR_DB, Setup, Subject};
use crate::model::lte::pusch::{Allocation, Control, receive, transmit};
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};
use crate::spec::lte::pusch::{Grant, MAX_ACK_BITS};
use rand::Rng as _;

/// The reference is the same rule on values this wide.
const FINE_BITS: usize = 16;

/// The defaults are channel A3-1 of TS 36.104, where Q' is 15.
const OPTIONS: &[(&str, &str, &str)] = &[
    ("n_prb", "1", "Resource blocks, 1 to 100"),
    ("qm", "2", "The bits of a symbol: 2, 4 or 6"),
    ("sum_k", "128", "The bits of the code blocks"),
    ("i_ack", "8", "The index of the ACK's beta offset"),
    ("ack_len", "1", "ACK bits, 1 to 22"),
    ("n_bundled", "0", "N_bundled, or 0 without bundling"),
    ("cp", "normal", "normal or extended"),
    ("drive_db", "0", "The gain over one that clips nothing"),
    ANTENNAS,
];

pub const TRANSMITTER: Subject = Subject {
    name: "pusch_uci_tx",
    summary: "ACKs on the LTE PUSCH as this core sends them, against the SNR of a symbol",
    build: |setup| build(setup, true),
    ..RECEIVER
};

pub const RECEIVER: Subject = Subject {
    name: "pusch_uci_rx",
    summary: "ACKs on the LTE PUSCH, or data in their place, against the SNR of a symbol",
    x: (SNR_DB, "-4:4:1"),
    options: OPTIONS,
    build: |setup| build(setup, false),
};

fn build<'a>(setup: &Setup<'a>, sends: bool) -> Built<'a> {
    let options = setup.options.and(&[("cell_id", "0"), ("subframe", "0"), ("rnti", "0")]);
    let lengths = [("ack_len", options.number("ack_len", 1..=MAX_ACK_BITS)?), ("ri_len", 0), ("cqi_len", 0)];
    Ok(Box::new(Pusch {
        grant: read(&options, lengths)?.grant,
        core: setup.core.expect("the subject is a core"),
        drive: linear(options.real("drive_db", -60.0..=60.0)? / 2.0),
        antennas: setup.antennas()?,
        soft_bits: setup.soft_bits(),
        fading: setup.fading,
        silent: None,
        sends,
    }))
}

struct Pusch<'a> {
    grant: Grant,
    core: &'a Core,
    /// The core is the transmitter.
    sends: bool,
    drive: f64,
    antennas: usize,
    soft_bits: usize,
    fading: Fading,
    silent: Option<bool>,
}

impl Pusch<'_> {
    /// `bits` is the width of the soft values.
    fn trial(&self, sent: Sent, channel: &Channel, bits: usize, mut runner: Option<&mut dyn Runner>, rng: &mut Rng) -> Result<Option<u64>> {
        let (cell_id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
        let grant = Grant { cell_id, subframe, rnti: rng.random::<u16>().into(), ..self.grant };
        let [expected, used] = [grant.ack_len, sent.content.map_or(0, |_| grant.ack_len)]
            .map(|length| Allocation::new(grant.with_ack_len(length)).expect("the grant is good"));
        let (control, data) = (Control { ack: sent.acks, ..random_control(rng) }, random_data(&used, rng));
        let symbols = match runner.as_mut().filter(|_| self.sends) {
            Some(runner) => self.core.run(*runner, &[transmitter::Request::of(&used, control, data)])?.remove(0).bits,
            None => transmit(&used, control, &data),
        };
        let qam = Qam { qm: grant.qm, rows: used.rows, extended: grant.extended_cp };
        let soft = quantised(&qam.soft_values(&symbols, channel, self.antennas, rng), bits, self.drive);
        let request = receiver::Request::of(grant, &soft);
        Ok(match runner.filter(|_| !self.sends) {
            Some(runner) => self.core.run(runner, &[request])?.pop().filter(|it| it.detected).map(|it| it.ack_bits),
            None => receive(&expected, &request.soft, bits).decisions.ack,
        })
    }
}

impl Experiment for Pusch<'_> {
    fn measures(&self) -> &'static [&'static str] {
        &MEASURES
    }

    fn batch(&self, snr_db: f64, trials: u64, rng: &mut Rng, mut receiver: Receiver<'_, '_>) -> Result<Vec<Tally>> {
        let (channel, mut tallies) = (Channel { fading: self.fading, snr_db }, vec![Tally::default(); MEASURES.len()]);
        for trial in 1..=trials {
            let sent = Sent::random(self.silent.unwrap_or(trial % SILENT_EVERY == 0), self.grant.ack_len, rng);
            let heard = match &mut receiver {
                Receiver::Reference => self.trial(sent, &channel, FINE_BITS, None, rng),
                Receiver::Model(_) => self.trial(sent, &channel, self.soft_bits, None, rng),
                Receiver::Hardware(runner) => self.trial(sent, &channel, self.soft_bits, Some(*runner), rng),
            };
            sent.score(Heard::message(heard?), &mut tallies);
        }
        Ok(tallies)
    }

    fn focus(&mut self, measure: usize) {
        self.silent = Some(measure == DTX_TO_ACK);
    }
}
