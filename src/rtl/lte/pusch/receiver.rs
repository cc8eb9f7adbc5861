use super::allocation::Allocation;
use super::decoder::{Decoder, PHASES, SWITCH, plans};
use super::intake::{Intake, ROUND};
use super::interleaver::symbol;
use super::limit::limit;
use crate::rtl::correlator::Detector;
use crate::rtl::datapath::delays_in_ram;
use crate::rtl::prelude::*;
use crate::spec::lte::pusch::*;
use std::array::from_fn;

/// One word of sums is cleared on each clock: those of four fields and 16 residues.
const ROUNDS: usize = 4 * 16 * PHASES / ROUND;
/// The most values that one word of the RAM adds up, and one code bit.
const MOST_TERMS: [i64; 2] = [MAX_ELEMENTS as i64 / 24, MAX_ELEMENTS as i64 / 3];

/// The clocks that the receiver takes besides one for each symbol.
#[derive(Clone, Copy, Default)]
pub struct Delays {
    limit: usize,
    offer: usize,
}

datapath! {
    /// The receiver: a grant and each symbol's soft values in; the data's values out as they come, then the decisions.
    ///
    /// Only control information is stored, as a sum for each of a symbol's bits and each place in a word.
    pub struct Receiver(soft_bits: usize, delays: &mut Delays) {
        pub reset: Signal<In, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub rnti: Wire<In> = Wire::new(16),
        pub extended_cp: Signal<In, Bit>,
        pub shortened: Signal<In, Bit>,
        pub n_prb: Wire<In> = Wire::new(7),
        pub qm: Wire<In> = Wire::new(3),
        pub sum_k: Wire<In> = Wire::new(SUM_K_BITS),
        pub n_prb_initial: Wire<In> = Wire::new(7),
        pub n_symb_initial: Wire<In> = Wire::new(4),
        pub i_ack: Wire<In> = Wire::new(4),
        pub i_ri: Wire<In> = Wire::new(4),
        pub i_cqi: Wire<In> = Wire::new(4),
        pub n_bundled: Wire<In> = Wire::new(4),
        pub ack_len: Wire<In> = Wire::new(5),
        pub ri_len: Wire<In> = Wire::new(4),
        pub cqi_len: Wire<In> = Wire::new(4),
        pub scheme: Wire<In> = Wire::new(3),
        pub soft: Vec<SignedWire<In>> = wires(MAX_QM, soft_bits),
    } -> {
        pub in_ready: Signal<Out, Bit> = in_ready,
        pub out_valid: Signal<Out, Bit> = is_data | is_word | last,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = last & beats.wrong,
        pub kind: Wire<Out> = last.above(is_word, 1),
        pub place: Wire<Out> = is_word.select(decoded.number.steady(), is_data.select(number, 0)),
        pub values: Vec<SignedWire<Out>> = given.into(),
        pub detected: Signal<Out, Bit> = last & decoded.detected,
        pub too_short: Signal<Out, Bit> = last & decoded.too_short,
        pub ack_bits: Wire<Out> = last.select(decoded.messages[0], 0),
        pub ri_bits: Wire<Out> = last.select(decoded.messages[1], 0),
        pub cqi_bits: Wire<Out> = last.select(decoded.messages[2], 0),
        pub threshold: Wire<Out> = last.select(decoded.threshold, 0),
    } where {
        delays_in_ram(8);
        let intake = Intake::new(in_valid, in_last, ROUNDS);
        let grant = [
            cell_id, subframe, rnti, extended_cp, shortened, n_prb, qm, sum_k, n_prb_initial, n_symb_initial, i_ack,
            i_ri, i_cqi, n_bundled, ack_len, ri_len, cqi_len, scheme,
        ];
        let allocation = Allocation::new(&intake, grant);
        let beats = intake.beats(allocation.bad, allocation.loops());
        let (clear, valid, [column, row]) = (intake.preparing, beats.valid, beats.loops.map(|it| it.index));
        let symbol = symbol(&allocation, clear, [valid, column, row], |_| true.into());
        let full_scale = (1 << (soft_bits - 1)) - 1;
        let symmetric = |&value: &Val| (value | value.is(-full_scale - 1)).within(-full_scale..=full_scale).reg();
        let soft: Vec<Val> = soft.iter().map(symmetric).collect();
        let descrambled: [Val; MAX_QM] = from_fn(|n| soft[n].negated_if(symbol.flips.bit(n)).reg());

        let (limit, known) = scope("dtx", || limit(&allocation, [clear, valid, beats.ended], &symbol, &soft));
        let decoder = Decoder::new(&allocation, known, beats.wrong);
        let address = symbol.field.above(symbol.residue, 4).above(row.bits(0..2), 2);
        let wanted = decoder.reading.steady().select(decoder.address.steady(), address.steady()).reg();
        let [range, most] = MOST_TERMS.map(|terms| terms * full_scale);
        let stores: [_; MAX_QM] = from_fn(|_| Store::read("sums", [Span::from(-range..=range)], wanted));
        let stored = |address: Val| stores.each_ref().map(|it| it.values[0].reg().at_stage(address.stage() + 3));
        let (before, gathered) = (stored(address), stored(decoder.address));
        let sums: [Val; MAX_QM] = from_fn(|n| (before[n] + descrambled[n]).within(-range..=range));
        assert!(sums[0].stage() + 1 == address.stage() + PHASES, "a sum is read again before it is written");
        let unless_clear = |cleared: Val, value: Val| {
            clear.steady().select(cleared.steady(), value.beside(sums[0]).steady()).reg()
        };
        let write = unless_clear(true.into(), valid & symbol.is_control);
        let address = unless_clear(intake.round.above(intake.clock, 5), address);
        for (store, sum) in stores.into_iter().zip(sums) {
            store.write(write, address, [unless_clear(0.into(), sum)]);
        }

        let last = decoder.finished;
        let decoded = decoder.decode(&allocation, &gathered, most, limit, out_ready);
        let (is_data, is_word) = ((valid & symbol.is_data).beside(descrambled[0]), decoded.foreign.steady());
        let given: [Val; MAX_QM] = from_fn(|n| {
            let shown = (valid & !symbol.is_control & allocation.pairs.gt(n / 2)).ahead_of(descrambled[0], 1).reg();
            let value = shown.select(descrambled[n], 0).steady();
            decoded.pair.get(n).map_or(value, |sum| is_word.select(sum.steady(), value))
        });
        let (number, is_data, in_ready) = (symbol.number.beside(is_data).steady(), is_data.steady(), intake.in_ready);
        *delays = Delays { limit: known.stage(), offer: decoded.stages };
        intake.close(last);
    }
}

impl Delays {
    pub fn new(soft_bits: usize) -> Self {
        let mut delays = Self::default();
        Receiver::new(soft_bits, &mut delays);
        delays
    }

    /// The clocks for which a first beat waits.
    pub fn waiting(self) -> u64 {
        Intake::clocks(ROUNDS)
    }

    /// From the last beat to the last of the result. Each field has so many pairs to gather, and bits to search.
    pub fn answering(self, fields: impl Iterator<Item = (usize, usize)>) -> u64 {
        let [plan, _] = plans();
        let field = |(pairs, k)| {
            (2 * PHASES * pairs + self.offer + SWITCH) as u64 + Detector::latency(&plan) + plan.passes(k) - 1
        };
        (self.limit + SWITCH) as u64 + fields.map(field).sum::<u64>()
    }
}
