//! The receiver's model in a real cell. Levels are per element, over the noise, and each setting has its own assertion.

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
        assert!(is_option || ["channel", "noise", "multiplier"].contains(&name), "there is no option {name}");
    }
    let usual = |name, default| if name == "noise_rms" { "40" } else { default };
    let options =
        RECEIVER.options.iter().map(|&(name, default, _)| (name, changed(name).unwrap_or(usual(name, default))));
    let multiplier = if changed("multiplier") == Some("dsp") { Multiplier::Dsp } else { Multiplier::Logic };
    let link = PucchLink::new(&Row::new(options.collect()), changed("noise") == Some("given"), multiplier).unwrap();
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
            let block = Block::new(cell, link.receive(cell, other.as_slice(), &channel, rng), link.multiplier);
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

/// For formats 1a, 1b and 2.
fn assert_heard(changes: &str, snr_db: f64, trials: usize, most: f64) {
    for format in ["1a", "1b", "2"] {
        assert_errors(LOST, &format!("format={format} {changes}"), snr_db, trials, most);
    }
}

/// For formats 1a, 1b and 2, of which the last two take fewer blocks.
fn assert_silent(settings: &[&str], blocks: usize, most: f64) {
    assert_false_acks(settings, blocks, most);
    for (format, changes) in
        ["1b", "2"].into_iter().flat_map(|format| settings.iter().map(move |changes| (format, changes)))
    {
        assert_false_acks(&[&format!("format={format} {changes}")], blocks / 3, most);
    }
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
    assert_silent(&["burst_db=10", "burst_db=20"], 240, 0.03);
    assert_false_acks(&["delta_shift=1 burst_db=10 burst_symbol=3"], 150, 0.03);
}

#[test]
fn a_noisy_slot_is_no_ack() {
    assert_silent(&["slot_db=6", "slot_db=20", "slot_db=6 shortened=1", "slot_db=20 shortened=1"], 150, 0.03);
    assert_false_acks(&["slot_db=20 shortened=1 delta_shift=1"], 100, 0.03);
}

#[test]
fn a_tone_is_no_ack() {
    assert_silent(&["tone_db=10", "tone_db=20"], 450, 0.03);
}

#[test]
fn a_dead_antenna_is_no_ack() {
    assert_silent(&["antennas=2 antenna2_db=off"], 150, 0.015);
}

#[test]
fn a_neighbouring_cell_is_no_ack() {
    assert_silent(&["cell_db=10", "cell_db=20"], 240, 0.03);
}

#[test]
fn a_neighbouring_cell_is_no_long_report() {
    assert_false_acks(&["format=2 cqi_len=13 cell_db=20"], 600, 0.03);
}

#[test]
fn what_reaches_both_antennas_is_not_counted_twice() {
    let settings = ["cell_db=0", "cell_db=5", "cell_db=20", "tone_db=20"].map(|kind| format!("antennas=2 {kind}"));
    assert_silent(&settings.each_ref().map(String::as_str), 450, 0.03);
}

#[test]
fn interference_that_a_given_noise_leaves_out_is_no_ack() {
    let kinds = ["cell_db=-6", "cell_db=-3", "cell_db=0", "cell_db=20", "slot_db=2", "burst_db=10", "tone_db=10"];
    let settings = kinds.map(|kind| format!("noise=given {kind}"));
    assert_silent(&settings.each_ref().map(String::as_str), 300, 0.03);
}

#[test]
fn a_terminal_that_clips_is_no_ack() {
    assert_silent(&["others=1 others_db=30 noise_rms=80", "others=1 others_db=30 noise_rms=300"], 90, 0.03);
}

#[test]
fn a_terminal_is_heard_beside_a_tone() {
    assert_heard("tone_db=20", 0.0, 300, 0.03);
}

