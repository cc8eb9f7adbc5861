//! `pucch_tx`: the resource elements of one terminal's subframe.

use super::{FORMATS, MAX_RESOURCE, Shared, columns, outside_the_band, scenes};
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing, list_cell};
use crate::model::pucch::{Report, Transmission};
use crate::rtl::axis;
use crate::rtl::ports::Ports;
use crate::rtl::pucch::transmitter::Transmitter;
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Field, Layout};
use crate::spec::ones;
use crate::spec::pucch::{
    BANDWIDTHS, CELL_IDS, CODE_BITS, Cell, Format, MAX_CQI_BITS, RESOURCE_BITS, SAMPLE_BITS, SUBFRAMES,
};
use rand::Rng as _;

pub const TRANSMITTER: Entry = Entry {
    name: "pucch_tx",
    summary: "LTE PUCCH transmitter, formats 1 to 2b: settings and bits to resource elements",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(TransmitterCore::new()),
};

/// The longest of all requests.
const SLOWEST: Transmission = Transmission {
    cell: Cell { subframe: SUBFRAMES - 1, ..Cell::PLAIN },
    format: Format::from_code(1),
    n_prb: 6,
    n_rb_2: 0,
    resource: 0,
    rnti: 0,
    report: Report { length: 0, bits: 0 },
    ack: 0,
};

struct TransmitterCore {
    interface: Interface,
}

impl TransmitterCore {
    fn new() -> Self {
        let clocks = |extended| {
            let [first, second] = [0, 1].map(|subframe| latency(&Cell { subframe, extended, ..Cell::PLAIN }));
            format!("{first} + {} x subframe", second - first)
        };
        let clocks = format!("{} clocks, or {} with the extended cyclic prefix", clocks(false), clocks(true));
        let interface = Interface {
            request: Layout::request([
                Field::unsigned("format", 3, FORMATS),
                Field::unsigned("cell_id", 9, "Physical cell identity, 0 to 503"),
                Field::unsigned("subframe", 4, "0 to 9"),
                Field::flag("extended_cp", "Extended cyclic prefix, which has no format 2a or 2b"),
                Field::flag("group_hopping", "Sequence-group hopping"),
                Field::flag("shortened", "Formats 1, 1a and 1b: the last symbol is zero"),
                Field::unsigned("delta_shift", 2, "Cyclic-shift spacing, 1 to 3"),
                Field::unsigned("n_cs", 3, "Cyclic shifts for format 1 in the mixed block; a multiple of delta_shift"),
                Field::unsigned("n_rb_2", 7, "Blocks for format 2"),
                Field::unsigned("n_prb", 7, "Uplink bandwidth, 6 to 110 resource blocks"),
                Field::unsigned("n_pucch", RESOURCE_BITS, "Resource index"),
                Field::unsigned("rnti", 16, "Formats 2, 2a and 2b: C-RNTI"),
                Field::unsigned("ack", 2, "As many ACK bits as the format has; 1 is ACK"),
                Field::unsigned("cqi_len", 4, "Formats 2, 2a and 2b: report length, 1 to 13, or 0 for a codeword"),
                Field::unsigned("cqi", CODE_BITS, "The report, or any codeword before scrambling"),
            ]),
            result: Layout::result([
                Field::unsigned("prb", 7, "The resource block of this element's slot"),
                Field::signed(
                    "i",
                    SAMPLE_BITS,
                    "One element, of magnitude 1024; symbol by symbol, lowest subcarrier first",
                ),
                Field::signed("q", SAMPLE_BITS, "Its imaginary part"),
            ])
            .in_packets(),
            inputs: columns(&[
                Column::required("n_prb"),
                Column::required("cqi_bits"),
                Column::required("ack_bits"),
                Column::optional("codeword"),
            ]),
            outputs: vec!["prb_slot0", "prb_slot1", "re"],
            rate: format!("one subframe every {clocks}"),
            latency: clocks,
        };
        Self { interface }
    }

    fn request(&self, sent: &Transmission) -> Packet {
        let Transmission { cell, report, .. } = sent;
        let beat = self.interface.request.beat().set("format", sent.format.code()).set("cell_id", cell.id);
        let beat = beat.set("subframe", cell.subframe).set("extended_cp", cell.extended);
        let beat = beat.set("group_hopping", cell.group_hopping).set("shortened", cell.shortened);
        let beat = beat.set("delta_shift", cell.delta_shift).set("n_cs", cell.n_cs).set("n_rb_2", sent.n_rb_2);
        let beat = beat.set("n_prb", sent.n_prb).set("n_pucch", sent.resource).set("rnti", sent.rnti);
        vec![beat.set("ack", sent.ack).set("cqi_len", report.length).set("cqi", report.bits).done()]
    }

