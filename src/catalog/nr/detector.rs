//! `nr_uci_detector`.

use super::Format;
use crate::catalog::prelude::*;
use crate::model::nr::{combine, decide, encode, rescale};
use crate::rtl::correlator::Detector;
use crate::rtl::nr::UciDetector;
use crate::spec::nr::{MAX_E, MAX_K, MAX_SHORT_K, Symbol};

pub const DETECTOR: Entry =
    Entry::new("nr_uci_detector", "5G NR detector for 1 to 11 bits in up to 8,192 soft values", |settings| {
        Core { bank: settings.number(&BANK), soft_bits: settings.number(&SOFT_BITS) }.into()
    })
    .with(&[Parameter { default: "8", ..BANK }, SOFT_BITS], &["bank=2 soft_bits=8"]);

fields! {
    /// A frame to decide on.
    pub struct Request(soft_bits: usize) -> Response {
        /// Its message length and modulation
        format: Format = Format::fields(),
        /// A value for each coded bit
        soft: Vec<i64> = signed(soft_bits)
            .per_beat()
            .about(format!("One of up to {MAX_E} values; k and qm count in the first beat only")),
    }

    /// The decision.
    pub struct Response {
        /// The best metric is not above 0; also set after an error
        dtx: bool = flag(),
        /// The best message, the lowest of equals; 0 for DTX
        decoded: u64 = unsigned(MAX_K),
    }
}

/// The bits on the air before scrambling.
fn sent(format: Format, e: usize, rng: &mut Rng) -> Vec<bool> {
    let symbols = encode(format.k, format.qm, e, rng.random()).expect("the format exists");
    (0..e).map(|i| symbols[i - usize::from(symbols[i] == Symbol::Y)] != Symbol::Zero).collect()
}

struct Core {
    bank: usize,
    soft_bits: usize,
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(self.soft_bits), Response::fields(), &["k qm soft"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(UciDetector::new(self.bank, self.soft_bits))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let plans = UciDetector::plans(self.bank);
        // The latency less the values, the turns of the ring and the passes.
        let delays = plans.each_ref().map(|plan| UciDetector::OVERHEAD + Detector::latency(plan) - 1);
        let (short, long, span) = (delays[0] + 3 * 3 + 2, delays[1] + 3 * 32, plans[1].span());
        let latency =
            format!("{long} + e - e mod 32 + max(1, 2^(k-{span})) clocks; at most {short} + e for 1 or 2 bits");
        Clocks::new("one soft value per clock, and one decode per latency", latency, move |request: &Request| {
            let (Format { k, qm }, e) = (request.format, request.soft.len());
            let (plan, delay) = (&plans[usize::from(k > MAX_SHORT_K)], delays[usize::from(k > MAX_SHORT_K)]);
            let (ring, n) = (if k == 1 { 1 } else { plan.code.n() }, plan.code.n());
            let summed = if k > MAX_SHORT_K { e } else { (0..e).filter(|i| i % qm < 2).count() };
            Timing::serial(delay + (e + 2 * ring - summed % ring + n) as u64 + plan.passes(k))
        })
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { format, soft }| {
            let message = decide(format.k, &rescale(&combine(format.k, format.qm, soft)?))?.message;
            Some(Response { dtx: message.is_none(), decoded: message.unwrap_or(0) })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (format, soft) = (Format::read(row)?, row.soft("soft", self.soft_bits)?);
        if !(1..=MAX_E).contains(&soft.len()) {
            return Err(BadCell::new("soft", format!("there are {} values; there must be 1 to {MAX_E}", soft.len())));
        }
        Ok(vec![Request { format, soft }])
    }

    fn cells(&self, request: &Request, &Response { dtx, decoded }: &Response) -> Cells {
        cells![decoded = (!dtx).then(|| bit_string(decoded, request.format.k)), dtx = dtx]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (format, longest) = (Format::random(rng), if rng.random_ratio(1, 8) { 400 } else { 70 });
        Request { format, soft: noisy(&sent(format, rng.random_range(1..=longest), rng), self.soft_bits, rng) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let loudest = |k| Request { format: Format { k, qm: 2 }, soft: full_scale(&[true; MAX_E], self.soft_bits) };
        let mut requests = vec![loudest(1), loudest(3)];
        for format in Format::all() {
            let frames = extreme_frames(rng.random_range(1..=40), self.soft_bits, rng);
            // Strong and of no codeword, so that the decision turns on how the sums are rounded.
            let levels = noisy(&sent(Format::LONGEST, 96, rng), self.soft_bits, rng);
            let frames = frames.into_iter().skip(format.k % 2).step_by(2).chain([levels.repeat(3)]);
            requests.extend(frames.map(|soft| Request { format, soft }));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let too_long = Request { format: Format { k: 1, qm: 1 }, soft: vec![1; MAX_E + 1] };
        Format::unknown().map(|format| Request { format, soft: vec![1; 5] }).chain([too_long]).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request { format: Format::LONGEST, soft: vec![1; 32] }, format!("decodes/s at k = {MAX_K}, e = 32"))
    }
}
