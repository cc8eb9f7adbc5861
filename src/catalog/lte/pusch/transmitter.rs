//! `pusch_uci_tx`: control information and coded data to the scrambled bits of one PUSCH.

use super::{COLUMNS, Lengths, bad_grants, corners, plain, random, read, scheme};
use crate::catalog::prelude::*;
use crate::model::lte::pusch::{Allocation, Control, transmit};
use crate::rtl::lte::pusch::transmitter::Transmitter;
use crate::spec::lte::pusch::*;

pub const TRANSMITTER: Entry = Entry::new(
    "pusch_uci_tx",
    "LTE PUSCH: multiplexes ACK, RI and CQI with coded data, interleaves and scrambles them",
    |_| Core.into(),
);

fields! {
    /// One PUSCH's control information and data.
    pub struct Request -> Response {
        /// Its settings
        grant: Grant = Grant::fields(),
        /// o_0 lowest, and 1 is ACK; or multi-ACK's word; or b0 and b1. From here to position, the first beat counts
        ack_bits: u64 = unsigned(MAX_ACK_BITS),
        /// o_0 lowest
        ri_bits: u64 = unsigned(BLOCK_BITS),
        /// The same; or the joint word
        cqi_bits: u64 = unsigned(WORD_BITS),
        /// With a scheme of positions, the one that is sent
        position: usize = unsigned(2),
        /// qm bits of the coded data, first bit lowest. With no room for data, there is one beat that is ignored
        data: Vec<u64> = unsigned(MAX_QM).per_beat(),
    }

    /// What is sent.
    pub struct Response {
        /// The symbols of the ACK, or of each position
        q_ack: usize = unsigned(SIZE_BITS),
        /// Those of the RI
        q_ri: usize = unsigned(SIZE_BITS),
        /// Those of the CQI
        q_cqi: usize = unsigned(SIZE_BITS),
        /// The qm scrambled bits of one symbol, first bit lowest
        bits: Vec<u64> = unsigned(MAX_QM).per_beat(),
    }
}

impl Request {
    pub(crate) fn of(allocation: &Allocation, Control { ack, ri, cqi, position }: Control, mut data: Vec<u64>) -> Self {
        data.resize(allocation.data_symbols().max(1), 0);
        Self { grant: allocation.grant, ack_bits: ack, ri_bits: ri, cqi_bits: cqi, position, data }
    }
}

pub fn random_data(allocation: &Allocation, rng: &mut Rng) -> Vec<u64> {
    (0..allocation.data_symbols()).map(|_| rng.random_range(0..=ones(allocation.grant.qm))).collect()
}

/// With bits past each length, which must be ignored.
pub fn random_control(rng: &mut Rng) -> Control {
    let [ack, ri, cqi] = [MAX_ACK_BITS, BLOCK_BITS, WORD_BITS].map(|bits| rng.random_range(0..=ones(bits)));
    Control { ack, ri, cqi, position: rng.random_range(0..4) }
}

fn any(allocation: &Allocation, rng: &mut Rng) -> Request {
    Request::of(allocation, random_control(rng), random_data(allocation, rng))
}

/// The messages, with a scheme's word in place of one, and their lengths.
fn control(row: &Row<'_>) -> Result<(Control, Lengths), BadCell> {
    let (mut words, mut lengths) = ([0; 3], [("ack_bits", 0), ("ri_bits", 0), ("cqi_bits", 0)]);
    for (n, stated) in ["ack_len", "ri_len", "cqi_len"].into_iter().enumerate() {
        let bits = row.bits_of_length(lengths[n].0, stated)?;
        (lengths[n].1, words[n]) = (bits.len(), word_of(bits.into_iter().take(MAX_ACK_BITS)));
    }
    let mut position = 0;
    match scheme(row)? {
        0 => {}
        CQI_ACK_20 => words[2] = row.word("codeword", 20)?,
        CQI_ACK_24 => words[2] = row.word("codeword", 24)?,
        MULTI_ACK if row.is_none("codeword") => lengths[0].1 = 0,
        MULTI_ACK => (words[0], lengths[0].1) = (row.word("codeword", 20)?, 1),
        _ if row.is_none("resource") => lengths[0].1 = 0,
        scheme => {
            position = row.number("resource", 0..=scheme + 1 - POSITIONS)?;
            let bits = [row.flag("b0")?, row.flag(if row.is_none("b1") { "b0" } else { "b1" })?];
            (words[0], lengths[0].1) = (word_of(bits), 1);
        }
    }
    Ok((Control { ack: words[0], ri: words[1], cqi: words[2], position }, lengths))
}

fn data(row: &Row<'_>, allocation: &Allocation) -> Result<Vec<u64>, BadCell> {
    let Grant { qm, rnti, subframe, .. } = allocation.grant;
    if row.text("data").eq_ignore_ascii_case("random") {
        return Ok(random_data(allocation, &mut seeded((rnti << 4 | subframe) as u64)));
    }
    let (bits, wanted) = (row.bits("data")?, qm * allocation.data_symbols());
    if bits.len() != wanted {
        let cause = format!("there are {} bits; RI and CQI leave room for {wanted}. Give those, or random", bits.len());
        return Err(BadCell::new("data", cause));
    }
    Ok(bits.chunks(qm).map(|symbol| word_of(symbol.iter().copied())).collect())
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let own = "data [ack_bits] [ri_bits] [cqi_bits] [ack_len] [ri_len] [cqi_len] [codeword] [resource] [b0] [b1]";
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, own])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let [waiting, delay] = Transmitter::clocks();
        let rate =
            format!("a symbol per clock in, then a symbol per clock out; a first beat waits for {waiting} clocks");
        Clocks::new(
            rate,
            format!("{} clocks from the last beat to the first symbol", delay + axis::LATENCY),
            move |request: &Request| {
                let symbols = Allocation::new(request.grant).map_or(1, |allocation| allocation.elements());
                let clocks = (request.data.len() + symbols) as u64 + delay - 1;
                Timing { interval: waiting + clocks, latency: clocks - 1 + axis::LATENCY }
            },
        )
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { grant, ack_bits: ack, ri_bits: ri, cqi_bits: cqi, position, ref data }| {
            let allocation = Allocation::new(grant).filter(|it| it.data_symbols().max(1) == data.len())?;
            let [q_ack, q_ri, q_cqi] = allocation.sizes();
            Some(Response { q_ack, q_ri, q_cqi, bits: transmit(&allocation, Control { ack, ri, cqi, position }, data) })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (control, lengths) = control(row)?;
        let allocation = read(row, lengths)?;
        Ok(vec![Request::of(&allocation, control, data(row, &allocation)?)])
    }

    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let codeword: String = result.bits.iter().map(|&bits| bit_string(bits, request.grant.qm)).collect();
        cells![q_ack = result.q_ack, q_ri = result.q_ri, q_cqi = result.q_cqi, codeword = codeword]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        any(&random(1, rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        corners(rng).iter().map(|allocation| any(allocation, rng)).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let good = self.benchmark().0;
        let lengths = [1, good.data.len() - 1, good.data.len() + 1].map(|n| good.clone().with_data(vec![1; n]));
        bad_grants().into_iter().map(|grant| good.clone().with_grant(grant)).chain(lengths).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        let allocation = Allocation::new(plain()).expect("the grant is good");
        (any(&allocation, &mut seeded(1)), "PUSCHs/s of one block".into())
    }
}
