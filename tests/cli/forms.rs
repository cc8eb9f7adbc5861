//! Soft values and elements as Python, NumPy, pandas and MATLAB save them.

use crate::support::{Outcome, Run, column, harq, repeated};

type Print<'a> = &'a dyn Fn(&[i32]) -> String;
type Bytes<'a> = &'a dyn Fn(i32) -> Vec<u8>;

/// Two frames of (32,O) with k = 3, for the messages 110 and 011, at uneven strengths.
fn frames() -> Vec<Vec<i32>> {
    let words = harq("run rm32_encoder --engine model").fed("k,message\n3,110\n3,011\n");
    let soft = |(n, bit)| (3 + n as i32 * 7 % 11) * if bit == '1' { -1 } else { 1 };
    column(words.ok(), "codeword").iter().map(|word| word.chars().enumerate().map(soft).collect()).collect()
}

fn join(values: &[i32], between: &str, text: impl Fn(usize, i32) -> String) -> String {
    values.iter().enumerate().map(|(n, &value)| text(n, value)).collect::<Vec<_>>().join(between)
}

fn list(values: &[i32], between: &str) -> String {
    join(values, between, |_, value| value.to_string())
}

fn detect(flags: &str, input: impl AsRef<[u8]>) -> Outcome {
    harq(&format!("run rm32_detector --engine model {flags}")).fed(input)
}

fn clean_result(frames: &[Vec<i32>]) -> String {
    let rows: String = frames.iter().map(|frame| format!("3,{}\n", list(frame, " "))).collect();
    let result = detect("", format!("k,soft\n{rows}")).ok().to_owned();
    assert_eq!(column(&result, "decoded")[..2], ["110", "011"]);
    result
}

pub fn npy(descr: &str, fortran: bool, shape: &str, data: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let order = if fortran { "True" } else { "False" };
    let header = format!("{{'descr': '{descr}', 'fortran_order': {order}, 'shape': {shape}, }}\n");
    b"\x93NUMPY\x01\x00"
        .iter()
        .copied()
        .chain((header.len() as u16).to_le_bytes())
        .chain(header.bytes())
        .chain(data)
        .collect()
}

