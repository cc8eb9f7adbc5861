//! What the table of scenarios cannot say: each resource by itself, and comparisons. Levels are over the noise.

use super::*;
use crate::link::channel::Fading;
use crate::link::statistics::{Tally, assert_under};
use crate::model::random::seeded;

/// The link with some `name=value` options; `channel` and the build parameters too.
/// Noise is low, so 30 dB does not clip.
fn link(changes: &str) -> (PucchLink, Fading) {
    let changed = |name: &str| changes.split(' ').find_map(|change| change.strip_prefix(name)?.strip_prefix('='));
    for name in changes.split_whitespace().map(|change| change.split_once('=').unwrap().0) {
        let is_option = RECEIVER.options.iter().any(|option| option.0 == name);
        assert!(is_option || ["channel", "noise"].contains(&name), "there is no option {name}");
    }
    let usual = |name, default| if name == "noise_rms" { "40" } else { default };
    let options =
        RECEIVER.options.iter().map(|&(name, default, _)| (name, changed(name).unwrap_or(usual(name, default))));
    let link = PucchLink::new(&Row::new(options.collect()), changed("noise") == Some("given"), 4).unwrap();
    (link, changed("channel").unwrap_or("awgn").parse().unwrap())
}

/// Asks about every idle resource of some blocks, and counts false ACK bits. With one other terminal, that sends all
/// ACKs on each cover in turn, and each resource has a tally for each cover; with none, all resources share one.
fn count_false_acks((link, fading): &(PucchLink, Fading), blocks: usize, tallies: &mut Vec<Tally>, rng: &mut Rng) {
    let (channel, all) =
        (Channel { fading: *fading, snr_db: 0.0 }, link.answers(0, ones(link.query.format.ack_bits), 0).acks);
    tallies.resize(3 * link.in_block, Tally::default());
    for (third, tallies) in tallies.chunks_mut(link.in_block).enumerate().take(if link.others > 0 { 3 } else { 1 }) {
        let busy = (link.others > 0).then_some(third * (link.in_block / 3 + 1));
        for _ in 0..blocks {
            let cell = random_cell(link.cell, rng);
            let other = busy.map(|n| (Transmission { ack: all, ..link.terminal(cell, n, rng) }, Sender::Other));
            let block = Block::new(cell, &link.receive(cell, other.as_slice(), &channel, rng));
            let false_acks = |n| {
                let heard = link.meaning(block.query(&Query { resources: vec![n], ..link.query.clone() }));
                heard.acks.count_ones()
            };
            match busy {
                // The resources of a block share its interference, so they are one trial.
                None => {
                    tallies[0].count((0..link.in_block).map(false_acks).sum(), link.in_block as u32 * all.count_ones())
                }
                Some(busy) => (0..link.in_block)
                    .filter(|&n| n != busy)
                    .for_each(|n| tallies[n].count(false_acks(n), all.count_ones())),
            }
        }
    }
}

/// The rate of false ACK bits in blocks with no other terminal.
fn false_acks(changes: &str, blocks: usize) -> Tally {
    let mut tallies = Vec::new();
    count_false_acks(&link(changes), blocks, &mut tallies, &mut seeded(1));
    tallies[0]
}

fn assert_false_acks(settings: &[&str], blocks: usize, most: f64) {
    for changes in settings {
        let (link, mut rng) = (link(changes), seeded(1));
        assert_under(most, changes, |tallies| count_false_acks(&link, blocks, tallies, &mut rng));
    }
}

/// The places of a link's measures: wrong or lost messages, and NACKs read as ACK.
const LOST: usize = 0;
const NACK_TO_ACK: usize = 2;

fn errors((link, fading): &(PucchLink, Fading), snr_db: f64, trials: usize, rng: &mut Rng) -> [Tally; 4] {
    let mut tallies = [Tally::default(); 4];
    for _ in 0..trials {
        let (sent, subframe) = link.send(false, &Channel { fading: *fading, snr_db }, rng);
        sent.score(link.shortcut(&subframe).unwrap(), &mut tallies);
    }
    tallies
}

fn assert_errors(measure: usize, changes: &str, snr_db: f64, trials: usize, most: f64) {
    let (link, mut rng) = (link(changes), seeded(2));
    assert_under(most, &format!("{changes} at {snr_db} dB"), |tallies| {
        tallies.resize(1, Tally::default());
        tallies[0].add(&errors(&link, snr_db, trials, &mut rng)[measure]);
    });
}

