//! Channel selection and carrier aggregation: the examples in the docs, the refusals and the targets.

use crate::air::assert_documented;
use crate::flow::synth;
use crate::support::{Run, assert_rows, column, harq};

/// Each row, under the header, must be refused in these words.
#[track_caller]
pub fn assert_refused(core: &str, header: &str, rows: &[(&str, &str)]) {
    for (row, words) in rows {
        harq(&format!("run {core}")).fed(format!("{header}\n{row}\n")).fails(2, words);
    }
}

#[test]
fn the_examples_in_the_docs() {
    assert_documented(include_str!("../../docs/schemes/channel-selection.md"), 3);
    assert_documented(include_str!("../../docs/schemes/carrier-aggregation.md"), 2);
}

#[test]
fn a_lone_table_needs_no_column() {
    assert_rows(
        "channel_selector --set tables=position_1b",
        "state\nNA\nDA\nDD\n",
        "resource,b0,b1,pusch_bits\n1,0,-,\n1,0,-,\n-,-,-,\n",
    );
    assert_rows(
        "position_detector --set tables=position_1b",
        "i,threshold\n4 -9,0\n",
        "resource,b0,b1,metric,dtx\n1,1,-,9,0\n",
    );
}

#[test]
fn one_ack_of_four_is_all_only_if_four_were_sent() {
    let input = "table,resource,b0,b1,scheduled\ncs_tdd_ca_m4,0,1,1,\ncs_tdd_ca_m4,0,1,1,11101111\n";
    assert_rows("channel_resolver", input, "acked,resend\nAAAANNNN,00001111\nANNNNNNN,01101111\n");
}

#[test]
fn codewords_are_kept_apart_only_in_a_window_of_one() {
    let input = "method,pcell,scell,p_blocks,s_blocks\npad,AN,,2,2\npad,N,NA,1,2\npad,ANAA,,2,1\n";
    assert_rows("ca_mapper", input, "resource,b0,b1\n0,1,1\n1,0,1\n1,0,1\n");
    let input =
        "method,mp,ms,resource,b0,b1,p_blocks,s_blocks\npad,1,0,0,1,1,2,2\npad,1,1,1,0,1,1,2\npad,2,0,1,0,1,2,1\n";
    assert_rows("ca_resolver", input, "pcell_acked,scell_acked\nAN,\nN,NA\nNNAA,\n");
}

#[test]
fn remap_swapped_sends_a_lone_ack_where_the_terminal_knows_the_resource() {
    let input = "method,pcell,scell\nremap_swapped,NNNN,AD\nremap_swapped,AD,NNNN\nremap_swapped,AD,AANN\n";
    assert_rows("ca_mapper", input, "resource,b0,b1\n3,0,1\n0,0,0\n0,1,0\n");
    assert_rows("ca_mapper --set scheduling=cross", input, "resource,b0,b1\n0,0,0\n0,0,0\n0,1,0\n");
}

/// The lowest resource of the first row would acknowledge the first answer, which the other word does not.
#[test]
fn two_words_that_tie_are_dtx() {
    let input = "table,i,q\ncs_fdd_a2,-20 -20,0 0\ncs_fdd_a2,-20 -19,0 0\ncs_fdd_a4,-9 0 0 0,-9 0 0 0\n";
    assert_rows(
        "position_detector --with threshold=0",
        input,
        "resource,b0,b1,metric,dtx\n-,-,-,20,1\n0,1,1,20,0\n-,-,-,9,1\n",
    );
}

#[test]
fn the_detector_needs_the_noise_or_a_threshold() {
    let detect = |flags: &str, rows| harq(&format!("run position_detector --with table=position_1b {flags}")).fed(rows);
    for rows in ["i\n4 -9\n", "i,noise,threshold\n4 -9,,\n", "i,noise\n4 -9,-\n"] {
        detect("", rows).fails(2, "give noise");
    }
    // 3.3 times the noise is 13.2, in the units of the values.
    assert_eq!(column(detect("", "i,noise\n4 -13,4\n4 -14,4\n").ok(), "dtx"), ["1", "0"]);
    assert_eq!(column(detect("--scale 10", "i,noise\n0.4 -1.3,0.4\n0.4 -1.4,0.4\n").ok(), "dtx"), ["1", "0"]);
}

