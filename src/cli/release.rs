//! Holds the program to the interface of its release, which `tests/release/interface.toml` records.

use super::arguments::Arguments;
use crate::board::protocol;
use crate::catalog::{Core, Row};
use crate::export::{Bus, DEFAULT_PREFIX, Export};
use crate::link::SUBJECTS;
use crate::spec::layout::{Field, Layout};
use crate::spec::registers;
use clap::{Arg, CommandFactory, ValueEnum};
use std::collections::BTreeMap;

/// Lists of words, by what they describe.
type Facts = BTreeMap<String, Vec<String>>;

/// Whether a list is still what users of the release count on.
fn keeps(key: &str, released: &[&str], now: &[&str]) -> bool {
    match key {
        // A released request may hold anything in its spare bits, and a new port would be left open.
        "request" | "ports" | "module" | "identity" | "axis" | "frame" | "greeting" | "format_2b" => now == released,
        // Places count here, so additions go last.
        "outputs" | "parameters" | "arguments" => now.starts_with(released),
        "required" => now.iter().all(|word| released.contains(word)),
        _ => released.iter().all(|word| now.contains(word)),
    }
}

fn fact(key: &str, words: impl IntoIterator<Item = impl ToString>) -> (String, Vec<String>) {
    (key.into(), words.into_iter().map(|word| word.to_string()).collect())
}

/// The bus, then each field as `name[bits]`, with `xN` for a list and `s` if it is signed.
fn stream(layout: &Layout) -> Vec<String> {
    let field = |field: &Field| {
        let list = if field.count > 1 { format!("x{}", field.count) } else { String::new() };
        format!("{}{}{list}{}", field.name, field.span(), if field.signed { "s" } else { "" })
    };
    let bus = format!("{}[{}:0]", if layout.has_packets() { "packets" } else { "beat" }, layout.bits() - 1);
    [bus].into_iter().chain(layout.fields().iter().map(field)).collect()
}

/// The top module, as its Verilog declares it.
fn top(core: &Core, bus: Bus) -> [(String, Vec<String>); 2] {
    let verilog = Export::new(core, DEFAULT_PREFIX, bus).unwrap().verilog();
    let mut lines = verilog.lines().skip_while(|line| !line.starts_with("module "));
    let module = lines.next().unwrap().split(' ').nth(1);
    let port = |line: &str| match line.trim_end_matches(',').split_whitespace().collect::<Vec<_>>()[..] {
        [way @ ("input" | "output"), _, ref width @ .., name] => Some(format!("{way}:{name}{}", width.concat())),
        _ => None,
    };
    [fact("module", module), fact("ports", lines.take_while(|line| *line != ");").filter_map(port))]
}

fn core(build: &str) -> Option<Facts> {
    let words: Vec<&str> = build.split(' ').collect();
    let folder = if build.contains(".toml") { concat!(env!("CARGO_MANIFEST_DIR"), "/tests/release/") } else { "" };
    let core = Core::new(&format!("{folder}{}", words[0]), &words[1..]).ok()?;
    let (interface, settings) = (core.design().interface(), core.settings());
    let mut facts = Facts::from([
        fact("identity", [format!("{:08x}", core.identity())]),
        fact("request", stream(&interface.request)),
        fact("result", stream(&interface.result)),
        fact("inputs", interface.inputs.iter().map(|column| column.name)),
        fact("required", interface.inputs.iter().filter(|column| column.required).map(|column| column.name)),
        fact("outputs", &interface.outputs),
        fact("parameters", settings.to_string().split_whitespace()),
    ]);
    facts.extend(settings.iter().map(|(it, _)| fact(&format!("values_of_{}", it.name), it.values.split(' '))));
    if words.len() == 1 {
        facts.extend(top(&core, Bus::Stream));
    }
    Some(facts)
}

fn command(name: &str) -> Option<Facts> {
    let mut program = Arguments::command();
    program.build();
    let command = program.find_subcommand(name)?;
    let (mut flags, mut values, mut defaults) = (Vec::new(), Vec::new(), Vec::new());
    for flag in command.get_arguments().filter(|argument| !argument.is_positional()) {
        let (long, sign) = (flag.get_long()?, if flag.get_action().takes_values() { "=" } else { "" });
        flags.extend(flag.get_all_aliases().into_iter().flatten().chain([long]).map(|name| format!("{name}{sign}")));
        for value in flag.get_possible_values() {
            values.extend(value.get_name_and_aliases().map(|value| format!("{long}={value}")));
        }
        defaults.extend(flag.get_default_values().iter().map(|value| format!("{long}={}", value.display())));
    }
    let required = command.get_arguments().filter(|argument| argument.is_required_set());
    Some(Facts::from([
        fact("arguments", command.get_positionals().map(Arg::get_id)),
        fact("required", required.map(Arg::get_id)),
        fact("flags", flags),
        fact("values", values),
        fact("defaults", defaults),
    ]))
}

