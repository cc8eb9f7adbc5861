//! `pusch_uci_rx`: the soft values of one PUSCH to its control information, and those of its data.

use super::transmitter::{random_control, random_data};
use super::{COLUMNS, bad_grants, corners, plain, random, read, scheme};
use crate::catalog::prelude::*;
use crate::model::lte::pusch::{ACK, Allocation, CQI, Coding, Decisions, Field, receive, transmit};
use crate::model::random::{normal, sample};
use crate::rtl::lte::pusch::receiver::{Delays, Receiver};
use crate::spec::lte::pusch::*;
use std::array::from_fn;

const SOFT: Parameter = Parameter { values: "6 7 8", ..SOFT_BITS };

pub const RECEIVER: Entry = Entry::new(
    "pusch_uci_rx",
    "LTE PUSCH: descrambles soft values, decodes ACK or DTX, RI and CQI, and passes the data on",
    |settings| Core { soft_bits: settings.number(&SOFT), delays: Delays::new(settings.number(&SOFT)) }.into(),
)
.with(&[SOFT], &["soft_bits=8"]);

/// The values of [`Symbol::kind`].
const DATA: usize = 0;
const WORD: usize = 1;
const END: usize = 2;

fields! {
    /// One PUSCH as it was received.
    pub struct Request(soft_bits: usize) -> Response {
        /// Its settings
        grant: Grant = Grant::fields(),
        /// A symbol's qm soft values, in the order of sending; the others are ignored
        soft: Vec<[i64; MAX_QM]> = signed(soft_bits).times(MAX_QM).per_beat(),
    }

    /// One beat of a result.
    #[derive(Copy)]
    pub struct Symbol(soft_bits: usize) {
        /// 0 a symbol of the data; 1 two sums of a scheme's word; 2 the last beat, which alone has error and decisions
        kind: usize = unsigned(2),
        /// The symbol's number in the data; or the pair's in the word, or the position
        place: usize = unsigned(SIZE_BITS),
        /// qm descrambled soft values, all 0 where an ACK may have punctured them; or the two sums, of 6 bits
        values: [i64; MAX_QM] = signed(soft_bits).times(MAX_QM),
    }

    /// Its data and its control information.
    pub struct Response(soft_bits: usize) {
        /// The beats
        symbols: Vec<Symbol> = Symbol::fields(soft_bits).per_beat(),
        /// The ACK field was heard. With a scheme in it, that one's detector decides
        detected: bool = flag().in_last_beat(),
        /// The ACK field is too short to be told from data, and so is DTX
        too_short: bool = flag().in_last_beat(),
        /// o_0 lowest, and 1 is ACK; 0 for DTX
        ack_bits: u64 = unsigned(MAX_ACK_BITS).in_last_beat(),
        /// o_0 lowest
        ri_bits: u64 = unsigned(BLOCK_BITS).in_last_beat(),
        /// The same
        cqi_bits: u64 = unsigned(BLOCK_BITS).in_last_beat(),
        /// For the detector of a scheme in the ACK field: data does not pass it
        threshold: i64 = unsigned(11).in_last_beat(),
    }
}

impl Request {
    pub(crate) fn of(grant: Grant, soft: &[i64]) -> Self {
        Self { grant, soft: soft.chunks(grant.qm).map(padded).collect() }
    }
}

impl Response {
    fn of_kind(&self, kind: usize) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().filter(move |symbol| symbol.kind == kind)
    }
}

struct Core {
    soft_bits: usize,
    delays: Delays,
}

impl Core {
    /// With `whole` unset, the data that came and no more.
    fn respond(&self, request: &Request, whole: bool) -> Response {
        let end = Symbol::default().with_kind(END);
        let Some(allocation) = Allocation::new(request.grant) else {
            return Response::default().with_symbols(vec![end]);
        };
        let reception = receive(&allocation, &request.soft, self.soft_bits);
        let data = reception.data.into_iter().map(|(place, values)| Symbol { kind: DATA, place, values });
        let pairs = reception.word.chunks(2).enumerate().filter(|_| whole);
        let pairs = pairs.map(|(place, pair)| Symbol { kind: WORD, place, values: padded(pair) });
        let Decisions { ack, ri, cqi, threshold } = if whole { reception.decisions } else { Decisions::default() };
        Response {
            symbols: data.chain(pairs).chain([end]).collect(),
            detected: ack.is_some(),
            too_short: whole && allocation.too_few_bits().is_some(),
            ack_bits: ack.unwrap_or(0),
            ri_bits: ri,
            cqi_bits: cqi,
            threshold,
        }
    }

