//! NR, and recordings as radios make them: off tune, at their own rates, on several antennas and in their own files.

use super::{CELL, Folder, LISTED, TERMINALS, assert_answers};
use crate::forms::npy;
use crate::support::{Outcome, Run, column, harq};
use std::fs;

const UPLINK: &str = include_str!("../../../examples/nr_uplink.csv");
const CARRIER: &str = "grid_prb=24,carrier_hz=3489420000";

impl Folder {
    /// The queries for what it holds.
    fn of_nr(mu: usize, modulate: &str) -> (Self, String) {
        let last = |n: usize| format!(",{},", (10 << mu) - n);
        let rows = UPLINK.replace("\n0,17,", &format!("\n0{}", last(3))).replace("\n1,18,", &format!("\n1{}", last(2)));
        let cell = format!("mu={mu},n_id=77,n_id_hop=77,n_id0=9,rnti=61,group_hopping=enable");
        let sent = harq(&format!("run nr_pucch_tx --engine model --keep --with {cell}")).fed(&rows);
        let (received, folder) = (harq("channel --snr 15").fed(sent.ok()), Self::new());
        folder.harq(&format!("modulate --out r --with {CARRIER} {modulate}"), received.ok()).ok();
        let cell = |n| if n == 0 { "n_id,n_id_hop,n_id0,rnti,group_hopping" } else { "77,77,9,61,enable" };
        (folder, rows.lines().enumerate().map(|(n, row)| format!("{row},{}\n", cell(n))).collect())
    }

    fn of_lte(channel: &str, modulate: &str) -> Self {
        Self::of(TERMINALS, &format!("1.92e6 {modulate}"), Some(&format!("--snr 10 {channel}")))
    }
}

fn offset_hz(outcome: &Outcome) -> f64 {
    outcome.stderr.split_once("the frequency error is ").unwrap().1.split(' ').next().unwrap().parse().unwrap()
}

#[test]
fn nr_comes_back_at_every_spacing_and_from_a_radio_s_own_rate() {
    for (mu, flags) in
        [(0, "7.68e6"), (1, "10e6 --offset-hz -31e3 --clock-ppm 20"), (2, "30.72e6"), (3, "61.44e6 --offset-hz 9e3")]
    {
        let (folder, queries) = Folder::of_nr(mu, &format!("--rate {flags}"));
        for start in ["0", "auto"] {
            let outcome = folder.ask(&format!("--start {start}"), &queries);
            assert_eq!(column(outcome.ok(), "bits"), column(&queries, "bits"), "mu {mu} from {start}");
        }
    }
}

#[test]
fn the_slot_core_decides_as_its_model_does() {
    let (folder, queries) = Folder::of_nr(1, "--rate 15.36e6");
    let short: String = queries.split_inclusive('\n').take(3).collect();
    assert_eq!(folder.harq("decode r - --engine rtl --set formats=1", &short).ok(), folder.ask("", &short).ok());
}

#[test]
fn nr_is_listed_on_the_blocks_that_are_given() {
    let (folder, _) = Folder::of_nr(1, "--rate 15.36e6 --offset-hz 4e3");
    let blocks = [
        "format=1 0",
        "start_symbol=0 12",
        "n_symbols=14 2",
        "prb=0 2",
        "prb_hop=23 21",
        "n_id=77,group_hopping=enable",
    ];
    for start in ["0", "auto"] {
        let mut command = harq(&format!("decode r --start {start} --plot p.svg"));
        let outcome = command.args(blocks.map(|it| format!("--with={it}"))).current_dir(&folder.0).run();
        let rows: Vec<_> = outcome.ok().lines().skip(1).map(|row| row.rsplit_once(',').unwrap().0).collect();
        assert_eq!(rows, ["0,17,1,0,0,7,0,01", "0,17,1,0,0,1,1,1", "1,18,0,12,2,3,0,", "3,0,1,0,0,4,2,1"], "{start}");
    }
    assert!(fs::read_to_string(folder.path("p.svg")).unwrap().contains("r: 4 heard"));
    folder.decode("r").fails(2, "missing setting: format, start_symbol, n_symbols, prb, n_id");
}

#[test]
fn nr_is_refused_without_its_carrier_frequency() {
    let (folder, queries) = Folder::of_nr(1, "--rate 15.36e6");
    fs::copy(folder.path("r.sigmf-data"), folder.path("raw")).unwrap();
    let raw = "decode raw - --datatype cf32 --rate 15.36e6 --with mu=1,grid_prb=24";
    folder.harq(raw, &queries).fails(2, "missing setting: carrier_hz");
    let outcome = folder.harq(&format!("{raw},carrier_hz=3.48942e9"), &queries);
    assert_eq!(column(outcome.ok(), "bits"), column(&queries, "bits"));
}

/// At 2.6 kHz a NACK fits an ACK.
#[test]
fn a_frequency_error_is_found_and_taken_out() {
    for hz in [700.0, 2600.0, -5000.0, 7500.0, 15_000.0, -49_000.0] {
        let folder = Folder::of_lte("", &format!("--offset-hz {hz}"));
        let outcome = folder.ask("", TERMINALS);
        assert_answers(&outcome, TERMINALS);
        assert!((offset_hz(&outcome) - hz).abs() < 150.0, "{hz}: {}", outcome.stderr);
        assert_eq!(column(folder.ask("", "index,format,n_pucch\n0,1a,4\n").ok(), "ack_bits"), ["0"], "{hz}");
        assert_eq!(folder.decode("r").ok(), LISTED, "{hz}");
    }
}

