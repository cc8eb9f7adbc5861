//! `cpanch_rx`. A row is a frame.

use super::{BAD_MAC_ID, CODING, COPIES, MAC_IDS, MAX_K, ORDER, bad_k, channel};
use crate::catalog::prelude::*;
use crate::model::random::{normal, sample};
use crate::model::schemes::cpanch::signal::{self, Message, transmit};
use crate::rtl::schemes::cpanch::Receiver;
use crate::spec::schemes::cpanch::{
    CHIPS, Channel, FACTOR_FRACTION, FalseAlarm, NOISE_BITS, NOISE_FRACTION, PAIRS, SAMPLE_BITS, TERMINALS,
};

const FALSE_ALARM: Parameter = Parameter {
    name: "false_alarm",
    values: "0.01 0.001 0.0001",
    default: "0.001",
    about: "The highest probability that a decision takes Gaussian noise for a message",
};

const DC_OFFSET: Parameter = Parameter {
    name: "dc_offset",
    values: "unknown none",
    default: "unknown",
    about: "With none, I and Q are known to have no offset, and terminals 0 and 1 are heard like any other",
};

pub const RX: Entry = Entry::new(
    "cpanch_rx",
    "cdma2000 forward ACK channel: one terminal's message or silence, from one copy and from two",
    |settings| {
        let dc_offset = settings.choice(&DC_OFFSET, [true, false]);
        Core { channel: channel(settings), false_alarm: false_alarm(settings), dc_offset }.into()
    },
)
.with(
    &[CODING, ORDER, FALSE_ALARM, COPIES, DC_OFFSET, MAX_K],
    &["coding=incremental order=ovsf false_alarm=0.01", "copies=1", "dc_offset=none", "coding=incremental max_k=6"],
);

/// The `noise` field for a standard deviation of 1.
const UNIT_NOISE: f64 = (1 << NOISE_FRACTION) as f64;

fields! {
    /// A received frame.
    pub struct Request(max_k: usize) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {max_k}")),
        /// The terminal, 0 to 63
        mac_id: usize = unsigned(8),
        /// 16 times the noise's standard deviation in i or q; 0 if unknown
        noise: u64 = unsigned(NOISE_BITS),
        /// An even chip; a frame is 384 beats
        i: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// The odd chip after it; the other fields count in the first beat only
        q: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
    }

    /// The final decision on the last frame, and the early one on this.
    pub struct Response(max_k: usize) {
        /// The last frame's message was not heard; also set after reset or an error. With copies=1, this frame's
        dtx: bool = flag(),
        /// This frame's was not heard in its first copy; also set after an error
        early_dtx: bool = flag(),
        /// The last frame's k; 0 for DTX
        decoded_k: usize = unsigned(8),
        /// Its message from both copies, the OR of equals; 0 for DTX
        decoded: u64 = unsigned(max_k),
        /// This frame's message from its first copy; 0 for DTX
        early_decoded: u64 = unsigned(max_k),
        /// The sum of chips times signs over both copies; 0 after reset or an error
        metric: i64 = signed(32),
    }
}

pub fn false_alarm(settings: &Settings) -> FalseAlarm {
    settings.choice(&FALSE_ALARM, [FalseAlarm::OneIn100, FalseAlarm::OneIn1000, FalseAlarm::OneIn10000])
}

pub fn request(k: usize, mac_id: usize, noise: u64, chips: &[i64]) -> Request {
    let (i, q) = chips.chunks(2).map(|pair| (pair[0], pair[1])).unzip();
    Request { k, mac_id, noise, i, q }
}

