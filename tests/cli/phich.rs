//! `phich_tx` and `phich_rx`: rows, error rates, size, and data from other implementations.

use crate::air::assert_opening_pipeline;
use crate::flow::synth;
use crate::support::{Run, assert_rows, column, harq, repeated};
use crate::sweep::{assert_engines_agree, crossings};

const CELL: &str = "--with cell_id=301,subframe=7";
const GROUPS: &str =
    "cp,group,n_seq,bit\nnormal,4,5 0 7 2 1 6 3 4,1 0 0 1 1 1 0 1\nextended,2,3 1 0 2,0 1 1 0\nextended,3,2,1\n";

fn sent(rows: &str) -> String {
    harq(&format!("run phich_tx --keep {CELL}")).fed(rows).ok().into()
}

#[test]
fn the_page_s_pipeline() {
    assert_opening_pipeline(include_str!("../../docs/channels/phich.md"));
}

#[test]
fn whole_groups_come_back_in_the_order_asked_with_or_without_a_channel() {
    let faded = harq("channel --snr 25 --channel rayleigh").fed(sent(GROUPS));
    for rows in [sent(GROUPS).as_str(), faded.ok()] {
        assert_eq!(column(harq("run phich_rx --engine rtl").fed(rows).ok(), "bit"), column(GROUPS, "bit"));
    }
}

#[test]
fn a_grant_stands_for_its_group_and_sequence() {
    // 50 blocks at Ng = 1 have 7 groups.
    let granted = sent("cp,n_prb,ng,lowest_prb,n_dmrs,i_phich,bit\nnormal,50,1,23 8,6 7,1,1 0\n");
    let numbered = sent("cp,group,n_seq,bit\nnormal,8,1 0,1 0\n");
    assert_eq!(
        [column(&granted, "symbols"), column(&granted, "group")],
        [column(&numbered, "symbols"), vec!["8".into()]]
    );
    assert_eq!(column(harq("run phich_rx").fed(granted).ok(), "bit"), ["1 0"]);
}

#[test]
fn silence_and_a_dead_channel_are_nack() {
    let rows = format!(
        "cp,group,n_seq,symbols,h\nnormal,0,0 5,{},\nnormal,0,0,{},0 0 0 0 0 0\n",
        repeated(0, 24),
        repeated(-900, 24)
    );
    assert_rows(&format!("phich_rx {CELL}"), &rows, "bit,metric\n0 0,0 0\n0,0\n");
}

#[test]
fn bad_rows_are_refused_with_their_cause() {
    for (rows, cause) in [
        ("cp,group,n_seq,bit\nextended,0,4,1", "column n_seq"),
        ("cp,group,n_seq,bit\nnormal,0,1 2,1", "there are 1 bits for 2 sequences"),
        ("cp,group,n_seq,bit\nnormal,0,1 1,1 0", "two bits fall on sequence 1 of group 0"),
        ("cp,group,n_seq,bit\nnormal,0 1,1 2,1 0", "groups 0 and 1 are named"),
        ("cp,n_seq,bit\nnormal,1,1", "column group"),
        ("cp,bit\nnormal,1", "give group and n_seq, or n_prb, ng, lowest_prb and n_dmrs"),
        ("cp,n_prb,ng,lowest_prb,n_dmrs,bit\nnormal,50,1,1 2,0 0,1 1", "groups 1 and 2 are named"),
        ("cp,n_prb,ng,lowest_prb,n_dmrs,bit\nnormal,50,1,1 8,0,1 1", "lowest_prb has 2"),
        ("cp,n_prb,ng,lowest_prb,n_dmrs,bit\nnormal,50,3,1,0,1", "column ng"),
    ] {
        harq(&format!("run phich_tx {CELL}")).fed(rows).fails(2, cause);
    }
    harq("channel --snr 0").fed("symbols\n1 2 3 4\n").fails(2, "there are 2 elements; a group has 12");
    harq("channel --snr 0 --antennas 2").fed(sent(GROUPS)).fails(2, "phich_rx has one antenna");
}

#[test]
fn it_is_within_0_2_db_of_the_closed_form_with_all_the_others_on() {
    // BPSK needs 4.32 dB for 1 %, which 12 elements gather from -6.47 dB and 6 from -3.46 dB.
    for (cp, points, closed_form) in [("normal", "-6.8,-6.1", -6.47), ("extended", "-3.8,-3.1", -3.46)] {
        let found = crossings(&format!("phich_rx --with cp={cp} --at {points} --precision 0 --max-trials 24000"))[0];
        assert!((found - closed_form).abs() < 0.2, "{cp}: {found} dB");
    }
}

#[test]
fn a_sweep_counts_alike_on_the_model_and_the_rtl() {
    assert_engines_agree("phich_rx --channel etu70 --at -8 --max-trials 60", &["rtl"]);
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_each_core_has_at_most_1500_cells() {
    for core in ["phich_tx", "phich_rx"] {
        let (cells, mhz) = synth(core);
        assert!(cells <= 1500 && mhz >= 100.0, "{core}: {cells} cells at {mhz} MHz");
    }
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_the_receiver_runs_from_its_bitstream() {
    assert_eq!(column(harq("run phich_rx --engine bitstream").fed(sent(GROUPS)).ok(), "bit"), column(GROUPS, "bit"));
}

mod vectors {
    use crate::vectors::assert_column;

    #[test]
    #[ignore = "needs HARQ_VECTORS and iverilog"]
    fn both_cores_give_every_row() {
        for engine in ["model", "icarus"] {
            assert_column("phich_tx", engine, "phich.csv", "symbols");
            assert_column("phich_rx", engine, "phich.csv", "bit");
        }
    }
}
