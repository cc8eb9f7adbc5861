//! The generated parts of the manual are current.

use super::measured::{self, Known, Measurements};
use super::{datasheet, index};
use crate::catalog::Core;
use crate::export::tests::{assert_current, defaults};
use crate::files;
use crate::flow::chip::Chip;
use std::path::{Path, PathBuf};

fn path(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(name)
}

fn measurements() -> Measurements {
    Measurements::read(&path("docs/cores")).unwrap()
}

#[test]
fn generated_datasheets_are_current() {
    let all = measurements();
    let sheet = |core: &Core| (format!("{}.md", core.name()), datasheet(core, &all).unwrap());
    let others = [(index::FILE.into(), index::index(&all).unwrap()), (measured::FILE.into(), all.text())];
    assert_current("docs/cores", defaults().iter().map(sheet).chain(others));
}

/// What stands between `<!-- generated: NAME -->` and `<!-- end -->` in a page must be `text(NAME)`.
fn assert_parts_current(page: &str, text: impl Fn(&str) -> String) {
    let (open, close, found) = ("<!-- generated: ", "<!-- end -->", files::read_text(&path(page)).unwrap());
    let (head, parts) = found.split_once(open).expect("the page has a generated part");
    let part = |part: &str| {
        let (name, rest) = (part.split_once(" -->").unwrap().0, part.split_once(close).unwrap().1);
        format!("{open}{name} -->\n{}{close}{rest}", text(name))
    };
    let wanted = head.to_owned() + &parts.split(open).map(part).collect::<String>();
    if std::env::var_os("HARQ_REGENERATE").is_some() {
        return files::write(&path(page), wanted).unwrap();
    }
    assert!(found == wanted, "{page} is stale; run `make generate`");
}

#[test]
fn generated_example_core_is_the_source() {
    assert_parts_current("docs/design/development.md", |file| {
        format!("```rust\n{}```\n", files::read_text(&path(file)).unwrap())
    });
}

/// `make figures` measures these builds.
#[test]
fn generated_headline_figures_are_the_measured_ones() {
    let all = measurements();
    let row = |(chip, settings): (Chip, &[&str])| {
        let core = Core::new("rm32_detector", &[settings, &["false_alarm=off"]].concat()).unwrap();
        let timing = core.design().timing(&core.design().benchmark().0);
        let figures = match all.of(&core, [chip]) {
            [Known::Current(one)] => {
                let [interval, latency] = [timing.interval, timing.latency].map(|clocks| clocks as f64 * 1e3 / one.mhz);
                format!("{} | {:.0} MHz | {interval:.0} ns | {latency:.0} ns", one.logic_cells, one.mhz)
            }
            _ => "Stale | | |".into(),
        };
        format!("| {chip}, `{}` | {figures} |\n", settings.join(" "))
    };
    let builds = [
        (Chip::Ecp5, &["bank=512"][..]),
        (Chip::Ecp5, &["bank=256"]),
        (Chip::Hx8k, &["bank=64", "soft_bits=5"]),
        (Chip::Hx8k, &["bank=32"]),
    ];
    let head = "\n| One (32,11) decode | Cells or LUTs | Clock | Sustained | Latency |\n|---|--:|--:|--:|--:|\n";
    let hardware = format!("{head}{}", builds.map(row).concat());
    assert_parts_current(SPEED_PAGE, |_| format!("{hardware}\n"));
    assert_parts_current("README.md", |_| format!("{hardware}{}\n", software_rows()));
}

const SPEED_PAGE: &str = "docs/design/speed.md";

/// The page's times for 11 bits, which are the last of their lines. Software decodes one frame at a time.
fn software_rows() -> String {
    let page = files::read_text(&path(SPEED_PAGE)).unwrap();
    let rivals = [
        ("software, Hadamard transform, AVX-512", "Our software on one core, AVX-512"),
        ("software, Hadamard transform, AVX2", "Our software on one core, AVX2"),
        ("srsRAN's `srsran_block_decode_i16`", "srsRAN, which tries every word"),
    ];
    let row = |(start, name): (&str, &str)| {
        let line = page.lines().find(|line| line.starts_with(start))?;
        let ns = line.trim_end_matches(" ns.").rsplit(' ').next()?;
        Some(format!("| {name} | | | {ns} ns | {ns} ns |\n"))
    };
    rivals.into_iter().filter_map(row).collect()
}
