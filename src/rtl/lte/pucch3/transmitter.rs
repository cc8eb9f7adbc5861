use super::waveform::{Carrier, Waveform, number};
use crate::rtl::datapath::enabled_by;
use crate::rtl::lte::pucch::cell::{Band, Cell};
use crate::rtl::lte::pucch::divider::Divider;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Sender, code_pair, pair, trimmed};
use crate::rtl::signal::Turn;
use crate::spec::lte::pucch::{self, SUBCARRIERS};
use crate::spec::lte::pucch3::*;
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Phase;
use std::sync::LazyLock;

datapath! {
    /// The transmitter of format 3: the settings of a subframe in one beat; its resource elements out.
    ///
    /// Every term of the DFT has the same magnitude, so an element is the sum of 12 points from a table, one a clock.
    pub struct Transmitter {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group_hopping: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub n_prb: Wire<In> = Wire::new(7),
        pub n_pucch: Wire<In> = Wire::new(RESOURCE_BITS),
        pub rnti: Wire<In> = Wire::new(16),
        pub n_bits: Wire<In> = Wire::new(6),
        pub bits: Wire<In> = Wire::new(CODE_BITS),
    } -> {
        pub in_ready: Signal<Out, Bit> = sender.idle,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = bad,
        pub prb: Wire<Out> = band.prb(slot.index, bad, valid),
        pub i: SignedWire<Out> = element.re,
        pub q: SignedWire<Out> = element.im,
    } where {
        let sender = Sender::new(in_valid, out_ready);
        let [n_prb, resource, rnti, n_bits, bits] = [n_prb, n_pucch, rnti, n_bits, bits].map(|it| sender.hold(it));
        let settings = [cell_id, subframe, extended_cp, group_hopping, shortened].map(|field| sender.hold(field));
        let (waveform, band, bad, dual, messages, flips) = enabled_by(true, || {
            let waveform = Waveform::new(Cell::new(settings, sender.prepare), [resource, rnti, n_bits]);
            let divider = Child::new("divider", Divider::new()).set("start", sender.prepare);
            divider.set("dividend", resource << 1).set("divisor", 2 * PER_BLOCK);
            let band = Band::new(divider.get("quotient"), n_prb);
            let bad = (waveform.cell.bad | band.bad | waveform.is(None)).reg();
            let [dual, raw, twice] = [Coding::Dual, Coding::Raw, Coding::Twice].map(|coding| waveform.is(Some(coding)));
            let message = trimmed(bits.bits(0..MAX_BITS), (raw | twice).select(0, n_bits.bits(0..5)).reg());
            let half = |first| (0..SINGLE_BITS).fold(Val::from(0), |half, i| half | message.bit(2 * i + first) << i);
            let messages = [dual.select(half(0), message.bits(0..SINGLE_BITS)), half(1)];
            let given = twice.select(bits.bits(0..HALF_BITS).above(bits, HALF_BITS), raw.select(bits, 0));
            let flips = (given ^ waveform.scrambling).reg();
            (waveform, band, bad, dual, messages, flips)
        });

        let last = Val::from(SUBCARRIERS - 1);
        let loops = [("slot", 1.into()), ("symbol", waveform.cell.last_symbol()), ("k", last), ("t", last)];
        let (valid, [slot, symbol, k, t]) = sender.count(waveform.cell.tuned(), bad, loops);
        let Carrier { phase, pilot, empty } = waveform.carrier(slot.index, symbol.index, k.index, t.index);
        let number = number(slot.index, t.index);
        let data = Turn::qpsk(code_pair(&rm32(), messages, dual, number) ^ pair(flips, number), 1.into());
        let point = |phase: Phase, pilot| term((phase.turns() * TURN as f64).round() as usize, pilot == 1);
        // Every phase is an odd number of eighths, besides its thirds and fifths.
        let phase = phase + data.only(!pilot).reg();
        let point = Turn { eighths: phase.eighths | 1, ..phase }.point(pilot, empty | bad, point);
        let element = point.map(|part| {
            let sum = State::new("sum", Span::signed(ELEMENT_BITS + TERM_FRACTION), part.reg());
            let before = t.starting.select(1 << (TERM_FRACTION - 1), sum.now);
            sum.set((before + part.reg()).within(before.span())).truncate(TERM_FRACTION)
        });
        let (valid, last) = sender.send(valid & t.ending, slot.last, element);
    }
}

impl Transmitter {
    /// From a request to its last element.
    pub fn clocks(cell: &pucch::Cell) -> u64 {
        static STAGES: LazyLock<usize> = LazyLock::new(|| Transmitter::new().latency());
        Sender::CLOCKS + Cell::clocks(cell) + (*STAGES + SUBCARRIERS * cell.elements()) as u64
    }
}
