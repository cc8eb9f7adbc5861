//! A self-checking Verilog test bench for an export, with requests and the model's results written into it.

use super::{Bus, Export};
use crate::catalog::seeded;
use crate::spec::beat::Packet;
use crate::spec::layout::Layout;
use crate::spec::registers::NAMES;

/// Enough to catch a wrong build or a broken tool, and few enough to read.
const BEATS: usize = 48;

pub fn text(export: &Export<'_>) -> String {
    let (design, mut rng) = (export.core.design(), seeded(4));
    let (interface, mut model) = (design.interface(), design.model());
    let mut bad = design.bad(&mut rng).into_iter().min_by_key(Vec::len);
    let (mut requests, mut results, mut clocks) = (Vec::new(), Vec::new(), 0);
    while requests.len() < 3 || requests.iter().chain(&results).map(Vec::len).sum::<usize>() < BEATS {
        let request = bad.take_if(|_| requests.len() == 1).unwrap_or_else(|| {
            let request = design.typical(&mut rng);
            clocks += design.timing(&request).latency;
            request
        });
        results.push(model(&request));
        requests.push(request);
    }

    let beats = |packets: &[Packet]| packets.iter().map(Vec::len).sum::<usize>();
    let bus_words =
        beats(&requests) * (interface.request.bytes() / 4 + 4) + beats(&results) * (interface.result.bytes() / 4 + 4);
    let last = |bus: &str, layout: &Layout, net: &str| {
        if layout.has_packets() { format!("        .{bus}_tlast({net}),\n") } else { String::new() }
    };
    let map: String = NAMES.iter().map(|(name, value)| format!("    localparam {name} = 'h{value:03x};\n")).collect();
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
