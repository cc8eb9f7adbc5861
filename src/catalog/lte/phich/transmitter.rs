//! `phich_tx`: the resource elements of one PHICH group.

use super::{BAD_CELLS, COLUMNS, places, random_group};
use crate::catalog::prelude::*;
use crate::model::lte::phich::Group;
use crate::rtl::lte::phich::transmitter::Transmitter;
use crate::spec::lte::phich::{ELEMENT_BITS, ELEMENTS, GROUP_BITS, MAX_SEQUENCES};

pub const TRANSMITTER: Entry =
    Entry::new("phich_tx", "LTE PHICH transmitter: up to eight ACKs to the 12 elements of their group", |_| {
        Core.into()
    });

fields! {
    /// One group in one subframe.
    pub struct Request -> Response {
        /// Physical cell identity, 0 to 503
        cell_id: usize = unsigned(9),
        /// 0 to 9
        subframe: usize = unsigned(4),
        /// Extended cyclic prefix, which has four sequences
        extended_cp: bool = flag(),
        /// The group's number; with the extended cyclic prefix an odd one has the second half of each quadruplet
        group: usize = unsigned(GROUP_BITS),
        /// A bit for each sequence that is sent
        sent: u64 = unsigned(MAX_SEQUENCES),
        /// A bit for each sequence; 1 is ACK
        acks: u64 = unsigned(MAX_SEQUENCES),
    }

    /// Its three quadruplets.
    pub struct Response {
        /// One of 12 elements, to which each sequence adds a magnitude of 1024
        i: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
        /// Its imaginary part
        q: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
    }
}

fn request(Group { cell_id, subframe, extended, number }: Group, sent: u64, acks: u64) -> Request {
    Request { cell_id, subframe, extended_cp: extended, group: number, sent, acks }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, "bit"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::fixed("one element per clock", ELEMENTS as u64, (Transmitter::new().latency() + ELEMENTS - 1) as u64)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { cell_id, subframe, extended_cp, group, sent, acks }| {
            let group = Group { cell_id, subframe, extended: extended_cp, number: group };
            let elements = (group.is_valid() && sent >> group.sequences() == 0).then(|| group.elements(sent, acks))?;
            let (i, q) = elements.into_iter().map(|[i, q]| (i, q)).unzip();
            Some(Response { i, q })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let ((group, sequences), bits) = (places(row)?, row.integers("bit", 0..=1)?);
        if bits.len() != sequences.len() {
            let cause =
                format!("there are {} bits for {} sequences; put spaces between them", bits.len(), sequences.len());
            return Err(BadCell::new("bit", cause));
        }
        let (mut sent, mut acks) = (0, 0);
        for (sequence, bit) in sequences.into_iter().zip(bits) {
            if sent >> sequence & 1 == 1 {
                let column = if row.text("n_seq").is_empty() { "lowest_prb" } else { "n_seq" };
                return Err(BadCell::new(
                    column,
                    format!("two bits fall on sequence {sequence} of group {}", group.number),
                ));
            }
            sent |= 1 << sequence;
            acks |= (bit as u64) << sequence;
        }
        Ok(vec![request(group, sent, acks)])
    }

    fn cells(&self, request: &Request, Response { i, q }: &Response) -> Cells {
        cells![symbols = list_cell(i.iter().zip(q).flat_map(|(i, q)| [i, q])), group = request.group]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let group = random_group(rng);
        request(group, rng.random_range(0..=ones(group.sequences())), rng.random::<u8>().into())
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut full = |acks: u64| {
            let group = random_group(rng);
            request(group, ones(group.sequences()), acks)
        };
        let mut all: Vec<Request> = (0..16).flat_map(|half| [17 * half, (17 * half) ^ 15]).map(&mut full).collect();
        all.extend((0..10).map(|subframe| request(Group { cell_id: 503, subframe, ..Group::default() }, 1, 0)));
        all.push(Request::default());
        all
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let cells = BAD_CELLS.map(|(cell_id, subframe)| Request { cell_id, subframe, sent: 1, ..Request::default() });
        cells
            .into_iter()
            .chain([16, 128].map(|sent| Request { extended_cp: true, sent, ..Request::default() }))
            .collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request::default().with_sent(ones(MAX_SEQUENCES)), "groups/s".into())
    }
}
