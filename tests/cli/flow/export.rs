//! What `export` says of the files in its way.

use crate::support::{Run, harq};
use std::fs;

#[test]
fn two_cores_of_one_name_are_refused_before_anything_is_written() {
    let folder = tempfile::tempdir().unwrap();
    for name in ["rm20", "RM20"] {
        let code = format!("version = 1\nname = \"{name}\"\n[code]\nrows = [\"11100\", \"00111\"]\n");
        fs::write(folder.path().join("mine.toml"), code).unwrap();
        for command in ["export", "datasheet"] {
            let outcome = harq(&format!("{command} mine.toml rm20_encoder --out ip")).current_dir(&folder).run();
            outcome.fails(2, &format!("the same files:\n  {name}_encoder: "));
            assert!(!folder.path().join("ip").exists());
        }
    }
    harq("export rm20_encoder rm20_encoder --out ip").current_dir(&folder).run().ok();
}

#[test]
fn files_of_another_bus_are_named_and_kept() {
    let folder = tempfile::tempdir().unwrap();
    let (header, module) = ("harq_rm20_encoder.h", "harq_rm20_encoder_litex.py");
    for (bus, stale) in [("wishbone", [false; 2]), ("axi-lite", [false, true]), ("stream", [true; 2])] {
        let outcome = harq(&format!("export rm20_encoder --bus {bus} --out")).arg(folder.path()).run();
        outcome.ok();
        assert_eq!([header, module].map(|name| outcome.stderr.contains(name)), stale, "{}", outcome.stderr);
        assert!(folder.path().join(header).exists() && folder.path().join(module).exists());

        let verilog = fs::read_to_string(folder.path().join("harq_rm20_encoder.v")).unwrap();
        assert_eq!(verilog.contains("// Addresses are in bytes"), bus != "stream");
    }
}