fn board() -> Facts {
    macro_rules! constants {
        ($($name:ident),+) => { vec![$(format!("{}={}", stringify!($name), protocol::$name)),+] };
    }
    let mut constants = constants!(VERSION, HELLO, EXCHANGE, REFUSED, BUFFER, COMMAND_HEADER, REPLY_HEADER, QUIET_BITS);
    constants.push(format!("BAUD={}", protocol::Baud::default().rate()));
    let hex = |bytes: Vec<u8>| bytes.into_iter().map(|byte| format!("{byte:02x}"));
    Facts::from([
        fact("constants", constants),
        fact("frame", hex(protocol::frame(&[1, 0x7e, 0x7d]))),
        fact("greeting", hex(protocol::greeting(&Core::new("rm32_detector", &["bank=4"]).unwrap()))),
    ])
}

/// One word of each kind, from a row with another value in every field.
fn pucch_words() -> Facts {
    let settings = "format=2b cell_id=301 cp=normal subframe=7 rnti=48879 n_pucch=17 delta_shift=2 n_cs=4 n_rb_2=9 \
                    group_hopping=1 shortened=1 cqi_len=11 timing_window_us=2.8 strictness=3";
    let (core, samples) = (Core::new("pucch_rx", &[]).unwrap(), "5 -3 ".repeat(168));
    let cells =
        settings.split(' ').filter_map(|cell| cell.split_once('=')).chain([("re", &*samples), ("re2", &samples)]);
    let packet = core.design().requests(&Row::new(cells.collect())).unwrap().remove(0);
    let words = packet[..2].iter().chain(&packet[1 + 2 * 168..]);
    Facts::from([fact("format_2b", words.map(|beat| format!("{:06x}", beat.get(0, 24))))])
}

/// `None` if the thing is gone.
fn facts(kind: &str, name: &str) -> Option<Facts> {
    match kind {
        "core" => core(name),
        "command" => command(name),
        "bus" => Some(top(&Core::new("rm32_detector", &[]).ok()?, Bus::from_str(name, false).ok()?).into()),
        "sweep" => SUBJECTS.iter().find(|subject| subject.name == name).map(|subject| {
            let options = subject.options.iter().map(|(name, default, _)| format!("{name}={default}"));
            [fact("axis", [subject.x.0]), fact("options", options)].into()
        }),
        "soc" => Some([fact("map", registers::NAMES.map(|(name, value)| format!("{name}={value:#x}")))].into()),
        "board" => Some(board()),
        "words" => Some(pucch_words()),
        _ => None,
    }
}

fn breaks(released: &str) -> Vec<String> {
    let released: BTreeMap<String, BTreeMap<String, BTreeMap<String, String>>> = toml::from_str(released).unwrap();
    let mut found = Vec::new();
    for (kind, things) in released {
        for (name, lists) in things {
            let facts = facts(&kind, &name).unwrap_or_default();
            for (key, words) in lists {
                let now = facts.get(&key).map(|now| now.iter().map(String::as_str).collect::<Vec<_>>());
                if !now.as_ref().is_some_and(|now| keeps(&key, &words.split_whitespace().collect::<Vec<_>>(), now)) {
                    let now = now.map_or("gone".into(), |now| now.join(" "));
                    found.push(format!("{kind} {name}, {key}:\n  released: {words}\n  now:      {now}"));
                }
            }
        }
    }
    found
}

#[test]
fn the_released_interface_holds() {
    let breaks = breaks(include_str!("../../tests/release/interface.toml"));
    assert!(breaks.is_empty(), "{}", breaks.join("\n"));
}

#[test]
fn an_addition_passes_and_a_removal_or_a_move_fails() {
    let passes = |table: &str, line: &str| breaks(&format!("[{table}]\n{line}")).is_empty();
    let core = "core.'rm32_detector bank=4'";
    for line in ["outputs = 'decoded metric'", "result = 'dtx[1]'", "parameters = 'bank=4'", "required = 'k soft x'"] {
        assert!(passes(core, line), "{line}");
    }
    let broken = [
        (core, "outputs = 'metric decoded'"),
        (core, "result = 'dtx[2]'"),
        (core, "request = 'beat[215:0] k[7:0]'"),
        (core, "parameters = 'soft_bits=6'"),
        (core, "required = 'soft'"),
        (core, "values_of_bank = '3'"),
        ("core.rm48_detector", "required = ''"),
        ("command.run", "flags = 'stats='"),
        ("command.walk", "flags = ''"),
        ("soc.registers", "map = 'STATUS=0x8'"),
    ];
    for (table, line) in broken {
        assert!(!passes(table, line), "{table}: {line}");
    }
}
