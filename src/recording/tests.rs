//! The search and the start, on scenes that no command makes: echoes, crowds, images and strong neighbours.

use super::evidence::transform;
use super::grid::Grid;
use super::scene::{N_PRB, Scene, Terminal, recorded};
use super::{Asked, Cause, Decoder, Expected, Finder, Receivers, Source, Start, Survey, lte};
use crate::catalog::cores;
use crate::engine::{Engine, Target};
use crate::model::lte::pucch::Query;
use crate::spec::lte::pucch::{Cell, Format, SUBFRAMES};
use rand::Rng as _;

/// The delay profile EVA of TS 36.104 B.2, with its nearest taps merged.
const ECHOES: &[(f64, f32)] = &[(0.0, 2.4), (0.3, 1.3), (0.7, 0.12), (1.1, 0.2), (1.7, 0.06), (2.5, 0.02)];
const SUBFRAME: usize = 3840;

fn cell(delta_shift: usize) -> Cell {
    Cell { id: 100 + delta_shift, group_hopping: true, delta_shift, ..Cell::PLAIN }
}

/// In each subframe of a frame the search must find the terminals of format 1, and no others. `terminals` is given a
/// resource of the first block. `image` is the amplitude of the radio's I/Q image.
#[track_caller]
fn assert_found(case: &str, cell: Cell, image: f32, terminals: impl Fn(usize) -> Vec<Terminal>) {
    let mut scene = Scene::new(cell, SUBFRAMES * SUBFRAME, 1);
    let mut sent = Vec::new();
    for subframe in 0..SUBFRAMES {
        let first_block = if cell.n_cs > 0 { 3 * cell.n_cs } else { 36 } / cell.delta_shift;
        let terminals = terminals(scene.rng.random_range(0..first_block));
        terminals.iter().for_each(|&terminal| scene.send(terminal, subframe * SUBFRAME, subframe));
        sent.push(Vec::from_iter(terminals.iter().filter(|it| !it.format.cqi).map(|it| it.resource)));
    }
    scene.samples.iter_mut().for_each(|sample| *sample += sample.conj() * image);
    let (cores, survey) = (cores(Receivers::names(false), &[]).unwrap(), survey(cell));
    let receivers = Receivers::new(&cores, Engine::Model, &Target::default());
    let mut decoder = Decoder::new(source(&scene), receivers, scene.rate, Some(0.0), false);
    decoder.start.number = Some(0);
    for (subframe, sent) in sent.into_iter().enumerate() {
        let mut found =
            Vec::from_iter(decoder.search(subframe as u64, &survey).unwrap().unwrap().into_iter().map(|it| it.0));
        // A core may answer DTX where every shift is in use.
        if sent.len() == 36 {
            let mut grid = Grid::new(scene.rate, survey.band, 1, 0.25);
            grid.load(&scene.samples[subframe * SUBFRAME..][..SUBFRAME], 0.0);
            found = survey.questions(&grid, subframe, &mut transform());
        }
        let found = found.into_iter().map(|question| match question.asked {
            Asked::Lte(_, lte::Asked::UpTo2b(query)) => query.resources[0],
            _ => unreachable!(),
        });
        assert_eq!(Vec::from_iter(found), sent, "{case}, subframe {subframe} of {cell:?}");
    }
}

fn survey(cell: Cell) -> Survey {
    let stored = lte::Stored { cell: Cell { shortened: false, ..cell }, n_prb: N_PRB, prbs: [0; 2], advance: 0 };
    let (format, resources, noise) = (Format::from_code(2), vec![0], None);
    let query = Query { format, resources, cqi_len: 0, rnti: 0, n_rb_2: 0, window: 3, strictness: 3, noise };
    Survey::lte((stored, query), true, false)
}

fn source(scene: &Scene) -> Source {
    Source::new(recorded(&scene.samples, scene.rate.hz()), 1.0)
}

