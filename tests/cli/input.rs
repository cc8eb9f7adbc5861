//! Files as people save them, and files that are wrong.

use crate::support::{Run, harq, repeated};

const CLEAN: &str = "k,message\n2,01\n3,100\n";

fn encode(input: impl AsRef<[u8]>) -> crate::support::Outcome {
    harq("run rm20_encoder --engine model").fed(input)
}

#[test]
fn every_way_of_saving_gives_the_same_rows() {
    let utf16 = |order: fn(u16) -> [u8; 2]| format!("\u{feff}{CLEAN}").encode_utf16().flat_map(order).collect();
    let mut files: Vec<Vec<u8>> =
        vec![utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), b"k,message,n\n2,01,\xb5\n3,100,".into()];
    files.extend(
        [
            &format!("\u{feff}{CLEAN}"),
            &CLEAN.replace('\n', "\r\n"),
            &CLEAN.replace('\n', "\r"),
            &CLEAN.replace(',', ";"),
            &CLEAN.replace(',', "\t"),
            CLEAN.trim_end(),
            "\"k\", \"message\"\n\"2\", \"01\"\n\u{feff}\n3,100\n",
            "k,message,\"my\nnote\"\n2,01\n3,100\n",
            " Message , K \n 01 , 2.0\n\n,\n1 0 0,3e+00\n",
            "Trial 7, \"morning\nsep=;\n\nk;message;\n2;01;\n3;100;\n",
            "\"k\",\"message\",note\n\"2\",\"01\",\"two\nlines, \"\"quoted\"\"\"\n3,100\n",
        ]
        .map(Vec::from),
    );
    for file in files {
        assert_eq!(
            encode(&file).ok(),
            "codeword\n11001100100101011010\n11111111111111111111\n",
            "{}",
            file.escape_ascii()
        );
    }
}

#[test]
fn ignored_columns_are_named() {
    let outcome = encode("k,sent,message,Note\n1,x,1,y\n");
    assert_eq!(outcome.ok().lines().count(), 2);
    assert_eq!(outcome.stderr, "standard input: ignoring the columns sent, note\n");
}

#[test]
fn a_header_alone_gives_a_header() {
    assert_eq!(harq("run rm20_encoder").fed("k,message\n").ok(), "codeword\n");
}

#[test]
fn a_bad_file_is_refused_with_place_and_cause() {
    for (input, words) in [
        ("", "line 1: there is no header with the columns k, message"),
        ("title\nk,msg\n", "line 2: the header has no column message"),
        ("k,message,K\n", "the column k twice"),
        ("PK\x03\x04\0\0", "this is not text"),
        ("k,message\r\n1,1\r\n\r\n14,1\r\n", "line 4, column k: \"14\" is out of range; it must be 1 to 13"),
        ("k,message\ntwo,01\n", "column k: \"two\" is not a whole number"),
        ("k,message\n1.000,1\n", "\"1.000\" is not a whole number"),
        ("k,message\n3,11\n", "has 2 bits, not 3 (leading zeros lost?"),
        ("k,message\n11,1.01E+10\n", "a bit string turned into a number"),
        ("k,message\n2,12\n", "has '2'"),
        ("k,message\n2\n", "line 2: the row ends before the column message"),
        ("k,message\n2,\n", "column message: the empty cell has 0 bits"),
        ("k,message\n1,1,0\n", "line 2: there are 3 cells and the header has 2"),
        ("k,message\n1,\"1\n1,1\n", "line 2: a quote is never closed"),
        (&format!("k,message\n1,{}\n", "1".repeat(1 << 20)), "line 2: the line is longer than 1 MiB"),
    ] {
        let outcome = encode(input);
        outcome.fails(2, words);
        assert_eq!(outcome.stdout, "");
    }
    harq("run rm20_encoder no-such.csv").run().fails(2, "cannot read no-such.csv");
    harq("run rm20_encoder .").run().fails(2, "cannot read .");
}

