//! `pucch_tx`: the resource elements of one terminal's subframe.

use super::{COLUMNS, MAX_RESOURCE, Shared, outside_the_band, scenes};
use crate::catalog::prelude::*;
use crate::model::lte::pucch::{Report, Transmission};
use crate::rtl::lte::pucch::transmitter::Transmitter;
use crate::spec::lte::pucch::{
    BANDWIDTHS, CELL_IDS, CODE_BITS, Cell, Format, MAX_CQI_BITS, RESOURCE_BITS, SAMPLE_BITS, SUBFRAMES,
};

pub const TRANSMITTER: Entry =
    Entry::new("pucch_tx", "LTE PUCCH transmitter, formats 1 to 2b: settings and bits to resource elements", |_| {
        Core.into()
    });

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

fields! {
    /// One terminal's subframe.
    pub struct Request -> Response {
        /// 0, 1, 2: formats 1, 1a, 1b; 4, 5, 6: formats 2, 2a, 2b
        format: usize = unsigned(3),
        /// Physical cell identity, 0 to 503
        cell_id: usize = unsigned(9),
        /// 0 to 9
        subframe: usize = unsigned(4),
        /// Extended cyclic prefix, which has no format 2a or 2b
        extended_cp: bool = flag(),
        /// Sequence-group hopping
        group_hopping: bool = flag(),
        /// Formats 1, 1a and 1b: the last symbol is zero
        shortened: bool = flag(),
        /// Cyclic-shift spacing, 1 to 3
        delta_shift: usize = unsigned(2),
        /// Cyclic shifts for format 1 in the mixed block; a multiple of delta_shift
        n_cs: usize = unsigned(3),
        /// Blocks for format 2, up to n_prb
        n_rb_2: usize = unsigned(7),
        /// Uplink bandwidth, 6 to 110 resource blocks
        n_prb: usize = unsigned(7),
        /// Resource index
        n_pucch: usize = unsigned(RESOURCE_BITS),
        /// Formats 2, 2a and 2b: C-RNTI
        rnti: usize = unsigned(16),
        /// As many ACK bits as the format has; 1 is ACK
        ack: u64 = unsigned(2),
        /// Formats 2, 2a and 2b: report length, 1 to 13, or 0 for a codeword
        cqi_len: usize = unsigned(4),
        /// The report, or any codeword before scrambling
        cqi: u64 = unsigned(CODE_BITS),
    }

    /// Its resource elements.
    pub struct Response {
        /// The resource block of this element's slot
        prb: Vec<usize> = unsigned(7).per_beat(),
        /// One element, of magnitude 1024; symbol by symbol, lowest subcarrier first
        i: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// Its imaginary part
        q: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
    }
}

impl Request {
    pub(crate) fn of(sent: &Transmission) -> Self {
        let Cell { id, subframe, extended, group_hopping, shortened, delta_shift, n_cs } = sent.cell;
        Self {
            format: sent.format.code(),
            cell_id: id,
            subframe,
            extended_cp: extended,
            group_hopping,
            shortened,
            delta_shift,
            n_cs,
            n_rb_2: sent.n_rb_2,
            n_prb: sent.n_prb,
            n_pucch: sent.resource,
            rnti: sent.rnti,
            ack: sent.ack,
            cqi_len: sent.report.length,
            cqi: sent.report.bits,
        }
    }

