//! Recordings in every form, and damaged ones.

use super::{CELL, Folder, LISTED, TERMINALS};
use crate::forms::npy;
use crate::support::{Run, harq};
use serde_json::{Value, json};
use std::fs;

type Bytes = fn(f32) -> Vec<u8>;

impl Folder {
    pub(super) fn clean() -> Self {
        Self::of(TERMINALS, "1.92e6", Some("--snr 10"))
    }

    /// Writes the recording `s`: these samples, and the metadata of `r` with other global keys. Null removes one.
    fn variant(&self, data: &[u8], changes: Value) {
        let mut meta: Value = serde_json::from_slice(&fs::read(self.path("r.sigmf-meta")).unwrap()).unwrap();
        let global = meta["global"].as_object_mut().unwrap();
        global.extend(changes.as_object().unwrap().clone());
        global.retain(|_, value| !value.is_null());
        fs::write(self.path("s.sigmf-meta"), meta.to_string()).unwrap();
        fs::write(self.path("s.sigmf-data"), data).unwrap();
    }

    pub(super) fn data(&self) -> Vec<u8> {
        fs::read(self.path("r.sigmf-data")).unwrap()
    }
}

#[test]
fn every_type_of_sample_gives_the_same_rows() {
    let folder = Folder::clean();
    let peak = folder.parts().into_iter().map(f32::abs).fold(0.0, f32::max);
    let types: [(&str, Bytes); 5] = [
        ("ci8", |part| vec![(part * 127.0).round() as i8 as u8]),
        ("cu8", |part| vec![(part * 127.0 + 128.0) as u8]),
        ("ci16_le", |part| ((part * 32767.0) as i16).to_le_bytes().into()),
        ("ci16_be", |part| ((part * 2047.0) as i16).to_be_bytes().into()),
        ("cf32_be", |part| part.to_be_bytes().into()),
    ];
    for (name, bytes) in types {
        let data: Vec<u8> = folder.parts().into_iter().flat_map(|part| bytes(part / peak)).collect();
        folder.variant(&data, json!({"core:datatype": name, "core:sha512": null}));
        assert_eq!(folder.decode("s.sigmf-data").ok(), LISTED, "{name}");
        fs::write(folder.path("raw.bin"), data).unwrap();
        let raw = format!("raw.bin --datatype {name} --rate 1.92e6 --with {CELL},first_subframe=8");
        assert_eq!(folder.decode(&raw).ok(), LISTED, "raw {name}");
    }
}

#[test]
fn an_array_gives_its_samples_and_not_its_header() {
    let folder = Folder::clean();
    let (parts, data) = (folder.parts(), folder.data());
    let wide: Vec<u8> = parts.iter().flat_map(|&part| f64::from(part).to_be_bytes()).collect();
    let whole: Vec<u8> = parts.iter().flat_map(|part| ((part * 8000.0) as i16).to_le_bytes()).collect();
    let decode = |file: &[u8], flags: &str| {
        fs::write(folder.path("a.npy"), file).unwrap();
        folder.decode(&format!("a.npy --rate 1.92e6 --with {CELL},first_subframe=8 {flags}"))
    };
    let plain = npy("<c8", false, "(7680,)", data.clone());
    for (file, flags) in [
        (&plain, ""),
        (&plain, "--datatype cf32"),
        (&npy(">c16", true, "(7680, 1)", wide), ""),
        (&npy("<i2", false, "(7680, 2)", whole.clone()), ""),
        (&npy("<i2", false, "(15360,)", whole.clone()), "--datatype ci16"),
    ] {
        assert_eq!(decode(file, flags).ok(), LISTED, "{}", file[10..60].escape_ascii());
    }
    for (file, flags, words) in [
        (&plain[..], "--datatype ci16", "the array holds cf32_le"),
        (&plain.repeat(2), "", "a.npy: there is more after the array"),
        (&plain[..plain.len() - 8], "", "truncated: it has 7679 samples, and its header describes 7680"),
        (&npy("<c8", false, "(8, 960)", data.clone()), "", "save a complex vector for each antenna"),
        (&npy("<i2", false, "(15360,)", whole), "", "I and Q in turn needs --datatype"),
        (&[b"RIFF", &data[4..]].concat(), "--datatype cf32", "a bad WAV file"),
        (&[b"PK\x03\x04", &data[4..]].concat(), "--datatype cf32", "this is a zip or .npz archive"),
    ] {
        decode(file, flags).fails(2, words);
    }
}