    fn transmission(&self, beat: &Beat) -> Transmission {
        let get = |name| self.interface.request.get::<usize>(beat, name);
        Transmission {
            cell: Cell {
                id: get("cell_id"),
                subframe: get("subframe"),
                extended: get("extended_cp") == 1,
                group_hopping: get("group_hopping") == 1,
                shortened: get("shortened") == 1,
                delta_shift: get("delta_shift"),
                n_cs: get("n_cs"),
            },
            format: Format::from_code(get("format")),
            n_prb: get("n_prb"),
            n_rb_2: get("n_rb_2"),
            resource: get("n_pucch"),
            rnti: get("rnti"),
            report: Report { length: get("cqi_len"), bits: get("cqi") as u64 },
            ack: get("ack") as u64,
        }
    }
}

fn latency(cell: &Cell) -> u64 {
    Transmitter::latency(cell) + axis::LATENCY
}

fn report(row: &Row<'_>, shared: &Shared) -> Result<Report, BadCell> {
    let length = shared.cqi_len;
    match (shared.format.cqi, row.text("codeword").is_empty()) {
        (true, true) if length == 0 => {
            Err(BadCell::new("cqi_len", "formats 2, 2a and 2b need 1 to 13 bits, or a codeword"))
        }
        (_, true) => Ok(Report { length, bits: row.word("cqi_bits", length)? }),
        (true, false) if row.text("cqi_bits").is_empty() => {
            Ok(Report { length: 0, bits: row.word("codeword", CODE_BITS)? })
        }
        (true, false) => Err(BadCell::new("codeword", "give cqi_bits or a codeword, not both")),
        (false, false) => Err(BadCell::new("codeword", "only formats 2, 2a and 2b carry one")),
    }
}

impl Design for TransmitterCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let (sent, result) = (self.transmission(&packet[0]), &self.interface.result);
            let Some((blocks, elements)) = sent.blocks().zip(sent.elements()) else {
                return vec![result.beat().set("error", true).done()];
            };
            let beat = |(n, &[i, q]): (usize, &[i64; 2])| {
                result.beat().set("prb", blocks[2 * n / elements.len()]).set("i", i).set("q", q).done()
            };
            elements.iter().enumerate().map(beat).collect()
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let shared = Shared::read(row)?;
        let sent = Transmission {
            cell: shared.cell,
            format: shared.format,
            n_prb: row.number("n_prb", BANDWIDTHS)?,
            n_rb_2: shared.n_rb_2,
            resource: row.number("n_pucch", 0..=MAX_RESOURCE)?,
            rnti: shared.rnti,
            report: report(row, &shared)?,
            ack: row.word("ack_bits", shared.format.ack_bits)?,
        };
        sent.blocks().ok_or_else(|| outside_the_band(sent.resource, sent.n_prb))?;
        Ok(vec![self.request(&sent)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beats) = (&self.interface.result, &results[0]);
        let prb = |n: usize| result.get::<usize>(&beats[n], "prb").to_string();
        let parts = beats.iter().flat_map(|beat| ["i", "q"].map(|part| result.get::<i64>(beat, part)));
        vec![prb(0), prb(beats.len() - 1), list_cell(parts)]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let sent = scenes::terminal(scenes::cell(rng), rng);
        // Bits past the report and the format's ACK bits must not count.
        let length = if rng.random_ratio(1, 4) { 0 } else { sent.report.length };
        let report = Report { length, bits: rng.random::<u64>() & ones(CODE_BITS) };
        self.request(&Transmission { report, ack: rng.random_range(0..4), ..sent })
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let cell = Cell { id: CELL_IDS - 1, group_hopping: true, n_cs: 7, ..SLOWEST.cell };
        let report = Report { length: MAX_CQI_BITS, bits: ones(CODE_BITS) };
        let highest =
            Transmission { cell, n_prb: 110, n_rb_2: 98, resource: MAX_RESOURCE, rnti: 0xffff, report, ..SLOWEST };
        let edges = [
            highest,
            Transmission { format: Format::from_code(6), resource: 12 * 220 - 1, ..highest },
            Transmission { resource: 36 * 12 - 1, ..SLOWEST },
            Transmission { report: Report { length: 15, bits: 0 }, ..SLOWEST },
        ];
        let others: Vec<Packet> = (0..40).map(|_| self.typical(rng)).collect();
        edges.iter().map(|sent| self.request(sent)).chain(others).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let mut all = Vec::from(scenes::BAD_CELLS.map(|cell| Transmission { cell, ..SLOWEST }));
        all.extend([0, 5, 111, 127].map(|n_prb| Transmission { n_prb, ..SLOWEST }));
        all.extend([36 * 12, MAX_RESOURCE].map(|resource| Transmission { resource, ..SLOWEST }));
        for (code, extended, length) in scenes::BAD_FORMATS {
            let (format, cell) = (Format::from_code(code), Cell { extended, ..Cell::PLAIN });
            all.push(Transmission { format, cell, report: Report { length, bits: 0 }, ..SLOWEST });
        }
        all.iter().map(|sent| self.request(sent)).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let clocks = latency(&self.transmission(&request[0]).cell);
        Timing { interval: clocks, latency: clocks }
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(&SLOWEST), "subframes/s in subframe 9".into())
    }
}
