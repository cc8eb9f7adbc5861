//! The PHICH: its place by TS 36.213 9.1.2, its signal by TS 36.211 6.9, and this project's receiver.

use crate::model::signal::gold;
use crate::model::walsh::cover;
use crate::spec::lte::phich::{
    CHIP_SHIFT, ELEMENT_SHIFT, ELEMENTS, MAX_SEQUENCES, PART, QUADRUPLET, SALT_SHIFT, SUM_SHIFT, spreading,
};
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};
use crate::spec::signal::Iq;
use crate::spec::walsh::Order;
use std::array::from_fn;

/// What ties an uplink transmission to its PHICH.
#[derive(Clone, Copy, Debug)]
pub struct Grant {
    /// The downlink's bandwidth, and six times the cell's Ng.
    pub n_prb: usize,
    pub sixths: usize,
    pub extended: bool,
    /// The PUSCH's lowest resource block in the first slot, and the grant's cyclic shift field.
    pub lowest_prb: usize,
    pub n_dmrs: usize,
    /// I_PHICH: TDD configuration 0, with the PUSCH in subframe 4 or 9.
    pub second_set: bool,
}

impl Grant {
    /// The group and the sequence.
    pub fn place(&self) -> (usize, usize) {
        let groups = (self.sixths * self.n_prb).div_ceil(6 * 8) * (1 + usize::from(self.extended));
        let group = (self.lowest_prb + self.n_dmrs) % groups + usize::from(self.second_set) * groups;
        (group, (self.lowest_prb / groups + self.n_dmrs) % (2 * spreading(self.extended)))
    }
}

/// Drops low bits, and makes an inexact result odd: that has no bias, and keeps the sign of the smallest value.
fn round_to_odd(value: i64, bits: usize) -> i64 {
    value >> bits | i64::from(value % (1 << bits) != 0)
}

/// One group in one subframe.
#[derive(Clone, Copy, Debug, Default)]
pub struct Group {
    pub cell_id: usize,
    pub subframe: usize,
    pub extended: bool,
    pub number: usize,
}

impl Group {
    pub fn is_valid(&self) -> bool {
        self.cell_id < CELL_IDS && self.subframe < SUBFRAMES
    }

    pub fn sequences(&self) -> usize {
        2 * spreading(self.extended)
    }

    /// For each element, the scrambling's sign, or 0 where the group's partner lies.
    fn scrambling(&self) -> [i64; ELEMENTS] {
        let seed = (((self.subframe + 1) * (2 * self.cell_id + 1)) << SALT_SHIFT) + self.cell_id;
        let (bits, length) = (gold(seed, 0, ELEMENTS), spreading(self.extended));
        from_fn(|n| {
            let own = !self.extended || n % QUADRUPLET / length == self.number % 2;
            i64::from(own) * (1 - 2 * (bits >> (n / QUADRUPLET * length + n % length) & 1) as i64)
        })
    }

    /// A sequence's sign on each element, and whether it is times j.
    fn signs(&self, sequence: usize) -> ([i64; ELEMENTS], bool) {
        let length = spreading(self.extended);
        let chips = cover(length, sequence % length, Order::Natural).expect("the length is a cover's");
        (from_fn(|n| if chips[n % length] { -1 } else { 1 }), sequence >= length)
    }

    /// The sum of the PHICHs that have their bit in `sent`; a bit in `acks` makes one an ACK.
    pub fn elements(&self, sent: u64, acks: u64) -> [Iq; ELEMENTS] {
        let (mut sums, scrambling) = ([[0; 2]; ELEMENTS], self.scrambling());
        for sequence in (0..self.sequences()).filter(|sequence| sent >> sequence & 1 == 1) {
            let ((signs, turned), size) = (self.signs(sequence), if acks >> sequence & 1 == 1 { -PART } else { PART });
            for (n, [i, q]) in sums.iter_mut().enumerate() {
                let part = size * signs[n] * scrambling[n];
                *i += if turned { -part } else { part };
                *q += part;
            }
        }
        sums
    }