#[test]
fn another_terminal_with_a_frequency_error_is_no_ack() {
    let settings =
        ["10 others_offset_hz=200", "10 others_offset_hz=400", "20 others_offset_hz=200", "30 others_offset_hz=400"];
    for changes in settings.map(|rest| format!("others=1 others_db={rest}")) {
        assert_false_acks(&[&changes, &format!("format=1b {changes}")], 150, 0.03);
    }
    assert_false_acks(&["delta_shift=1 others=1 others_db=30 others_offset_hz=400"], 100, 0.03);
    assert_false_acks(&["format=2 others=1 others_db=30 others_offset_hz=400"], 150, 0.03);
}

#[test]
fn a_late_terminal_is_no_ack() {
    assert_false_acks(&["others=1 others_db=10 others_late_us=0.52"], 800, 0.03);
    let settings =
        ["10 others_late_us=1.5", "20 others_late_us=0.52", "30 others_late_us=0.52", "30 others_late_us=1.5"];
    for changes in settings.map(|rest| format!("others=1 others_db={rest}")) {
        assert_false_acks(&[&changes, &format!("format=1b {changes}")], 100, 0.03);
    }
    for rest in ["5 others_late_us=1.5", "10 others_late_us=1.5", "15 others_late_us=0.52"] {
        assert_false_acks(&[&format!("delta_shift=1 others=1 others_db={rest}")], 600, 0.03);
    }
    for kind in ["delta_shift=1", "format=2"] {
        assert_false_acks(&[&format!("{kind} others=1 others_db=30 others_late_us=1.5")], 100, 0.03);
    }
}

#[test]
fn a_burst_in_any_symbol_is_no_ack() {
    for (db, symbol) in [10, 20].into_iter().flat_map(|db| (0..7).map(move |symbol| (db, symbol + symbol % 2 * 7))) {
        assert_false_acks(&[&format!("burst_db={db} burst_symbol={symbol}")], 150, 0.03);
    }
    assert_false_acks(&["delta_shift=1 burst_db=10 burst_symbol=3"], 150, 0.03);
}

/// Both formats with every spacing, from a weak terminal to a strong one.
fn assert_nacks_survive(offsets_hz: &[i32]) {
    for (format, delta_shift) in ["1a", "1b"].into_iter().flat_map(|format| [1, 2, 3].map(|delta| (format, delta))) {
        for (hz, snr_db) in offsets_hz.iter().flat_map(|hz| [0.0, 10.0, 25.0].map(|snr_db| (hz, snr_db))) {
            let changes = format!("format={format} delta_shift={delta_shift} offset_hz={hz}");
            assert_errors(NACK_TO_ACK, &changes, snr_db, 200, 0.01);
        }
    }
}

#[test]
fn a_frequency_error_does_not_turn_a_nack_into_an_ack() {
    assert_nacks_survive(&[-2000, -1000, 1300, 1500, 1750, 1940]);
}

#[test]
fn fast_fading_is_not_taken_for_a_wrong_report() {
    assert_errors(LOST, "format=2a channel=etu300", 20.0, 500, 0.01);
    assert_errors(LOST, "format=2a channel=etu300 antennas=2", 20.0, 500, 0.01);
}

#[test]
fn a_higher_strictness_helps_against_interference() {
    for changes in ["burst_db=10 burst_symbol=3", "tone_db=20", "slot_db=6", "cell_db=20"] {
        let [usual, strict] = [1, 2].map(|strictness| false_acks(&format!("{changes} strictness={strictness}"), 1000));
        assert!(strict.interval().1 < usual.interval().0 / 2.0, "{changes}: {usual:?}, then {strict:?}");
    }
}

fn assert_close_to_the_textbook(changes: &str, snr_db: f64, loss_db: f64) {
    let (setting, mut rng) = (link(changes), seeded(2));
    let (link, fading) = (&setting.0, setting.1);
    let lost = |_: &usize| {
        let (sent, subframe) = link.send(false, &Channel { fading, snr_db }, &mut rng);
        link.reference(&subframe).content != sent.content
    };
    let textbook = Tally::independent((0..8000).filter(lost).count() as u64, 8000);
    assert_errors(LOST, changes, snr_db + loss_db, 2000, textbook.rate().unwrap());
    let below = errors(&setting, snr_db - 0.2, 4000, &mut rng)[LOST];
    assert!(textbook.rate() < below.rate(), "{changes}: {textbook:?}, {below:?}");
}

#[test]
fn told_the_noise_it_is_close_to_the_textbook() {
    assert_close_to_the_textbook("noise=given", -11.5, 0.3);
    assert_close_to_the_textbook("noise=given format=2", -10.5, 0.7);
}
