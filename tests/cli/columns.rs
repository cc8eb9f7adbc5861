//! Columns that a row may lack, and bit strings that have been through a spreadsheet.

use crate::support::{Run, column, harq};

const CELL: &str = "cell_id=7,cp=normal,subframe=3,n_prb=6,n_pucch=5,n_cs=0,n_rb_2=1,group_hopping=0";
const NR: &str = "format=1,slot=0,start_symbol=0,n_symbols=4,n_id=1,shift=0,cover=0";

#[test]
fn a_file_needs_only_the_columns_of_its_formats() {
    for (rows, answer, bits) in [
        ("format,delta_shift,shortened\n1,2,0", "detected", "1"),
        ("format,delta_shift,shortened,ack_bits\n1a,2,0,1", "ack_bits", "1"),
        ("format,rnti,cqi_len,cqi_bits\n2,61,4,0110", "cqi_bits", "0110"),
    ] {
        let sent = harq(&format!("run pucch_tx --engine model --keep --with {CELL}")).fed(rows);
        assert_eq!(column(harq("run pucch_rx --engine model").fed(sent.ok()).ok(), answer), [bits], "{rows}");
    }
}

#[test]
fn a_column_that_the_format_needs_is_asked_for() {
    for (core, rows, words) in [
        ("tx", "format,delta_shift,shortened\n1a,2,0", "line 2: the header has no column ack_bits"),
        ("tx", "format,shortened,ack_bits\n1a,0,1", "no column delta_shift"),
        ("tx", "format,rnit,cqi_len,cqi_bits\n2,61,4,0110", "did you mean it for \"rnit\"?"),
        ("rx", "format,rnti,re\n2,61,stored", "no column cqi_len"),
    ] {
        harq(&format!("run pucch_{core} --engine model --with {CELL}")).fed(rows).fails(2, words);
    }
    let block = format!("format,rnti,cqi_len,delta_shift,re\n2,61,4,,{}", "0 ".repeat(336));
    harq(&format!("run pucch_rx --engine model --with {CELL}")).fed(block).fails(2, "stored with the block");
}

#[test]
fn any_bit_string_may_start_with_0b() {
    for (command, header, bits) in [
        ("run rm20_encoder --with k=3", "message", "001"),
        ("run walsh_spreader --with length=4,index=1", "bits", "01"),
        (&format!("run pucch_tx --with {CELL},format=1b,delta_shift=1,shortened=0"), "ack_bits", "01"),
        (&format!("run nr_pucch_tx --with {NR}"), "bits", "01"),
    ] {
        let [marked, plain] = ["0b", ""].map(|mark| harq(command).fed(format!("{header}\n{mark}{bits}")));
        assert_eq!(marked.ok(), plain.ok(), "{command}");
    }
    let sent = harq(&format!("run nr_pucch_tx --engine model --keep --with {NR}")).fed("bits\n0b01");
    assert_eq!(column(harq("run nr_pucch_rx --engine model").fed(sent.ok()).ok(), "bits"), ["01"]);
}

#[test]
fn bits_that_have_lost_their_leading_zeros_are_refused_where_the_row_tells_their_length() {
    for (command, rows) in [
        (&*format!("run nr_pucch_tx --with {NR}"), "n_bits,bits\n2,1"),
        ("channel --snr 10", "e,codeword\n4,110"),
        ("channel --snr 10", "length,codeword\n4,110"),
        ("run channel_resolver --with table=cs_fdd_a2", "format,detected,resource,ack_bits\n1b,1,0,1"),
    ] {
        harq(command).fed(rows).fails(2, "leading zeros lost? In a spreadsheet, write 0b");
    }
}