#[test]
fn decode_writes_over_none_of_its_inputs() {
    let folder = Folder::clean();
    fs::write(folder.path("q.svg"), TERMINALS).unwrap();
    let contents = || ["r.sigmf-data", "r.sigmf-meta", "q.svg"].map(|name| fs::read(folder.path(name)).unwrap());
    let before = contents();
    for flags in ["--out r.sigmf-data", "--out r.sigmf-meta", "q.svg --out q.svg", "q.svg --plot q.svg"] {
        folder.decode(&format!("r {flags}")).fails(2, "is an input, and would be lost");
        assert!(contents() == before, "{flags}");
    }
    folder.decode("r --out p.svg --plot ./p.svg").fails(2, "name the same file");
}

#[test]
fn the_metadata_may_name_another_file_with_a_header_and_a_trailer() {
    let folder = Folder::clean();
    fs::write(folder.path("capture.dat"), [&[0xff; 45][..], &folder.data(), &[0xff; 3]].concat()).unwrap();
    let changes = json!({
        "core:dataset": "capture.dat", "core:trailing_bytes": 3, "core:sha512": null, "lte:group_hopping": true,
    });
    folder.variant(&[], changes);
    let meta = fs::read_to_string(folder.path("s.sigmf-meta")).unwrap();
    let meta = meta.replace("\"captures\":[{", "\"captures\":[{\"core:header_bytes\":45,");
    fs::write(folder.path("s.sigmf-meta"), format!("\u{feff}{meta}")).unwrap();
    assert_eq!(folder.decode("s.sigmf-meta").ok(), LISTED);
}

#[test]
fn a_damaged_file_is_named_and_the_rows_before_stand() {
    let (folder, subframe) = (Folder::clean(), 8 * 1920);
    let (data, mut flipped, mut nan) = (folder.data(), folder.data(), folder.data());
    flipped[40] ^= 1;
    nan[3 * subframe..][..4].copy_from_slice(&f32::NAN.to_le_bytes());
    let longer = [&data[..], &[0; 3]].concat();
    for (data, rows, words) in [
        (&data[..3 * subframe], 3, "s.sigmf-data: truncated: it has 5760 samples, and its metadata describes 7680"),
        (&data[..0], 0, "s.sigmf-data: truncated: it has 0 samples"),
        (&longer, 5, "s.sigmf-data: truncated: sample 7680 has only 3 of its 8 bytes"),
        (&flipped, 5, "s.sigmf-data: the checksum is not the core:sha512"),
        (&nan, 3, "s.sigmf-data: sample 5760 is not a finite number"),
    ] {
        folder.variant(data, json!({}));
        let outcome = folder.decode("s");
        outcome.fails(2, words);
        assert_eq!(outcome.stdout.lines().collect::<Vec<_>>(), LISTED.lines().take(1 + rows).collect::<Vec<_>>());
        folder.harq("decode s - --engine model --out rows.csv", TERMINALS).fails(2, words);
        assert!(!folder.path("rows.csv").exists());
    }
    // The checksum also covers what no query asks about.
    let last = flipped.len() - 1;
    flipped[40] ^= 1;
    flipped[last - 3] ^= 1;
    folder.variant(&flipped, json!({}));
    folder.harq("decode s - --engine model", "index,format,n_pucch\n1,1a,0\n0,1a,0\n").fails(2, "checksum");
}

