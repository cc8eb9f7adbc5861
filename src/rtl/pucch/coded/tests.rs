//! Each stage against its part of the model. The soft values are in the results, which the bench compares.

use super::estimates::candidate;
use crate::catalog::lte::pucch3::{receiver::Request, scenes};
use crate::model::lte::pucch3::{Block, Transmission};
use crate::model::random::seeded;
use crate::model::receiver::coded::candidates;
use crate::model::receiver::coded::despread::Despread;
use crate::model::receiver::coded::fit::{Candidate, Fit, try_out};
use crate::rtl::lte::pucch3::receiver::Receiver;
use crate::rtl::pucch::Delays;
use crate::rtl::pucch::tests::{assert_run, build, watch};
use crate::rtl::signal::tests::{Pairs, bin_order, through};
use crate::spec::receiver::Weights;
use crate::spec::signal::TURN;

/// Some blocks of format 3: each one's model, and the named values' traces.
fn blocks<const N: usize>(names: [&str; N]) -> impl Iterator<Item = (Despread, Fit, [Vec<i64>; N])> {
    (0..8).map(move |seed| {
        let rng = &mut seeded(seed);
        let terminal = Transmission { n_bits: 1 + 3 * seed as usize, ..scenes::terminal(rng) };
        let (block, query) = scenes::scene(&terminal, 1 + seed as usize % 2, 1, rng);
        let traces = watch!(
            Receiver::new(&build(), &mut Delays::default()),
            Request::of(Some(&block), &query).word,
            1800,
            names
        );
        let model = Block::new(block.0, &block.1).with(&query, |samples, asked| {
            let despread = Despread::new(samples, asked, &Weights::FITTED);
            let fit = try_out(&despread, Candidate::default(), asked, &Weights::FITTED);
            (despread, fit)
        });
        let (despread, fit) = model.unwrap();
        (despread, fit, traces)
    })
}

#[test]
fn the_sums_and_the_dft_give_each_branchs_values_and_their_peak() {
    for (despread, _, [angles, peak]) in blocks(["polar_angle", "peak"]) {
        assert_eq!(peak.last(), Some(&despread.peak));
        for branch in &despread.branches {
            assert_run(&angles, bin_order().map(|bin| branch.values[(12 - bin) % 12].0.angle), "values");
        }
    }
}

#[test]
fn the_fit_ends_with_the_words_scores() {
    for (_, Fit { word, .. }, traces) in blocks(["fit_own", "fit_block", "fit_strength"]) {
        assert_eq!(traces.map(|trace| trace[trace.len() - 1]), [word.own, word.block, word.strength]);
    }
}

#[test]
fn each_turn_between_the_reference_symbols_has_the_models_candidates() {
    for ack_bits in 0..=2 {
        let all = (0..TURN).flat_map(|spin| (0..).zip(candidates(Some(spin), ack_bits)).map(move |it| (spin, it)));
        let (inputs, expected): (Vec<_>, Vec<_>) =
            all.map(|(spin, (n, it))| ([n, spin], [-it.rate / 2, it.ack / 64])).unzip();
        let part =
            Pairs::new(9, |[number, spin], _| candidate(number.bits(0..3), spin.bits(0..8), ack_bits.into()).into());
        assert_eq!(through(part, &inputs), expected);
    }
}
