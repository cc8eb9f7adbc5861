//! `nr_slot_rx` and `lte_subframe_rx`, a row for each slot. The recordings' tests put real grids through them.

use crate::support::{Outcome, Run, column, harq};

const CELL: &str =
    "cell_id=150,subframe=4,cp=normal,group_hopping=0,shortened=0,delta_shift=2,n_cs=0,n_rb_2=0,format=1a";

/// Three terminals in two blocks of a 6-block carrier, with the row's other cells.
fn receive(settings: &str, handles: &str, resources: &str) -> Outcome {
    let sent = harq(&format!("run pucch_tx --with {CELL},n_prb=6")).fed("n_pucch,ack_bits\n3,1\n22,1\n7,0\n");
    let mut grid = vec![0; 2 * 14 * 72];
    let [first, second, elements] = ["prb_slot0", "prb_slot1", "re"].map(|name| column(sent.ok(), name));
    for (prbs, elements) in first.iter().zip(&second).map(<[_; 2]>::from).zip(elements) {
        for (n, part) in elements.split(' ').enumerate() {
            grid[144 * (n / 24) + 24 * prbs[n / 168].parse::<usize>().unwrap() + n % 24] +=
                part.parse::<i64>().unwrap();
        }
    }
    let re = grid.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
    let command = format!("run lte_subframe_rx --engine rtl --set formats=1{settings} --with {CELL},grid_prb=6");
    harq(&command).fed(format!("handle,n_pucch,re\n{handles},{resources},{re}\n"))
}

#[test]
fn each_terminal_gets_its_result_in_the_order_of_the_row() {
    let heard = receive("", "9 8 7 6", "3 22 11 5/7");
    for (name, cells) in
        [("handle", "9 8 7 6"), ("detected", "1 1 0 1"), ("ack_bits", "1 1 - 0"), ("resource", "0 0 - 1")]
    {
        assert_eq!(column(heard.ok(), name), [cells], "{name}");
    }
}

#[test]
fn a_terminal_past_the_kept_blocks_is_surplus_and_the_others_are_served() {
    let heard = receive(",kept=2", "1 2 3", "3 40 7");
    assert_eq!([column(heard.ok(), "status"), column(heard.ok(), "ack_bits")], [["served surplus served"], ["1 - 0"]]);
}

#[test]
fn a_bad_list_is_refused_with_its_handle() {
    receive("", "1 2", "3 900").fails(2, "column n_pucch: handle 2: resource 900 lies outside");
    receive("", "1 1", "3 4").fails(2, "two terminals have 1");
    receive("", "1 2 3", "3 4").fails(2, "there are 2 values for 3 handles");
}
