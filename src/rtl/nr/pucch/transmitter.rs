use super::precoder::{self, Bits, Message};
use super::sequences::Sequences;
use super::waveform::{Carrier, Waveform, shaped};
use crate::rtl::datapath::enabled_by;
use crate::rtl::nr::polar::Encoder;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Sender, code_pair, trimmed};
use crate::rtl::signal::Turn;
use crate::spec::nr::polar::{LENGTH_BITS, LENGTHS, Sizes};
use crate::spec::nr::pucch::words::{Hops, Identity, LONG, Pilots, Place, Precoding, Terminal};
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Phase;

/// For a shape and a symbol: its hop, the length of its cover, and its place in that.
fn chip(key: usize) -> [i64; 3] {
    let (allocation, symbol) = (shaped(key >> 4), key % 16);
    let spread = allocation.cover_symbols(allocation.hop(symbol), symbol % 2);
    [allocation.hop(symbol), spread.len() % 8, (symbol / 2).saturating_sub(spread.start) % 8].map(|part| part as i64)
}

fn cover_turn(key: usize) -> Phase {
    let length = (key >> 3 & 7).max(1);
    Phase::of(cover_phase(length, key >> 6, key % 8), length)
}

datapath! {
    /// The transmitter: settings and a message in, a packet of resource elements out, one per clock.
    pub struct Transmitter(formats: Formats, stages: &mut [usize; 2]) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub format: Wire<In> = Wire::new(2),
        pub slot: Wire<In> = Wire::new(7),
        pub start_symbol: Wire<In> = Wire::new(4),
        pub n_symbols: Wire<In> = Wire::new(4),
        pub hopping: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub n_id: Wire<In> = Wire::new(10),
        pub n_prb: Wire<In> = Wire::new(5),
        pub prb: Wire<In> = Wire::new(12),
        pub prb_hop: Wire<In> = Wire::new(12),
        pub n_id0: Wire<In> = Wire::new(16),
        pub rnti: Wire<In> = Wire::new(16),
        pub shift: Wire<In> = Wire::new(4),
        pub cover: Wire<In> = Wire::new(3),
        pub n_bits: Wire<In> = Wire::new(4),
        pub bits: Wire<In> = Wire::new(MAX_K),
        pub sr: Signal<In, Bit>,
        pub precoding: Vec<Wire<In>> = wires(formats.precoded().into(), Precoding::BITS),
        pub length: Vec<Wire<In>> = wires(formats.polar().into(), LENGTH_BITS),
        pub message: Vec<Wire<In>> = wires(usize::from(formats.polar()) * LENGTHS.end().div_ceil(8), 8),
    } -> {
        pub in_ready: Signal<Out, Bit> = sender.idle,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = bad,
        pub i: SignedWire<Out> = low(element.re),
        pub q: SignedWire<Out> = low(element.im),
        pub i_high: Vec<SignedWire<Out>> = high(element.re),
        pub q_high: Vec<SignedWire<Out>> = high(element.im),
    } where {
        let low = |part: Val| if formats.precoded() { part.wrap(Span::signed(SAMPLE_BITS)) } else { part };
        let high = |part: Val| Vec::from_iter(formats.precoded().then(|| part.truncate(SAMPLE_BITS)));
        let sender = Sender::new(in_valid, out_ready);
        let place = [format, slot, start_symbol, n_symbols, hopping, group_hopping];
        let header = [
            sender.word::<Place>(&place),
            sender.word::<Identity>(&[n_id]),
            sender.word::<Hops>(&[prb, prb_hop]),
            sender.word::<Terminal>(&[rnti, n_prb]),
            sender.word::<Pilots>(&[precoding.first().map_or(n_id0, |&word| format.is(3).select(word, n_id0))]),
        ];
        let [shift, cover, n_bits, bits, sr] = [shift, cover, n_bits, bits, sr].map(|field| sender.hold(field));
        let length = sender.hold(*length.first().unwrap_or(&n_bits));
        let bytes = message.iter().map(|&byte| sender.hold(byte)).collect();
        let (waveform, bad, dark, message, shift, short, coded) = enabled_by(true, || {
            let start = (0..Self::SETTLING).fold(sender.prepare, |flag, _| flag.reg());
            let waveform = Waveform::new(header, formats, sender.idle, start);
            let is_polar = (n_bits.is(LONG) & formats.polar()).reg();
            let misfit = !waveform.fits([shift, cover, n_bits]).reg();
            let bad = (waveform.bad | misfit | (is_polar & !waveform.holds(length))).reg();
            let (message, key) = (trimmed(bits, n_bits), n_bits.bits(0..2).above(bits, 2));
            let further = |key: usize| message_shift(key >> 3, key as u64 / 2, key % 2 == 1).unwrap_or(0) as i64;
            let shift = (shift + waveform.is[0].select(key.above(sr, 1).map(further), 0).reg()).reg();
            let shift = waveform.precoded.select(waveform.cover_shift(cover), shift);
            let long = Message { short: message, is_polar, n_bits: length, bytes };
            let coded = Self::fill(start, &long, bad, &waveform);
            let short = key.map(|key| data_bits((key >> 2).min(2), key as u64) as i64).reg();
            (waveform, bad, (bad | (n_bits.is(0) & !sr)).reg(), message, Turn::twelfths(shift).reg(), short, coded)
        });

        let loops = [("symbol", waveform.last_symbol), ("block", waveform.last_block), ("k", (SUBCARRIERS - 1).into())];
        let terms = waveform.last_block.map(|last| (SUBCARRIERS * (last + 1)) as i64 - 1);
        let loops = [loops[0], loops[1], loops[2], ("term", waveform.precoded.select(terms, 0))];
        let (stored, is_polar, filled) = coded;
        let (valid, [symbol, block, k, term]) = sender.count(waveform.sequences.get("done") & filled, bad, loops);
        let contents = "Each symbol's hop, and the length of its cover and its place in that.";
        let [hop, length, m] = waveform.shape.above(symbol.index, 4).lookup_all("chips", contents, chip);
        let at = [hop, symbol.index, block.index, k.index];
        let carrier = waveform.carrier(at, shift, &[]);
        let Carrier { ref sequences, pilot, bits, symbol: number, .. } = carrier;
        stages[1] = stored.done.stage();
        let next = !pilot & (block.last | !waveform.precoded);
        let [value, copy] = precoder::numbers(valid, next, term, &waveform);
        let stored = if formats.precoded() || formats.polar() { stored.read(value) } else { 0.into() };
        let [_, is_long, is_coded] = waveform.is;
        let key = cover.above(is_long.select(length, 0), 3).above(m, 3).reg();
        let chip = Turn::lookup(key, "covers", "The phase of each element of each cover.", cover_turn);
        let coded = bits ^ pilot.select(0, code_pair(&rm32(), [message; 2], false.into(), number));
        let coded = (is_polar & !pilot).select(stored, coded);
        let data = Turn::qpsk(is_coded.select(coded, short), 1.into()).only(is_coded | (is_long & symbol.index.bit(0)));
        let phase = sequences[0].only(!is_coded) + (chip + data.reg()).reg();
        let element = phase.point(0.into(), dark, |phase, _| element(phase.turns()));
        let of_bpsk = Turn::eighths(stored.bit(1).above(value.bit(0), 1).above(1.into(), 1));
        let value = of_bpsk.or(waveform.bpsk, Turn::qpsk(stored, 1.into())).reg();
        let precoded = precoder::element(value, copy, cover, &carrier, [block, term], &waveform);
        let element = precoded.or(waveform.precoded & !bad, element);
        let (valid, last) = sender.send(valid & term.ending, symbol.last, element);
        stages[0] = valid.stage();
    }
}

