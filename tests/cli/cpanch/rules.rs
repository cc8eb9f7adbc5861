//! `cpanch_station`, `cpanch_best` and `cpanch_terminal`.

use crate::support::{Run, assert_rows, harq};

/// The first of `rows` is the two headers; each other is an input row and its output row.
#[track_caller]
fn check(core: &str, rows: &[(&str, &str)]) {
    let (input, output): (String, String) = rows.iter().map(|(a, b)| (format!("{a}\n"), format!("{b}\n"))).unzip();
    assert_rows(core, &input, &output);
}

const ANSWER: &str = "transmit,message,answer,delta,total";

#[test]
fn every_row_of_the_policy_table() {
    // Six levels of 10. The energies are good, 25 short, and one below what a retransmission could mend.
    let rows = [
        ("k,needed,most,role,crc_ok,energy", ANSWER),
        ("3,100,60,unknown,1,100", "1,000,A,,100"),
        ("3,100,60,unknown,0,75", "1,001,N,3,75"),
        ("3,100,60,unknown,0,39", "0,,D,,39"),
        ("3,100,60,secondary,1,100", "1,000,A,,100"),
        ("3,100,60,secondary,0,75", "1,001,N,3,75"),
        ("3,100,60,secondary,0,39", "0,,D,,39"),
        ("3,100,60,best,1,100", "0,,D,,100"),
        ("3,100,60,best,0,75", "1,001,N,3,75"),
        ("3,100,60,BEST,0,39", "1,100,N,,39"),
        ("3,100,60,changing,1,100", "1,000,A,,100"),
        ("3,100,60,changing,0,75", "1,001,N,3,75"),
        ("3,100,60,changing,0,39", "1,100,N,,39"),
    ];
    check("cpanch_station", &rows);
}

#[test]
fn the_delta_is_rounded_up_to_a_level_that_the_message_can_hold() {
    let rows = [
        ("role,crc_ok,needed,most,k,step,energy", ANSWER),
        ("secondary,0,200,150,4,10,180", "1,1100,N,2,180"),
        ("secondary,0,200,150,4,10,179", "1,0010,N,3,179"),
        ("secondary,0,200,150,4,10,60", "1,1111,N,14,60"),
        ("secondary,0,200,150,4,10,59", "1,1000,N,,59"),
        ("secondary,0,200,150,4,10,50", "1,1000,N,,50"),
        ("secondary,0,200,150,4,10,250", "1,0100,N,1,250"),
        ("secondary,0,200,150,2,,50", "1,11,N,2,50"),
        ("secondary,0,200,150,1,,199", "1,1,N,,199"),
    ];
    check("cpanch_station", &rows);
}

#[test]
fn energy_adds_up_per_terminal_and_decides_by_the_pilot() {
    let rows = [
        ("k,role,quality,needed,most,mac_id,retransmission,energy", ANSWER),
        ("3,secondary,pilot,100,60,7,1,30", "0,,D,,30"),
        ("3,secondary,pilot,100,60,63,0,65000", "1,000,A,,65000"),
        ("3,secondary,pilot,100,60,7,1,69", "1,010,N,1,99"),
        ("3,secondary,pilot,100,60,7,1,1", "1,000,A,,100"),
        ("3,secondary,pilot,100,60,63,1,65000", "1,000,A,,65535"),
        ("3,secondary,pilot,100,60,7,0,0", "0,,D,,0"),
    ];
    check("cpanch_station", &rows);
}

#[test]
fn a_bit_per_channel_is_sent_if_any_channel_has_something_to_say() {
    let rows = [
        ("k,needed,most,role,crc_ok,retransmission,energy", ANSWER),
        ("3,100,60,secondary,000,,1 2 3", "0,,DDD,,1 2 3"),
        ("3,100,60,secondary,000,011,1 2 37", "1,111,NNN,,1 4 40"),
        ("3,100,60,secondary,100,,100 2 3", "1,011,ANN,,100 2 3"),
        ("2,100,60,best,11,,100 100", "0,,DD,,100 100"),
        ("2,100,60,best,01,,0 100", "1,10,NA,,0 100"),
        ("4,100,60,changing,1111,,5 6 7 8", "1,0000,AAAA,,5 6 7 8"),
    ];
    check("cpanch_station --set format=bits", &rows);
}

const VERDICT: &str = "role,best,average";

#[test]
fn the_averaged_deficit_has_hysteresis() {
    let rows = [
        ("method,enter,leave,shift,changeover,deficit", VERDICT),
        ("deficit,2,6,1,0,10", "secondary,0,10"),
        ("deficit,2,6,1,0,-2", "secondary,0,4"),
        ("deficit,2,6,1,0,0", "best,1,2"),
        ("deficit,2,6,1,0,10", "best,1,6"),
        ("deficit,2,6,1,0,7", "secondary,0,6.5"),
        ("deficit,2,6,1,0,-2", "secondary,0,2.25"),
    ];
    check("cpanch_best", &rows);
}

#[test]
fn balanced_power_bits_make_a_station_best_for_that_terminal() {
    let rows = [
        ("method,shift,mac_id,power_bits", VERDICT),
        ("power_bits,1,0,0000000000000000", "secondary,0,16"),
        ("power_bits,1,1,0110100110010110", "changing,1,0"),
        ("power_bits,1,0,0101010101010101", "secondary,0,8"),
        ("power_bits,1,0,1111111111111111", "changing,1,-4"),
    ];
    check("cpanch_best", &rows);
}