struct Core {
    channel: Channel,
    false_alarm: FalseAlarm,
    dc_offset: bool,
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(
            Request::fields(self.channel.max_k),
            Response::fields(self.channel.max_k),
            &["k mac_id i q [noise]"],
        )
        .unnamed(DC_OFFSET.name, "none")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(self.channel, self.false_alarm, self.dc_offset))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        // A long message takes longer to decide than a frame to come in.
        let latency = Receiver::latency(self.channel, self.false_alarm);
        let interval = (latency + 1 - PAIRS as u64).max(PAIRS as u64);
        let rate = format!("one I/Q pair per clock, a frame every {interval} clocks");
        Clocks::fixed(rate, interval, latency).and(" from the first pair")
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut receiver = signal::Receiver::new(self.channel, self.false_alarm, self.dc_offset);
        move |&Request { k, mac_id, noise, ref i, ref q }| {
            if i.len() != PAIRS || !(1..=self.channel.max_k).contains(&k) || mac_id >= TERMINALS {
                return None;
            }
            let chips: Vec<i64> = i.iter().zip(q).flat_map(|(&i, &q)| [i, q]).collect();
            let signal::Reception { early, combined } = receiver.frame(k, mac_id, &chips, noise);
            let heard = combined.and_then(|(k, decision)| Some((k, decision.message?)));
            let (decoded_k, decoded) = heard.unwrap_or_default();
            Some(Response {
                dtx: heard.is_none(),
                early_dtx: early.message.is_none(),
                decoded_k,
                decoded,
                early_decoded: early.message.unwrap_or(0),
                metric: combined.map_or(0, |(_, decision)| decision.metric),
            })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true).with_early_dtx(true)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (k, mac_id) = (row.number("k", 1..=self.channel.max_k)?, row.number("mac_id", MAC_IDS)?);
        let (i, q) = (row.frame("i", SAMPLE_BITS, PAIRS)?, row.frame("q", SAMPLE_BITS, PAIRS)?);
        let sigma =
            row.or("noise", 0.0, |column| row.real(column, 0.0..=(ones(NOISE_BITS) >> NOISE_FRACTION) as f64))?;
        // Rounded up, which errs towards fewer false alarms.
        Ok(vec![Request { k, mac_id, noise: (sigma * UNIT_NOISE).ceil() as u64, i, q }])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let early = (!result.early_dtx).then(|| bit_string(result.early_decoded, request.k));
        cells![decoded = bit_string(result.decoded, result.decoded_k), dtx = result.dtx, metric = result.metric]
            .chain_if(self.channel.copies == 2, cells![early_decoded = early, early_dtx = result.early_dtx])
    }

    /// Each terminal always gets the same message, so any two requests make a pair of copies.
    fn typical(&self, rng: &mut Rng) -> Request {
        let gain = 1 << rng.random_range(0..8);
        let message =
            |j: usize| Message { k: 1 + j % self.channel.max_k, bits: (5 * j / self.channel.max_k) as u64, gain };
        let sent: Vec<_> = (0..TERMINALS).map(|j| rng.random_ratio(7, 8).then(|| message(j))).collect();
        // From clean to far below the thresholds.
        let sigma = gain as f64 * rng.random_range(0.0..3.5_f64).powi(2);
        let receive = |chip: i64| sample(chip as f64 + (sigma * normal(rng)).trunc(), SAMPLE_BITS);
        let chips: Vec<i64> = transmit(self.channel, &sent, &sent).into_iter().map(receive).collect();
        let (terminal, noise) = (rng.random_range(0..TERMINALS), if rng.random() { sigma * UNIT_NOISE } else { 0.0 });
        request(message(terminal).k, terminal, noise as u64, &chips)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let frames = extreme_frames(2 * PAIRS, SAMPLE_BITS, rng);
        let mut requests: Vec<Request> = frames.iter().map(|chips| request(self.channel.max_k, 0, 0, chips)).collect();
        // Both of terminal 0's rows at full scale in turn: the widest metric and the widest scatter.
        for (run, noise) in [(64, 0), (64, ones(NOISE_BITS)), (128, 0), (768, ones(NOISE_BITS))] {
            let bits: Vec<bool> = (0..2 * PAIRS).map(|i| i / run % 2 == 0).collect();
            requests.push(request(1, 0, noise, &full_scale(&bits, SAMPLE_BITS)));
        }
        // Only some symbols arrive, so that several messages tie.
        for (k, symbols) in (1..=self.channel.max_k).flat_map(|k| [1, 3].map(|symbols| (k, symbols))) {
            let chips = (0..2 * PAIRS).map(|i| if i / CHIPS < symbols { 100 - 100 * (k as i64 % 2 * 2) } else { 0 });
            requests.push(request(k, 0, 1, &chips.collect::<Vec<_>>()));
        }
        // An offset in I and in Q, of either sign, with noise and perhaps a message.
        for (n, [i, q]) in
            [[9, 9], [-9, -9], [9, -9], [-9, 9], [30, 0], [2, 2]].into_iter().cycle().take(24).enumerate()
        {
            let (k, terminal) = (rng.random_range(1..=self.channel.max_k), n / 6 % 2);
            let sent = [rng.random_ratio(2, 3).then(|| Message { k, bits: pick(&[0, 1, 9], rng), gain: 4 }); 2];
            let chips = transmit(self.channel, &sent, &sent).into_iter().zip([i, q].into_iter().cycle());
            let chips: Vec<i64> = chips.map(|(chip, offset)| chip + offset + rng.random_range(-3..=3_i64)).collect();
            requests.push(request(k, terminal, pick(&[0, 32], rng), &chips));
        }
        // A lone chip is the early metric: at the threshold, and just above.
        for k in 1..=self.channel.max_k {
            let noise = rng.random_range(1..2000);
            let threshold = (noise * self.false_alarm.factor(true, 1, k)) >> FACTOR_FRACTION;
            for metric in [threshold, threshold + 1] {
                let chips: [i64; 2 * PAIRS] = padded(&[-(metric as i64)]);
                requests.push(request(k, rng.random_range(0..TERMINALS), noise, &chips));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let frame = |k, terminal, pairs: usize| request(k, terminal, 1, &vec![1000; 2 * pairs]);
        // The last is a whole turn of the counter too long.
        let lengths = [1, 64, PAIRS - 1, PAIRS + 1, PAIRS + 512].map(|pairs| frame(1, 0, pairs));
        [
            &bad_k(self.channel.max_k).map(|k| frame(k, 0, PAIRS))[..],
            &BAD_MAC_ID.map(|terminal| frame(1, terminal, PAIRS)),
            &lengths,
        ]
        .concat()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(self.channel.max_k, 0, 0, &[1; 2 * PAIRS]), "frames/s".into())
    }
}