    /// From clean to drowned, at any level; now and then the terminal sends no ACK.
    fn noisy(&self, allocation: &Allocation, rng: &mut Rng) -> Request {
        let grant = allocation.grant;
        let sent = Allocation::new(if rng.random_ratio(1, 5) { grant.with_ack_len(0) } else { grant });
        let sent = transmit(&sent.expect("the grant is good"), random_control(rng), &random_data(allocation, rng));
        let (level, sigma) = (2_f64.powf(rng.random_range(0.0..self.soft_bits as f64)), pick(&[0.0, 0.5, 1.5], rng));
        let mut value = |bit: u64| sample(level * (1.0 - 2.0 * bit as f64 + sigma * normal(rng)), self.soft_bits);
        Request { grant, soft: sent.into_iter().map(|bits| from_fn(|n| value(bits >> n & 1))).collect() }
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = [COLUMNS, "[ack_len] [ri_len] [cqi_len] soft"];
        Outline::new(Request::fields(self.soft_bits), Response::fields(self.soft_bits), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Receiver::new(self.soft_bits, &mut Delays::default()))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let after = |fields: &[(usize, usize)]| self.delays.answering(fields.iter().copied()) + axis::LATENCY;
        let rate =
            format!("a symbol per clock, one PUSCH at a time; a first beat waits for {} clocks", self.delays.waiting());
        let (none, [short, longest]) = (after(&[]), [(12, 1), (48, BLOCK_BITS)].map(|field| after(&[field])));
        let latency =
            format!("{none} clocks from the last beat, and {} to {} more for each word", short - none, longest - none);
        Clocks::new(rate, latency, move |request: &Request| {
            let work = |field: Field| match field.coding {
                Coding::Short => (12, field.k),
                Coding::Block => (8 * request.grant.qm, field.k),
                Coding::Word(n) => (n * request.grant.qm / 4, 1),
                Coding::Positions(count) => (count, 1),
            };
            let fields = Allocation::new(request.grant).into_iter().flat_map(|it| it.fields).filter(|it| it.k > 0);
            let latency = request.soft.len() as u64 - 1 + after(&fields.map(work).collect::<Vec<_>>());
            Timing { interval: self.delays.waiting() + latency + 1 - axis::LATENCY, latency }
        })
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            Allocation::new(request.grant)
                .filter(|it| it.elements() == request.soft.len())
                .map(|_| self.respond(request, true))
        }
    }

    fn refusal(&self, request: &Request) -> Response {
        self.respond(request, false)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let length = |column| row.number_or(column, 0, 0..=u16::MAX.into()).map(|length| (column, length));
        let ack = if matches!(scheme(row)?, MULTI_ACK | POSITIONS..) { ("scheme", 1) } else { length("ack_len")? };
        let allocation = read(row, [ack, length("ri_len")?, length("cqi_len")?])?;
        let soft = row.frame("soft", self.soft_bits, allocation.grant.qm * allocation.elements())?;
        Ok(vec![Request::of(allocation.grant, &soft)])
    }

    fn cells(&self, &Request { grant, .. }: &Request, result: &Response) -> Cells {
        let allocation = Allocation::new(grant).expect("a row's request is good");
        let mut data = vec![0; grant.qm * allocation.data_symbols()];
        result
            .of_kind(DATA)
            .for_each(|it| data[grant.qm * it.place..][..grant.qm].copy_from_slice(&it.values[..grant.qm]));
        let by_position = matches!(allocation.fields[ACK].coding, Coding::Positions(_));
        let sums = |wanted: bool, parts: std::ops::Range<usize>| {
            list_cell(result.of_kind(WORD).filter(|_| wanted).flat_map(|pair| &pair.values[parts.clone()]))
        };
        let reason = format!("{} ACK symbols are too few to tell from data; raise i_ack", allocation.sizes()[0]);
        let cqi_len = if allocation.fields[CQI].coding == Coding::Block { grant.cqi_len } else { 0 };
        cells![
            detected = result.detected,
            ack_bits = result.detected.then(|| bit_string(result.ack_bits, grant.ack_len)),
            ri_bits = bit_string(result.ri_bits, grant.ri_len),
            cqi_bits = bit_string(result.cqi_bits, cqi_len),
            data_soft = &data[..],
            reason = result.too_short.then_some(reason),
            soft = sums(!by_position, 0..2),
            i = sums(by_position, 0..1),
            q = sums(by_position, 1..2),
            // No metric of a position reaches the most that its detector takes.
            threshold =
                (grant.scheme > 0).then_some(if by_position { result.threshold.min(255) } else { result.threshold }),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.noisy(&random(1, rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut all: Vec<Request> = corners(rng).iter().map(|allocation| self.noisy(allocation, rng)).collect();
        // Few symbols, where the signs decide or nothing can.
        for (ack_len, sum_k) in [1, 2, 3, 5, 11, 13, 22].into_iter().flat_map(|k| [100, 160, 290].map(|sum| (k, sum))) {
            let grant =
                Grant { ack_len, sum_k, i_ack: 0, ri_len: 0, cqi_len: 0, ..plain().with_qm(pick(&[2, 4], rng)) };
            all.extend(Allocation::new(grant).map(|allocation| self.noisy(&allocation, rng)));
        }
        let silence = self.benchmark().0;
        let frames = extreme_frames(2 * silence.soft.len(), self.soft_bits, rng);
        all.extend(frames.iter().map(|soft| Request::of(silence.grant, soft)));
        all
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let good = self.noisy(&Allocation::new(plain()).expect("the grant is good"), rng);
        let cut = |n| good.clone().with_soft(good.soft.iter().copied().cycle().take(n).collect());
        let lengths = [1, good.soft.len() - 1, good.soft.len() + 1].map(cut);
        bad_grants().into_iter().map(|grant| cut(3).with_grant(grant)).chain(lengths).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request::of(plain(), &[0; 288]), "PUSCHs/s of one block, with 1 ACK, 1 RI and 4 CQI bits".into())
    }
}
