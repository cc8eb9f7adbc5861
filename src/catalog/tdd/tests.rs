//! The two ends in hardware, on a seeded sample of what the model's trials cover in full.

use super::stimulus::Sample;
use super::{STATION, TERMINAL, station, terminal};
use crate::catalog::{Core, seeded};
use crate::engine::{Engine, Target};
use crate::rtl::axis;
use crate::rtl::tdd::end::{End, Role};
use crate::spec::record::CoreRequest;
use crate::verify::check;

fn assert_like_the_model(name: &str, requests: impl Iterator<Item = impl CoreRequest>) {
    let core = Core::new(name, &[]).unwrap();
    let packets: Vec<_> = requests.map(|request| core.pack(&request).unwrap()).collect();
    let mut runner = Engine::Rtl.start(&core, &Target::default()).unwrap();
    assert!(check(core.design(), runner.as_mut(), &packets).unwrap() > 1000);
}

#[test]
fn a_sample_of_windows_at_the_terminal() {
    assert_like_the_model(TERMINAL.name, Sample::of_every_kind(30, &mut seeded(7)).iter().map(terminal::request_for));
}

#[test]
fn a_sample_of_windows_at_the_station() {
    let mut rng = seeded(7);
    let samples = Sample::of_every_kind(15, &mut rng);
    assert_like_the_model(STATION.name, samples.iter().map(|sample| station::request_for(sample, &mut rng)));
}

/// The bench holds the hardware to this count.
#[test]
fn the_terminal_answers_within_64_clocks() {
    assert!(End::latency(Role::Terminal) + axis::LATENCY <= 64);
}
