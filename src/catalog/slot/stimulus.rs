//! Slots for the bench.

use super::{Core, Request, Words};
use crate::catalog::prelude::*;
use crate::model::random::{normal, sample};
use crate::model::slot::Slot;
use crate::spec::lte::pucch::{SUBCARRIERS, UNIT};
use crate::spec::signal::radians;
use crate::spec::slot::{Extent, WORD_BITS};
use crate::spec::word::Fields;
use num_complex::Complex64;

impl<S: Words> Core<S> {
    /// So many terminals at any level, of which some are silent and some have a bit of their entry flipped.
    pub(super) fn scene(&self, terminals: usize, rng: &mut Rng) -> Request {
        let (header, n_prb, sent) = self.standard.draw(terminals, rng);
        let (slot, noise) = (self.standard.slot(&header), rng.random_range(1.0..12.0_f64).exp2());
        let mut draw = |_| Complex64::new(normal(rng), normal(rng)) * noise;
        let elements = slot.symbols() * n_prb * SUBCARRIERS;
        let mut sums: Vec<Vec<_>> = (0..self.room.antennas).map(|_| (0..elements).map(&mut draw).collect()).collect();
        sums.truncate(1 << rng.random_range(0..=self.room.antennas.ilog2()));
        let mut entries = Vec::new();
        for (mut words, elements) in sent {
            let place = slot.place(&self.standard.listed(&header, &words), n_prb).filter(|_| rng.random_ratio(4, 5));
            for (place, antenna) in place.iter().cycle().zip(&mut sums) {
                let gain = Complex64::from_polar(noise * rng.random_range(0.5..6.0) / UNIT, rng.random());
                for (n, (row, symbol)) in
                    elements.chunks(SUBCARRIERS * place.width).zip(place.symbols.clone()).enumerate()
                {
                    let first = SUBCARRIERS * (symbol * n_prb + place.prbs[usize::from(n >= place.symbols.len() / 2)]);
                    let gain = gain * Complex64::cis(-radians(slot.turn(symbol) as f64));
                    antenna
                        .iter_mut()
                        .skip(first)
                        .zip(row)
                        .for_each(|(sum, &[i, q])| *sum += Complex64::new(i as f64, q as f64) * gain);
                }
            }
            let spoilt = rng.random_range(0..4 * words.len());
            words.get_mut(spoilt).into_iter().for_each(|word| *word ^= 1 << rng.random_range(0..WORD_BITS));
            entries.push([vec![rng.random::<u32>().into()], words].concat());
        }
        let round = |sum: Complex64| [sum.re, sum.im].map(|part| sample(part, WORD_BITS / 2));
        self.request(
            &header,
            &entries,
            n_prb,
            &Vec::from_iter(sums.into_iter().map(|it| it.into_iter().map(round).collect())),
        )
    }

    /// Short lists and long ones, one with more entries than are served; and grids at 0 and at full scale.
    pub(super) fn extremes(&self, rng: &mut Rng) -> Vec<Request> {
        let lengths = (0..4).cycle().take(32).chain([12, 16, 20, 24, self.room.terminals.min(32) + 3]);
        let mut requests: Vec<Request> = lengths.map(|terminals| self.scene(terminals, rng)).collect();
        for level in [0, 0x8000_8000] {
            let mut request = self.scene(3, rng);
            let first = S::SAMPLES(&request.word, 0).start;
            request.word[first..].fill(level);
            requests.push(request);
        }
        // Entries of random bits are nearly all bad, and so take no time.
        let ([header, entry], mut word) = (self.standard.words(), self.scene(0, rng).word);
        word[0] = Extent { terminals: 255, ..Extent::unpack(word[0]) }.pack();
        word.splice(header..header, (0..255 * entry).map(|_| rng.random::<u32>().into()));
        [requests, vec![Request { word }]].concat()
    }

    /// Requests that end early or late, and headers that are out of range.
    pub(super) fn misshapen(&self, rng: &mut Rng) -> Vec<Request> {
        let ([header, entry], whole, beat) = (self.standard.words(), self.scene(2, rng).word, self.room.antennas);
        let grid = header + 2 * entry;
        let ends = [1, header, header + entry + 1, grid, grid + 13 * beat, whole.len() - beat];
        let mut all: Vec<Vec<u64>> = ends.map(|end| whole[..end].to_vec()).into();
        all.push([&whole[..], &whole[grid..grid + 2 * beat]].concat());
        let extent = Extent::unpack(whole[0]);
        let wrong = [
            Extent { n_prb: 0, ..extent },
            Extent { n_prb: self.room.n_prb + 1, ..extent },
            Extent { antennas_log2: 3, ..extent },
        ];
        all.extend(wrong.map(|extent| [&[extent.pack()], &whole[1..]].concat()));
        all.push([&whole[..1], &[u32::MAX.into()], &whole[2..]].concat());
        all.into_iter().map(|word| Request { word }).collect()
    }
}