#[test]
fn a_bad_request_is_refused() {
    let most = repeated(1, 31);
    for (core, input, words) in [
        ("rm32_detector", &*format!("k,soft\n1,{most}\n"), "there are 31 values; a frame has 32"),
        ("rm32_detector", &format!("k,soft\n1,{most} 32\n"), "value 32: \"32\" is out of range; it must be -32 to 31"),
        ("rm32_detector", &format!("k,soft\n1,0.5 {most}\n"), "value 1: \"0.5\" is not a whole number"),
        ("rm32_detector", &format!("k,soft,threshold\n1,{most} 1,-1\n"), "column threshold"),
        ("indicator_mapper", "state\nAAAAA\n", "has 5 answers, not 2 to 4"),
        ("indicator_mapper", "state\nAB\n", "has 'B'"),
        ("walsh_spreader", "length,index,bits\n6,0,1\n", "6 is not a power of two"),
        ("walsh_spreader", "length,index,bits\n4,4,1\n", "column index"),
        ("walsh_despreader", "length,index,soft\n4,0,1 2 3\n", "each symbol has 4"),
    ] {
        harq(&format!("run {core}")).fed(input).fails(2, words);
    }
}

#[test]
fn the_rows_before_a_late_bad_one_keep_their_results() {
    let outcome = harq("run rm20_encoder").fed(format!("k,message\n{}0,0\n", "1,1\n".repeat(40_000)));
    outcome.fails(2, "line 40002, column k");
    assert_eq!(outcome.stdout.lines().count(), 40_001);
}

#[test]
fn real_soft_values_need_a_scale_and_their_saturation_is_reported() {
    let input = "length,index,soft\n2,0,0.26 -1e-1 7.5 -inf\n";
    harq("run walsh_despreader").fed(input).fails(2, "--scale takes any real number");
    let outcome = harq("run walsh_despreader --scale 10").fed(input);
    assert_eq!((outcome.ok(), outcome.stderr.as_str()), ("bits,symbols\n01,2 -1\n", "2 of 4 soft values saturated\n"));
    harq("run walsh_despreader --scale 10").fed("length;index;soft\n2;0;0,5 nan\n").fails(2, "with a decimal point");
    harq("run walsh_despreader --scale -1").run().fails(2, "-1");
}

#[test]
fn the_sign_convention_can_be_flipped() {
    let outcome = harq("run walsh_despreader --flip-sign").fed("length,index,soft\n2,0,5 6 -32 0\n");
    assert_eq!(
        (outcome.ok(), outcome.stderr.as_str()),
        ("bits,symbols\n10,-11 31\n", "1 of 4 soft values saturated\n")
    );
}

/// The peak memory must not grow from a tenth of the rows to all of them.
#[cfg(target_os = "linux")]
fn assert_streams(engine: &str) {
    use std::io::{BufRead, BufReader, Write};
    use std::process::Stdio;
    let mut command = harq(&format!("run rm32_detector --engine {engine}"));
    let mut child = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut input, output) = (child.stdin.take().unwrap(), BufReader::new(child.stdout.take().unwrap()));
    let rows = std::thread::spawn(|| output.lines().filter(|line| line.as_ref().unwrap() == "10,32,0").count());
    let mut peak_kib = |text: String| {
        input.write_all(text.as_bytes()).unwrap();
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let row = format!("2,{}\n", repeated(-1, 32));
    let (early, late) = (peak_kib(format!("k,soft\n{}", row.repeat(100_000))), peak_kib(row.repeat(900_000)));
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(rows.join().unwrap(), 1_000_000);
    assert!(late < early + 2048, "{early} KiB, then {late} KiB");
}

#[test]
#[cfg(target_os = "linux")]
fn a_million_rows_stream_through_the_model() {
    assert_streams("model");
}

#[test]
#[cfg(target_os = "linux")]
#[ignore = "needs verilator"]
fn a_million_rows_stream_through_verilator() {
    assert_streams("verilator");
}
