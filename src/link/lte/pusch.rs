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
    fn trial(
        &self,
        sent: Sent,
        channel: &Channel,
        bits: usize,
        mut runner: Option<&mut dyn Runner>,
        rng: &mut Rng,
    ) -> Result<Option<u64>> {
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::lte::pusch::random;
    use crate::catalog::{Row, seeded};
    use crate::engine::{Engine, Target};
    use crate::link::statistics::assert_under;
    use crate::model::correlator::metric;
    use crate::model::lte::pusch::{ACK, Coding, SECOND_ACK};
    use crate::spec::lte::pusch::{MULTI_ACK, POSITIONS};
    use crate::spec::ones;
    use crate::spec::reed_muller::rm20;

    const MISSED_ACK: usize = 1;

    fn assert_rate(measure: usize, fading: &str, snr_db: f64, changes: &'static str) {
        let changed = changes.split_whitespace().filter_map(|change| change.split_once('='));
        let options = Row::new(changed.chain(OPTIONS.iter().map(|&(name, default, _)| (name, default))).collect());
        let (core, mut rng) = (Core::new(RECEIVER.name, &[]).unwrap(), seeded(3));
        let setup = Setup { core: Some(&core), options, fading: fading.parse().unwrap(), table: None };
        let (mut link, mut runner) =
            (build(&setup, false).unwrap(), Engine::Model.start(&core, &Target::default()).unwrap());
        link.focus(measure);
        assert_under(0.01, &format!("{changes} in {fading} at {snr_db} dB"), |tallies| {
            tallies.resize(1, Tally::default());
            tallies[0].add(&link.batch(snr_db, 1000, &mut rng, Receiver::Model(runner.as_mut())).unwrap()[measure]);
        });
    }

    #[test]
    fn data_in_the_acks_place_is_dtx_at_any_level() {
        assert_rate(DTX_TO_ACK, "awgn", 60.0, "");
        assert_rate(DTX_TO_ACK, "awgn", -30.0, "drive_db=-20");
        assert_rate(DTX_TO_ACK, "awgn", 60.0, "qm=4 sum_k=300 i_ack=5");
        assert_rate(DTX_TO_ACK, "awgn", 60.0, "qm=4 sum_k=300 i_ack=5 drive_db=30");
        assert_rate(DTX_TO_ACK, "rayleigh", 20.0, "qm=6 sum_k=300 i_ack=5 ack_len=2");
        assert_rate(DTX_TO_ACK, "etu300", 10.0, "ack_len=4 i_ack=0");
        assert_rate(DTX_TO_ACK, "awgn", 60.0, "ack_len=12 i_ack=15");
    }

    #[test]
    #[ignore = "takes a minute"]
    fn slow_it_misses_under_one_ack_in_100_at_its_targets() {
        assert_rate(MISSED_ACK, "awgn", 0.7, "");
        assert_rate(MISSED_ACK, "awgn", 9.7, "n_prb=6 qm=4 sum_k=2624 i_ack=5");
    }

    fn clean(allocation: &Allocation, control: Control, data: &[u64], rng: &mut Rng) -> Vec<i64> {
        let Grant { qm, extended_cp: extended, .. } = allocation.grant;
        let (qam, channel) =
            (Qam { qm, rows: allocation.rows, extended }, Channel { fading: Fading::Awgn, snr_db: 60.0 });
        quantised(&qam.soft_values(&transmit(allocation, control, data), &channel, 1, rng), 8, 1.0)
    }

    #[test]
    fn without_noise_the_data_comes_back_in_its_place_and_a_long_ack_is_heard() {
        let rng = &mut seeded(4);
        for _ in 0..300 {
            let (allocation, control) = (random(3, rng), random_control(rng));
            let (grant, data) = (allocation.grant, random_data(&allocation, rng));
            let request = receiver::Request::of(grant, &clean(&allocation, control, &data, rng));
            let (heard, [first, second]) =
                (receive(&allocation, &request.soft, 8), [ACK, SECOND_ACK].map(|n| allocation.fields[n]));
            assert_eq!(heard.data.len(), data.len(), "{grant:?}");
            for (place, soft) in heard.data.into_iter().filter(|(_, soft)| *soft != [0; 6]) {
                assert!((0..grant.qm).all(|bit| (soft[bit] < 0) == (data[place] >> bit & 1 == 1)), "{grant:?}");
            }
            if matches!(first.coding, Coding::Short | Coding::Block) && first.symbols >= 12 {
                let is_cut = second.k > 0 && second.symbols < 12;
                assert!(is_cut || heard.decisions.ack == Some(control.ack & ones(grant.ack_len)), "{grant:?}");
            }
        }
    }

    #[test]
    fn data_does_not_pass_the_threshold_of_a_scheme() {
        let (rng, words) =
            (&mut seeded(5), crate::spec::code::Code::new(20, rm20().rows()[..7].into(), 0).words_from_row(0));
        for (scheme, qm) in [MULTI_ACK, POSITIONS + 2].into_iter().flat_map(|scheme| [(scheme, 2), (scheme, 4)]) {
            let grant = Grant {
                scheme,
                qm,
                n_prb: 1,
                n_prb_initial: 1,
                sum_k: 100,
                n_symb_initial: 12,
                i_ack: 2,
                ..Grant::default()
            };
            let [silent, expected] = [0, 1].map(|length| Allocation::new(grant.with_ack_len(length)).unwrap());
            assert_under(0.01, &format!("scheme {scheme}, qm {qm}"), |tallies| {
                tallies.resize(1, Tally::default());
                for _ in 0..500 {
                    let soft = clean(&silent, Control::default(), &random_data(&silent, rng), rng);
                    let heard = receive(&expected, &receiver::Request::of(grant, &soft).soft, 8);
                    let best = match scheme {
                        MULTI_ACK => words.iter().map(|&word| metric(word, &heard.word)).max(),
                        _ => heard.word.iter().map(|sum| sum.abs()).max(),
                    };
                    tallies[0].count((best > Some(heard.decisions.threshold)).into(), 1);
                }
            });
        }
    }
}
