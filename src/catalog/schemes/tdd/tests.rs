//! The two ends in hardware, on a seeded sample of what the model's trials cover in full.

use super::stimulus::Sample;
use super::{STATION, TERMINAL, station, terminal};
use crate::catalog::{Core, seeded};
use crate::engine::{Engine, Target};
use crate::rtl::axis;
use crate::rtl::schemes::tdd::end::{End, Role};
use crate::spec::record::CoreRequest;
use crate::verify::check;

fn assert_like_the_model(name: &str, multi_ack: bool, requests: impl Iterator<Item = impl CoreRequest>) {
    let core = Core::new(name, if multi_ack { &["multi_ack=on"] } else { &[] }).unwrap();
    let packets: Vec<_> = requests.map(|request| core.pack(&request).unwrap()).collect();
    let mut runner = Engine::Rtl.start(&core, &Target::default()).unwrap();
    assert!(check(core.design(), runner.as_mut(), &packets).unwrap() > if multi_ack { 200 } else { 1000 });
}

#[test]
fn a_sample_of_windows_at_the_terminal() {
    for (multi_ack, each) in [(false, 30), (true, 10)] {
        let samples = Sample::of_every_kind(multi_ack, each, &mut seeded(7));
        assert_like_the_model(TERMINAL.name, multi_ack, samples.iter().map(terminal::request_for));
    }
}

#[test]
fn a_sample_of_windows_at_the_station() {
    for (multi_ack, each) in [(false, 15), (true, 10)] {
        let mut rng = seeded(7);
        let samples = Sample::of_every_kind(multi_ack, each, &mut rng);
        let requests = samples.iter().map(|sample| station::request_for(sample, &mut rng));
        assert_like_the_model(STATION.name, multi_ack, requests);
    }
}

/// The bench holds the hardware to this count.
#[test]
fn the_terminal_answers_within_64_clocks() {
    assert!(End::latency(Role::Terminal) + axis::LATENCY <= 64);
}