    fn transmission(&self) -> Transmission {
        let Self { cell_id: id, subframe, extended_cp: extended, group_hopping, shortened, .. } = *self;
        let Self { delta_shift, n_cs, n_prb, n_rb_2, n_pucch: resource, rnti, ack, .. } = *self;
        let cell = Cell { id, subframe, extended, group_hopping, shortened, delta_shift, n_cs };
        let (format, report) = (Format::from_code(self.format), Report { length: self.cqi_len, bits: self.cqi });
        Transmission { cell, format, n_prb, n_rb_2, resource, rnti, report, ack }
    }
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

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, "n_prb [cqi_bits] [ack_bits] [codeword]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let latency = |cell: Cell| Transmitter::clocks(&cell) + axis::LATENCY;
        let clocks = |extended| {
            let [first, second] = [0, 1].map(|subframe| latency(Cell { subframe, extended, ..Cell::PLAIN }));
            format!("{first} + {} x subframe", second - first)
        };
        let clocks = format!("{} clocks, or {} with the extended cyclic prefix", clocks(false), clocks(true));
        let count = move |request: &Request| Timing::serial(latency(request.transmission().cell));
        Clocks::new(format!("one subframe every {clocks}"), clocks, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let sent = request.transmission();
            let (blocks, elements) = (sent.blocks()?, sent.elements()?);
            let (i, q) = elements.iter().map(|&[i, q]| (i, q)).unzip();
            Some(Response { prb: (0..elements.len()).map(|n| blocks[2 * n / elements.len()]).collect(), i, q })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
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
        if sent.n_rb_2 > sent.n_prb {
            let cause = format!("{} blocks for format 2 do not fit a band of {}", sent.n_rb_2, sent.n_prb);
            return Err(BadCell::new("n_rb_2", cause));
        }
        let resources = sent.cell.cqi_resources(sent.n_rb_2);
        if sent.format.cqi && sent.resource >= resources {
            let Transmission { resource, n_rb_2, cell: Cell { n_cs, .. }, .. } = sent;
            let cause = format!(
                "format 2 has {resources} resources with n_rb_2 {n_rb_2} and n_cs {n_cs} (TS 36.211 5.4), so none is \
                 numbered {resource}"
            );
            return Err(BadCell::new("n_pucch", cause));
        }
        sent.blocks().ok_or_else(|| outside_the_band(sent.resource, sent.n_prb))?;
        Ok(vec![Request::of(&sent)])
    }

    fn cells(&self, _: &Request, Response { prb, i, q }: &Response) -> Cells {
        let parts = i.iter().zip(q).flat_map(<[_; 2]>::from);
        cells![prb_slot0 = prb[0], prb_slot1 = prb[prb.len() - 1], re = list_cell(parts)]
    }

    fn format(&self, request: &Request) -> usize {
        request.format
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let sent = scenes::terminal(scenes::cell(rng), rng);
        // Bits past the report and the format's ACK bits must not count.
        let length = if rng.random_ratio(1, 4) { 0 } else { sent.report.length };
        let report = Report { length, bits: rng.random::<u64>() & ones(CODE_BITS) };
        Request::of(&Transmission { report, ack: rng.random_range(0..4), ..sent })
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let cell = Cell { id: CELL_IDS - 1, group_hopping: true, n_cs: 7, ..SLOWEST.cell };
        let report = Report { length: MAX_CQI_BITS, bits: ones(CODE_BITS) };
        let highest =
            Transmission { cell, n_prb: 110, n_rb_2: 98, resource: MAX_RESOURCE, rnti: 0xffff, report, ..SLOWEST };
        let edges = [
            highest,
            Transmission { format: Format::from_code(6), resource: 12 * 98 + 2, ..highest },
            Transmission { format: Format::from_code(4), n_rb_2: 6, resource: 12 * 6 - 1, ..SLOWEST },
            Transmission { resource: 36 * 12 - 1, ..SLOWEST },
            Transmission { report: Report { length: 15, bits: 0 }, ..SLOWEST },
        ];
        let others: Vec<Request> = (0..40).map(|_| self.typical(rng)).collect();
        edges.iter().map(Request::of).chain(others).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let mut all = Vec::from(scenes::BAD_CELLS.map(|cell| Transmission { cell, ..SLOWEST }));
        all.extend([0, 5, 111, 127].map(|n_prb| Transmission { n_prb, ..SLOWEST }));
        all.extend([36 * 12, MAX_RESOURCE].map(|resource| Transmission { resource, ..SLOWEST }));
        all.push(Transmission { n_rb_2: 7, ..SLOWEST });
        for (n_cs, n_rb_2, resource) in [(0, 0, 0), (0, 2, 24), (1, 0, 9), (7, 1, 15), (4, 1, 24)] {
            let (format, cell) = (Format::from_code(4), Cell { n_cs, ..Cell::PLAIN });
            all.push(Transmission { format, cell, n_rb_2, resource, ..SLOWEST });
        }
        for (code, extended, length) in scenes::BAD_FORMATS {
            let (format, cell) = (Format::from_code(code), Cell { extended, ..Cell::PLAIN });
            all.push(Transmission { format, cell, n_rb_2: 1, report: Report { length, bits: 0 }, ..SLOWEST });
        }
        all.iter().map(Request::of).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request::of(&SLOWEST), "subframes/s in subframe 9".into())
    }
}
