//! `cpanch_tx`. A row is a frame.

use super::{CODING, COPIES, MAX_K, ORDER, bad_k, channel, messages};
use crate::catalog::prelude::*;
use crate::model::schemes::cpanch::signal::{Message, transmit};
use crate::rtl::schemes::cpanch::Transmitter;
use crate::spec::schemes::cpanch::{Channel, GAIN_BITS, SAMPLE_BITS, TERMINALS};
use std::ops::RangeInclusive;

pub const TX: Entry = Entry::new(
    "cpanch_tx",
    "cdma2000 forward ACK channel: codes, spreads and sums the messages of 64 terminals",
    |settings| Core(channel(settings)).into(),
)
.with(&[CODING, ORDER, COPIES, MAX_K], &["coding=incremental order=ovsf", "copies=1", "coding=incremental max_k=6"]);

const MAX_GAIN: i64 = (1 << GAIN_BITS) - 1;
const LOUDEST: Slot = Slot { k: 4, message: 0, gain: MAX_GAIN, transmit: true };

fields! {
    /// What one terminal is told.
    #[derive(Copy)]
    pub struct Slot(max_k: usize) {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {max_k}")),
        /// Bits past k are ignored
        message: u64 = unsigned(max_k),
        /// The amplitude of a chip, in both copies
        gain: i64 = unsigned(GAIN_BITS),
        /// 0 is silence, and the other fields are ignored. Beat j of 64 is terminal j
        transmit: bool = flag(),
    }

    /// A frame's messages.
    pub struct Request(max_k: usize) -> Response {
        /// One for each of the 64 terminals
        slots: Vec<Slot> = Slot::fields(max_k).per_beat(),
    }

    /// Its chips.
    pub struct Response {
        /// An even chip of the sum; a frame is 384 beats. 0 after an error
        i: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// The odd chip after it
        q: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
    }
}

fn frame(slot: impl FnMut(usize) -> Slot) -> Request {
    Request { slots: (0..TERMINALS).map(slot).collect() }
}

/// One value for all terminals, or one for each.
fn per_terminal(row: &Row<'_>, column: &'static str, range: RangeInclusive<i64>) -> Result<Vec<i64>, BadCell> {
    let values = row.integers(column, range)?;
    match values.len() {
        1 => Ok(values.repeat(TERMINALS)),
        TERMINALS => Ok(values),
        count => Err(BadCell::new(column, format!("there are {count} values; there must be 1 or {TERMINALS}"))),
    }
}

struct Core(Channel);

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(self.0.max_k), Response::fields(), &["k messages [gains]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new(self.0))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let interval = Transmitter::LATENCY + 1;
        Clocks::fixed(format!("one frame every {interval} clocks"), interval, Transmitter::LATENCY)
            .and(" from the first terminal to the last pair")
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut before = Vec::new();
        move |request| {
            let sent = |&Slot { k, message, gain, transmit }| transmit.then_some(Message { k, bits: message, gain });
            let now: Vec<_> = request.slots.iter().map(sent).collect();
            if now.len() != TERMINALS || now.iter().flatten().any(|sent| !(1..=self.0.max_k).contains(&sent.k)) {
                return None;
            }
            let (i, q) = transmit(self.0, &now, &before).chunks(2).map(|pair| (pair[0], pair[1])).unzip();
            before = now;
            Some(Response { i, q })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let k: Vec<usize> = per_terminal(row, "k", 1..=self.0.max_k as i64)?.into_iter().map(|k| k as usize).collect();
        let gains = row.or("gains", vec![1; TERMINALS], |column| per_terminal(row, column, 0..=MAX_GAIN))?;
        let count = row.text("messages").split_whitespace().count();
        if count != TERMINALS {
            let cause = format!("there are {count} messages; a frame has {TERMINALS}, with x for silence");
            return Err(BadCell::new("messages", cause));
        }
        let sent = messages(row, |j| k[j])?;
        Ok(vec![frame(|j| Slot {
            k: k[j],
            message: sent[j].unwrap_or(0),
            gain: gains[j],
            transmit: sent[j].is_some(),
        })])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![i = &result.i[..], q = &result.q[..]]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        frame(|_| {
            let transmit = rng.random_ratio(3, 4);
            let k = rng.random_range(if transmit { 1..=self.0.max_k } else { 0..=255 });
            Slot {
                k,
                message: rng.random_range(0..=ones(self.0.max_k)),
                gain: rng.random_range(0..=MAX_GAIN),
                transmit,
            }
        })
    }

    /// Several of each, so that some follow their like and all 128 rows add up.
    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        let (highest, lowest) = (frame(|_| LOUDEST), frame(|_| Slot { k: 1, message: 1, ..LOUDEST }));
        let every = frame(|j| Slot { k: 1 + j / 16, message: j as u64 % 16, gain: 1, transmit: true });
        [vec![highest; 6], vec![lowest; 6], vec![frame(|_| LOUDEST.with_transmit(false)), every]].concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let wrong_k = |(k, terminal): (usize, usize)| {
            let mut request = self.typical(rng);
            request.slots[terminal] = LOUDEST.with_k(k);
            request
        };
        let wrong_length =
            [1, TERMINALS - 1, TERMINALS + 1, 2 * TERMINALS].map(|n| Request { slots: vec![LOUDEST; n] });
        bad_k(self.0.max_k).into_iter().zip([0, 63, 1, 62, 31, 32]).map(wrong_k).chain(wrong_length).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (frame(|_| LOUDEST), format!("frames/s of {TERMINALS} terminals"))
    }
}
