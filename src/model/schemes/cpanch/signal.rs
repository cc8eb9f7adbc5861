//! The channel's two ends, with a spreader for every row. A frame is 768 chips: I, Q, I, Q and so on.

use crate::model::correlator::{Decision, metric, tied};
use crate::model::encoder::encode;
use crate::model::walsh::{cover, despread, spread};
use crate::spec::schemes::cpanch::{CHIPS, Channel, Coding, FACTOR_FRACTION, FalseAlarm, SYMBOLS, TERMINALS};

/// What one terminal is sent in a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    pub k: usize,
    pub bits: u64,
    pub gain: i64,
}

/// The cover of a terminal's first copy (0) or second (1).
fn row(channel: Channel, terminal: usize, copy: usize) -> Vec<bool> {
    cover(CHIPS, copy * TERMINALS + terminal, channel.order).expect("the terminal exists")
}

/// The frame that carries `now` and repeats `before`, each a message or silence per terminal.
pub fn transmit(channel: Channel, now: &[Option<Message>], before: &[Option<Message>]) -> Vec<i64> {
    let mut chips = vec![0; SYMBOLS * CHIPS];
    for (copy, messages) in [now, before].into_iter().take(channel.copies).enumerate() {
        for (terminal, message) in messages.iter().enumerate() {
            let Some(Message { k, bits, gain }) = *message else { continue };
            let word = encode(&channel.coding.code(k, 2), k, bits).expect("k is in range") >> (copy * SYMBOLS);
            let cover = row(channel, terminal, copy);
            let own = (0..SYMBOLS).flat_map(|symbol| spread(&cover, word >> symbol & 1 == 1));
            chips.iter_mut().zip(own).for_each(|(sum, negative)| *sum += if negative { -gain } else { gain });
        }
    }
    chips
}

/// The six symbols of one of a terminal's rows.
pub fn symbols(channel: Channel, terminal: usize, copy: usize, chips: &[i64]) -> Vec<i64> {
    let cover = row(channel, terminal, copy);
    chips.chunks(CHIPS).map(|symbol| despread(&cover, symbol).expect("the frame is whole")).collect()
}

/// The decision from one copy's symbols or from both copies'. `noise` is in sixteenths, and 0 if unknown.
pub fn decide(coding: Coding, false_alarm: FalseAlarm, k: usize, symbols: &[i64], noise: u64) -> Decision {
    let copies = symbols.len() / SYMBOLS;
    let code = coding.code(k, copies);
    let word_of = |message| encode(&code, k, message).expect("k is in range");
    let best = tied((0..1 << k).map(|message| (message, metric(word_of(message), symbols))).collect::<Vec<_>>());
    let word = word_of(best[0]);
    let terms: Vec<i64> =
        (0..).zip(symbols).map(|(i, &value)| if word >> i & 1 == 1 { -value } else { value }).collect();
    // Each copy by itself, since the channel may fade between frames.
    let scatter = terms.chunks(SYMBOLS).flat_map(|copy| copy.windows(2)).map(|pair| pair[0].abs_diff(pair[1])).sum();
    let level = if noise == 0 { scatter } else { noise };
    let threshold = (level * false_alarm.factor(noise != 0, copies, k)) >> FACTOR_FRACTION;
    // A bit of 0 is ACK, and so is the value 0: the OR of tied messages acknowledges only what they all do.
    let (message, metric) = (best.iter().fold(0, |all, message| all | message), metric(word, symbols));
    Decision { message: (metric > threshold as i64).then_some(message), metric }
}

/// What a receiver knows after a frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Reception {
    /// This frame's message, from its first copy.
    pub early: Decision,
    /// The last frame's `k`, and its message from both copies; `None` in the first frame. With one copy, this frame's.
    pub combined: Option<(usize, Decision)>,
}

pub struct Receiver {
    channel: Channel,
    false_alarm: FalseAlarm,
    /// The last frame's `k`, terminal and first copy.
    waiting: Option<(usize, usize, Vec<i64>)>,
}

impl Receiver {
    pub fn new(channel: Channel, false_alarm: FalseAlarm) -> Self {
        Self { channel, false_alarm, waiting: None }
    }

    pub fn frame(&mut self, k: usize, terminal: usize, chips: &[i64], noise: u64) -> Reception {
        let Self { channel, false_alarm, .. } = *self;
        let first = symbols(channel, terminal, 0, chips);
        let early = decide(channel.coding, false_alarm, k, &first, noise);
        if channel.copies == 1 {
            return Reception { early, combined: Some((k, early)) };
        }
        let combined = self.waiting.replace((k, terminal, first)).map(|(k, terminal, first)| {
            let both = [first, symbols(channel, terminal, 1, chips)].concat();
            (k, decide(channel.coding, false_alarm, k, &both, noise))
        });
        Reception { early, combined }
    }
}
