//! The TDD procedure at both ends, with values worked out by hand.

use crate::air::assert_documented;
use crate::flow::synth;
use crate::selection::assert_refused;
use crate::support::assert_rows;
use crate::support::{Run, harq};

const SENT: &str = "transmit,n_pucch,resource,b0,b1,missed,pcell_state,scell_state";

/// Each row is worked from the text of TS 36.213 7.3.2.1.
#[test]
fn the_bits_on_the_pusch_follow_the_uplink_dai() {
    for (row, wanted) in [
        ("bundling,,2,4 5,,,AN AA,2", "10,2"),
        ("bundling,,2,4 5,,,A A,2", "10,2"),
        ("bundling,,1,4 5,,,A D,2", "0,4"),
        ("bundling,,1,4,,,D,4", ",0"),
        ("bundling,,1,4 5 6,,,A D A,none", "0,2"),
        ("r10,,1,4 5 6,,1 0 0,A N A,3", "011,0"),
        ("r10,,1,4 6,,,A A,none", "1001,0"),
        ("ca,2,2,4 5,P S,,NA A,1", "011,0"),
        ("ca,2,2,4 5 6,P S S,,AA N A,2", "1001,0"),
        ("ca,2,1,4 4 5 6,P S P P,,A A A N,3", "1001,0"),
    ] {
        let input = format!("mode,scell,p_blocks,subframes,cells,sps,results,ul_dai\n{row}\n");
        let sent = harq("run tdd_terminal --set pusch=on --with pcell=2,subframe=2").fed(input);
        assert!(sent.ok().ends_with(&format!(",{wanted}\n")) && sent.ok().contains("\n0,-,"), "{row}: {}", sent.ok());
    }
    let input = "pcell,subframe,mode,subframes,results,ul_dai\n2,2,r10,4 5,A A,1\n";
    harq("run tdd_terminal --set pusch=on").fed(input).fails(2, "counts more assignments");
    harq("run tdd_terminal").fed(input).fails(2, "--set pusch=on");
}

#[test]
fn the_examples_in_the_docs() {
    assert_documented(include_str!("../../docs/schemes/tdd.md"), 3);
}

/// With 50 resource blocks N_c is 0, 11, 27, 44, 61; configuration 2 lists subframes 4, 5, 8, 6.
#[test]
fn one_cell() {
    let input = "mode,pcell,subframe,p_blocks,n1,sps_resource,sr_resource,subframes,dai,cce,sps,results,sr\n\
                 bundling,2,2,2,100,7,9,4 8,1 2,0 30,,AA AN,\n\
                 bundling,2,2,1,100,7,9,4 8,1 3,0 30,,A A,\n\
                 bundling,2,2,1,100,7,9,5,-,-,1,A,\n\
                 bundling,2,2,1,100,7,9,4 5 6,,,,A N A,1\n\
                 bundling,2,2,1,100,7,9,4 6,1 3,,,A A,1\n\
                 bundling,2,2,1,100,7,9,,,,,,1\n\
                 r8,2,2,1,100,7,9,6,1,11,,A,\n\
                 r10,2,2,1,100,7,9,5 8,- 1,- 11,1 0,A N,\n";
    let output = "1,245,0,1,0,0,,\n0,-,-,-,-,1,,\n1,7,0,1,-,0,,\n1,9,-,1,0,0,,\n1,9,-,0,0,1,,\n1,9,-,-,-,0,,\n\
                  1,192,3,0,0,0,DDDA,\n1,7,1,0,1,0,DAND,\n";
    assert_rows("tdd_terminal", input, &format!("{SENT}\n{output}"));
}

/// In each row only the moved subframe was sent, so it has DAI 1 in its new window.
#[test]
fn the_resource_of_a_moved_subframe() {
    let row = |rest| format!("virtual,2,100,1 2 3 4 5 6 7 8 9 10 11 12,21 22 23 24 25 26 27 28,8,5,1,A,{rest}\n");
    let header = "method,subframe,n1,ari_sets,moved_sets,subframes,cce,tpc,results,pcell,scell,cells,moved\n";
    let input = header.to_owned() + &["1,2,S,1", "1,2,S,1-1", "2,0,P,1", "2,0,P,2"].map(row).concat();
    let output = "1,23,0,1,1,0,ADD,DDD\n1,6,0,1,1,0,ADD,DDD\n1,23,2,0,0,0,DDD,ADD\n1,127,2,0,0,0,DDD,ADD\n";
    assert_rows("tdd_terminal", &input, &format!("{SENT}\n{output}"));
}

#[test]
fn a_count_acknowledges_all_or_nothing() {
    let input = "pcell,subframe,subframes,sr,b0,b1\n2,2,4 5,1,1,0\n2,2,4 5,1,1,1\n2,2,4 5,1,-,-\n";
    let output =
        "candidates,k,acked,pcell_resend,scell_resend\n11 - - -,1,A A,,\n11 - - -,1,N N,4 5,\n11 - - -,1,N N,4 5,\n";
    assert_rows("tdd_station", input, output);
}

