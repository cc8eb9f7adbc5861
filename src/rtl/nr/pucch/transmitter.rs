use super::sequences::Sequences;
use super::waveform::{Carrier, Waveform, shaped};
use crate::rtl::datapath::enabled_by;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Sender, code_pair, trimmed};
use crate::rtl::signal::Turn;
use crate::spec::nr::pucch::words::{Hops, Identity, Pilots, Place, Terminal};
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Phase;
use std::sync::LazyLock;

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
    pub struct Transmitter {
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
    } -> {
        pub in_ready: Signal<Out, Bit> = sender.idle,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = bad,
        pub i: SignedWire<Out> = element.re,
        pub q: SignedWire<Out> = element.im,
    } where {
        let sender = Sender::new(in_valid, out_ready);
        let place = [format, slot, start_symbol, n_symbols, hopping, group_hopping];
        let header = [
            sender.word::<Place>(&place),
            sender.word::<Identity>(&[n_id]),
            sender.word::<Hops>(&[prb, prb_hop]),
            sender.word::<Terminal>(&[rnti, n_prb]),
            sender.word::<Pilots>(&[n_id0]),
        ];
        let [shift, cover, n_bits, bits, sr] = [shift, cover, n_bits, bits, sr].map(|field| sender.hold(field));
        let (waveform, bad, dark, message, shift, short) = enabled_by(true, || {
            let start = (0..Self::SETTLING).fold(sender.prepare, |flag, _| flag.reg());
            let waveform = Waveform::new(header, [true; 3], sender.idle, start);
            let bad = (waveform.bad | !waveform.fits([shift, cover, n_bits]).reg()).reg();
            let (message, key) = (trimmed(bits, n_bits), n_bits.bits(0..2).above(bits, 2));
            let further = |key: usize| message_shift(key >> 3, key as u64 / 2, key % 2 == 1).unwrap_or(0) as i64;
            let shift = (shift + waveform.is[0].select(key.above(sr, 1).map(further), 0).reg()).reg();
            let short = key.map(|key| data_bits((key >> 2).min(2), key as u64) as i64).reg();
            (waveform, bad, (bad | (n_bits.is(0) & !sr)).reg(), message, Turn::twelfths(shift).reg(), short)
        });

        let loops = [("symbol", waveform.last_symbol), ("block", waveform.last_block), ("k", (SUBCARRIERS - 1).into())];
        let (valid, [symbol, block, k]) = sender.count(waveform.sequences.get("done"), bad, loops);
        let contents = "Each symbol's hop, and the length of its cover and its place in that.";
        let [hop, length, m] = waveform.shape.above(symbol.index, 4).lookup_all("chips", contents, chip);
        let at = [hop, symbol.index, block.index, k.index];
        let Carrier { sequences, pilot, bits, symbol: number } = waveform.carrier(at, shift, &[]);
        let [_, is_long, is_coded] = waveform.is;
        let key = cover.above(is_long.select(length, 0), 3).above(m, 3).reg();
        let cover = Turn::lookup(key, "covers", "The phase of each element of each cover.", cover_turn);
        let coded = bits ^ pilot.select(0, code_pair(&rm32(), [message; 2], false.into(), number));
        let data = Turn::qpsk(is_coded.select(coded, short), 1.into()).only(is_coded | (is_long & symbol.index.bit(0)));
        let phase = sequences[0].only(!is_coded) + (cover + data.reg()).reg();
        let element = phase.point(0.into(), dark, |phase, _| element(phase.turns()));
        let (valid, last) = sender.send(valid, symbol.last, element);
    }
}

impl Transmitter {
    /// The clocks for which the sequences need their settings before they start.
    const SETTLING: u64 = 3;

    /// From a request to its last element.
    pub fn clocks(allocation: &Allocation) -> u64 {
        static STAGES: LazyLock<usize> = LazyLock::new(|| Transmitter::new().latency());
        Sender::CLOCKS + Self::SETTLING + Sequences::clocks(allocation) + (*STAGES + allocation.elements()) as u64
    }
}