#[test]
fn every_form_of_text_gives_the_result_of_the_clean_file() {
    let frames = frames();
    let (wanted, names) =
        (clean_result(&frames), |stem: &str, first| join(&[0; 32], ",", |n, _| format!("{stem}{}", n + first)));
    let wrapped = |frame: &[i32]| format!("[{}\n {}]", list(&frame[..20], " "), list(&frame[20..], "  "));
    let forms: [(&str, String, Print<'_>); 22] = [
        ("", "k,soft\n".into(), &|frame| format!("3,\"[{}]\"", list(frame, ", "))),
        ("", "k,soft\n".into(), &|frame| format!("3,\"{}\"", list(frame, ","))),
        ("", "k,soft\n".into(), &|frame| format!("3,\"{}\"", wrapped(frame))),
        ("", "soft,k\n".into(), &|frame| format!("[{}],3", list(frame, ", "))),
        ("", "soft,k\n".into(), &|frame| format!("{},3", wrapped(frame))),
        ("", "k;soft\n".into(), &|frame| format!("3;({})", join(frame, ", ", |_, it| format!("np.float64({it}.0)")))),
        ("", "# k,soft\n".into(), &|frame| format!("3,{}\n# a note", list(frame, " "))),
        ("", "# k,soft\n".into(), &|frame| format!("3.0e+00,{}", join(frame, ",", |_, it| format!("{it}.00e+00")))),
        ("", "# trial 7\n# k soft\n".into(), &|frame| format!("3 {}", list(frame, " "))),
        ("", "# k,soft\nk,soft\n".into(), &|frame| format!("3,{}", list(frame, " "))),
        ("", format!("k,{}\n", names("soft_", 1)), &|frame| format!("3,{}", list(frame, ","))),
        ("", format!(",{},k\n", names("soft", 0)), &|frame| format!("9,{},3", list(frame, ","))),
        ("", format!(",k,{}\n", names("", 0)), &|frame| format!("9,3,{}", list(frame, ","))),
        ("--with k=3", format!("{}\n", names("", 0)), &|frame| list(frame, ",")),
        ("--with k=3", format!("{}\n", names("Var", 1)), &|frame| list(frame, ",")),
        ("--with k=3", "# soft\n".into(), &|frame| list(frame, ",")),
        ("--with k=3", String::new(), &|frame| list(frame, ",")),
        ("--with k=3", "# trial 7\n\n".into(), &|frame| format!("  {}\r", list(frame, "  "))),
        ("--with k=3", String::new(), &|frame| list(frame, "\t")),
        ("--with k=3", String::new(), &|frame| list(frame, ";")),
        ("--with k=3", "[".into(), &|frame| wrapped(frame)),
        ("--with k=3", "[\n".into(), &|frame| format!("[\n{}\n],", list(frame, ",\n"))),
    ];
    for (flags, header, row) in forms {
        let file = format!("{header}{}\n{}\n", row(&frames[0]), row(&frames[1]));
        let outcome = detect(flags, &file);
        assert_eq!((outcome.stdout.as_str(), outcome.stderr.as_str()), (wanted.as_str(), ""), "{file}");
    }
}

#[test]
fn numbered_columns_count_by_their_numbers_and_may_end_early() {
    let file = "soft_10,soft_2,soft_1,length,index,soft_3,soft_4,soft_5,soft_6,soft_7,soft_8,soft_9\n\
                1,2,3,2,0,4,5,-6,-7,8,9,10\n,1,-4,2,0,,,,,,,\n";
    assert_eq!(column(harq("run walsh_despreader").fed(file).ok(), "symbols"), ["5 9 -13 17 11", "-3"]);
}

#[test]
fn a_second_array_in_the_file_is_refused() {
    for fortran in [false, true] {
        let array = npy("|i1", fortran, "(2, 32)", [5; 64]);
        assert_eq!(detect("--with k=3", &array).ok().lines().count(), 3);
        let outcome = detect("--with k=3", array.repeat(2));
        outcome.fails(2, "there is more after the array");
        assert_eq!(outcome.stdout, "");
    }
}

#[test]
fn arrays_of_every_type_and_order_give_the_result_of_the_clean_file() {
    let frames = frames();
    let (wanted, by_row) = (clean_result(&frames), frames.concat());
    let by_column: Vec<i32> = (0..64).map(|n| frames[n % 2][n / 2]).collect();
    // Whole numbers from 1 to 15 in half precision.
    let half = |it: i32| (u16::from(it < 0) << 15) | (((it.abs() as f32).to_bits() >> 13) - (112 << 10)) as u16;
    let types: [(&str, Bytes<'_>); 7] = [
        ("|i1", &|it| vec![it as u8]),
        (">i2", &|it| (it as i16).to_be_bytes().into()),
        ("<i4", &|it| it.to_le_bytes().into()),
        ("<i8", &|it| i64::from(it).to_le_bytes().into()),
        ("<f2", &|it| half(it).to_le_bytes().into()),
        (">f4", &|it| (it as f32).to_be_bytes().into()),
        ("<f8", &|it| f64::from(it).to_le_bytes().into()),
    ];
    for (descr, bytes) in types {
        for (fortran, values) in [(false, &by_row), (true, &by_column)] {
            let file = npy(descr, fortran, "(2, 32)", values.iter().flat_map(|&it| bytes(it)));
            assert_eq!(detect("--with k=3", file).ok(), wanted, "{descr}, {fortran}");
        }
    }
    for shape in ["(32,)", "(32, 1)"] {
        let one = detect("--with k=3", npy("|i1", false, shape, frames[0].iter().map(|&it| it as u8)));
        assert_eq!(column(one.ok(), "decoded"), ["110"]);
    }
}

#[test]
fn a_long_array_in_fortran_order_keeps_its_frames_apart() {
    // More than is turned round at a time.
    let count = 17_000;
    let value = |n: usize| if (n % count).is_multiple_of(3) { -9.0_f64 } else { 9.0 };
    let file = npy("<f8", true, &format!("({count}, 32)"), (0..32 * count).flat_map(|n| value(n).to_le_bytes()));
    let decoded = column(detect("--with k=1", file).ok(), "decoded");
    assert!(decoded.len() == count && decoded.iter().enumerate().all(|(n, bit)| (bit == "1") == n.is_multiple_of(3)));
}

#[test]
fn complex_elements_in_text_and_arrays_reach_the_receiver_and_the_channel() {
    let with = "--with format=1b,cell_id=7,n_prb=6,cp=normal,subframe=2,rnti=0,n_pucch=5,delta_shift=2,n_cs=0,n_rb_2=0,\
                group_hopping=1,shortened=0,cqi_len=0 --engine model";
    let sent = harq(&format!("run pucch_tx {with}")).fed("cqi_bits,ack_bits\n,10\n");
    let parts: Vec<i32> = column(sent.ok(), "re")[0].split(' ').map(|part| part.parse().unwrap()).collect();
    let text = |between: &str, print: &dyn Fn(i32, i32) -> String| {
        parts.chunks(2).map(|pair| print(pair[0], pair[1])).collect::<Vec<_>>().join(between)
    };
    let receive = |file: &[u8]| harq(&format!("run pucch_rx {with}")).fed(file).ok().to_owned();
    let clean = format!("re\n{}\n", list(&parts, " "));
    assert_eq!(column(&receive(clean.as_bytes()), "ack_bits"), ["10"]);
    let turned = (0..168).flat_map(|n| [0, 1].map(|part| f64::from(parts[2 * (n % 14 * 12 + n / 14) + part])));
    let files = [
        format!("re\n{}\n", text(" ", &|i, q| format!("{i}{q:+}j"))).into_bytes(),
        format!("re\n\"[{}]\"\n", text(", ", &|i, q| format!("({i}{q:+}j)"))).into_bytes(),
        format!("re\n\"[{}]\"\n", text("\n", &|i, q| format!("{i}. {q:+}.j"))).into_bytes(),
        text(",", &|i, q| format!("{i}{q:+}i")).into_bytes(),
        npy("<c8", false, "(168,)", parts.iter().flat_map(|&part| (part as f32).to_le_bytes())),
        npy(">c16", true, "(1, 14, 12)", turned.flat_map(f64::to_be_bytes)),
    ];
    for file in files {
        assert_eq!(receive(&file), receive(clean.as_bytes()), "{}", file.escape_ascii());
        assert_eq!(harq("channel --snr 3").fed(&file).ok(), harq("channel --snr 3").fed(&clean).ok());
    }
}

#[test]
fn what_is_ambiguous_or_damaged_is_refused_with_the_form_wanted() {
    let row = repeated(5, 32);
    let array = |descr, shape, bytes| npy(descr, false, shape, vec![1; bytes]);
    for (flags, file, words) in [
        (
            "",
            row.clone().into_bytes(),
            "line 1: there is no header, so each row is a frame of soft; give the rest as --with k=",
        ),
        ("", array("|i1", "(32,)", 32), "--with k="),
        (
            "--with k=3",
            row.replace(' ', "\n").into(),
            "there are 1 values; a frame has 32 (with no header, each line is",
        ),
        ("--with k=3", format!("3 {row}").into(), "there are 33 values"),
        ("--with k=3", row.replace(' ', ",5;").into(), "\"5,5\" could be one value or two"),
        ("", "k,soft\n3,\"[5 5 ... 5]\"".into(), "line 2, column soft: the list was printed with \"...\""),
        ("", "k,soft\n3,[5, 5\n5, 5\n".into(), "line 2: a bracket is never closed"),
        ("", "k,soft_1,soft_2,soft_4\n".into(), "line 1: the values of soft have the column soft_4 where 3 is due"),
        ("", "k,soft_1,soft_2,soft_3\n3,5,,5\n".into(), "line 2, column soft: value 2 is missing"),
        (
            "--with k=3",
            array("|i1", "(32, 5)", 160),
            "frame 1, column soft: there are 5 values; a frame has 32 (the array",
        ),
        ("--with k=3", row.replacen('5', "(5)", 1).into(), "(5) may stand for a negative number"),
        ("--with k=3", format!("#DIV/0! {row}").into(), "value 1: \"#DIV/0!\" is not a whole number"),
        ("--with k=3", format!("Trial 7\n{row}").into(), "line 1: this is neither a header with the column soft nor"),
        ("--with k=3", array("|i1", "(2, 32)", 40), "frame 2: the file is truncated"),
        ("--with k=3", array("|i1", "(2, 4, 8)", 64), "the array's shape is [2, 4, 8]; give"),
        ("--with k=3", array("|i1", "()", 1), "the array's shape is []"),
        ("--with k=3", array("|O", "(32,)", 32), "save x.astype(float)"),
        ("--with k=3", array("|i1", "(99999999999, 99999999999)", 1), "bad .npy header"),
        ("--with k=3", b"\x93NUMPY\x01".into(), "bad .npy header: the file is truncated"),
    ] {
        let outcome = detect(flags, file);
        outcome.fails(2, words);
        assert_eq!(outcome.stdout, "");
    }
    harq("run cpanch_rx").fed("k,mac_id,i,q\n1,1,1+2j,0\n").fails(2, "column i: the values are complex");
}

#[test]
fn values_that_round_to_zero_get_a_warning_and_auto_finds_their_scale() {
    let frames = frames();
    let tiny = |frame| join(frame, " ", |_, value| (f64::from(value) / 4000.0).to_string());
    let file = format!("k,soft\n3,{}\n3,{}\n3,{}\n", repeated(0, 32), tiny(&frames[0]), tiny(&frames[1]));
    // Their rms is 8.6 / 4000, and 40 % of full scale is 12.8.
    assert!(detect("--scale 8", &file).stderr.contains("warning: 64 of 96 soft values round to 0; --scale 5900 would"));
    let auto = detect("--scale auto", &file);
    assert_eq!(column(auto.ok(), "decoded"), ["", "110", "011"]);
    assert_eq!(auto.stderr, "--scale auto is 5900\n0 of 96 soft values saturated\n");
    assert_eq!(auto.ok(), detect("--scale 5900", &file).ok());
    detect("--scale auto --with threshold=40", &file).fails(2, "the column threshold needs a stated factor");
}

#[test]
fn hard_bits_are_refused_and_signs_or_an_impulse_are_not() {
    let row = |zero, one| {
        format!("k,soft\n3,{}\n", join(&frames()[0], " ", |_, it| String::from(if it > 0 { zero } else { one })))
    };
    for flags in ["", "--scale auto"] {
        detect(flags, row("0", "1")).fails(2, "standard input: all values are 0 or 1, and look like hard bits");
    }
    detect("--scale 1", row("0", "1")).fails(0, "warning: all values are 0 or 1");
    detect("", format!("k,soft\n3,1 {}\n", repeated(0, 31))).ok();
    assert_eq!(detect("", row("1", "-1")).stderr, "");
    detect("", row("0", "1").replace(' ', "")).fails(2, "these look like hard bits");
}

#[test]
fn a_mistyped_name_gets_the_nearest_and_no_list() {
    for (arguments, file, words) in [
        ("run rm32_detecter", "", "there is no core \"rm32_detecter\"; did you mean rm32_detector?\n"),
        ("run viterbi", "", "there is no core \"viterbi\"; `harq-hdl list` shows them all"),
        ("run rm32_detector --set softbits=5", "", "there is no parameter \"softbits\"; did you mean soft_bits?\n"),
        ("run rm32_detector", "k,sfot\n", "no column soft; did you mean soft for \"sfot\"?\n"),
        ("run rm32_detector --with k=3", "sotf\n", "no column soft; did you mean soft for \"sotf\"?\n"),
        ("run rm32_detector --with treshold=3", "k,soft\n", "no column treshold; did you mean threshold?\n"),
    ] {
        harq(arguments).fed(file).fails(2, words);
    }
    for flags in ["", "--keep"] {
        assert!(
            detect(flags, "k,soft,treshold\n")
                .stderr
                .contains("ignoring the columns treshold (did you mean threshold?)")
        );
    }
}