#[test]
fn a_strong_terminal_has_no_ghosts() {
    for cell in [1, 2, 3].map(cell) {
        let strong = |n| Terminal::on(n, 50.0);
        assert_found("late", cell, 0.0, |n| vec![Terminal { delay_us: 3.7, ..strong(n) }]);
        assert_found("early", cell, 0.0, |n| vec![Terminal { delay_us: -3.0, ..strong(n) }]);
        assert_found("off", cell, 0.0, |n| vec![Terminal { hz: 400.0, ..strong(n) }]);
        assert_found("echoes", cell, 0.0, |n| vec![Terminal { echoes: ECHOES, hz: 70.0, ..strong(n) }]);
        assert_found("image", cell, 0.05, |n| vec![strong(n)]);
        for extended in [false, true] {
            let short = Cell { shortened: true, extended, ..cell };
            assert_found("shortened", short, 0.0, |n| vec![Terminal { hz: 200.0, delay_us: 1.0, ..strong(n) }]);
        }
    }
}

#[test]
fn weak_terminals_and_crowds_are_found() {
    for cell in [1, 2, 3].map(cell) {
        assert_found("weak", cell, 0.0, |n| vec![Terminal::on(n, -3.0)]);
        let spread = |n: usize| Terminal {
            delay_us: (n % 4) as f64 / 2.0 - 0.5,
            hz: 8.0 * n as f64 - 140.0,
            ..Terminal::on(n, 10.0)
        };
        assert_found("full", cell, 0.0, |_| (0..36 / cell.delta_shift).map(spread).collect());
    }
    assert_found("near and far", cell(2), 0.0, |n| vec![Terminal::on(n, 20.0), Terminal::on(n + 1, 3.0)]);
}

#[test]
fn format_2_in_the_mixed_block_is_not_taken_for_format_1() {
    let report = |n| Terminal { format: Format::from_code(4), delay_us: 0.5, ..Terminal::on(n, 10.0) };
    assert_found("mixed", Cell { n_cs: 6, ..cell(2) }, 0.0, |n| {
        (0..4).map(report).chain([Terminal::on(n, 10.0)]).collect()
    });
}

fn start_of(scene: &Scene) -> Result<Start, Cause> {
    let (survey, mut source) = (survey(scene.cell), source(scene));
    Finder::new(&mut source, scene.rate, survey.band, 0.0).find(&Expected::Cell(&survey.usual()), |_| ()).unwrap()
}

#[test]
#[ignore = "takes a minute"]
fn slow_one_subframe_in_noise_gives_the_start() {
    let faded = Terminal { echoes: ECHOES, ..Terminal::on(40, 20.0) };
    for (case, cell, terminals) in [
        ("weak", cell(1), vec![Terminal::on(3, -1.0)]),
        ("strong", cell(3), vec![Terminal::on(0, 50.0)]),
        ("faded", Cell { extended: true, ..cell(2) }, vec![faded]),
        ("full", cell(1), (0..36).map(|n| Terminal::on(n, 10.0)).collect()),
    ] {
        // In the second frame, across its boundary with the first, and in the first.
        for (first, subframe) in [(13 * SUBFRAME + 1234, 7), (9 * SUBFRAME + 2000, 0), (77, 4)] {
            let mut scene = Scene::new(cell, 16 * SUBFRAME, 2);
            terminals.iter().for_each(|&terminal| scene.send(terminal, first, subframe));
            let start = start_of(&scene).unwrap_or_else(|_| panic!("{case} at {first}"));
            assert!(start.sample.abs_diff((first % SUBFRAME) as i64) <= 5, "{case} at {first}: {start:?}");
            assert_eq!(start.number_at(scene.rate, (first / SUBFRAME) as i64), Some(subframe), "{case} at {first}");
        }
    }
}

#[test]
#[ignore = "takes a minute"]
fn slow_noise_and_another_cell_give_no_start() {
    let mut scene = Scene::new(cell(2), 12 * SUBFRAME, 3);
    assert_eq!(start_of(&scene), Err(Cause::Unclear));
    (0..SUBFRAMES).for_each(|subframe| scene.send(Terminal::on(subframe, 30.0), subframe * SUBFRAME, subframe));
    // These have another base sequence, and the same.
    for other in [1, 30] {
        scene.cell.id = cell(2).id + other;
        assert_eq!(start_of(&scene), Err(Cause::Unclear), "{other}");
    }
}
