//! A self-checking Verilog test bench for an export, with requests and the model's results written into it.

use super::{Bus, Export};
use crate::catalog::{Design, Rng, seeded};
use crate::spec::beat::Packet;
use crate::spec::layout::{Layout, is_refusal};
use crate::spec::registers::NAMES;
use std::collections::btree_map::{BTreeMap, Entry};

/// Enough to catch a wrong build or a broken tool, and few enough to read.
const BEATS: usize = 48;
/// Typical requests among which even the rarest format is heard.
const DRAWS: usize = 400;

/// The result is no error and no DTX, nor only zeros. A core that has lost its arithmetic still gives those.
fn is_message(layout: &Layout, result: &Packet) -> bool {
    // A slot's last beat is no terminal's.
    let is_set = |name| layout.find(name).map(|flag| result.iter().any(|beat| beat.bit(flag.offset)));
    let silent = [("dtx", true), ("detected", false), ("transmit", false)];
    let mut values = layout.fields().iter().flat_map(|field| result.iter().flat_map(|beat| field.read(beat)));
    !is_refusal(result)
        && silent.iter().all(|&(flag, silent)| is_set(flag) != Some(silent))
        && values.any(|value| value != 0)
}

/// A typical request of each format that is answered with a message. It is sent twice if only the second is.
fn messages(design: &dyn Design, rng: &mut Rng) -> Vec<Packet> {
    let mut found = BTreeMap::new();
    for request in (0..DRAWS).map(|_| design.typical(rng)) {
        if let Entry::Vacant(entry) = found.entry(design.format(&request)) {
            let mut model = design.model();
            if let Some(times) = (1..=2).find(|_| is_message(&design.interface().result, &model(&request))) {
                entry.insert(vec![request; times]);
            }
        }
    }
    found.into_values().flatten().collect()
}

/// The requests and their results: the messages with a bad request after the first, and then any.
fn exchanges(design: &dyn Design) -> (Vec<Packet>, Vec<Packet>) {
    let (mut rng, mut model) = (seeded(4), design.model());
    let mut requests = messages(design, &mut rng);
    let second = requests.len().min(1);
    requests.splice(second..second, design.bad(&mut rng).into_iter().min_by_key(Vec::len));
    let mut results: Vec<Packet> = requests.iter().map(&mut model).collect();
    while requests.len() < 3 || requests.iter().chain(&results).map(Vec::len).sum::<usize>() < BEATS {
        let request = design.typical(&mut rng);
        results.push(model(&request));
        requests.push(request);
    }
    (requests, results)
}

pub fn text(export: &Export<'_>) -> String {
    let design = export.core.design();
    let (interface, (requests, results)) = (design.interface(), exchanges(design));
    let good = requests.iter().zip(&results).filter(|(_, result)| !is_refusal(result));
    let clocks: u64 = good.map(|(request, _)| design.timing(request).latency).sum();

    let beats = |packets: &[Packet]| packets.iter().map(Vec::len).sum::<usize>();
    let bus_words =
        beats(&requests) * (interface.request.bytes() / 4 + 4) + beats(&results) * (interface.result.bytes() / 4 + 4);
    let last = |bus: &str, layout: &Layout, net: &str| {
        if layout.has_packets() { format!("        .{bus}_tlast({net}),\n") } else { String::new() }
    };
    let map: String = NAMES.iter().map(|(name, value)| format!("    localparam {name} = 'h{value:03x};\n")).collect();
    let bits = export.sample_bits();
    let idle_port =
        format!("\n        .s_axis_tvalid(1'b0), .s_axis_tready(), .s_axis_tdata({bits}'d0), .s_axis_tlast(1'b0),");
    let software = include_str!("../../sim/templates/registers.v");
    let body = match export.bus {
        Bus::Stream => include_str!("../../sim/templates/stream.v").into(),
        Bus::AxiLite => [include_str!("../../sim/templates/axi_lite.v"), software].join("\n"),
        Bus::Wishbone => [include_str!("../../sim/templates/wishbone.v"), software].join("\n"),
    };
    export.fill(
        include_str!("../../sim/templates/bench.v"),
        &[
            ("BODY", body),
            ("MAP", map),
            ("SAMPLES", if export.samples { idle_port } else { String::new() }),
            ("IDENTITY", format!("{:08x}", export.core.identity())),
            ("REQUEST_BITS", interface.request.bits().to_string()),
            ("RESULT_BITS", interface.result.bits().to_string()),
            ("REQUESTS", beats(&requests).to_string()),
            ("RESULTS", beats(&results).to_string()),
            ("CLOCKS", (1000 + 4 * clocks + 20 * bus_words as u64).to_string()),
            (
                "VECTORS",
                vectors("requests", &requests, &interface.request) + &vectors("results", &results, &interface.result),
            ),
            ("REQUEST_LAST", last("s_axis", &interface.request, "request[REQUEST_BITS]")),
            ("RESULT_LAST", last("m_axis", &interface.result, "result[RESULT_BITS]")),
            (
                "ONE_BEAT",
                if interface.result.has_packets() { "" } else { "    assign result[RESULT_BITS] = 1'b1;\n" }.into(),
            ),
        ],
    )
}

fn vectors(array: &str, packets: &[Packet], layout: &Layout) -> String {
    let beats =
        packets.iter().flat_map(|packet| packet.iter().enumerate().map(|(i, beat)| (beat, i + 1 == packet.len())));
    let line =
        |(i, (beat, last))| format!("        {array}[{i}] = {{1'b{}, {}'h{beat:?}}};\n", u8::from(last), layout.bits());
    beats.enumerate().map(line).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::catalog::{Core, all_builds};
    use std::collections::BTreeSet;

    fn formats_heard(design: &dyn Design) -> BTreeSet<usize> {
        let (requests, results) = exchanges(design);
        let heard = requests.iter().zip(&results).filter(|(_, result)| is_message(&design.interface().result, result));
        heard.map(|(request, _)| design.format(request)).collect()
    }

    #[test]
    fn every_bench_hears_a_message_in_each_format_of_its_build() {
        for core in all_builds() {
            let (design, mut rng) = (core.design(), seeded(5));
            let formats = (0..DRAWS).map(|_| design.format(&design.typical(&mut rng))).collect();
            assert_eq!(formats_heard(design), formats, "{core}");
        }
        for (name, formats) in [("pucch_rx", 6), ("pucch3_rx", 4), ("nr_pucch_rx", 5), ("nr_uci_detector", 3)] {
            assert_eq!(formats_heard(Core::new(name, &[]).unwrap().design()).len(), formats, "{name}");
        }
    }
}
