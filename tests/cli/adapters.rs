//! Cores behind their neighbours: each must act on what was heard, and never on what was sent.

use crate::support::{Run, column, harq};

const CELL: &str = "cell_id=7,n_prb=50,cp=normal,delta_shift=2,n_cs=0,n_rb_2=2,group_hopping=1,shortened=0";

/// The output of `stages`, which are joined by `|`. Each `run` keeps its columns, and runs the model.
#[track_caller]
pub fn pipe(input: &str, stages: &str) -> String {
    let stage = |rows: String, stage: &str| {
        let stage = stage.trim().replace("CELL", CELL);
        let plain = stage.starts_with("channel ");
        harq(&if plain { stage } else { format!("run {stage} --keep --engine model") }).fed(rows).ok().to_owned()
    };
    stages.split('|').fold(input.into(), stage)
}

const OVER_PUCCH: &str = "pucch_tx --with CELL | channel --snr 10 | pucch_rx --with strictness=3";

/// Every way for the six blocks of two cells to fare. The candidates, 108 143 20 21, lie in three blocks.
fn two_cells() -> (String, Vec<String>) {
    let fates = |n: usize| (0..6).map(|i| ["A", "N"][n >> i & 1]).collect::<Vec<_>>().join(" ");
    let results: Vec<String> = (0..64).map(fates).collect();
    let header = "pcell,scell,subframe,method,n1,ari_sets,cells,subframes,cce,tpc,sr_resource,results\n";
    let row = "1,2,2,remap,100,10 11 20 21 30 31 40 41,S P S P S S,4 5 5 6 6 8,0 8 0 16 0 0,1 0 1 0 1 1,3";
    (header.to_owned() + &results.iter().map(|results| format!("{row},{results}\n")).collect::<String>(), results)
}

#[test]
fn candidates_in_different_blocks_keep_their_numbers() {
    let (input, results) = two_cells();
    let ideal = column(&pipe(&input, "tdd_terminal | tdd_station"), "acked");
    assert_eq!((ideal[0].as_str(), ideal[34].as_str()), ("A A A A A A", "A N A A A N"));
    for (acked, results) in ideal.iter().zip(&results) {
        assert!(acked.chars().zip(results.chars()).all(|pair| pair != ('A', 'N')), "{acked} for {results}");
    }
    for stages in [
        format!("tdd_station | tdd_terminal | {OVER_PUCCH} | tdd_station"),
        "tdd_station | tdd_terminal | pucch_tx --with CELL | pucch_rx | tdd_station".into(),
        // The receiver listens only where the terminal sent, so its `resource` is always 0.
        format!("tdd_terminal | {OVER_PUCCH} | tdd_station"),
        "tdd_terminal | channel --snr 25 | position_detector --with table=cs_tdd_ca_a4 | tdd_station".into(),
    ] {
        assert_eq!(column(&pipe(&input, &stages), "acked"), ideal, "{stages}");
    }
}

#[test]
fn the_station_reads_the_receiver_and_not_the_terminal() {
    let input = two_cells().0.lines().take(2).map(|line| format!("{line}\n")).collect::<String>();
    for stages in [
        "tdd_station | tdd_terminal | pucch_tx --with CELL | channel --snr -40 | pucch_rx --with strictness=3",
        "tdd_station | tdd_terminal --with sr=1 | pucch_tx --with CELL | channel --snr -40 | \
         pucch_rx --with strictness=3",
        "tdd_terminal | channel --snr -40 | position_detector --with table=cs_tdd_ca_a4",
    ] {
        assert_eq!(column(&pipe(&input, &format!("{stages} | tdd_station")), "acked"), ["N N N N N N"], "{stages}");
    }
}

#[test]
fn a_resource_of_ones_own_list_is_looked_up_by_its_index() {
    let window = two_cells().0.lines().take(2).map(|line| format!("{line}\n")).collect::<String>();
    let acked = |heard: &str| {
        let mut command = harq("run tdd_station --with detected=1,resource=1,ack_bits=01 --with");
        column(command.arg(format!("n_pucch={heard}")).fed(&window).ok(), "acked")
    };
    // Resource 21 is the fourth candidate; as the second, the bits would acknowledge the PCell's first block too.
    assert_eq!(acked("20 21"), ["A N A N A N"]);
    assert_eq!(acked("20 22"), ["N N N N N N"]);
}

#[test]
fn a_bundle_without_its_last_assignment_goes_where_nobody_listens() {
    let input = "pcell,subframe,n1,sr_resource,subframes,cce,results,sr\n\
                 2,2,10,3,4 5,0 30,A A,0\n2,2,10,3,4 5,0 30,A D,0\n2,2,10,3,4 5,0 30,D D,0\n\
                 2,2,10,3,4 5,0 30,A A,1\n2,2,10,3,4 5,0 30,A D,1\n2,2,10,3,4 5,0 30,D D,1\n";
    for stages in ["tdd_terminal".into(), format!("tdd_station | tdd_terminal | {OVER_PUCCH}")] {
        let acked = column(&pipe(input, &format!("{stages} | tdd_station")), "acked");
        assert_eq!(acked, ["A A", "N N", "N N", "A A", "N N", "N N"], "{stages}");
    }
}