#[test]
fn without_a_lock_nothing_is_acknowledged_and_the_cause_is_named() {
    let folder = Folder::of_lte("", "--offset-hz 97e3");
    let outcome = folder.ask("", TERMINALS);
    assert_eq!(column(outcome.ok(), "detected").concat(), "000000");
    assert!(outcome.stderr.contains("cannot lock to the frequency in 3 subframes"), "{}", outcome.stderr);
    folder.decode("r --start auto").fails(1, "the frequency is about 97 kHz off");
    assert_eq!(folder.decode("r --offset-hz 90e3").ok(), LISTED);

    folder.write_raw(Folder::clean().parts().as_chunks().0.iter().flat_map(|&[i, q]| [q, i]));
    folder
        .decode(&format!("raw --datatype cf32 --rate 1.92e6 --start auto --with {CELL}"))
        .fails(1, "I and Q seem to be swapped");
}

#[test]
fn a_radio_s_own_rate_is_resampled() {
    for rate in ["2e6", "2.048e6", "10e6"] {
        let folder = Folder::of(TERMINALS, rate, Some("--snr 10"));
        assert_eq!(folder.parts().len() as f64, 8e-3 * rate.parse::<f64>().unwrap());
        assert_eq!(folder.decode("r").ok(), LISTED, "{rate}");
    }
}

#[test]
fn one_query_in_a_full_block_is_enough_to_lock() {
    let rows: String = (0..18).map(|n| format!("0,4,1a,{n},0,{}\n", n % 2)).collect();
    let folder = Folder::of(
        &format!("index,subframe,format,n_pucch,shortened,ack_bits\n{rows}"),
        "1.92e6 --offset-hz 2600",
        Some("--snr 20"),
    );
    assert_eq!(column(folder.ask("", "index,format,n_pucch\n0,1a,4\n").ok(), "ack_bits"), ["0"]);
}

/// Only the last antenna hears anything.
#[test]
fn every_antenna_counts_in_each_kind_of_file() {
    for antennas in [2, 4] {
        let folder = Folder::of_lte(&format!("--antennas {antennas}"), "");
        assert_eq!(folder.decode("r").ok(), LISTED);
        let (mut data, flags) = (folder.data(), format!("--rate 1.92e6 --with {CELL},first_subframe=8"));
        data.chunks_mut(8 * antennas).for_each(|sample| sample[..8 * (antennas - 1)].fill(0));
        let planar: Vec<u8> =
            (0..antennas).flat_map(|n| data.chunks(8).skip(n).step_by(antennas)).flatten().copied().collect();
        for (file, more) in [
            (npy("<c8", false, &format!("(7680, {antennas})"), data.clone()), String::new()),
            (npy("<c8", false, &format!("({antennas}, 7680)"), planar), String::new()),
            (data, format!("--datatype cf32 --antennas {antennas}")),
        ] {
            fs::write(folder.path("a"), file).unwrap();
            assert_eq!(folder.decode(&format!("a {flags} {more}")).ok(), LISTED, "{antennas} {more}");
        }
    }
}

/// With a chunk before the samples and one after, as SDR programs write it.
#[test]
fn a_wav_file_and_an_archive_are_read_in_place() {
    let folder = Folder::clean();
    let data: Vec<u8> = folder.parts().into_iter().flat_map(|part| ((part * 8000.0) as i16).to_le_bytes()).collect();
    let chunk = |name: &[u8], body: &[u8]| [name, &(body.len() as u32).to_le_bytes(), body].concat();
    let format = [0x2_0001_u32, 1_920_000, 4 * 1_920_000, 0x10_0004].map(u32::to_le_bytes).concat();
    let chunks = [chunk(b"fmt ", &format), chunk(b"auxi", &[7; 164]), chunk(b"data", &data), chunk(b"LIST", &[9; 22])];
    let (file, flags) =
        (chunk(b"RIFF", &[b"WAVE", &chunks.concat()[..]].concat()), format!("a.wav --with {CELL},first_subframe=8"));
    fs::write(folder.path("a.wav"), &file).unwrap();
    assert_eq!(folder.decode(&flags).ok(), LISTED);
    fs::write(folder.path("a.wav"), &file[..20_232]).unwrap();
    folder.decode(&flags).fails(2, "a.wav: truncated");

    let mut archive = tar::Builder::new(fs::File::create(folder.path("a.sigmf")).unwrap());
    archive.sparse(false);
    for name in ["r.sigmf-data", "r.sigmf-meta"] {
        archive.append_path_with_name(folder.path(name), format!("r/{name}")).unwrap();
    }
    archive.finish().unwrap();
    assert_eq!(folder.decode("a.sigmf").ok(), LISTED);
    fs::write(folder.path("a.sigmf"), "{}").unwrap();
    folder.decode("a.sigmf").fails(2, "a.sigmf: a bad SigMF archive");
}

/// After 0.6 s it is two cyclic shifts late, which is the next resource.
#[test]
fn a_clock_that_is_20_ppm_off_is_found_again_after_a_silence() {
    let rows = "index,subframe,format,n_pucch,shortened,ack_bits\n\
        0,0,1a,3,0,1\n601,1,1a,3,0,0\n1402,2,1a,3,0,1\n1403,3,1,9,0,\n";
    let folder = Folder::of(rows, "1.92e6 --clock-ppm 20", Some("--snr 10"));
    assert_eq!(column(folder.ask("", rows).ok(), "ack_bits"), column(rows, "ack_bits"));
    assert_eq!(column(folder.decode("r").ok(), "n_pucch"), column(rows, "n_pucch"));
}
