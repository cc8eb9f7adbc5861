//! `cpanch_rx`. A row is a frame.

use super::{BAD_K, BAD_MAC_ID, CODING, ORDER, channel, k_field, mac_id, mac_id_field};
use crate::catalog::row::flag_cell;
use crate::catalog::stimulus::extreme_frames;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Settings, Timing};
use crate::model::cpanch::signal::{self, Message, transmit};
use crate::rtl::axis;
use crate::rtl::cpanch::Receiver;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::cpanch::{
    Channel, FACTOR_FRACTION, FalseAlarm, LENGTHS, MAX_K, NOISE_BITS, NOISE_FRACTION, PAIRS, SAMPLE_BITS, TERMINALS,
};
use crate::spec::layout::{Field, Layout};
use crate::spec::{bit_string, ones, signed_range};
use rand::Rng as _;
use rand_distr::StandardNormal;

const FALSE_ALARM: Parameter = Parameter {
    name: "false_alarm",
    values: "0.01 0.001 0.0001",
    default: "0.001",
    about: "The highest probability that a decision takes Gaussian noise for a message",
};

pub const RX: Entry = Entry {
    name: "cpanch_rx",
    summary: "cdma2000 forward ACK channel: one terminal's message or silence, from one copy and from two",
    parameters: &[CODING, ORDER, FALSE_ALARM],
    variants: &["coding=incremental order=ovsf false_alarm=0.01"],
    build: |settings| Box::new(RxCore::new(settings)),
};

const TIMING: Timing = Timing { interval: PAIRS as u64, latency: Receiver::LATENCY + axis::LATENCY };
/// The `noise` field for a standard deviation of 1.
const UNIT_NOISE: f64 = (1 << NOISE_FRACTION) as f64;

struct RxCore {
    channel: Channel,
    false_alarm: FalseAlarm,
    interface: Interface,
}

/// What the settings make of a receiver.
pub fn receiver(settings: &Settings) -> (Channel, FalseAlarm) {
    let false_alarm = match settings.text("false_alarm") {
        "0.01" => FalseAlarm::OneIn100,
        "0.001" => FalseAlarm::OneIn1000,
        _ => FalseAlarm::OneIn10000,
    };
    (channel(settings), false_alarm)
}

impl RxCore {
    fn new(settings: &Settings) -> Self {
        let (channel, false_alarm) = receiver(settings);
        let request = Layout::request([
            k_field(),
            mac_id_field(),
            Field::unsigned("noise", NOISE_BITS, "16 times the noise's standard deviation in i or q; 0 if unknown"),
            Field::signed("i", SAMPLE_BITS, "An even chip; a frame is 384 beats"),
            Field::signed("q", SAMPLE_BITS, "The odd chip after it; the other fields count in the first beat only"),
        ]);
        let result = Layout::result([
            Field::flag("dtx", "The last frame's message was not heard; also set after reset or an error"),
            Field::flag("early_dtx", "This frame's was not heard in its first copy; also set after an error"),
            Field::unsigned("decoded_k", 8, "The last frame's k; 0 for DTX"),
            Field::unsigned("decoded", MAX_K, "Its message from both copies, the lowest of equals; 0 for DTX"),
            Field::unsigned("early_decoded", MAX_K, "This frame's message from its first copy; 0 for DTX"),
            Field::signed("metric", 32, "The sum of chips times signs over both copies; 0 after reset or an error"),
        ]);
        let mut inputs = ["k", "mac_id", "i", "q"].map(Column::required).to_vec();
        inputs.push(Column::optional("noise"));
        let interface = Interface {
            request: request.in_packets(),
            result,
            inputs,
            outputs: vec!["decoded", "dtx", "metric", "early_decoded", "early_dtx"],
            rate: format!("one I/Q pair per clock, a frame every {} clocks", TIMING.interval),
            latency: format!("{} clocks from the first pair", TIMING.latency),
        };
        Self { channel, false_alarm, interface }
    }

    fn request(&self, k: usize, mac_id: usize, noise: u64, chips: &[i64]) -> Packet {
        let layout = &self.interface.request;
        let header = |i| match i {
            0 => layout.beat().set("k", k).set("mac_id", mac_id).set("noise", noise),
            _ => layout.beat(),
        };
        chips.chunks(2).enumerate().map(|(i, pair)| header(i).set("i", pair[0]).set("q", pair[1]).done()).collect()
    }
}

/// A standard deviation as the `noise` field. It is rounded up, which errs towards fewer false alarms.
fn noise(row: &Row<'_>, column: &'static str) -> Result<u64, BadCell> {
    let most = (ones(NOISE_BITS) as f64 / UNIT_NOISE).floor();
    Ok((row.real(column, 0.0..=most)? * UNIT_NOISE).ceil() as u64)
}