#[test]
fn the_scheduling_request_of_multi_ack_arrives() {
    let input = "state,sr,subframe,rnti,n_pucch\nAAN,1,2,61,5\nAAN,0,2,61,5\nDD,1,2,61,5\nNAAD,1,2,61,5\n";
    let extended = OVER_PUCCH.replace("CELL", &CELL.replace("cp=normal,", ""));
    for stages in [
        format!("multi_ack_encoder | {OVER_PUCCH}"),
        format!("multi_ack_encoder --with cp=extended | {extended}"),
        "multi_ack_encoder | channel --snr 10".into(),
    ] {
        let heard = pipe(input, &format!("{stages} | multi_ack_detector"));
        assert_eq!(column(&heard, "state"), ["AAN", "AAN", "", "NAAD"], "{stages}");
        assert_eq!(column(&heard, "sr"), ["1", "0", "0", "1"], "{stages}");
    }
    let sent = pipe(input, "multi_ack_encoder");
    harq(&format!("run pucch_tx --with format=2,{CELL}")).fed(sent).fails(2, "needs format 2a");
}

#[test]
fn multi_ack_goes_from_downlink_events_to_what_to_resend() {
    let input = "mode,pcell,subframe,ari_sets,subframes,tpc,sps,results,sr\n\
                 multi_ack,1,2,4 5 6 7,5 6,1 1,,N A,0\n\
                 multi_ack,3,2,4 5 6 7,1 5 6,2 2 2,,A D A,1\n\
                 multi_ack,2,2,4 5 6 7,4 5 6 8,3 3 3 3,,A D A A,0\n\
                 multi_ack,2,2,4 5 6 7,5 8,3 3,,A A,0\n\
                 multi_ack,5,2,4 5 6 7,9 0 1 3 4 5 6 8,0 0 0 0 0 0 0 0,0 0 0 0 0 0 0 1,A A A A A D A A,0\n";
    let [station, terminal] = ["tdd_station", "tdd_terminal"].map(|core| format!("{core} --set multi_ack=on"));
    let air = OVER_PUCCH.replace("CELL", "rnti=61,CELL");
    for stages in [format!("{station} | {terminal} | {air}"), format!("{terminal} | channel --snr 10")] {
        let rows = pipe(input, &format!("{stages} | multi_ack_detector | {station}"));
        assert_eq!(column(&rows, "pcell_state"), ["NA", "ADA", "ADAA", "DADA", "AAAAAADAD"]);
        assert_eq!(column(&rows, "n_pucch"), ["5", "6", "-", "7", "4"]);
        assert_eq!(column(&rows, "sr"), ["0", "1", "0", "0", "0"]);
        assert_eq!(column(&rows, "pcell_resend"), ["5", "5", "4 5 6 8", "", "5 6"], "{stages}");
    }
}

#[test]
fn a_selector_s_word_goes_on_its_own_candidate() {
    let input = "table,state,subframe,format,candidates\ncs_fdd_a3,ANA,0,1b,4 40 80\nposition_2a,AAN,0,1a,9 8 7\n\
                 position_2a,DDD,0,1a,9 8 7\n";
    let heard = pipe(input, &format!("channel_selector | {OVER_PUCCH} | channel_resolver"));
    assert_eq!(column(&heard, "acked"), ["ANA", "AAN", "NNN"]);

    let sent = pipe(input, "channel_selector");
    let transmitter = format!("run pucch_tx --keep --with {CELL}");
    harq(&format!("{transmitter},candidates=4")).fed(&sent).fails(2, "is not in the list");
    let twice = harq(&transmitter).fed(sent.replace("9 8 7", "7 8 7"));
    harq("run pucch_rx").fed(twice.ok()).fails(2, "resource 7 stands for two answers");

    let input = "method,pcell,scell\nremap,NA,AAAN\n";
    let heard = pipe(input, "ca_mapper | channel --snr 20 | position_detector --with table=cs_tdd_ca_a4 | ca_resolver");
    assert_eq!([column(&heard, "pcell_acked"), column(&heard, "scell_acked")], [["NA"], ["AAAN"]]);
}

#[test]
fn silence_seldom_passes_the_position_detector() {
    let input = format!("table,state\n{}", "cs_fdd_a4,DDDD\n".repeat(4000));
    let dtx = column(&pipe(&input, "channel_selector | channel --snr 10 | position_detector"), "dtx");
    assert!((10..=45).contains(&dtx.iter().filter(|&dtx| dtx == "0").count()));
}

#[test]
fn a_terminal_acts_on_its_own_frame_with_one_copy_or_two() {
    let input = "k,mac_id,role,energy,needed,most,crc_ok\n4,9,best,100,200,140,0\n4,9,best,200,200,140,1\n\
                 4,30,secondary,10,200,140,0\n3,9,secondary,170,200,60,0\n4,9,secondary,200,200,140,1\n";
    for air in [
        "",
        "cpanch_tx | channel --snr 15 | cpanch_rx |",
        "cpanch_tx --set copies=1 | channel --snr 15 | cpanch_rx --set copies=1 |",
    ] {
        let rows = pipe(input, &format!("cpanch_station | {air} cpanch_terminal"));
        assert_eq!(column(&rows, "stop"), ["0", "1", "0", "0", "1"], "{air}");
        assert_eq!(column(&rows, "level"), ["10", "0", "14", "3", "0"], "{air}");
    }
}

#[test]
fn a_table_of_ones_own_has_a_detector_and_a_sweep() {
    let stages =
        "examples/pair.toml:selector | channel --snr 20 | examples/pair.toml:detector | examples/pair.toml:resolver";
    assert_eq!(column(&pipe("state\nAN\nNA\nDN\n", stages), "resend"), ["01", "10", "11"]);
    // It has the words of this built-in table.
    let file = concat!(env!("CARGO_MANIFEST_DIR"), "/examples/pair.toml");
    let [own, built_in] = [file, "position_detector --with table=position_1b"]
        .map(|subject| crate::sweep::crossings(&format!("{subject} --at 11,13 --precision 0.05"))[0]);
    assert!((own - built_in).abs() < 0.1, "{own} and {built_in}");
    harq("sweep examples/golay24.toml").run().fails(2, "needs a [table]");
}
