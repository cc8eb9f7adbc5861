//! `cpanch_tx` and `cpanch_rx`.

use crate::flow::synth;
use crate::support::{Run, column, harq, repeated};

/// The `i,q` lines for rows of `k,messages,gains`, on which the model and the hardware must agree.
fn send(settings: &str, rows: &[String]) -> Vec<String> {
    let input = format!("k,messages,gains\n{}\n", rows.join("\n"));
    run(&format!("cpanch_tx {settings}"), &input).lines().skip(1).map(String::from).collect()
}

fn run(core: &str, input: &str) -> String {
    let [model, rtl] = ["model", "rtl"].map(|engine| harq(&format!("run {core} --engine {engine}")).fed(input));
    assert_eq!(model.ok(), rtl.ok());
    rtl.stdout
}

fn cell(each: impl Fn(usize) -> String) -> String {
    (0..64).map(each).collect::<Vec<_>>().join(" ")
}

/// A row in which one terminal speaks at the default gain.
fn alone(terminal: usize, message: &str) -> String {
    format!("{},{},", message.len(), cell(|j| if j == terminal { message } else { "x" }.into()))
}

/// A line's chips in the order they are sent.
fn chips(line: &str) -> Vec<i64> {
    let (i, q) = line.split_once(',').unwrap();
    i.split(' ').zip(q.split(' ')).flat_map(|(i, q)| [i, q]).map(|chip| chip.parse().unwrap()).collect()
}

fn spread(word: &str, row: usize) -> Vec<i64> {
    let chip = |bit: u8, c: usize| if (bit == b'1') ^ ((row & c).count_ones() % 2 == 1) { -1 } else { 1 };
    word.bytes().flat_map(|bit| (0..128).map(move |c| chip(bit, c))).collect()
}

#[test]
fn a_message_goes_out_on_its_row_and_once_more_on_its_second() {
    let silence = format!("1,{},", cell(|_| "x".into()));
    for (settings, words, rows) in [
        ("", ["110110", "110110"], [5, 69]),
        ("--set order=ovsf", ["110110", "110110"], [80, 81]),
        ("--set coding=incremental", ["110110", "010100"], [5, 69]),
        ("--set coding=uncoded", ["101010", "101010"], [5, 69]),
    ] {
        let frames = send(settings, &[alone(5, "1010"), silence.clone(), silence.clone()]);
        let wanted = [spread(words[0], rows[0]), spread(words[1], rows[1]), vec![0; 768]];
        assert_eq!(frames.iter().map(|line| chips(line)).collect::<Vec<_>>(), wanted, "{settings}");
    }
}

#[test]
fn with_one_copy_nothing_is_repeated_and_the_decision_comes_in_the_same_frame() {
    let frames = send("--set copies=1", &[alone(5, "1010"), format!("1,{},", cell(|_| "x".into()))]);
    assert_eq!([chips(&frames[0]), chips(&frames[1])], [spread("110110", 5), vec![0; 768]]);
    let input = format!("k,mac_id,i,q\n4,5,{}\n4,5,{}\n", frames[0], frames[1]);
    assert_eq!(run("cpanch_rx --set copies=1", &input), "decoded,dtx,metric\n1010,0,768\n,1,0\n");
}

/// Only the first two symbols arrive, so the second bit is unknown: ACK, 00, ties with a NAK, 01.
#[test]
fn messages_that_tie_acknowledge_only_what_they_all_do() {
    let part = format!("{} {}", repeated(9, 128), repeated(0, 256));
    let heard =
        run("cpanch_rx", &format!("k,mac_id,noise,i,q\n2,0,1,{part},{part}\n2,0,1,{0},{0}\n", repeated(0, 384)));
    assert_eq!([&column(&heard, "early_decoded")[0], &column(&heard, "decoded")[1]], ["01", "01"]);
}

#[test]
fn the_loudest_sums_do_not_wrap() {
    let row = |bit: &str| format!("1,{},255", cell(|_| bit.into()));
    let frames = send("", &[row("0"), row("0"), row("1"), row("1")]);
    assert_eq!([0, 1, 2, 3].map(|n| chips(&frames[n])[0]), [16320, 32640, 0, -32640]);
}

#[test]
fn all_64_terminals_decode_with_no_cross_talk() {
    let (k, gain) = (|j: usize| 1 + j % 4, |j: usize| if j == 63 { 255 } else { 1 + 4 * j });
    let message = |frame: usize, j: usize| format!("{:04b}", (j / 4 + 7 * frame) % 16)[4 - k(j)..].to_owned();
    let row =
        |n| format!("{},{},{}", cell(|j| k(j).to_string()), cell(|j| message(n, j)), cell(|j| gain(j).to_string()));
    for settings in ["", "--set coding=incremental --set order=ovsf", "--set coding=uncoded"] {
        let frames = send(settings, &[row(0), row(1), row(2)]);
        let rows: String = (0..64).flat_map(|j| [1, 2].map(|n| format!("{},{j},{}\n", k(j), frames[n]))).collect();
        let output = run(&format!("cpanch_rx {settings}"), &format!("k,mac_id,i,q\n{rows}"));
        for (j, line) in output.lines().skip(2).step_by(2).enumerate() {
            // Twelve symbols of 128 chips: the metric has nothing in it but the terminal's own gain.
            assert_eq!(line, format!("{},0,{},{},0", message(1, j), 1536 * gain(j), message(2, j)), "{settings}");
        }
        assert_eq!(output.lines().count(), 129);
    }
}

