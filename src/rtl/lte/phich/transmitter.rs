use super::group::{Element, Group, cover_is_negative};
use crate::rtl::datapath::sum_tree;
use crate::rtl::prelude::*;
use crate::spec::lte::phich::{ELEMENTS, GROUP_BITS, MAX_SEQUENCES, PART, QUADRUPLET};

datapath! {
    /// The PHICH's transmitter: the bits of a group in one beat; its 12 elements out, one per clock.
    pub struct Transmitter {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub cell_id: Wire<In> = Wire::new(9),
        pub subframe: Wire<In> = Wire::new(4),
        pub extended_cp: Signal<In, Bit>,
        pub group: Wire<In> = Wire::new(GROUP_BITS),
        pub sent: Wire<In> = Wire::new(MAX_SEQUENCES),
        pub acks: Wire<In> = Wire::new(MAX_SEQUENCES),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = (out_ready & index.is(0)).steady(),
        /// A bad request gives only its last beat.
        pub out_valid: Signal<Out, Bit> = valid & (last | !bad),
        pub out_last: Signal<Out, Bit> = last,
        pub error: Signal<Out, Bit> = bad,
        pub i: SignedWire<Out> = element.re,
        pub q: SignedWire<Out> = element.im,
    } where {
        let count = State::new("index", 0..=ELEMENTS as i64 - 1, in_valid).with_reset();
        let index = count.now;
        let (valid, last) = ((in_valid | !index.is(0)).with_reset(), index.is(ELEMENTS - 1));
        count.set((valid & !last).select((index + 1).within(index.span()), 0));
        let high_sequence = !sent.truncate(QUADRUPLET).is(0);
        let group = Group { cell_id, subframe, extended: extended_cp, odd: group.bit(0), high_sequence };
        let Element { first, own, flipped, bad, .. } = group.element(valid, index);

        // A bit for each cover of each axis. The extended cyclic prefix has the first two covers of each.
        let [sent, acks] = [sent, acks]
            .map(|bits| extended_cp.select(bits.bits(2..4).above(bits.bits(0..2), QUADRUPLET), bits).hold(first));
        let chip = |n: usize| {
            let negative = acks.bit(n) ^ cover_is_negative(n % QUADRUPLET, index);
            sent.bit(n).select(negative.select(-1, 1), 0)
        };
        let [re, im] = [0, QUADRUPLET].map(|axis| sum_tree(&[0, 1, 2, 3].map(|cover| chip(axis + cover))));
        // element = 724 (1 + j)(re + j im), scrambled
        let element = Complex::from([re - im, re + im]).reg().map(|sum| {
            let sum = (own & !bad).select(sum.negated_if(flipped), 0).reg();
            let (bits, most) = (sum.span().bits(), sum.span().high);
            let part = |code: usize| (code as i64 - ((code as i64 >> (bits - 1)) << bits)).clamp(-most, most) * PART;
            sum.bits(0..bits).lookup_in_logic("part", "I or Q for each sum of chips.", part)
        });
    }
}