#[test]
fn refusals() {
    let rows = [
        (",2,3,2,,,,,", "rules out channel selection with reference configuration 5"),
        ("r8,5,,2,,,,,", "rules out channel selection"),
        (",2,,3,,,,,", "3 is not an uplink subframe in configuration 2"),
        (",0,,3,,,,,", "answers no downlink subframe"),
        ("r8,1,2,2,,,,,", "mode ca needs an SCell"),
        (",1,2,2,virtual,2,,,", "method 2 needs Mp > Ms"),
        (",1,2,2,,,4,,A", "subframe 4 is not in the PCell's window"),
        (",1,2,2,,,6 5,,A A", "out of the order of time"),
        (",1,2,2,,,5 6,1 1,A A", "DAI 1 comes twice"),
        (",1,2,2,,,5 6,,A", "1 values for 2 subframes"),
        (",1,2,2,,,5,,AN", "two codewords"),
        (",1,2,2,,,5,,AD", "goes for both codewords"),
    ];
    assert_refused("tdd_terminal", "mode,pcell,scell,subframe,method,moved,subframes,dai,results", &rows);
    assert_refused("tdd_station", "pcell,subframe,subframes,dai", &[("2,2,4 5,1 3", "not the count")]);
}

#[test]
fn a_lone_block_under_remap_swapped_goes_on_its_ari_s_second_resource() {
    let header = "pcell,scell,subframe,cross,method,ari_sets,cells,subframes,tpc";
    let row = |cross| format!("2,0,2,{cross},remap_swapped,10 11 20 21 30 31 40 41,S,5,1");
    let output = format!("{SENT}\n1,21,3,0,1,0,DDDD,AD\n0,-,-,-,-,0,DDDD,AD\n");
    assert_rows("tdd_terminal", &format!("{header},results\n{},A\n{},A\n", row(0), row(1)), &output);
    let output = "candidates,k,acked,pcell_resend,scell_resend\n- - 20 21,2,A,,\n";
    assert_rows("tdd_station", &format!("{header},resource,b0,b1\n{},3,0,1\n", row(0)), output);
}

#[test]
fn multi_ack_refuses_what_it_has_no_word_for() {
    let header = "mode,pcell,subframe,subframes";
    assert_refused("tdd_station", header, &[("multi_ack,2,2,4", "--set multi_ack=on")]);
    let rows = [("multi_ack,1,3,9", "use bundling"), ("multi_ack,2,2,4 6 8", "three subframes of four with a gap")];
    assert_refused("tdd_station --set multi_ack=on", header, &rows);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_the_terminal_meets_its_size_target() {
    let (cells, mhz) = synth("tdd_terminal");
    assert!(cells <= 2500 && mhz >= 100.0, "{cells} cells at {mhz} MHz");
}

mod vectors {
    use crate::selection::vectors::{run, table};

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_windows_of_every_pair() {
        let frames = table("tdd_uldl_config", ["sf0", "sf1", "sf2", "sf3", "sf4", "sf5", "sf6", "sf7", "sf8", "sf9"]);
        let sets = table("tdd_dl_association", ["config", "subframe", "K"]);
        let uplink = |cell: &str, n: usize| frames[cell.parse::<usize>().unwrap()][n] == "U";
        let window = |reference: &str, cell: &str, n: usize| {
            let set = sets.iter().find(|set| set[0] == reference && set[1] == n.to_string());
            let mut all: Vec<usize> =
                set.iter().flat_map(|set| set[2].split(' ')).map(|k| k.parse().unwrap()).collect();
            all.retain(|k| !uplink(cell, (n + 20 - k) % 10));
            all.sort_by(|a, b| b.cmp(a));
            (all.len(), all.iter().map(usize::to_string).collect::<Vec<_>>().join(" "))
        };
        let (mut rows, mut wanted) = (Vec::new(), Vec::new());
        for [pcell, scell, reference, flags @ ..] in
            table("tdd_dl_reference", ["pcell", "scell", "dl_ref", "self_scheduling", "cross_carrier"])
        {
            for (cross, n) in
                (0..20).map(|i| (i / 10, i % 10)).filter(|&(cross, n)| flags[cross] == "1" && uplink(&pcell, n))
            {
                let ((mp, first), (ms, second)) = (window(&pcell, &pcell, n), window(&reference, &scell, n));
                rows.push(format!("{pcell},{scell},{n},{cross}"));
                wanted.push(format!("{reference},{mp},{ms},{first},{second},{}", u8::from(reference != "5")));
            }
        }
        assert_eq!(rows.len(), 23 * 7 * 2);
        assert_eq!(run("tdd_window", "pcell,scell,subframe,cross", rows), wanted);
    }

    /// With the CCE at N_1 = 11 and N_2 = 27, the implicit resource shows each k's position in its set.
    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_order_of_every_set() {
        let (mut rows, mut wanted) = (Vec::new(), Vec::new());
        for [configuration, n, set] in table("tdd_dl_association", ["config", "subframe", "K"]) {
            for (m, k) in set.split(' ').enumerate() {
                let subframe = (n.parse::<usize>().unwrap() + 20 - k.parse::<usize>().unwrap()) % 10;
                rows.push(format!("{configuration},{n},{subframe},11,A"));
                wanted.push(format!("1,{},0,1,-,0,,", (set.split(' ').count() - m - 1) * 11 + m * 27 + 11));
            }
        }
        assert_eq!(run("tdd_terminal", "pcell,subframe,subframes,cce,results", rows), wanted);
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn every_count_of_acks() {
        let counts = table("ack_count", ["num_ack", "b0", "b1"]);
        let row = |count: &[String; 3]| {
            let results: Vec<_> = (0..9).map(|i| if i < count[0].parse().unwrap() { "A" } else { "N" }).collect();
            format!("5,2,9 0 1 3 4 5 6 7 8,1,{}", results.join(" "))
        };
        let wanted: Vec<_> = counts.iter().map(|[_, b0, b1]| format!("1,0,-,{b0},{b1},0,,")).collect();
        assert_eq!(run("tdd_terminal", "pcell,subframe,subframes,sr,results", counts.iter().map(row)), wanted);
    }
}
