//! Each stage against its part of the model. The search and the judge end in the results, which the bench compares.

use crate::model::random::seeded;
use crate::model::receiver::shift::{Bank, transform};
use crate::rtl::pucch::tests::{assert_run, nr_block};
use crate::rtl::signal::tests::bin_order;

const SEEDS: std::ops::Range<u64> = 0..8;

#[test]
fn the_transform_gives_p_and_d_of_every_cover() {
    for seed in SEEDS {
        let (_, model, [levels, angles]) = nr_block(1, &mut seeded(seed), ["polar_level", "polar_angle"]);
        let layout = &model.shifts.layout;
        for (branch, hop) in model.samples.branches.iter().zip((0..layout.hops.len()).cycle()) {
            for parts in transform(branch, layout, hop, Bank::at(0)) {
                let bins = || parts.iter().flat_map(|part| bin_order().map(|shift| part[shift]));
                assert_run(&levels, bins().map(|bin| bin.level), "levels");
                assert_run(&angles, bins().map(|bin| bin.angle), "angles");
            }
        }
    }
}

#[test]
fn the_survey_gives_each_bins_best_message_and_misfit_and_each_shifts_crowd() {
    for seed in SEEDS {
        let names = ["survey_best", "survey_misfit", "survey_crowd"];
        let (_, model, [best, misfit, crowds]) = nr_block(1, &mut seeded(seed), names);
        for survey in model.shifts.surveys(&model.samples, Bank::at(0)) {
            for row in &survey.bins {
                assert_run(&best, bin_order().map(|shift| row[shift].best), "best");
                assert_run(&misfit, bin_order().map(|shift| row[shift].misfit), "misfit");
            }
            let crowd = |shift: usize| survey.crowds[shift];
            let words =
                bin_order().map(crowd).map(|it| it.level << 8 | (it.cover << 5 | it.quarter << 3) as i64 | it.eighths);
            assert_run(&crowds, words, "crowd");
        }
    }
}

#[test]
fn the_neighbours_give_each_bins_leak_and_lean_and_each_branchs_noise() {
    for seed in SEEDS {
        let names = ["survey_leak", "survey_lean", "survey_noise"];
        let (_, model, [leaks, leans, noises]) = nr_block(seed as usize % 2, &mut seeded(seed), names);
        let surveys = model.shifts.surveys(&model.samples, Bank::at(0));
        let mut after = 0;
        for (survey, (noise, _)) in surveys.iter().zip(model.shifts.noises(&model.samples, Bank::at(0), None)) {
            for row in &survey.bins {
                assert_run(&leaks, row.map(|bin| bin.leak), "leak");
                assert_run(&leans, row.map(|bin| bin.lean), "lean");
            }
            let last = survey.bins[survey.bins.len() - 1].map(|bin| bin.leak);
            after += leaks[after..].windows(12).position(|run| run == last).unwrap() + 12;
            assert_run(&noises[after..after + 16], [noise], "noise");
        }
    }
}
