//! The front end against its model, and the means to watch any stage of a whole receiver by the names of its values.

use super::{Build, Delays};
use crate::catalog::nr::pucch::{receiver::Request, stimulus};
use crate::model::nr::pucch::{Block, Query, Stored};
use crate::model::random::{Rng, seeded};
use crate::model::signal::polar;
use crate::rtl::correlator::plan::Plan;
use crate::rtl::nr::pucch::Receiver;
use crate::spec::nr::pucch::Formats;
use crate::spec::receiver::DECODER_BITS;
use crate::spec::reed_muller::rm32;
use crate::spec::signal::{Multiplier, UNIT_LEVEL};

/// Each named value on each of so many clocks, while a request's words go in.
macro_rules! watch {
    ($receiver:expr, $words:expr, $clocks:expr, $names:expr) => {{
        use rust_hdl::prelude::Block as _;
        let (mut receiver, words, mut sent) = ($receiver, $words, 0);
        let seen = $crate::rtl::signal::tests::trace!(
            receiver,
            t < $clocks,
            {
                (receiver.reset.next, receiver.out_ready.next) = (t < 2, true);
                receiver.in_valid.next = t >= 2 && sent < words.len();
                receiver.in_last.next = sent + 1 == words.len();
                receiver.word[0].next = $crate::rtl::prelude::Word(words[sent % words.len()]);
            },
            {
                sent += usize::from(receiver.in_valid.val() && receiver.in_ready.val());
                $names.map(|name| receiver.peek(name))
            }
        );
        std::array::from_fn(|place| seen.iter().map(|values| values[place]).collect::<Vec<i64>>())
    }};
}
pub(super) use watch;

pub fn build() -> Build {
    Build {
        antennas: 2,
        lanes: 1,
        polar: None,
        bank: 32,
        given: false,
        multiplier: Multiplier::Logic,
        plan: Plan::new(&rm32(), 32, DECODER_BITS),
    }
}

/// The values follow each other somewhere in the trace, a clock apart.
#[track_caller]
pub fn assert_run(trace: &[i64], values: impl IntoIterator<Item = i64>, what: &str) {
    let values: Vec<i64> = values.into_iter().collect();
    assert!(trace.windows(values.len()).any(|run| run == values), "{what}: no {values:?}");
}

/// A block of NR format 0 or 1 with three terminals on two antennas: its model, and the named values' traces.
pub fn nr_block<const N: usize>(format: usize, rng: &mut Rng, names: [&str; N]) -> (Block, Stored, [Vec<i64>; N]) {
    let formats = Formats { has: std::array::from_fn(|n| n == format), long: false };
    let allocation = stimulus::allocation(formats, rng);
    let resources = [(); 3].map(|()| stimulus::resource(&allocation, formats, rng));
    let block = Block { allocation, antennas: stimulus::antennas(&allocation, &resources, 2, 40.0, rng), noise: None };
    let words = Request::of(Some(&block), &Query { resources: vec![resources[0]], ..Query::default() }).word;
    let traces = watch!(
        Receiver::new(
            &build(),
            Formats { has: [true, true, false, false, false], long: false },
            &mut Delays::default()
        ),
        words,
        1600,
        names
    );
    (block.clone(), Stored::new(&block), traces)
}

#[test]
fn the_front_end_gives_each_sample_in_polar_form_and_each_branch_its_gain() {
    for seed in 0..6 {
        let names = ["polar_level", "polar_angle", "front_gain"];
        let (block, model, [levels, angles, gains]) = nr_block(seed % 2, &mut seeded(seed as u64), names);
        let samples = || block.antennas.iter().flatten().map(|&sample| polar(sample));
        assert_run(&levels, samples().map(|sample| sample.level), "levels");
        assert_run(&angles, samples().map(|sample| sample.angle), "angles");
        let mut at = 0;
        let mut end = |rows: usize| (at += 12 * rows, at).1;
        let ends: Vec<_> =
            model.samples.branches.iter().map(|it| (end(it.rows.len()), UNIT_LEVEL - it.scale)).collect();
        assert!((0..400).any(|lag| ends.iter().all(|&(end, gain)| gains[lag + end] == gain)), "{ends:?}");
    }
}