#[test]
fn a_terminal_is_heard_beside_a_noisy_antenna() {
    assert_heard("antennas=2 antenna2_db=20", -3.0, 400, 0.01);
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
fn a_frequency_error_of_up_to_1300_hz_does_not_turn_a_nack_into_an_ack() {
    assert_nacks_survive(&[-1000, 1300]);
}

/// The limit that docs/channels/pucch.md states. A receiver without it fails here, and takes these offsets above.
#[test]
#[should_panic(expected = "is not under 0.01")]
fn known_fault_a_larger_frequency_error_turns_a_nack_into_an_ack() {
    assert_nacks_survive(&[1500, 1750, 1940, -2000, 2600]);
}

#[test]
fn with_delta_shift_2_at_10_db_a_nack_survives_2_khz() {
    for (format, hz) in ["1a", "1b"].into_iter().flat_map(|format| [1500, 1800, 2000, -2000].map(|hz| (format, hz))) {
        assert_errors(NACK_TO_ACK, &format!("format={format} offset_hz={hz}"), 10.0, 400, 0.01);
    }
}

#[test]
fn a_wrong_report_does_not_hide_a_frequency_error() {
    let reports = ["cqi_len=4", "cqi_len=4 others=5", "cqi_len=11", "cqi_len=11 others=1", "cqi_len=11 others=5"];
    let of_2a = reports.into_iter().flat_map(|report| [900, 1200, 1500, 2000].map(|hz| ("2a", report, hz)));
    let reports = ["cqi_len=4 antennas=2", "cqi_len=11", "cqi_len=11 antennas=2", "cqi_len=11 noise=given"];
    let of_2b = reports.into_iter().flat_map(|report| [550, 850].map(|hz| ("2b", report, hz)));
    for (format, report, hz) in of_2a.chain(of_2b).chain([("2a", "cqi_len=11 antennas=2", 1400)]) {
        assert_errors(NACK_TO_ACK, &format!("format={format} {report} offset_hz={hz}"), 10.0, 500, 0.01);
    }
}

#[test]
fn fast_fading_is_not_taken_for_a_wrong_report() {
    assert_errors(LOST, "format=2a channel=etu300", 20.0, 500, 0.01);
}

#[test]
fn a_terminal_is_heard_two_shifts_from_a_strong_late_one() {
    assert_heard("others=1 others_apart=2 others_db=20 others_late_us=0.52 others_offset_hz=100", 0.0, 600, 0.03);
}

#[test]
fn a_terminal_is_heard_next_to_a_stronger_one() {
    assert_heard("delta_shift=1 others=1 others_apart=1 others_db=10", 10.0, 300, 0.03);
}

#[test]
fn a_terminal_is_heard_between_two_that_fade() {
    assert_heard("delta_shift=1 others=2 others_apart=1 antennas=2 channel=rayleigh", 10.0, 600, 0.005);
}

#[test]
fn a_full_block_is_heard() {
    for changes in ["delta_shift=1 others=35", "others=17", "others=17 late_us=4.1 window=3"] {
        assert_errors(LOST, changes, 0.0, 400, 0.01);
    }
}

#[test]
fn a_higher_strictness_helps_against_interference() {
    for changes in ["burst_db=10 burst_symbol=3", "tone_db=20", "slot_db=6", "cell_db=20"] {
        let [usual, strict] = [1, 2].map(|strictness| false_acks(&format!("{changes} strictness={strictness}"), 1000));
        assert!(strict.interval().1 < usual.interval().0 / 2.0, "{changes}: {usual:?}, then {strict:?}");
    }
}

#[test]
fn every_kind_of_block_reads_noise_as_ack_under_once_in_100_times() {
    let kinds =
        ["noise_rms=16", "noise_rms=512", "delta_shift=1", "delta_shift=3", "n_cs=4", "cp=extended", "shortened=1"];
    let more =
        ["cp=extended shortened=1 n_cs=6", "antennas=2", "noise=given", "format=1", "format=2", "format=2 cp=extended"];
    for changes in kinds.into_iter().chain(more) {
        assert_false_acks(&[changes], 300, 0.01);
    }
}

#[test]
fn each_kind_of_block_has_its_sensitivity() {
    for (changes, snr_db) in [
        ("noise_rms=16", -9.3),
        ("noise_rms=512", -9.3),
        ("multiplier=dsp", -9.3),
        ("n_cs=2", -9.2),
        ("delta_shift=3 n_cs=3", -9.2),
        ("delta_shift=1", -9.1),
        ("noise=given", -9.9),
        ("shortened=1", -8.8),
        ("antennas=2 channel=epa5", -7.55),
        ("antennas=2 channel=etu300", -7.14),
        ("antennas=2 channel=etu70 format=2", -5.36),
    ] {
        assert_errors(LOST, changes, snr_db, 1000, 0.01);
    }
}

#[test]
fn told_the_noise_it_is_close_to_the_textbook() {
    // Format 2 decodes by its reference symbols alone, where the textbook tries every word on the whole slot.
    for (changes, snr_db, loss_db) in [("noise=given", -11.5, 0.3), ("noise=given format=2", -10.5, 0.7)] {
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
}
