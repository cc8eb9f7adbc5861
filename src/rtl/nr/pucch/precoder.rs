//! What the transmitter needs for formats 3 and 4 and for the polar code: a RAM of scrambled bits, and a DFT.

use super::waveform::{Carrier, Waveform};
use crate::rtl::datapath::{Loop, enabled_by};
use crate::rtl::nr::polar::Encoder;
use crate::rtl::prelude::*;
use crate::rtl::pucch::code_pair;
use crate::rtl::signal::{Turn, gold_stream};
use crate::spec::nr::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::precoded::*;
use crate::spec::reed_muller::rm32;

/// The scrambled bits on their way to the RAM: a pair, or in pi/2-BPSK one in the higher place.
pub struct Bits {
    valid: Val,
    place: Val,
    pair: Val,
    /// The last is being written.
    pub done: Val,
}

/// What a request says. All are steady.
pub struct Message {
    /// Up to 11 bits; or the length and the bytes of a longer one.
    pub short: Val,
    pub is_polar: Val,
    pub n_bits: Val,
    pub bytes: Vec<Val>,
}

impl Bits {
    pub fn new(start: Val, message: &Message, waveform: &Waveform) -> Self {
        let flag = |name: &str| State::new(name, Span::FLAG, 0.into()).with_reset();
        let (counting, counter) = (flag("counting"), State::new("coded", waveform.e.span().full(), 0.into()));
        let (mut valid, mut bit, index) = (counting.now, Val::from(0), counter.now.at_stage(0));
        if !message.bytes.is_empty() {
            let (feeding, place) = (flag("feeding"), State::new("byte", Span::unsigned(6), 0.into()));
            let encoder = Child::new("encoder", Encoder::new()).set("n_bits", message.n_bits).set("e", waveform.e);
            // A byte takes a clock to be picked, and is offered on the next.
            let offered = flag("offered");
            let (is_last, taken) =
                (place.now.is((message.n_bits - 1).truncate(3)).reg(), offered.now & encoder.get("in_ready"));
            encoder.set("bits", place.now.choose(&message.bytes).reg()).set("in_last", is_last);
            encoder.set("in_valid", offered.now).set("out_ready", true);
            let nexts = [feeding.now & !taken, (start & message.is_polar) | (feeding.now & !(taken & is_last))];
            let next = start.select(0, (place.now + taken).wrap(place.now.span()));
            place.set(next);
            offered.set(nexts[0]);
            feeding.set(nexts[1]);
            (valid, bit) = (valid | encoder.get("out_valid").with_reset(), encoder.get("codeword").at_stage(0));
        }
        let (valid, odd) = (valid.at_stage(0), index.bit(0));
        let last = valid & index.is((waveform.e - 1).reg());
        let next = (start & !message.is_polar) | (counting.now & !last.steady());
        counting.set(next);
        counter.set(start.select(0, (index + valid).wrap(index.span()).steady()));

        let of_pair = |pair: Val| odd.select(pair.bit(1), pair.bit(0)).reg();
        let bit = message
            .is_polar
            .select(bit, of_pair(code_pair(&rm32(), [message.short; 2], false.into(), index.truncate(1)).reg()));
        let moves = (start.at_stage(0) | (valid & odd)).reg();
        let scrambler = gold_stream(waveform.seed, start.at_stage(0).reg(), moves, 1.into()).at_stage(moves.stage());
        let bit = (bit ^ of_pair(scrambler)).reg();
        let pair = bit.above(bit.hold(valid).at_stage(bit.stage()), 1);
        Self { valid, place: waveform.bpsk.select(index, index.truncate(1)), pair, done: last.beside(pair) }
    }

    /// A stage later.
    pub fn read(self, place: Val) -> Val {
        let range = Span::unsigned(self.place.span().bits() - 1);
        let store = Store::read("coded", [self.pair.span()], place.wrap(range));
        let [pair] = store.values;
        enabled_by(true, || store.write(self.valid, self.place.wrap(range), [self.pair]));
        pair
    }
}

/// For each item the number of its modulation symbol, and for format 4 which copy it is.
///
/// `next` says that the item after has the values that follow this item's.
pub fn numbers(valid: Val, next: Val, term: Loop, waveform: &Waveform) -> [Val; 2] {
    let split = |part: fn(usize, usize) -> usize| {
        let key = waveform.spread.above(term.index, 4);
        key.map(|key| part(key % 16, SUBCARRIERS >> (key / 16)) as i64)
    };
    let own = waveform.spread.is(0).select(term.index, split(|m, length| m % length)).reg();
    let first = State::new("first_value", Span::unsigned(waveform.e.span().bits() - 1), own);
    let number = (first.now + own).wrap(first.now.span());
    let following =
        valid.select(next.select(first.now.add_with_carry(own, true.into()).wrap(first.now.span()), first.now), 0);
    first.set(following);
    [number.reg(), split(|m, length| m / length % 4).reg()]
}

/// An element of format 3 or 4, with the last of its terms. `value` is the term's own.
pub fn element(
    value: Turn,
    copy: Val,
    cover: Val,
    carrier: &Carrier,
    [line, term]: [Loop; 2],
    waveform: &Waveform,
) -> Complex {
    let (whole, by_width) = (Span::unsigned(RAMP_BITS), |number: fn(usize) -> i64| {
        waveform.last_block.map(|last| number(SUBCARRIERS * (last + 1))).reg()
    });
    let step = State::new("step", whole, term.index);
    let (own, more) = (line.first.select(0, step.now), by_width(|length| reciprocal(length, RAMP_BITS)));
    step.set(term.ending.select((own + more).wrap(whole), own));
    let ramp = State::new("ramp", whole, own.reg());
    let next = term.starting.select(0, (ramp.now + own).wrap(whole));
    let twiddle = ramp.set(next).round(RAMP_BITS - FINE_BITS).reg();

    let covers = |key: usize| (8 >> (key >> 4)) * (key % 4) * comb(1 << (key >> 4), key >> 2 & 3) % 8;
    let eighths = value.eighths + waveform.spread.above(cover, 2).above(copy, 2).map(|key| covers(key) as i64).reg();
    let data = ((eighths.bits(0..3).reg() << (FINE_BITS - 3)) - twiddle).bits(0..FINE_BITS).reg();
    let known = (carrier.sequences[0].fine_angle(FINE_BITS) + carrier.base).bits(0..FINE_BITS).reg();
    let angle = carrier.pilot.select(known, data).reg();
    let contents = "The cosine and the sine in the first quarter of a turn.";
    let [cos, sin] = angle.bits(0..FINE_BITS - 2).lookup_all("terms", contents, self::term).map(Val::reg);
    let (quarter, half, counts) = (angle.bit(FINE_BITS - 2), angle.bit(FINE_BITS - 1), term.starting | !carrier.pilot);
    let parts = [(quarter.select(sin, cos), quarter ^ half), (quarter.select(cos, sin), half)];
    let gain = carrier.pilot.select(gain(1), by_width(gain)).reg();
    let terms = SUBCARRIERS * (waveform.last_block.span().high as usize + 1);
    let part = |(size, negative): (Val, Val)| {
        let sum = counts.select(size, 0).reg().negated_if(negative).reg().accumulate(term.starting, terms);
        sum.times(gain).round(GAIN_BITS).within(Span::signed(16)).reg()
    };
    parts.map(part).into()
}