#[test]
fn bad_metadata_is_named() {
    let folder = Folder::clean();
    for (changes, words) in [
        (json!({"core:datatype": "rf32_le"}), "s.sigmf-meta: core:datatype: \"rf32_le\" is not a type of complex"),
        (json!({"core:datatype": null}), "s.sigmf-meta: there is no core:datatype; give --datatype"),
        (json!({"core:sample_rate": null}), "s.sigmf-meta: there is no core:sample_rate; give --rate"),
        (json!({"core:sample_rate": "fast"}), "s.sigmf-meta: core:sample_rate: invalid type: string \"fast\""),
        (json!({"core:sample_rate": 2e12}), "will not do; give 0.18 to 491.52 Msps"),
        (json!({"core:num_channels": 3}), "it has 3 antennas' channels; give 1, 2 or 4"),
        (json!({"lte:n_prb": 25}), "1.92 Msps does not hold a carrier of 25 resource blocks"),
        (json!({"lte:cell_id": 504}), "s.sigmf-meta: lte:cell_id: \"504\" is out of range"),
        (json!({"lte:cell_id": null, "lte:cp": null}), "missing setting: cell_id, cp; give --with cell_id=...,cp=..."),
        (json!({"lte:first_subframe": null}), "missing setting: first_subframe"),
        (json!({"core:extensions": [{"name": "lte", "version": "2.0.0"}]}), "missing setting: cell_id"),
        (json!({"core:extensions": [{"name": "lte", "version": "2.0.0", "optional": false}]}), "is not optional"),
        (json!({"core:extensions": {"name": "x", "version": "1", "optional": false}}), "\"x\" \"1\" is not optional"),
        (json!({"core:trailing_bytes": 0.5}), "core:trailing_bytes: 0.5 is not a count"),
    ] {
        folder.variant(&folder.data(), changes);
        let outcome = folder.decode("s");
        outcome.fails(2, words);
        assert_eq!(outcome.stdout, "");
    }
    fs::write(folder.path("s.sigmf-meta"), "{\n\"global\": {,").unwrap();
    folder.decode("s.sigmf-data").fails(2, "s.sigmf-meta: bad JSON: key must be a string at line 2");
}

#[test]
fn bad_usage_is_named() {
    let folder = Folder::clean();
    folder.write_raw([0.0; 100]);
    for (flags, words) in [
        ("nothing.sigmf-meta", "nothing.sigmf-meta: cannot read it"),
        ("nothing", "cannot read nothing"),
        (". --datatype ci8 --rate 1.92e6", "cannot read ."),
        ("raw --rate 1.92e6", "raw samples need --datatype and --rate"),
        (&format!("raw --datatype ci8 --rate 1.92e6 --with {CELL},subframe=0"), "raw: there is no whole subframe"),
        ("r --with cellid=3", "no setting cellid; did you mean cell_id?"),
        ("r --with delta_shift=4", "--with delta_shift: \"4\" is out of range"),
        ("r --with format=2", "--with format needs a file of queries"),
        ("r --with n_rb_2=20", "n_rb_2 leaves no room for format 1"),
    ] {
        folder.decode(flags).fails(2, words);
    }
    for (row, words) in [
        ("4,1a,3", "line 3, column index: r.sigmf-data has only 4 whole subframes"),
        ("0,4,3", "line 3, column format: \"4\" is not one of"),
        ("0,2,3", "missing setting: rnti"),
        ("0,1a,900", "line 3, column n_pucch: resource 900 lies outside"),
        ("0,1b,3 30", "line 3, column n_pucch: the resources lie in different blocks; give each block a row\n"),
    ] {
        let outcome = folder.ask("", &format!("index,format,n_pucch\n0,1a,3\n{row}\n"));
        outcome.fails(2, words);
        assert_eq!(outcome.stdout.lines().nth(1), Some("1,,1,0.00,0,"));
    }
}

#[test]
fn modulate_writes_all_or_nothing() {
    let folder = Folder::clean();
    let (before, rows) =
        (folder.data(), harq(&format!("run pucch_tx --engine model --keep --with {CELL}")).fed(TERMINALS));
    let header = rows.ok().lines().next().unwrap();
    for (flags, rows, words) in [
        ("--rate 1e3", rows.ok(), "will not do"),
        ("--rate 960e3", rows.ok(), "0.96 Msps does not hold a carrier of 6 resource blocks"),
        ("--rate 1.92e6 --with index=-1", rows.ok(), "--with index: \"-1\" is out of range"),
        ("--rate 1.92e6 --with cp=extended", rows.ok(), "line 2, column re: there are 336 values; a subframe has 288"),
        ("--rate 1.92e6", &format!("{} 5\n", rows.ok().trim_end()), "line 7, column re: there are 337 values"),
        ("--rate 1.92e6", "prb_slot0,prb_slot1,re\n", "the header has no column n_prb"),
        ("--rate 1.92e6", header, "there are no rows"),
    ] {
        folder.harq(&format!("modulate --out r {flags}"), rows).fails(2, words);
        assert!(folder.data() == before && fs::read_dir(&folder.0).unwrap().count() == 2, "{flags}");
    }
    let mixed = folder.harq("modulate --out r --rate 1.92e6 --with subframe=3", rows.ok());
    assert_eq!(mixed.stderr, "the rows disagree on first_subframe, so the metadata leaves that out\n");
}
