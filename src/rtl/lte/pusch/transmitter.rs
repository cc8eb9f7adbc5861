use super::allocation::{Allocation, PERIODS, ROUNDS};
use super::intake::Intake;
use super::interleaver::{Symbol, symbol};
use crate::rtl::datapath::{enabled_by, walk};
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{pair, trimmed};
use crate::spec::lte::pusch::*;
use crate::spec::reed_muller::rm32;
use crate::spec::word_of;
use std::sync::LazyLock;

/// Clocks from the last beat until its fault has reached the loops.
const CHECKING: usize = 3;

/// The bits of a symbol of control information, before scrambling.
fn coded(allocation: &Allocation, symbol: &Symbol, [ack, ri, cqi]: [Val; 3]) -> Val {
    let (messages, given) = enabled_by(true, || {
        let half = |first| (0..BLOCK_BITS).fold(Val::from(0), |half, i| half | ack.bit(2 * i + first) << i);
        let whole = [allocation.dual.select(half(0), ack.bits(0..BLOCK_BITS)), half(1), ri, cqi.bits(0..BLOCK_BITS)];
        let positions = ack.bits(0..2).map(|bits| bits as i64 * 0b01010101);
        let messages: [Val; 4] = std::array::from_fn(|n| trimmed(whole[n], allocation.fields[n].k));
        (messages, [allocation.by_position.select(positions, ack).reg(), cqi])
    });
    let field = symbol.field.ahead_of(symbol.residue, 1);
    let message = field.choose(&messages).reg().named("message");
    let block = Child::new("encoder", Encoder::new(&rm32())).set("message", message).get("codeword");
    let two = |bits: usize| {
        let word = (0..2).fold(0, |word, j| word ^ (two_bit_code().rows()[j] * (bits as u64 >> j & 1)));
        word_of((0..WORD_BITS).map(|i| word >> (i % 6) & 1 == 1)) as i64
    };
    let is_two = allocation.of(field, |it| (it.short & it.k.bit(1)).reg()).reg();
    let word = is_two.select(message.bits(0..2).map(two), block.at_stage(message.stage()));
    let word = allocation.of(field, |it| it.foreign).reg().select(field.bit(1).reg().choose(&given), word).reg();

    let pairs = allocation.of(field, |it| it.short).select(1, allocation.pairs);
    let key = allocation.of(field, |it| it.period).above(pairs, 2).reg().above(symbol.residue, 4);
    (0..MAX_QM / 2).rev().fold(Val::from(0), |bits, n| {
        let place = |key: usize| ((key % 16 * (key / 16 % 4) + n) % PERIODS[key / 64]) as i64;
        bits.above(pair(word, key.lookup_in_logic("pair", "Where a symbol's bits lie in its word.", place)), 2)
    })
}

datapath! {
    /// The transmitter: a grant, control information and the data's symbols in; the scrambled PUSCH out.
    ///
    /// The data comes row by row and leaves column by column, so it waits in a RAM.
    pub struct Transmitter {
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
        pub ack_bits: Wire<In> = Wire::new(MAX_ACK_BITS),
        pub ri_bits: Wire<In> = Wire::new(BLOCK_BITS),
        pub cqi_bits: Wire<In> = Wire::new(WORD_BITS),
        pub position: Wire<In> = Wire::new(2),
        pub data: Wire<In> = Wire::new(MAX_QM),
    } -> {
        pub in_ready: Signal<Out, Bit> = in_ready,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = beats.wrong,
        pub q_ack: Wire<Out> = sizes[0],
        pub q_ri: Wire<Out> = sizes[1],
        pub q_cqi: Wire<Out> = sizes[2],
        pub bits: Wire<Out> = bits,
    } where {
        let intake = Intake::new(in_valid, in_last, ROUNDS);
        let grant = [
            cell_id, subframe, rnti, extended_cp, shortened, n_prb, qm, sum_k, n_prb_initial, n_symb_initial, i_ack,
            i_ri, i_cqi, n_bundled, ack_len, ri_len, cqi_len, scheme,
        ];
        let allocation = Allocation::new(&intake, grant);
        let [ack, ri, cqi, position] = [ack_bits, ri_bits, cqi_bits, position].map(|field| intake.hold(field));
        // A packet has a beat even if there is no room for data.
        let last_beat = (allocation.data_symbols - 1).reg().saturate(Span::unsigned(SIZE_BITS)).reg();
        let beats = intake.beats(allocation.bad, [("beat", last_beat)]);

        let loops = allocation.loops().map(|(name, last)| (name, beats.wrong.select(0, last).reg()));
        let (valid, [column, row]) = walk(beats.ended.delayed_to(Some(CHECKING)), loops);
        let is_taken = |part: Val| !allocation.by_position | part.is(position);
        let symbol = symbol(&allocation, intake.preparing, [valid, column.index, row.index], is_taken);
        let coded = coded(&allocation, &symbol, [ack, ri, cqi]);
        let store = Store::read("data", [data.span()], symbol.number);
        let plain = symbol.is_control.select(coded, store.values[0].reg());
        store.write(beats.valid.reg(), beats.loops[0].index, [data]);

        // The placeholder x is 1.
        let filled = (symbol.is_control & allocation.of(symbol.field, |it| it.short)).reg().select(0b111100, 0);
        let used = beats.wrong.select(0, allocation.pairs.map(|pairs| ones(2 * pairs) as i64)).reg();
        let bits = (((plain ^ symbol.flips) | filled) & used).reg();
        let (valid, last, in_ready) = (valid.beside(bits), column.last.beside(bits), intake.in_ready);
        let sizes = allocation.sizes.map(|size| beats.wrong.select(0, size));
        intake.close(valid & last);
    }
}

impl Transmitter {
    /// The clocks for which a first beat waits, and those from the last beat to the first symbol.
    pub fn clocks() -> [u64; 2] {
        static STAGES: LazyLock<usize> = LazyLock::new(|| Transmitter::new().latency());
        [Intake::clocks(ROUNDS), (CHECKING + 1 + *STAGES) as u64]
    }
}