impl Transmitter {
    /// The clocks for which the sequences need their settings before they start.
    const SETTLING: u64 = 3;

    /// Those in which it is known whether a request is bad, before its coded bits are made.
    const CHECKING: usize = 8;

    /// The coded bits of a request that needs their RAM, and whether they are of the polar code and are all there.
    fn fill(start: Val, message: &Message, bad: Val, waveform: &Waveform) -> (Bits, Val, Val) {
        let needs = waveform.precoded | message.is_polar;
        let checked = (0..Self::CHECKING).fold(start, |flag, _| flag.reg());
        let bits = Bits::new(checked & needs & !bad, message, waveform);
        let ends = bits.done.steady() | (checked & bad);
        (bits, message.is_polar, !needs | ends.hold(ends | start))
    }

    /// From a request to its last element, for a transmitter with these stages and that `filling`; and of those, what
    /// a polar code that is already made saves.
    pub fn clocks(allocation: &Allocation, n_bits: usize, [stages, filling]: [usize; 2]) -> (u64, u64) {
        let (sizes, terms) = (Sizes { n_bits, e: allocation.coded_bits() }, SUBCARRIERS * allocation.width());
        let [coding, tuning] = match n_bits > MAX_K {
            true => [Encoder::clocks(sizes) + n_bits.div_ceil(8) + 3, Encoder::TUNING],
            false => [sizes.e, 0],
        };
        let needs = allocation.is_precoded() || n_bits > MAX_K;
        let prepared = |tuning| {
            (Sequences::clocks(allocation) as usize)
                .max(usize::from(needs) * (Self::CHECKING + coding + tuning + filling + 1))
        };
        let items = allocation.elements() * if allocation.is_precoded() { terms } else { 1 };
        (
            Sender::CLOCKS + Self::SETTLING + (prepared(tuning) + stages + items) as u64,
            (prepared(tuning) - prepared(0)) as u64,
        )
    }
}
