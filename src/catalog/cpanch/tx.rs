//! `cpanch_tx`. A row is a frame.

use super::{BAD_K, CODING, ORDER, channel, k_field, messages};
use crate::catalog::row::list_cell;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::cpanch::signal::{Message, transmit};
use crate::rtl::axis;
use crate::rtl::cpanch::Transmitter;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::cpanch::{Channel, GAIN_BITS, LENGTHS, MAX_K, SAMPLE_BITS, TERMINALS};
use crate::spec::layout::{Field, Layout};
use rand::Rng as _;
use std::ops::RangeInclusive;

pub const TX: Entry = Entry {
    name: "cpanch_tx",
    summary: "cdma2000 forward ACK channel: codes, spreads and sums the messages of 64 terminals",
    parameters: &[CODING, ORDER],
    variants: &["coding=incremental order=ovsf"],
    build: |settings| Box::new(TxCore::new(channel(settings))),
};

const TIMING: Timing = Timing { interval: Transmitter::LATENCY + 1, latency: Transmitter::LATENCY + axis::LATENCY };
const MAX_GAIN: i64 = (1 << GAIN_BITS) - 1;
const LOUDEST: Message = Message { k: MAX_K, bits: 0, gain: MAX_GAIN };

struct TxCore {
    channel: Channel,
    interface: Interface,
}

impl TxCore {
    fn new(channel: Channel) -> Self {
        let request = Layout::request([
            k_field(),
            Field::unsigned("message", MAX_K, "Bits past k are ignored"),
            Field::unsigned("gain", GAIN_BITS, "The amplitude of a chip, in both copies"),
            Field::flag("transmit", "0 is silence, and the other fields are ignored. Beat j of 64 is terminal j"),
        ]);
        let result = Layout::result([
            Field::signed("i", SAMPLE_BITS, "An even chip of the sum; a frame is 384 beats. 0 after an error"),
            Field::signed("q", SAMPLE_BITS, "The odd chip after it"),
        ]);
        let interface = Interface {
            request: request.in_packets(),
            result: result.in_packets(),
            inputs: vec![Column::required("k"), Column::required("messages"), Column::optional("gains")],
            outputs: vec!["i", "q"],
            rate: format!("one frame every {} clocks", TIMING.interval),
            latency: format!("{} clocks from the first terminal to the last pair", TIMING.latency),
        };
        Self { channel, interface }
    }

    fn beat(&self, sent: bool, Message { k, bits, gain }: Message) -> Beat {
        self.interface.request.beat().set("transmit", sent).set("k", k).set("message", bits).set("gain", gain).done()
    }

    fn uniform(&self, sent: bool, message: Message) -> Packet {
        vec![self.beat(sent, message); TERMINALS]
    }

    /// `None` for a bad request.
    fn frame(&self, packet: &Packet) -> Option<Vec<Option<Message>>> {
        let layout = &self.interface.request;
        let message = |beat| {
            let (k, bits, gain) = (layout.get(beat, "k"), layout.get(beat, "message"), layout.get(beat, "gain"));
            layout.get::<bool>(beat, "transmit").then_some(Message { k, bits, gain })
        };
        let frame: Vec<_> = packet.iter().map(message).collect();
        (frame.len() == TERMINALS && frame.iter().flatten().all(|sent| LENGTHS.contains(&sent.k))).then_some(frame)
    }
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

impl Design for TxCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new(self.channel))
    }

    fn model(&self) -> Model<'_> {
        let (result, mut before) = (&self.interface.result, Vec::new());
        Box::new(move |packet| {
            let Some(now) = self.frame(packet) else { return vec![result.beat().set("error", true).done()] };
            let chips = transmit(self.channel, &now, &before);
            before = now;
            chips.chunks(2).map(|pair| result.beat().set("i", pair[0]).set("q", pair[1]).done()).collect()
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let k = per_terminal(row, "k", 1..=MAX_K as i64)?;
        let gains = row.or("gains", vec![1; TERMINALS], |column| per_terminal(row, column, 0..=MAX_GAIN))?;
        let count = row.text("messages").split_whitespace().count();
        if count != TERMINALS {
            let cause = format!("there are {count} messages; a frame has {TERMINALS}, with x for silence");
            return Err(BadCell::new("messages", cause));
        }
        let beat = |(j, bits): (usize, Option<u64>)| {
            self.beat(bits.is_some(), Message { k: k[j] as usize, bits: bits.unwrap_or(0), gain: gains[j] })
        };
        Ok(vec![messages(row, |j| k[j] as usize)?.into_iter().enumerate().map(beat).collect()])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let values = |name| list_cell(results[0].iter().map(|beat| self.interface.result.get::<i64>(beat, name)));
        vec![values("i"), values("q")]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let beat = |_| {
            let sent = rng.random_ratio(3, 4);
            let k = rng.random_range(if sent { LENGTHS } else { 0..=255 });
            self.beat(sent, Message { k, bits: rng.random_range(0..16), gain: rng.random_range(0..=MAX_GAIN) })
        };
        (0..TERMINALS).map(beat).collect()
    }

    /// Several of each, so that some follow their like and all 128 rows add up.
    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        let (highest, lowest) = (self.uniform(true, LOUDEST), self.uniform(true, Message { k: 1, bits: 1, ..LOUDEST }));
        let every = |j: usize| self.beat(true, Message { k: 1 + j / 16, bits: j as u64 % 16, gain: 1 });
        [vec![highest; 6], vec![lowest; 6], vec![self.uniform(false, LOUDEST), (0..TERMINALS).map(every).collect()]]
            .concat()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let wrong_k = |(k, terminal): (usize, usize)| {
            let mut packet = self.typical(rng);
            packet[terminal] = self.beat(true, Message { k, ..LOUDEST });
            packet
        };
        let lengths = [1, TERMINALS - 1, TERMINALS + 1, 2 * TERMINALS];
        let wrong_length = lengths.map(|length| vec![self.beat(true, LOUDEST); length]);
        BAD_K.into_iter().zip([0, 63, 1, 62, 31, 32]).map(wrong_k).chain(wrong_length).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.uniform(true, LOUDEST), format!("frames/s of {TERMINALS} terminals"))
    }
}
