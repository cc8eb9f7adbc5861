//! The channel's two ends, with a spreader for every row. A frame is 768 chips: I, Q, I, Q and so on.

use crate::model::correlator::{Decision, metric, tied};
use crate::model::encoder::encode;
use crate::model::walsh::{cover, despread, spread};
use crate::spec::ones;
use crate::spec::schemes::cpanch::{
    CHIPS, Channel, Coding, FACTOR_FRACTION, FalseAlarm, MOST_WITH_OFFSET, SYMBOLS, TERMINALS,
};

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

/// A search of some copies' symbols, before a DC offset is thought of.
struct Search {
    /// The OR of the best messages. A bit of 0 is ACK, and so is the value 0, so it acknowledges only what they all do.
    message: u64,
    metric: i64,
    heard: bool,
    noiseless: bool,
    /// No message fits better than a constant does.
    constant: bool,
}

/// `symbols` are those of the copies from number `first` on. `noise` is in sixteenths, and 0 if unknown.
fn search(coding: Coding, false_alarm: FalseAlarm, k: usize, first: usize, symbols: &[i64], noise: u64) -> Search {
    let (copies, code) = (symbols.len() / SYMBOLS, coding.code(k, 2));
    let word_of = |message| encode(&code, k, message).expect("k is in range") >> (first * SYMBOLS);
    let best = tied((0..1 << k).map(|message| (message, metric(word_of(message), symbols))).collect::<Vec<_>>());
    let word = word_of(best[0]);
    let terms: Vec<i64> =
        (0..).zip(symbols).map(|(i, &value)| if word >> i & 1 == 1 { -value } else { value }).collect();
    // Each copy by itself, since the channel may fade between frames.
    let scatter = terms.chunks(SYMBOLS).flat_map(|copy| copy.windows(2)).map(|pair| pair[0].abs_diff(pair[1])).sum();
    let level = if noise == 0 { scatter } else { noise };
    let threshold = (level * false_alarm.factor(noise != 0, copies, k)) >> FACTOR_FRACTION;
    let (message, metric) = (best.iter().fold(0, |all, message| all | message), metric(word, symbols));
    let constant = k > MOST_WITH_OFFSET || message == 0 || (metric > 0 && -symbols.iter().sum::<i64>() >= metric);
    Search { message, metric, heard: metric > threshold as i64, noiseless: level == 0, constant }
}

impl Search {
    /// On a row that a DC offset falls on, a constant may be nothing else, and must acknowledge nothing. An offset
    /// comes from a radio, and so does not come without noise.
    fn decision(&self, k: usize, exposed: bool) -> Decision {
        let message = match self.message {
            message if !(exposed && self.constant) || self.noiseless => Some(message),
            0 => None,
            _ => Some(ones(k)),
        };
        Decision { message: message.filter(|_| self.heard), metric: self.metric }
    }
}

/// The decision from one copy's symbols or from both copies', on rows that are free of a DC offset.
pub fn decide(coding: Coding, false_alarm: FalseAlarm, k: usize, symbols: &[i64], noise: u64) -> Decision {
    search(coding, false_alarm, k, 0, symbols, noise).decision(k, false)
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
    /// I and Q may each have an unknown offset.
    dc_offset: bool,
    /// The last frame's `k`, terminal and first copy, unless an offset could have made that.
    waiting: Option<(usize, usize, Option<Vec<i64>>)>,
}

impl Receiver {
    pub fn new(channel: Channel, false_alarm: FalseAlarm, dc_offset: bool) -> Self {
        Self { channel, false_alarm, dc_offset, waiting: None }
    }

    pub fn frame(&mut self, k: usize, terminal: usize, chips: &[i64], noise: u64) -> Reception {
        let Self { channel, false_alarm, dc_offset, .. } = *self;
        let search = |k, first, symbols: &[i64]| search(channel.coding, false_alarm, k, first, symbols, noise);
        // The row is the same on all of I, and on all of Q.
        let exposed = |terminal, copy| dc_offset && row(channel, terminal, copy).windows(3).all(|at| at[0] == at[2]);
        let first = symbols(channel, terminal, 0, chips);
        let found = search(k, 0, &first);
        let early = found.decision(k, exposed(terminal, 0));
        if channel.copies == 1 {
            return Reception { early, combined: Some((k, early)) };
        }
        let trusted = Some(first).filter(|_| !(found.constant && exposed(terminal, 0)));
        let combined = self.waiting.replace((k, terminal, trusted)).map(|(k, terminal, first)| {
            let second = symbols(channel, terminal, 1, chips);
            let found = match first {
                Some(first) => search(k, 0, &[first, second].concat()),
                None => {
                    let alone = search(k, 1, &second);
                    Search { metric: 2 * alone.metric, ..alone }
                }
            };
            (k, found.decision(k, exposed(terminal, 1)))
        });
        Reception { early, combined }
    }
}