impl Design for RxCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(self.channel, self.false_alarm))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        let mut receiver = signal::Receiver::new(self.channel, self.false_alarm);
        Box::new(move |packet| {
            let (k, terminal) = (request.get(&packet[0], "k"), request.get(&packet[0], "mac_id"));
            let mut beat = result.beat().set("dtx", true).set("early_dtx", true);
            if packet.len() != PAIRS || !LENGTHS.contains(&k) || terminal >= TERMINALS {
                return vec![beat.set("error", true).done()];
            }
            let chips: Vec<i64> =
                packet.iter().flat_map(|beat| ["i", "q"].map(|part| request.get(beat, part))).collect();
            let reception = receiver.frame(k, terminal, &chips, request.get(&packet[0], "noise"));
            if let Some(message) = reception.early.message {
                beat = beat.set("early_dtx", false).set("early_decoded", message);
            }
            if let Some((k, decision)) = reception.combined {
                beat = beat.set("metric", decision.metric);
                if let Some(message) = decision.message {
                    beat = beat.set("dtx", false).set("decoded_k", k).set("decoded", message);
                }
            }
            vec![beat.done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (k, terminal) = (row.number("k", LENGTHS)?, mac_id(row)?);
        let (i, q) = (row.frame("i", SAMPLE_BITS, PAIRS)?, row.frame("q", SAMPLE_BITS, PAIRS)?);
        let chips: Vec<i64> = i.into_iter().zip(q).flat_map(<[i64; 2]>::from).collect();
        Ok(vec![self.request(k, terminal, row.or("noise", 0, |column| noise(row, column))?, &chips)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let early_dtx = result.get(beat, "early_dtx");
        let early_k = if early_dtx { 0 } else { self.interface.request.get(&requests[0][0], "k") };
        vec![
            bit_string(result.get(beat, "decoded"), result.get(beat, "decoded_k")),
            flag_cell(result.get(beat, "dtx")),
            result.get::<i64>(beat, "metric").to_string(),
            bit_string(result.get(beat, "early_decoded"), early_k),
            flag_cell(early_dtx),
        ]
    }

    /// Each terminal always gets the same message, so any two requests make a pair of copies.
    fn typical(&self, rng: &mut Rng) -> Packet {
        let gain = 1 << rng.random_range(0..8);
        let message = |j: usize| Message { k: 1 + j % MAX_K, bits: (j / MAX_K) as u64, gain };
        let sent: Vec<_> = (0..TERMINALS).map(|j| rng.random_ratio(7, 8).then(|| message(j))).collect();
        // From clean to far below the thresholds.
        let (sigma, range) = (gain as f64 * rng.random_range(0.0..3.5_f64).powi(2), signed_range(SAMPLE_BITS));
        let receive = |chip: i64| {
            (chip + (sigma * rng.sample::<f64, _>(StandardNormal)) as i64).clamp(*range.start(), *range.end())
        };
        let chips: Vec<i64> = transmit(self.channel, &sent, &sent).into_iter().map(receive).collect();
        let (terminal, noise) = (rng.random_range(0..TERMINALS), if rng.random() { sigma * UNIT_NOISE } else { 0.0 });
        self.request(message(terminal).k, terminal, noise as u64, &chips)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let frames = extreme_frames(2 * PAIRS, SAMPLE_BITS, rng);
        let mut requests: Vec<Packet> = frames.iter().map(|chips| self.request(MAX_K, 0, 0, chips)).collect();
        // Both of terminal 0's rows at full scale in turn: the widest metric and the widest scatter.
        let (lowest, highest) = signed_range(SAMPLE_BITS).into_inner();
        for (run, noise) in [(64, 0), (64, ones(NOISE_BITS)), (128, 0), (768, ones(NOISE_BITS))] {
            let chips: Vec<i64> = (0..2 * PAIRS).map(|i| if i / run % 2 == 0 { lowest } else { highest }).collect();
            requests.push(self.request(1, 0, noise, &chips));
        }
        // A lone chip is the early metric: at the threshold, and just above.
        for k in LENGTHS {
            let noise = rng.random_range(1..2000);
            let threshold = (noise * self.false_alarm.factor(true, 1, k)) >> FACTOR_FRACTION;
            for metric in [threshold, threshold + 1] {
                let mut chips = vec![0; 2 * PAIRS];
                chips[0] = -(metric as i64);
                requests.push(self.request(k, rng.random_range(0..TERMINALS), noise, &chips));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let frame = |k, terminal, pairs: usize| self.request(k, terminal, 1, &vec![1000; 2 * pairs]);
        // The last is a whole turn of the counter too long.
        let lengths = [1, 64, PAIRS - 1, PAIRS + 1, PAIRS + 512].map(|pairs| frame(1, 0, pairs));
        [&BAD_K.map(|k| frame(k, 0, PAIRS))[..], &BAD_MAC_ID.map(|terminal| frame(1, terminal, PAIRS)), &lengths]
            .concat()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(MAX_K, 0, 0, &[1; 2 * PAIRS]), "frames/s".into())
    }
}
