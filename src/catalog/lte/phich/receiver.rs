//! `phich_rx`: the elements of one PHICH group to its ACKs.

use super::{BAD_CELLS, COLUMNS, places, random_group};
use crate::catalog::prelude::*;
use crate::model::lte::phich::Group;
use crate::model::random::{normal, sample};
use crate::rtl::lte::phich::receiver::Receiver;
use crate::spec::lte::phich::{COPIES, ELEMENT_BITS, ELEMENTS, ESTIMATE_BITS, MAX_SEQUENCES, QUADRUPLET, SOFT_BITS};
use crate::spec::signal::Iq;
use std::array::from_fn;

pub const RECEIVER: Entry =
    Entry::new("phich_rx", "LTE PHICH receiver: a group's 12 elements and their channel to up to eight ACKs", |_| {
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
        /// With the extended cyclic prefix an odd group has the second half of each quadruplet
        odd_group: bool = flag(),
        /// The sequence that ack is for
        n_seq: usize = unsigned(3),
        /// One of 12 elements; the fields above count in the first beat only
        i: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
        /// Its imaginary part
        q: Vec<i64> = signed(ELEMENT_BITS).per_beat(),
        /// The channel estimate of the element's quadruplet; the largest of the three should be near full scale
        h_i: Vec<i64> = signed(ESTIMATE_BITS).per_beat(),
        /// Its imaginary part
        h_q: Vec<i64> = signed(ESTIMATE_BITS).per_beat(),
    }

    /// Its answers.
    pub struct Response {
        /// The soft value of sequence n_seq is negative
        ack: bool = flag(),
        /// Each sequence's correlation: negative for ACK, positive for NACK, and 0 for one that the prefix lacks
        soft: [i64; MAX_SEQUENCES] = signed(SOFT_BITS).times(MAX_SEQUENCES),
    }
}

impl Request {
    /// The estimates may have any scale.
    pub(crate) fn of(group: Group, n_seq: usize, elements: &[Iq], estimates: &[Iq]) -> Self {
        let largest = estimates.iter().flatten().map(|part| part.abs()).max().unwrap_or(0).max(1);
        let scale = *signed_range(ESTIMATE_BITS).end() as f64 / largest as f64;
        let estimate = |n: usize| estimates[n / QUADRUPLET].map(|part| (part as f64 * scale).round() as i64).into();
        let (i, q) = elements.iter().map(|&[i, q]| (i, q)).unzip();
        let (h_i, h_q) = (0..elements.len()).map::<(i64, i64), _>(estimate).unzip();
        let Group { cell_id, subframe, extended, number } = group;
        Self { cell_id, subframe, extended_cp: extended, odd_group: number % 2 == 1, n_seq, i, q, h_i, h_q }
    }
}

/// What the channel is taken to be if it is not given.
const FLAT: [Iq; COPIES] = [[1, 0]; COPIES];

fn silence() -> Request {
    Request::of(Group::default(), 0, &[[0; 2]; ELEMENTS], &FLAT)
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, "symbols [h]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::fixed("one element per clock", ELEMENTS as u64, (Receiver::new().latency() + ELEMENTS - 1) as u64)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { cell_id, subframe, extended_cp, odd_group, n_seq, i, q, h_i, h_q }: &Request| {
            let group =
                Group { cell_id: *cell_id, subframe: *subframe, extended: *extended_cp, number: (*odd_group).into() };
            let good = group.is_valid() && *n_seq < group.sequences() && i.len() == ELEMENTS;
            let soft = good.then(|| group.soft(&from_fn(|n| [i[n], q[n]]), &from_fn(|n| [h_i[n], h_q[n]])))?;
            Some(Response { ack: soft[*n_seq] < 0, soft })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let ((group, sequences), parts) = (places(row)?, row.frame("symbols", ELEMENT_BITS, 2 * ELEMENTS)?);
        let estimates = row.or("h", FLAT.concat(), |column| row.frame(column, 32, 2 * COPIES))?;
        let request = |n_seq| Request::of(group, n_seq, parts.as_chunks().0, estimates.as_chunks().0);
        Ok(sequences.into_iter().map(request).collect())
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        cells![bit = result.ack, metric = result.soft[request.n_seq].abs()]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let group = random_group(rng);
        let estimates: [Iq; COPIES] = from_fn(|_| from_fn(|_| sample(600.0 * normal(rng), ELEMENT_BITS)));
        let (sent, level) = (group.elements(rng.random(), rng.random()), pick(&[1.0, 1.0, 0.03, 0.003], rng));
        let received: [Iq; ELEMENTS] = from_fn(|n| {
            let ([i, q], [h_i, h_q]) = (sent[n], estimates[n / QUADRUPLET]);
            [i * h_i - q * h_q, i * h_q + q * h_i]
                .map(|part| sample(level * (part as f64 / 1024.0 + 700.0 * normal(rng)), ELEMENT_BITS))
        });
        Request::of(group, rng.random_range(0..group.sequences()), &received, &estimates)
    }

    /// Elements and estimates at the corners of their ranges, with the signs that give the largest sums.
    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let rail = |bits: usize, low: bool| if low { *signed_range(bits).start() } else { *signed_range(bits).end() };
        let corner = |n: usize| {
            let group = random_group(rng);
            let sent = group.elements(1 << (n / 4 % group.sequences()), rng.random());
            let loud = sent.map(|element| element.map(|part| rail(ELEMENT_BITS, part < 0)));
            let [h_i, h_q] = [1, 2].map(|bit| vec![rail(ESTIMATE_BITS, n & bit != 0); ELEMENTS]);
            Request { h_i, h_q, ..Request::of(group, n / 4 % group.sequences(), &loud, &FLAT) }
        };
        (0..64).map(corner).chain([silence()]).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let mut all = Vec::from(BAD_CELLS.map(|(cell_id, subframe)| Request { cell_id, subframe, ..silence() }));
        all.extend([4, 7].map(|n_seq| Request { extended_cp: true, n_seq, ..silence() }));
        let of_length = |length| Request::of(Group::default(), 0, &vec![[-900; 2]; length], &[[1, 0]; 7]);
        all.extend([1, 4, ELEMENTS - 1, ELEMENTS + 1, ELEMENTS + 16].map(of_length));
        all
    }

    fn benchmark(&self) -> (Request, String) {
        (silence(), "groups/s".into())
    }
}