#[test]
fn being_made_or_unmade_best_starts_a_changeover() {
    let rows = [
        ("method,changeover,told", VERDICT),
        ("told,2,0", "secondary,0,0"),
        ("told,2,1", "changing,1,0"),
        ("told,2,1", "changing,1,0"),
        ("told,2,1", "best,1,0"),
        ("told,2,0", "changing,0,0"),
        ("told,2,1", "changing,1,0"),
        ("told,2,0", "changing,0,0"),
        ("told,2,0", "changing,0,0"),
        ("told,2,0", "secondary,0,0"),
    ];
    check("cpanch_best", &rows);
}

const QUESTION: (&str, &str) = ("k,messages,best,default_level", "stop,level,by_delta");

#[test]
fn the_terminal_stops_on_any_ack() {
    check("cpanch_terminal", &[QUESTION, ("3,100 010 x 111 x 000,1,", "1,0,0"), ("1,0,,", "1,0,0")]);
}

#[test]
fn the_terminal_stops_on_silence_from_its_best_station_only() {
    let rows = [QUESTION, ("3,010 x,2,", "1,0,0"), ("3,100 x,1,", "0,6,0"), ("3,x x x x x x,,", "0,6,0")];
    check("cpanch_terminal", &rows);
}

#[test]
fn the_terminal_resends_at_the_lowest_delta() {
    check("cpanch_terminal", &[QUESTION, ("3,111 100 001 x 101,1,2", "0,3,1"), ("4,1111,,", "0,14,1")]);
}

#[test]
fn without_a_delta_the_terminal_resends_at_the_fixed_level_or_the_one_set() {
    check("cpanch_terminal --set fixed_level=9", &[QUESTION, ("4,1000 x,,", "0,9,0"), ("4,1000 x,,4", "0,4,0")]);
}

#[test]
fn with_a_bit_per_channel_each_channel_stops_by_itself() {
    let rows = [QUESTION, ("3,011 110 x,,", "101,14,0"), ("3,011 100,,", "111,0,0"), ("3,111 x,2,", "111,0,0")];
    check("cpanch_terminal --set format=bits", &rows);
}

#[test]
fn bad_rows_are_refused() {
    for (core, input, words) in [
        ("station", "k,role,energy,needed,most\n1,best,5,9,9\n", "it is needed unless quality is pilot"),
        ("station", "k,role,crc_ok,energy,needed,most\n2,best,1,5 5,9,9\n", "one per reverse channel"),
        ("station", "k,role,crc_ok,energy,needed,most\n2,best,1,5,0,9\n", "it must be 1 to 65535"),
        ("best", "method,told\ndeficit,1\n", "the row's method needs it"),
        ("best", "method,told,enter\ntold,1,7\n", "6 is below enter, which is 7"),
        ("terminal", "k,messages\n1,x x x x x x x\n", "an active set has 1 to 6 stations"),
        ("terminal", "k,messages,best\n1,x x,3\n", "it must be 0 to 2"),
    ] {
        harq(&format!("run cpanch_{core}")).fed(input).fails(2, words);
    }
}

#[test]
fn the_default_level_is_at_most_the_highest_of_its_k() {
    let input = "k,messages,default_level\n1,x,\n2,x,\n3,100,\n4,x,\n3,x,5\n3,x,9\n4,x,15\n";
    assert_rows("cpanch_terminal", input, "stop,level,by_delta\n0,1,0\n0,2,0\n0,6,0\n0,14,0\n0,5,0\n0,6,0\n0,14,0\n");
}

/// The same energy is missing in each row, so half the pilot needs twice the ratio.
#[test]
fn a_delta_can_be_a_traffic_to_pilot_ratio() {
    let row = |pilot| format!("4,best,0,100,200,7,{pilot}\n");
    let input = "k,role,crc_ok,energy,needed,most,pilot\n".to_owned() + &[100, 50, 15, 14, 0].map(row).concat();
    let output = "transmit,message,answer,delta,total,tp_delta\n\
                  1,1100,N,2,100,1\n1,1010,N,4,100,2\n1,1111,N,14,100,7\n1,1000,N,,100,\n1,1000,N,,100,\n";
    assert_rows("cpanch_station --set delta=ratio", &input, output);
}

#[test]
fn a_frame_can_be_judged_by_its_power_control_bits() {
    let row = |rest| format!("2,secondary,power_bits,100,200,200,{rest}\n");
    let rows = ["0101010101010101,", "0101010101010100,", "0101010101010100,9"].map(row).concat();
    let input = format!("k,role,quality,energy,needed,most,power_bits,most_ups\n{rows}");
    let output = "transmit,message,answer,delta,total\n1,00,A,,100\n1,01,N,1,100\n1,00,A,,100\n";
    assert_rows("cpanch_station --set power_bits=on", &input, output);
    harq("run cpanch_station").fed(&input).fails(2, "--set power_bits=on");
}

#[test]
fn messages_of_5_and_6_bits_carry_finer_deltas_to_the_terminal() {
    let mut rows =
        "k,role,crc_ok,energy,needed,most\n5,best,0,80,200,150\n6,best,0,80,200,124\n6,best,1,0,1,1\n".to_owned();
    for stage in ["run cpanch_station", "run cpanch_tx", "channel --snr 30", "run cpanch_rx", "run cpanch_terminal"] {
        let flags = if stage.starts_with("run") { "--keep --set max_k=6" } else { "" };
        rows = harq(&format!("{stage} {flags}")).fed(&rows).ok().into();
    }
    assert_eq!(crate::support::column(&rows, "level"), ["24", "60", "0"]);
}
