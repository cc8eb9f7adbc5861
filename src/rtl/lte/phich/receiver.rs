use super::group::{Element, Group, cover_is_negative};
use crate::rtl::prelude::*;
use crate::spec::lte::phich::{
    CHIP_SHIFT, ELEMENT_BITS, ELEMENT_SHIFT, ELEMENTS, ESTIMATE_BITS, MAX_SEQUENCES, QUADRUPLET, SUM_SHIFT,
};

/// Bounds a sum of two products, since I and Q cannot both be at full scale once they are turned.
const LARGEST_MATCHED: i64 = ((1 << (ELEMENT_BITS - ELEMENT_SHIFT)) + 2) << (ESTIMATE_BITS - 1);

datapath! {
    /// The PHICH's receiver: a group's 12 elements and their channel estimates in, one per clock; its eight sums out.
    pub struct Receiver {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub odd_group: Signal<In, Bit>,
        pub n_seq: Wire<In> = Wire::new(3),
        pub i: SignedWire<In> = SignedWire::new(ELEMENT_BITS),
        pub q: SignedWire<In> = SignedWire::new(ELEMENT_BITS),
        pub h_i: SignedWire<In> = SignedWire::new(ESTIMATE_BITS),
        pub h_q: SignedWire<In> = SignedWire::new(ESTIMATE_BITS),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = out_ready.steady(),
        pub out_valid: Signal<Out, Bit> = in_valid.with_reset() & in_last,
        pub error: Signal<Out, Bit> = error,
        pub ack: Signal<Out, Bit> = asked.choose(&soft.map(Val::is_negative)),
        pub soft: Vec<SignedWire<Out>> = soft.into(),
    } where {
        // The count stops past the end of a packet that is too long.
        let count = State::new("index", 0..=ELEMENTS as i64, in_valid).with_reset();
        let index = count.now.within(0..=ELEMENTS as i64);
        count.set(in_valid.select(in_last.select(0, (index + !index.is(ELEMENTS)).within(index.span())), index));
        let group = Group { cell_id, subframe, extended: extended_cp, odd: odd_group, high_sequence: n_seq.bit(2) };
        let Element { first, extended, own, flipped, bad } = group.element(in_valid, index);
        let error = in_valid & in_last & (bad | !index.is(ELEMENTS - 1));

        // chip = (1 - j) element conj(h), which puts each sequence on an axis.
        let turned = Complex::from([i + q, q - i]).map(|part| part.round_to_odd(ELEMENT_SHIFT)).reg();
        let matched = turned.times_conjugate(Complex::from([h_i, h_q]), Val::times);
        let chip = matched.map(|part| part.within(-LARGEST_MATCHED..=LARGEST_MATCHED).round_to_odd(CHIP_SHIFT));
        let chip = chip.map(|part| own.select(part, 0)).reg();
        let soft: [Val; MAX_SEQUENCES] = std::array::from_fn(|n| {
            let term = |length: usize| {
                let negative = flipped ^ cover_is_negative(n % length, index);
                chip.parts().get(n / length).map_or(0.into(), |part| part.negated_if(negative))
            };
            // The extended cyclic prefix has covers of half the length, and so half the sequences.
            let term = extended.select(term(QUADRUPLET / 2), term(QUADRUPLET)).reg().named("term");
            let sum = State::new("sum", term.span().corners(Span::of([ELEMENTS as i64]), |x, n| x * n), term);
            let next = first.select(term, (sum.now + term).within(sum.now.span()));
            sum.set(error.select(0, next)).round_to_odd(SUM_SHIFT)
        });
        // A good packet is longer than the pipeline, so one more register carries `n_seq` through it.
        let asked = n_seq.hold(first).steady().hold(first.beside(chip.re).reg());
        names!(asked, turned, matched, chip);
    }
}