#[test]
fn among_63_loud_terminals_silence_is_dtx_and_gain_1_is_heard() {
    let row = |k: usize, own: &str| {
        let messages = cell(|j| if j == 9 { own.into() } else { "1".repeat(k) });
        format!("{k},{messages},{}", cell(|j| if j == 9 { "1" } else { "255" }.into()))
    };
    let sent = [(3, "011"), (2, "x"), (4, "0000"), (1, "x"), (1, "X")];
    let frames = send("", &sent.map(|(k, own)| row(k, own)));
    let rows: String = sent.iter().zip(frames).map(|((k, _), frame)| format!("{k},9,{frame}\n")).collect();
    assert_eq!(
        run("cpanch_rx", &format!("k,mac_id,i,q\n{rows}")),
        "decoded,dtx,metric,early_decoded,early_dtx\n,1,0,011,0\n011,0,1536,,1\n,1,0,0000,0\n0000,0,1536,,1\n,1,0,,1\n"
    );
}

#[test]
fn the_repeat_alone_carries_a_message_whose_first_frame_faded() {
    let (frames, zeros) = (send("", &[alone(0, "1101"), alone(1, "0000")]), repeated(0, 384));
    let output = run("cpanch_rx", &format!("k,mac_id,i,q\n4,0,{zeros},{zeros}\n4,0,{}\n", frames[1]));
    assert_eq!(output.lines().last(), Some("1101,0,768,,1"));
}

#[test]
fn a_dc_offset_is_no_ack_unless_it_is_ruled_out() {
    let input = format!("k,mac_id,noise,i,q\n4,0,16,{0},{0}\n4,0,16,{0},{0}\n", repeated(8, 384));
    assert_eq!(run("cpanch_rx", &input), "decoded,dtx,metric,early_decoded,early_dtx\n,1,0,,1\n,1,0,,1\n");
    assert_eq!(column(&run("cpanch_rx --set dc_offset=none", &input), "early_decoded"), ["0000"; 2]);
}

#[test]
fn a_stated_noise_sets_the_threshold() {
    let frame = &send("", &[alone(0, "1")])[0];
    // The early threshold is 92 standard deviations, and the metric is 768.
    let input = format!("k,mac_id,noise,i,q\n1,0,8.3,{frame}\n1,0,8.4,{frame}\n");
    assert_eq!(column(&run("cpanch_rx", &input), "early_dtx"), ["0", "1"]);
}

#[test]
fn bad_rows_are_refused() {
    let (quiet, zeros) = (cell(|_| "x".into()), repeated(0, 384));
    for (row, words) in [
        ("1,0 1,".into(), "there are 2 messages; a frame has 64"),
        (format!("1 2,{quiet},"), "there must be 1 or 64"),
        (format!("5,{quiet},"), "it must be 1 to 4"),
        (format!("1,{quiet},256"), "it must be 0 to 255"),
        (format!("2,{},", cell(|_| "1".into())), "message 1: there are 1 bits; there must be k = 2"),
    ] {
        harq("run cpanch_tx").fed(format!("k,messages,gains\n{row}\n")).fails(2, words);
    }
    for (row, words) in [
        (format!("1,64,,{zeros},{zeros}"), "it must be 0 to 63"),
        (format!("1,0,,{zeros},0"), "a frame has 384"),
        (format!("1,0,NaN,{zeros},{zeros}"), "not a number from 0 to 4095"),
    ] {
        harq("run cpanch_rx").fed(format!("k,mac_id,noise,i,q\n{row}\n")).fails(2, words);
    }
}

#[test]
fn a_frame_takes_972_clocks_to_send_and_384_to_receive() {
    let clocks = |core: &str, header: &str, row: &str, rows: usize| -> usize {
        let outcome =
            harq(&format!("run {core} --stats")).fed(format!("{header}\n{}", format!("{row}\n").repeat(rows)));
        outcome.stderr.trim().strip_prefix("clocks=").unwrap().parse().unwrap()
    };
    let full = format!("4,{}", cell(|_| "1011".into()));
    assert_eq!([1, 3].map(|rows| clocks("cpanch_tx", "k,messages", &full, rows)), [972, 3 * 972]);
    let frame = format!("4,0,{0},{0}", repeated(1, 384));
    assert_eq!([1, 9].map(|rows| clocks("cpanch_rx", "k,mac_id,i,q", &frame, rows)), [748, 748 + 8 * 384]);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_both_ends_meet_their_size_targets() {
    for (core, most) in [("cpanch_tx", 2000), ("cpanch_rx", 1200)] {
        let (cells, mhz) = synth(core);
        assert!(cells <= most && mhz >= 100.0, "{core}: {cells} cells at {mhz} MHz");
    }
}
