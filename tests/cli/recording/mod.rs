//! `modulate` and `decode`.

mod captures;
mod files;
mod radios;
mod vectors;

use crate::support::{Outcome, Run, column, harq};
use rand::{Rng, SeedableRng};
use std::fs;
use std::path::PathBuf;
use tempfile::TempDir;

const CELL: &str = "cell_id=61,n_prb=6,cp=normal,group_hopping=1,delta_shift=2,n_cs=0,n_rb_2=1";
const TERMINALS: &str = "\
    index,subframe,format,n_pucch,rnti,shortened,cqi_len,cqi_bits,ack_bits\n\
    0,8,1a,3,,0,0,,1\n\
    0,8,1a,4,,0,0,,0\n\
    0,8,2a,2,70,0,4,1101,1\n\
    1,9,1b,21,,0,0,,01\n\
    3,1,1,7,,1,0,,\n\
    3,1,1b,13,,1,0,,11\n";
const LISTED: &str = "\
    index,subframe,n_pucch,ack_bits,timing_us\n\
    0,8,3,1,0.00\n0,8,4,0,0.00\n1,9,21,01,0.00\n3,1,7,0,0.00\n3,1,13,1,0.00\n";

/// A folder with the recording `r`.
struct Folder(TempDir);

impl Folder {
    fn new() -> Self {
        Self(TempDir::new().unwrap())
    }

    /// `channel` has the flags of that command, if the rows are to pass through it.
    fn of(rows: &str, rate: &str, channel: Option<&str>) -> Self {
        let mut rows = harq(&format!("run pucch_tx --engine model --keep --with {CELL}")).fed(rows);
        if let Some(flags) = channel {
            rows = harq(&format!("channel {flags}")).fed(rows.ok());
        }
        let folder = Self::new();
        assert_eq!(folder.harq(&format!("modulate --rate {rate} --out r"), rows.ok()).ok(), "");
        folder
    }

    fn harq(&self, arguments: &str, input: &str) -> Outcome {
        harq(arguments).current_dir(&self.0).fed(input)
    }

    fn decode(&self, arguments: &str) -> Outcome {
        self.harq(&format!("decode --engine model {arguments}"), "")
    }

