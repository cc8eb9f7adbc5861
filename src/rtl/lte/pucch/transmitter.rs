use super::cell::{Band, Cell};
use super::locator::Locator;
use super::waveform::{Terminal, Waveform};
use crate::rtl::datapath::enabled_by;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Sender, code_pair, pair, trimmed};
use crate::rtl::signal::Turn;
use crate::spec::lte::pucch::{self, *};
use crate::spec::reed_muller::rm20;
use crate::spec::signal::Phase;
use std::sync::LazyLock;

/// What all subcarriers of a symbol of format 1 have from its cover.
fn cover(key: usize) -> Phase {
    let place = Place { shift: 0, cover: key >> 3 & 3, odd: key >> 5 & 1 == 1 };
    Phase::of(cover_phase(place, key % 8, key >> 7 == 1, key >> 6 & 1 == 1).unwrap_or(0), TURN)
}

/// 1 if a symbol has the ACK bits, and 2 if it has two of the report's.
fn role(key: usize) -> i64 {
    let (cqi, extended, symbol) = (key >= 16, key & 8 > 0, key % 8);
    match data_symbols(cqi, extended).contains(&symbol) {
        true => 1 + i64::from(cqi),
        false => (cqi && pilot_symbols(cqi, extended).get(1) == Some(&symbol)).into(),
    }
}

datapath! {
    /// The transmitter: the settings of a subframe in one beat; its resource elements out, one per clock.
    pub struct Transmitter {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub format: Wire<In> = Wire::new(3),
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub delta_shift: Wire<In> = Wire::new(2),
        pub n_cs: Wire<In> = Wire::new(3),
        pub n_rb_2: Wire<In> = Wire::new(7),
        pub n_prb: Wire<In> = Wire::new(7),
        pub n_pucch: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        pub ack: Wire<In> = Wire::new(2),
        pub cqi_len: Wire<In> = Wire::new(4),
        pub cqi: Wire<In> = Wire::new(CODE_BITS),
    } -> {
        pub in_ready: Signal<Out, Bit> = sender.idle,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = bad,
        pub prb: Wire<Out> = band.prb(slot, bad, valid),
        pub i: SignedWire<Out> = element.re,
        pub q: SignedWire<Out> = element.im,
    } where {
        let sender = Sender::new(in_valid, out_ready);
        let ack = format.bits(0..2).choose(&[0.into(), ack.bit(0).select(3, 0), ack]);
        let [has_cqi, ack_bits, delta_shift, n_cs, n_rb_2, n_prb, resource, rnti, ack, cqi_len, cqi] =
            [format.bit(2), format.bits(0..2), delta_shift, n_cs, n_rb_2, n_prb, n_pucch, rnti, ack, cqi_len, cqi]
                .map(|field| sender.hold(field));
        let settings = [cell_id, subframe, extended_cp, group_hopping, shortened & !format.bit(2)];
        let (waveform, locator, band, message, bad) = enabled_by(true, || {
            let cell = Cell::new(settings.map(|field| sender.hold(field)), sender.prepare);
            let terminal = Terminal { cqi: has_cqi, ack_bits, n_rb_2, resource, rnti };
            // The resource is found sooner than the sequences are.
            let locator = Locator::child([cell.extended, delta_shift, n_cs], terminal, sender.prepare.reg().reg());
            let waveform = Waveform::new(cell, [delta_shift, n_cs], terminal);
            let [block, mixed, number] = ["block", "mixed", "number"].map(|port| locator.get(port));
            let room = n_cs.map(|n_cs| pucch::Cell { n_cs, ..pucch::Cell::PLAIN }.cqi_resources(0) as i64).reg();
            let beyond = (mixed & (!block.is(n_rb_2) | number.ge(room))).reg() | cqi_len.gt(MAX_CQI_BITS);
            let band = Band::new(block, n_prb);
            let bad = (waveform.bad | band.bad | n_rb_2.gt(n_prb).reg() | (has_cqi & beyond)).reg();
            (waveform, locator, band, trimmed(cqi.bits(0..MAX_CQI_BITS), cqi_len), bad)
        });

        let cell = &waveform.cell;
        let loops = [("slot", 1.into()), ("symbol", cell.last_symbol()), ("k", (SUBCARRIERS - 1).into())];
        let (valid, [slots, symbols, k]) = sender.count(cell.tuned(), bad, loops);
        let (slot, symbol, short) = (slots.index, symbols.index, cell.shortened & slots.ending);
        let [n_oc, odd, shift] = Waveform::spot(locator.get("spots"), slot);
        let sequence = waveform.sequences(slot, symbol, &[k.index], Turn::twelfths(shift))[0];

        let number = waveform.number(slot, symbol);
        let word = code_pair(&rm20(), [message; 2], false.into(), number);
        let word = (cqi_len.is(0).select(pair(cqi, number), word) ^ pair(waveform.scrambling, number)).reg();
        let role = has_cqi.above(cell.extended, 1).above(symbol, 3).map(role).reg();
        let data = Turn::qpsk(role.choose(&[0.into(), ack, word]), role.bit(1)).reg();
        let key = cell.extended.above(short, 1).above(odd, 1).above(n_oc, 2).above(symbol, 3);
        let cover = Turn::lookup(key, "covers", "What its cover adds to each symbol.", cover).only(!has_cqi);
        let (phase, dark) = (sequence + (cover.reg() + data).reg(), bad | (short & symbols.ending));
        let element = phase.point(0.into(), dark, |phase, _| element((phase.turns() * TURN as f64).round() as usize));
        let (valid, last) = sender.send(valid, slots.last, element);
    }
}

impl Transmitter {
    /// From a request to its last element.
    pub fn clocks(cell: &pucch::Cell) -> u64 {
        static STAGES: LazyLock<usize> = LazyLock::new(|| Transmitter::new().latency());
        Sender::CLOCKS + Cell::clocks(cell) + (*STAGES + cell.elements()) as u64
    }
}
