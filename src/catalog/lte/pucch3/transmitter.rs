//! `pucch3_tx`: the resource elements of one terminal's subframe of format 3.

use super::{COLUMNS, MAX_RESOURCE, n_bits, scenes, settings};
use crate::catalog::prelude::*;
use crate::model::lte::pucch3::Transmission;
use crate::rtl::lte::pucch3::transmitter::Transmitter;
use crate::spec::lte::pucch::{BANDWIDTHS, CELL_IDS, Cell, SUBFRAMES};
use crate::spec::lte::pucch3::{CODE_BITS, Coding, ELEMENT_BITS, HALF_BITS, MAX_BITS, RESOURCE_BITS};

pub const TRANSMITTER: Entry = Entry::new(
    "pucch3_tx",
    "LTE PUCCH format 3 transmitter: 1 to 22 bits, or a codeword, to resource elements",
    |_| Core.into(),
);

/// The longest of all requests.
const SLOWEST: Transmission = Transmission {
    cell: Cell { subframe: SUBFRAMES - 1, ..Cell::PLAIN },
    n_prb: 6,
    resource: 0,
    rnti: 0,
    n_bits: MAX_BITS,
    bits: 0,
};

fields! {
    /// One terminal's subframe.
    pub struct Request -> Response {
        /// Physical cell identity, 0 to 503
        cell_id: usize = unsigned(9),
        /// 0 to 9
        subframe: usize = unsigned(4),
        /// Extended cyclic prefix
        extended_cp: bool = flag(),
        /// Sequence-group hopping
        group_hopping: bool = flag(),
        /// The last symbol is zero
        shortened: bool = flag(),
        /// Uplink bandwidth, 6 to 110 resource blocks
        n_prb: usize = unsigned(7),
        /// The resource index n(3)
        n_pucch: usize = unsigned(RESOURCE_BITS),
        /// C-RNTI
        rnti: usize = unsigned(16),
        /// Message length, 1 to 22; or 48 for a codeword, or 24 for one that each slot sends
        n_bits: usize = unsigned(6),
        /// The message, in which 1 is ACK, or the codeword before scrambling
        bits: u64 = unsigned(CODE_BITS),
    }

    /// Its resource elements.
    pub struct Response {
        /// The resource block of this element's slot
        prb: Vec<usize> = unsigned(7).per_beat(),
        /// One element, of rms magnitude 1024; symbol by symbol, lowest subcarrier first
        i: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
        /// Its imaginary part
        q: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
    }
}

impl Request {
    pub(crate) fn of(sent: &Transmission) -> Self {
        let Transmission { cell, n_prb, resource, rnti, n_bits, bits } = *sent;
        let Cell { id, subframe, extended, group_hopping, shortened, .. } = cell;
        Self {
            cell_id: id,
            subframe,
            extended_cp: extended,
            group_hopping,
            shortened,
            n_prb,
            n_pucch: resource,
            rnti,
            n_bits,
            bits,
        }
    }

    fn transmission(&self) -> Transmission {
        let Self { cell_id, subframe, extended_cp, group_hopping, shortened, n_prb, n_pucch, rnti, n_bits, bits } =
            *self;
        let cell = Cell { id: cell_id, subframe, extended: extended_cp, group_hopping, shortened, ..Cell::PLAIN };
        Transmission { cell, n_prb, resource: n_pucch, rnti, n_bits, bits }
    }
}

/// The length and the bits: of `bits`, or else of `codeword`.
fn message(row: &Row<'_>) -> Result<(usize, u64), BadCell> {
    let raw = row.text("bits").is_empty();
    let column = if raw { "codeword" } else { "bits" };
    let length = match row.bits(column)?.len() {
        0 => return Err(BadCell::new("bits", "give 1 to 22 bits, or a codeword of 24 or 48")),
        length @ (HALF_BITS | CODE_BITS) if raw => length,
        length if raw => return Err(BadCell::new(column, format!("there are {length} bits; format 3 takes 24 or 48"))),
        length @ ..=MAX_BITS => row.or("n_bits", length, |_| n_bits(row))?,
        length => return Err(BadCell::new(column, format!("there are {length} bits; format 3 takes 1 to 22"))),
    };
    Ok((length, row.word(column, length)?))
}

fn latency(cell: &Cell) -> u64 {
    Transmitter::clocks(cell) + axis::LATENCY
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, "n_prb [bits] [n_bits] [codeword]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let clocks = |extended| {
            let [first, second] = [0, 1].map(|subframe| latency(&Cell { subframe, extended, ..Cell::PLAIN }));
            format!("{first} + {} x subframe", second - first)
        };
        let clocks = format!("{} clocks, or {} with the extended cyclic prefix", clocks(false), clocks(true));
        let count = |request: &Request| Timing::serial(latency(&request.transmission().cell));
        Clocks::new(format!("one subframe every {clocks}"), clocks, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let sent = request.transmission();
            let (blocks, elements) = sent.blocks().zip(sent.elements())?;
            let prb = (0..elements.len()).map(|n| blocks[2 * n / elements.len()]).collect();
            let (i, q) = elements.iter().map(|&[i, q]| (i, q)).unzip();
            Some(Response { prb, i, q })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (n_bits, bits) = message(row)?;
        Ok(vec![Request::of(&Transmission { bits, ..settings(row, row.number("n_prb", BANDWIDTHS)?, n_bits)? })])
    }

    fn cells(&self, _: &Request, Response { prb, i, q }: &Response) -> Cells {
        let parts = i.iter().zip(q).flat_map(|(i, q)| [i, q]);
        cells![prb_slot0 = prb[0], prb_slot1 = prb[prb.len() - 1], re = list_cell(parts)]
    }

    fn format(&self, request: &Request) -> usize {
        Coding::of(request.n_bits).map_or(0, |coding| coding as usize)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        Request::of(&scenes::terminal(rng))
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        let cell = Cell { id: CELL_IDS - 1, group_hopping: true, ..SLOWEST.cell };
        let highest =
            Transmission { cell, n_prb: 110, resource: MAX_RESOURCE, rnti: 0xffff, bits: ones(CODE_BITS), ..SLOWEST };
        // With its scrambling undone a codeword is constant, and each symbol's energy falls on one element.
        let loudest = Transmission { n_bits: CODE_BITS, bits: SLOWEST.scrambling(), ..SLOWEST };
        let lengths = [1, 11, 12].map(|n_bits| Transmission { n_bits, resource: 59, ..highest });
        [highest, loudest].iter().chain(&lengths).map(Request::of).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let mut all = Vec::from(scenes::BAD_CELLS.map(|cell| Transmission { cell, ..SLOWEST }));
        all.extend([0, 5, 111, 127].map(|n_prb| Transmission { n_prb, ..SLOWEST }));
        all.extend([60, ones(RESOURCE_BITS) as usize].map(|resource| Transmission { resource, ..SLOWEST }));
        all.extend(scenes::BAD_LENGTHS.map(|n_bits| Transmission { n_bits, ..SLOWEST }));
        all.iter().map(Request::of).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request::of(&SLOWEST), "subframes/s in subframe 9".into())
    }
}
