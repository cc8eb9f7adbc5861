//! Holds the program to what the manual of its last release shows, which `tests/release/interface.txt` records.

use super::arguments::Arguments;
use crate::catalog::Core;
use crate::export::datasheet::{field_rows, words};
use crate::export::{Bus, DEFAULT_PREFIX, Export};
use crate::link::SUBJECTS;
use crate::spec::layout::Layout;
use clap::{CommandFactory, ValueEnum};

/// Whether a list is still what users of the release count on.
fn keeps(key: &str, released: &[&str], now: &[&str]) -> bool {
    let has = |word: &&str| match word.split_once(':').filter(|_| !word.contains('[')) {
        Some((name, values)) => values.split(',').all(|value| now.contains(&&*format!("{name}:{value}"))),
        None => now.contains(word) || now.contains(&&*format!("[{word}]")),
    };
    match key {
        // A released request may hold anything in its spare bits.
        "request" | "identity" => now == released,
        "out" => now.starts_with(released),
        // A column may become optional, and a new one must be.
        "in" => released.iter().all(has) && now.iter().all(|word| word.starts_with('[') || released.contains(word)),
        _ => released.iter().all(has),
    }
}

/// The kind of stream, then each field as `name[bits]`, with `xN` for a list and `s` if it is signed.
fn stream(layout: &Layout, width: &str) -> Vec<String> {
    let field = |[bits, name, format, _]: [String; 4]| {
        let list = format.split_once(" x ").map(|(count, _)| format!("x{count}")).unwrap_or_default();
        format!("{name}{bits}{list}{}", if format.split(' ').any(|word| word == "signed") { "s" } else { "" })
    };
    let fields = field_rows(layout).into_iter().chain(words(layout).flat_map(|(_, rows)| rows)).map(field);
    [format!("{}{width}", if layout.has_packets() { "packet" } else { "beat" })].into_iter().chain(fields).collect()
}

/// The top module's name and ports, as its Verilog declares them.
fn ports(bus: Bus) -> Option<Vec<String>> {
    let verilog = Export::new(&Core::new("rm32_encoder", &[]).ok()?, DEFAULT_PREFIX, bus).ok()?.verilog();
    let port = |line: &str| match line.trim_end_matches(',').split_whitespace().collect::<Vec<_>>()[..] {
        ["input" | "output", _, ref width @ .., name] => Some(format!("{name}{}", width.concat())),
        ["module", name, ..] => Some(name.into()),
        _ => None,
    };
    Some(verilog.lines().take_while(|line| *line != ");").filter_map(port).collect())
}

/// A flag or a parameter as `name`, `name=default`, and `name:value` for each of its values.
fn setting(name: &str, default: Option<&str>, values: impl Iterator<Item = impl ToString>) -> Vec<String> {
    let values = values.map(|value| format!("{name}:{}", value.to_string()));
    values.chain([name.into()]).chain(default.map(|default| format!("{name}={default}"))).collect()
}

fn flags(command: &str) -> Option<Vec<String>> {
    let flag = |flag: &clap::Arg| {
        let default = flag.get_default_values().first().and_then(|value| value.to_str());
        Some(setting(flag.get_long()?, default, flag.get_possible_values().iter().map(|value| value.get_name())))
    };
    Some(Arguments::command().find_subcommand(command)?.get_arguments().filter_map(flag).flatten().collect())
}

fn of_core(core: &Core, key: &str) -> Option<Vec<String>> {
    let (interface, settings) = (core.design().interface(), core.settings());
    let column = |name: &str, required| if required { name.into() } else { format!("[{name}]") };
    Some(match key {
        "set" => settings.iter().flat_map(|(it, value)| setting(it.name, Some(value), it.values.split(' '))).collect(),
        "in" => interface.inputs.iter().map(|input| column(input.name, input.required)).collect(),
        "out" => interface.outputs.iter().map(|&name| name.into()).collect(),
        "request" => stream(&interface.request, &format!("[{}:0]", interface.request.bits() - 1)),
        "result" => stream(&interface.result, ""),
        "identity" => vec![format!("{:08x}", core.identity())],
        _ => return None,
    })
}

/// `None` if the thing is gone.
fn now(name: &str, settings: &[&str], key: &str) -> Option<Vec<String>> {
    match key {
        "flags" => flags(name),
        "ports" => ports(Bus::from_str(name, false).ok()?),
        "with" => Some(SUBJECTS.iter().find(|it| it.name == name)?.options.iter().map(|it| it.0.into()).collect()),
        _ => of_core(&Core::new(name, settings).ok()?, key),
    }
}

/// What is there now, if it breaks this line.
fn breach(line: &str) -> Option<String> {
    let (head, released) = line.split_once(": ").expect(line);
    let [name, ref settings @ .., key] = head.split(' ').collect::<Vec<_>>()[..] else { panic!("{line}") };
    let Some(now) = now(name, settings, key) else { return Some("gone".into()) };
    let (released, words): (Vec<_>, Vec<_>) = (released.split(' ').collect(), now.iter().map(String::as_str).collect());
    (!keeps(key, &released, &words)).then(|| now.join(" "))
}

#[test]
fn the_released_interface_holds() {
    let text = include_str!("../../tests/release/interface.txt").replace("\n    ", " ");
    let lines = text.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let breaches: Vec<_> = lines.filter_map(|line| Some(format!("{line}\n  now: {}", breach(line)?))).collect();
    assert!(breaches.is_empty(), "{}", breaches.join("\n"));
}

#[test]
fn an_addition_passes_and_a_removal_or_a_move_fails() {
    for (good, bad) in [
        ("rm32_detector out: decoded metric", "rm32_detector out: metric decoded"),
        ("rm32_detector result: dtx[1]", "rm32_detector result: dtx[2]"),
        ("rm20_encoder request: beat[23:0] k[7:0] message[20:8]", "rm20_encoder request: beat[23:0] k[7:0]"),
        ("rm32_detector set: bank=32", "rm32_detector set: bank=4"),
        ("rm32_detector set: bank:2,4", "rm32_detector set: bank:2,3"),
        ("rm32_detector in: k soft threshold", "rm32_detector in: soft"),
        ("rm32_detector in: k soft", "rm32_detector in: [k] soft"),
        ("rm32_encoder out: codeword", "rm48_encoder out: codeword"),
        ("run flags: stats", "run flags: statistics"),
        ("wishbone ports: wb_adr_i[8:0]", "wishbone ports: wb_adr_i[7:0]"),
    ] {
        assert_eq!(breach(good), None, "{good}");
        assert!(breach(bad).is_some(), "{bad}");
    }
}
