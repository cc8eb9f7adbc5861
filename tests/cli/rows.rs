//! The columns of the basic cores, with values worked out by hand.

use crate::support::{Run, assert_rows, harq, repeated};

#[test]
fn encoders() {
    assert_rows("rm32_encoder", "k,message\n5,10111\n", "codeword\n10011011100000001111000101111001\n");
    assert_rows("rm20_encoder", "k,message\n5,10111\n1,0\n", "codeword\n10011011100000001111\n00000000000000000000\n");
}

#[test]
fn detectors() {
    let (low, zero) = (repeated(-32, 32), repeated(0, 32));
    let input = format!("k,soft,threshold\n3,{low},\n3,{low},1023\n3,{low},1024\n11,{zero},\n");
    for settings in ["", "--set bank=2", "--set input=serial"] {
        assert_rows(
            &format!("rm32_detector {settings}"),
            &input,
            "decoded,metric,dtx\n100,1024,0\n100,1024,0\n,1024,1\n,0,1\n",
        );
    }
    let input = format!("k,soft\n2,{}\n", repeated(127, 20));
    assert_rows("rm20_detector --set soft_bits=8", &input, "decoded,metric,dtx\n00,2540,0\n");
}

#[test]
fn indicator_mapper() {
    let input = "state\nAN\nDD\nNDD\nADAA\nNDDD\nack nak DTX x\n";
    assert_rows("indicator_mapper", input, "transmit,message\n1,011\n0,\n1,11001\n0,\n1,111111\n1,111011\n");
}

#[test]
fn walsh() {
    assert_rows("walsh_spreader", "length,index,bits,order\n4,1,01,\n4,1,01,OVSF\n", "chips\n01011010\n00111100\n");
    let input = "length,index,soft\n2,1,5 -7 -32 31 4 4\n";
    assert_rows("walsh_despreader", input, "bits,symbols\n01x,12 -63 0\n");
}

/// The clocks that 100 rows take more than one row does, per row.
pub fn clocks_per_row(core: &str, header: &str, row: &str) -> usize {
    let clocks = |rows: usize| {
        let outcome =
            harq(&format!("run {core} --stats")).fed(format!("{header}\n{}", format!("{row}\n").repeat(rows)));
        assert_eq!(outcome.ok().lines().count(), rows + 1);
        outcome.stderr.trim().strip_prefix("clocks=").unwrap().parse::<usize>().unwrap()
    };
    let more = clocks(101) - clocks(1);
    assert_eq!(more % 100, 0);
    more / 100
}

#[test]
fn sustained_rates() {
    for k in 1..=11_usize {
        let row = format!("{k},{}", repeated(3, 32));
        assert_eq!(
            clocks_per_row("rm32_detector --set false_alarm=off", "k,soft", &row),
            1 << k.saturating_sub(6),
            "k = {k}"
        );
    }
    assert_eq!(clocks_per_row("rm20_encoder", "k,message", "2,01"), 1);
    assert_eq!(clocks_per_row("rm32_encoder", "k,message", "2,01"), 1);
    assert_eq!(clocks_per_row("indicator_mapper", "state", "AND"), 1);
}
