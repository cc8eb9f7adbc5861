//! The two ends in hardware, on a seeded sample of what the model's trials cover in full.

use super::stimulus::Sample;
use super::{STATION, TERMINAL, station::StationCore, terminal::TerminalCore};
use crate::catalog::{Core, seeded};
use crate::engine::{Engine, Target};
use crate::rtl::axis;
use crate::rtl::tdd::end::{End, Role};
use crate::spec::beat::Packet;
use crate::verify::check;

fn assert_like_the_model(name: &str, requests: &[Packet]) {
    let core = Core::new(name, &[]).unwrap();
    let mut runner = Engine::Rtl.start(&core, &Target::default()).unwrap();
    assert!(check(core.design(), runner.as_mut(), requests).unwrap() > 1000);
}

#[test]
fn a_sample_of_windows_at_the_terminal() {
    let (terminal, samples) = (TerminalCore::new(), Sample::of_every_kind(30, &mut seeded(7)));
    assert_like_the_model(
        TERMINAL.name,
        &samples.iter().map(|sample| terminal.request_for(sample)).collect::<Vec<_>>(),
    );
}

#[test]
fn a_sample_of_windows_at_the_station() {
    let (station, mut rng) = (StationCore::new(), seeded(7));
    let samples = Sample::of_every_kind(15, &mut rng);
    assert_like_the_model(
        STATION.name,
        &samples.iter().map(|sample| station.request_for(sample, &mut rng)).collect::<Vec<_>>(),
    );
}

/// The bench holds the hardware to this count.
#[test]
fn the_terminal_answers_within_64_clocks() {
    assert!(End::latency(Role::Terminal) + axis::LATENCY <= 64);
}