    fn ask(&self, flags: &str, queries: &str) -> Outcome {
        self.harq(&format!("decode r - --engine model {flags}"), queries)
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// I and Q in turn.
    fn parts(&self) -> Vec<f32> {
        self.parts_of("r")
    }

    fn parts_of(&self, name: &str) -> Vec<f32> {
        let data = fs::read(self.path(&format!("{name}.sigmf-data"))).unwrap();
        data.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect()
    }

    fn write_raw(&self, parts: impl IntoIterator<Item = f32>) {
        fs::write(self.path("raw"), parts.into_iter().flat_map(f32::to_le_bytes).collect::<Vec<_>>()).unwrap();
    }
}

fn noise(rms: f32, seed: u64) -> impl Iterator<Item = f32> {
    let values = rand_chacha::ChaCha8Rng::seed_from_u64(seed).sample_iter(rand_distr::StandardNormal);
    values.map(move |value: f32| value * rms)
}

#[track_caller]
fn assert_answers(outcome: &Outcome, queries: &str) {
    assert!(column(outcome.ok(), "detected").iter().all(|flag| flag == "1"), "{}", outcome.stdout);
    for name in ["cqi_bits", "ack_bits"] {
        assert_eq!(column(outcome.ok(), name), column(queries, name));
    }
}

#[test]
fn what_is_modulated_is_decoded_at_any_rate() {
    for rate in ["1.08e6", "1515k", "1920000", "5.76M", "11.52Msps", "23.04e6"] {
        let folder = Folder::of(TERMINALS, rate, Some("--snr 10"));
        assert_answers(&folder.ask("", TERMINALS), TERMINALS);
        assert_eq!(folder.decode("r.sigmf-meta").ok(), LISTED, "{rate}");
    }
}

#[test]
fn format_3_answers_in_ack_bits_beside_the_other_formats() {
    let rows = "index,subframe,format,n_pucch,rnti,shortened,n_bits,bits\n\
                0,8,3,15,70,0,4,1011\n0,8,3,17,71,0,17,10110011100011110\n3,1,3,21,72,1,1,0\n";
    let sent = harq(&format!("run pucch3_tx --engine model --keep --with {CELL}")).fed(rows);
    let folder = Folder::of(TERMINALS, "1.92e6", None);
    folder.harq("modulate --rate 1.92e6 --out s", sent.ok()).ok();
    let both = folder.parts().into_iter().zip(folder.parts_of("s")).zip(noise(0.05, 3)).map(|((a, b), c)| a + b + c);
    folder.write_raw(both);
    let raw = format!("decode raw --datatype cf32 --rate 1.92e6 --with {CELL},first_subframe=8");
    let queries = format!("{rows}0,8,1a,3,,0,,1\n0,8,3,16,70,0,4,\n");
    for engine in ["model", "rtl"] {
        let outcome = folder.harq(&format!("{raw} - --engine {engine} --with strictness=2"), &queries);
        assert_eq!(column(outcome.ok(), "ack_bits"), column(&queries, "bits"), "{engine}");
    }
    assert_eq!(folder.harq(&format!("{raw} --engine model"), "").ok(), LISTED);
}

#[test]
fn the_hardware_decides_as_the_model_does() {
    let folder = Folder::of(TERMINALS, "1.92e6", Some("--snr 3"));
    assert_eq!(folder.harq("decode r - --engine rtl", TERMINALS).ok(), folder.ask("", TERMINALS).ok());
    assert_eq!(folder.harq("decode r.sigmf-data --engine rtl", "").ok(), LISTED);
}

#[test]
fn queries_take_what_they_lack_from_the_metadata_and_come_in_any_order() {
    let folder = Folder::of(TERMINALS, "1.92e6", None);
    let queries = "index,format,n_pucch,who\n1,1b,20 21,a\n2,1a,3,b\n0,1a,4,c\n0,1a,40,d\n0,1a,3,e\n";
    let wanted = "who,detected,cqi_bits,ack_bits,timing_us,resource,soft\n\
        a,1,,01,0.00,1,\nb,0,,,,,\nc,1,,0,0.00,0,\nd,0,,,,,\ne,1,,1,0.00,0,\n";
    assert_eq!(folder.ask("--keep=who", queries).ok(), wanted);
    // Another cell hears nothing.
    assert_eq!(column(folder.ask("--with cell_id=62,strictness=3", queries).ok(), "detected"), ["0"; 5]);
    assert_eq!(folder.decode("r --start 1920").ok().lines().nth(1), Some("0,9,21,01,0.00"));
    assert_eq!(column(folder.decode("r --with format=1b").ok(), "ack_bits"), ["11", "00", "01", "00", "11"]);
}

#[test]
fn rows_are_added_in_any_order_and_take_a_subframe_each_without_an_index() {
    let (header, rows) = TERMINALS.split_once('\n').unwrap();
    let shuffled: String = [4, 0, 3, 1, 5, 2].map(|n| format!("{}\n", rows.lines().nth(n).unwrap())).concat();
    let [sorted, shuffled] =
        [rows, &shuffled].map(|rows| Folder::of(&format!("{header}\n{rows}"), "1.92e6", None).parts());
    assert_eq!((sorted.len(), shuffled.len()), (2 * 4 * 1920, 2 * 4 * 1920));
    assert!(sorted.iter().zip(shuffled).all(|(a, b)| (a - b).abs() < 1e-6));

    let rows = "subframe,transmit,b0,n_pucch,shortened\n4,1,1,0,0\n5,0,,0,0\n6,1,0,9,0\n";
    let listed = Folder::of(rows, "1.92e6", Some("--snr 10")).decode("r");
    assert_eq!(listed.ok(), "index,subframe,n_pucch,ack_bits,timing_us\n0,4,0,1,0.00\n2,6,9,0,0.00\n");
}

#[test]
fn timing_is_searched_and_a_terminal_past_the_core_s_window_is_still_listed() {
    let folder = Folder::of(TERMINALS, "7.68e6", Some("--snr 20"));
    let format_1: String = TERMINALS.lines().filter(|row| !row.contains("2a")).map(|row| format!("{row}\n")).collect();
    let late = folder.ask("--start -21", &format_1);
    assert_answers(&late, &format_1);
    assert_eq!(column(late.ok(), "timing_us"), ["2.78"; 5]);
    assert_eq!(folder.decode("r --start -43").ok(), LISTED.replace("0.00", "5.56"));
}

#[test]
fn a_radio_s_gain_dc_and_tuning_error_make_no_difference() {
    let folder = Folder::of(TERMINALS, "1.92e6", Some("--snr 10"));
    for gain in [1e-20, 1e20] {
        let tuned = folder.parts().into_iter().collect::<Vec<_>>();
        let tuned = tuned.as_chunks().0.iter().enumerate().flat_map(|(n, &[i, q])| {
            let (sin, cos) = (std::f32::consts::TAU * n as f32 / 640.0).sin_cos();
            [(i * cos - q * sin + 3.0) * gain, (i * sin + q * cos - 1.0) * gain]
        });
        folder.write_raw(tuned);
        let flags = format!("raw --datatype cf32 --rate 1.92e6 --with {CELL},first_subframe=8 --offset-hz 3000");
        assert_eq!(folder.decode(&flags).ok(), LISTED, "{gain}");
    }
}

#[test]
fn the_start_is_found_or_its_lack_is_told() {
    let folder = Folder::of(TERMINALS, "3.84e6", None);
    let padded = std::iter::repeat_n(0.0, 2 * (2 * 3840 + 555)).chain(folder.parts()).chain([0.0; 1000]);
    folder.write_raw(padded.zip(noise(0.01, 1)).map(|(signal, noise)| signal + noise));
    let raw = format!("--datatype cf32 --rate 3.84e6 --start auto --with {CELL}");
    let listed = folder.decode(&format!("raw {raw}"));
    assert_eq!(column(listed.ok(), "index"), ["2", "2", "3", "5", "5"]);
    assert_eq!(column(listed.ok(), "n_pucch"), column(LISTED, "n_pucch"));
    assert_eq!(listed.stderr.lines().next(), Some("index 0 is subframe 6 and starts at sample 555"));

    let ask = |queries| folder.harq(&format!("decode raw - --engine model {raw}"), queries);
    assert_answers(&ask(TERMINALS), TERMINALS);
    ask(&TERMINALS.replace("1,9,", "1,5,")).fails(2, "line 5, column subframe: by the signal, index 1 is subframe 9");
    let lost = folder.decode(&format!("raw {}", raw.replace("cell_id=61", "cell_id=62")));
    lost.fails(1, "raw: --start auto cannot find the subframes");
    assert_eq!(lost.stdout, "");
}

#[test]
fn a_second_of_noise_lists_nothing() {
    let folder = Folder::new();
    folder.write_raw(noise(1.0, 2).take(2 * 1_920_000));
    let flags = format!("raw --datatype cf32 --rate 1.92e6 --with {},subframe=0", CELL.replace("shift=2", "shift=1"));
    assert_eq!(folder.decode(&flags).ok(), "index,subframe,n_pucch,ack_bits,timing_us\n");
}

#[test]
fn the_plot_marks_what_was_heard_and_stays_small() {
    let folder = Folder::of(TERMINALS, "1.92e6", Some("--snr 10"));
    folder.ask("--plot p.svg", TERMINALS).ok();
    let svg = fs::read_to_string(folder.path("p.svg")).unwrap();
    for words in ["r: 6 heard", "\n3: 1\n", "\n4: 0\n", "\n21: 01\n", "\n7: SR\n"] {
        assert!(svg.contains(words), "{words:?}");
    }
    // Two symbols of each format 1, and ten of format 2.
    assert_eq!(svg.matches("<circle").count(), 5 * 2 + 10);

    folder.write_raw(folder.parts().into_iter().chain([0.0; 2 * 6 * 1920]).collect::<Vec<_>>().repeat(30));
    folder.decode(&format!("raw --datatype cf32 --rate 1.92e6 --with {CELL},subframe=8 --plot p.svg")).ok();
    let svg = fs::read_to_string(folder.path("p.svg")).unwrap();
    assert!(svg.contains("raw: 150 heard") && svg.len() < 200_000, "{} bytes", svg.len());
    folder.decode("r --plot p.png").fails(2, "must end in .svg");
}

/// The peak memory must not grow from a tenth of the recording to all of it.
#[test]
#[cfg(target_os = "linux")]
fn a_long_recording_streams_through_a_pipe() {
    use std::io::Write;
    let folder = Folder::of(TERMINALS, "1.92e6", None);
    let mut frame = fs::read(folder.path("r.sigmf-data")).unwrap();
    frame.resize(8 * 19_200, 0);
    let flags = format!("--datatype cf32 --rate 1.92e6 --with {CELL},subframe=8 --plot p.svg --out rows.csv");
    let mut command = harq(&format!("decode /dev/stdin --engine model {flags}"));
    let mut child = command.current_dir(&folder.0).stdin(std::process::Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    let mut peak_kib = |frames| {
        (0..frames).for_each(|_| input.write_all(&frame).unwrap());
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap();
        status.split_once("VmHWM:").unwrap().1.split_whitespace().next().unwrap().parse::<u64>().unwrap()
    };
    let (early, late) = (peak_kib(10), peak_kib(90));
    drop(input);
    assert!(child.wait().unwrap().success());
    assert_eq!(fs::read_to_string(folder.path("rows.csv")).unwrap().lines().count(), 1 + 100 * 5);
    assert!(late < early + 1024, "{early} KiB, then {late} KiB");
}
