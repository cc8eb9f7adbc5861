//! Only Linux is tested, so this looks for what would stop `cargo test` from compiling on Windows.

use std::fs;
use std::path::Path;

/// Whether one of the last few lines is a condition on the platform.
fn is_gated(lines: &[&str], reach: usize) -> bool {
    let is_gate = |line: &&str| line.contains("[cfg(") && (line.contains("unix") || line.contains("target_os"));
    lines.iter().rev().take(reach).any(is_gate)
}

/// The lines of the module in `file`, and of those that it declares, that only Unix compiles.
fn ungated(file: &Path) -> Vec<String> {
    let text = fs::read_to_string(file).unwrap();
    let lines: Vec<&str> = text.lines().map(str::trim).collect();
    let owns_folder = ["mod.rs", "lib.rs", "main.rs"].iter().any(|name| file.ends_with(name));
    let folder = if owns_folder { file.parent().unwrap().to_owned() } else { file.with_extension("") };
    let mut found = Vec::new();
    for (i, line) in lines.iter().enumerate() {
        let unix_only = ["os::unix", "os::fd", "rustix"].iter().any(|name| line.contains(&format!("{name}::")));
        // A gate may stand before the function that the line is in.
        if unix_only && !is_gated(&lines[..i], 12) {
            found.push(format!("{}:{}", file.display(), i + 1));
        }
        let module = line.strip_suffix(';').and_then(|line| line.split_once("mod ")).map(|(_, name)| name);
        if let Some(name) = module.filter(|_| !is_gated(&lines[..i], 1)) {
            let files = [folder.join(format!("{name}.rs")), folder.join(name).join("mod.rs")];
            found.extend(files.iter().filter(|file| file.is_file()).flat_map(|file| ungated(file)));
        }
    }
    found
}

#[test]
fn code_for_unix_alone_is_behind_a_cfg() {
    for root in ["src/lib.rs", "tests/cli/main.rs"] {
        assert_eq!(ungated(&Path::new(env!("CARGO_MANIFEST_DIR")).join(root)), [""; 0]);
    }
}