    /// Each sequence's correlation with the elements, weighted by their channel estimates. An ACK's is negative.
    pub fn soft(&self, elements: &[Iq; ELEMENTS], estimates: &[Iq; ELEMENTS]) -> [i64; MAX_SEQUENCES] {
        let scrambling = self.scrambling();
        let chips: [Iq; ELEMENTS] = from_fn(|n| {
            let ([i, q], [h_i, h_q]) = (elements[n], estimates[n]);
            let [i, q] = [i + q, q - i].map(|part| round_to_odd(part, ELEMENT_SHIFT));
            [i * h_i + q * h_q, q * h_i - i * h_q].map(|part| round_to_odd(part, CHIP_SHIFT) * scrambling[n])
        });
        let correlate = |(signs, turned): ([i64; ELEMENTS], bool)| {
            round_to_odd(chips.iter().zip(signs).map(|(chip, sign)| chip[usize::from(turned)] * sign).sum(), SUM_SHIFT)
        };
        from_fn(|sequence| if sequence < self.sequences() { correlate(self.signs(sequence)) } else { 0 })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::random::seeded;
    use num_complex::Complex64;
    use rand::Rng as _;

    #[test]
    fn worked_places() {
        // 50 blocks at Ng = 1 have 7 groups, at 1/6 they have 2, and the extended cyclic prefix doubles them.
        let grant = Grant { n_prb: 50, sixths: 6, extended: false, lowest_prb: 23, n_dmrs: 6, second_set: false };
        assert_eq!(grant.place(), (1, 1));
        assert_eq!(Grant { second_set: true, ..grant }.place(), (8, 1));
        assert_eq!(Grant { sixths: 1, n_dmrs: 3, ..grant }.place(), (0, 6));
        assert_eq!(Grant { extended: true, ..grant }.place(), (1, 3));
    }

    #[test]
    fn an_ack_on_sequence_5_of_cell_1() {
        // The seed is 3 x 512 + 1. The cover is j (+ - + -), so an ACK starts at -j (1 + j) before scrambling.
        let (sent, bits) = (Group { cell_id: 1, ..Group::default() }.elements(1 << 5, 1 << 5), gold(1537, 0, 12));
        let flipped = |n: usize| (bits >> n & 1) as usize != n % 2;
        assert_eq!(sent, from_fn(|n| if flipped(n) { [-724, 724] } else { [724, -724] }));
    }

    #[test]
    fn a_small_phich_keeps_its_bit_alone_or_in_a_full_group() {
        let mut rng = seeded(1);
        for (magnitude, full) in [(2.0, false), (8.0, true), (16.0, false), (16.0, true), (100.0, true)] {
            for _ in 0..2000 {
                let (cell_id, subframe) = (rng.random_range(0..CELL_IDS), rng.random_range(0..SUBFRAMES));
                let group = Group { cell_id, subframe, extended: rng.random(), number: rng.random_range(0..2) };
                let (own, acks) = (rng.random_range(0..group.sequences()), rng.random());
                let phases: [_; 3] = from_fn(|_| Complex64::cis(rng.random_range(0.0..6.3)));
                let turned = |n: usize, x: Complex64| x * phases[n / QUADRUPLET];
                let whole = |x: Complex64| [x.re, x.im].map(|part| part.round() as i64);
                let sent = group.elements(if full { 255 } else { 1 << own }, acks);
                let sent = sent.map(|[i, q]| Complex64::new(i as f64, q as f64) * magnitude / 1024.0);
                let [elements, estimates] =
                    [sent, [31.0.into(); ELEMENTS]].map(|x| from_fn(|n| whole(turned(n, x[n]))));
                let is_ack = group.soft(&elements, &estimates)[own] < 0;
                assert_eq!(is_ack, acks >> own & 1 == 1, "magnitude {magnitude}, {group:?}");
            }
        }
    }

    #[test]
    fn no_sequence_leaks_into_another_at_any_phase() {
        for (extended, number, step) in [(false, 0), (true, 0), (true, 1)]
            .into_iter()
            .flat_map(|(extended, number)| (0..16).map(move |step| (extended, number, step)))
        {
            let group = Group { cell_id: 17 * step, subframe: step % 10, extended, number };
            let (sin, cos) = (0.4 * step as f64).sin_cos();
            let turn =
                |[i, q]: Iq| [i as f64 * cos - q as f64 * sin, i as f64 * sin + q as f64 * cos].map(|x| x as i64);
            let others = crate::spec::ones(group.sequences()) - 1;
            let soft = group.soft(&group.elements(others, 37 * step as u64).map(turn), &[turn([31, 0]); ELEMENTS]);
            let least = soft[1..group.sequences()].iter().map(|soft| soft.abs()).min().unwrap();
            assert!(soft[0].abs() <= 20 && least > 20 * spreading(extended) as i64, "{group:?}: {soft:?}");
        }
    }
}