#[test]
fn refusals() {
    assert_refused("channel_selector", "table,state", &[("cs_fdd_a5,AA", "is not one of"), ("cs_fdd_a3,AA", "not 3")]);
    let rows = [("position_1a,0,1,1", "sends one bit"), ("cs_fdd_a2,0,1,-", "b1"), ("cs_fdd_a2,4,1,1", "0 to 3")];
    assert_refused("channel_resolver", "table,resource,b0,b1", &rows);
    assert_refused(
        "position_detector",
        "table,i,q",
        &[("cs_fdd_a3,1 2,1 2", "3 positions"), ("cs_fdd_a2,1 2,", "0 values")],
    );
    let rows = [("pad,,,1", "neither cell"), ("pad,AAA,A,2", "each subframe has 2"), ("pad,AAAAA,A,1", "not 0 to 4")];
    assert_refused("ca_mapper", "method,pcell,scell,p_blocks", &rows);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_the_mappers_meet_their_clock() {
    for core in ["channel_selector", "channel_resolver", "ca_mapper", "ca_resolver"] {
        let (_, mhz) = synth(core);
        assert!(mhz >= 100.0, "{core}: {mhz} MHz");
    }
}

pub mod vectors {
    use crate::support::{Run, column, harq};
    use std::collections::BTreeMap;

    /// The columns of one of the standard's tables.
    pub fn table<const N: usize>(name: &str, columns: [&str; N]) -> Vec<[String; N]> {
        let text = crate::vectors::read(&format!("../tables/{name}.csv"));
        let columns = columns.map(|name| column(&text, name));
        assert!(!columns[0].is_empty());
        (0..columns[0].len()).map(|row| columns.each_ref().map(|cells| cells[row].clone())).collect()
    }

    /// The lines of the hardware's output.
    pub fn run(core: &str, header: &str, rows: impl IntoIterator<Item = String>) -> Vec<String> {
        let input: String = [header.to_owned()].into_iter().chain(rows).map(|row| row + "\n").collect();
        harq(&format!("run {core} --engine rtl")).fed(input).ok().lines().skip(1).map(String::from).collect()
    }

    /// Every selection table, as its name and its rows: the state, the word and the PUSCH bits.
    fn tables() -> Vec<(String, Vec<[String; 3]>)> {
        let files = crate::vectors::path("../tables").read_dir().unwrap();
        let stems = files.map(|file| file.unwrap().path().file_stem().unwrap().to_str().unwrap().to_owned());
        let names = stems
            .filter(|name| (name.starts_with("cs_") || name.starts_with("position_")) && !name.ends_with("mapping"));
        let rows = |name: &str| -> Vec<_> {
            if name.starts_with("cs_tdd_ca_m") {
                let rows = table(name, ["pcell", "scell", "resource", "b0", "b1", "o0", "o1", "o2", "o3"]);
                rows.iter().map(|row| [row[..2].concat(), row[2..5].join(","), row[5..].concat()]).collect()
            } else {
                let rows = table(name, ["state", "resource", "b0", "b1"]);
                rows.iter().map(|row| [row[0].clone(), row[1..].join(","), String::new()]).collect()
            }
        };
        let all: Vec<_> = names.map(|name| (name.clone(), rows(&name))).collect();
        assert_eq!(all.len(), 21);
        all
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_selector_gives_every_row() {
        for (name, rows) in tables() {
            let wanted: Vec<_> = rows.iter().map(|[_, word, pusch]| format!("{word},{pusch}")).collect();
            assert_eq!(
                run("channel_selector", "table,state", rows.iter().map(|row| format!("{name},{}", row[0]))),
                wanted,
                "{name}"
            );
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_resolver_acknowledges_what_all_rows_of_a_word_do() {
        for (name, rows) in tables() {
            let mut common = BTreeMap::<&str, String>::new();
            for [state, word, _] in &rows {
                let state = if state.len() == 8 {
                    [&state[..4], &state[4..]].map(|cell| cell.replace("ADDD", "AAAA")).concat()
                } else {
                    state.clone()
                };
                let both = |(a, b)| if (a, b) == ('A', 'A') { 'A' } else { 'N' };
                let acked = common.get(word.as_str()).unwrap_or(&state).chars().zip(state.chars()).map(both).collect();
                common.insert(word, acked);
            }
            let lines =
                run("channel_resolver", "table,resource,b0,b1", common.keys().map(|word| format!("{name},{word}")));
            assert!(lines.iter().map(|line| line.split_once(',').unwrap().0).eq(common.values()), "{name}");
        }
    }

    #[test]
    #[ignore = "needs HARQ_VECTORS"]
    fn the_two_cell_mapper_gives_every_row() {
        // A = 3 has its cell of two codewords first; M = 2 is A = 4 by subframes.
        let cases = [
            ("a2", 1, 1, 1),
            ("a3", 2, 2, 1),
            ("a3", 2, 1, 2),
            ("a4", 2, 2, 2),
            ("a4", 2, 1, 1),
            ("m3", 3, 1, 1),
            ("m4", 4, 1, 1),
        ];
        let tables: BTreeMap<_, _> = tables().into_iter().collect();
        for (name, split, p_blocks, s_blocks) in cases {
            let rows = &tables[&format!("cs_tdd_ca_{name}")];
            let request = |row: &[String; 3]| {
                let (first, second) = row[0].split_at(split);
                let (pcell, scell) = if s_blocks > p_blocks { (second, first) } else { (first, second) };
                format!("pad,{pcell},{scell},{p_blocks},{s_blocks}")
            };
            let lines = run("ca_mapper", "method,pcell,scell,p_blocks,s_blocks", rows.iter().map(request));
            assert!(lines.iter().eq(rows.iter().map(|row| &row[1])), "{name}");
        }
    }
}
