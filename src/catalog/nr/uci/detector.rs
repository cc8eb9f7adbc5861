//! `nr_uci_detector`.

use super::Format;
use crate::catalog::detector::WIDE_BANK;
use crate::catalog::dtx::{self, FALSE_ALARM, NOISE, frames_near_limit};
use crate::catalog::prelude::*;
use crate::model::nr::uci::{encode, receive};
use crate::rtl::nr::uci::UciDetector;
use crate::spec::dtx::{Rule, noise_bits};
use crate::spec::nr::uci::{MAX_E, MAX_K, MAX_SHORT_K, Symbol};

pub const DETECTOR: Entry =
    Entry::new("nr_uci_detector", "5G NR detector for 1 to 11 bits in up to 65,535 soft values", |settings| {
        Core { bank: settings.number(&BANK), soft_bits: settings.number(&SOFT_BITS), stage: stage(settings) }.into()
    })
    .with(
        &[Parameter { default: "8", ..WIDE_BANK }, SOFT_BITS, FALSE_ALARM, NOISE],
        &["bank=2 soft_bits=8", "bank=2 false_alarm=off", "bank=2 soft_bits=4 noise=given"],
    );

const METRIC_BITS: usize = 24;
/// The bench's longest frame, in the last class of lengths. Those of [`MAX_E`] have a slow test of their own.
const LONG: usize = 8200;

/// The rule of a build that has the DTX stage, and with it `metric` and `limit`.
pub fn stage(settings: &Settings) -> Option<Rule> {
    Some(dtx::rule(settings)).filter(|rule| rule.false_alarm.is_some() || rule.given)
}

fields! {
    /// A frame to decide on.
    pub struct Request(soft_bits: usize, given: bool) -> Response {
        /// Its message length and modulation
        format: Format = Format::fields(),
        /// A value for each coded bit
        soft: Vec<i64> = signed(soft_bits)
            .per_beat()
            .about(format!("One of up to {MAX_E} values; k and qm count in the first beat only")),
        /// 16 times the rms of the noise in one soft value
        noise: u64 = unsigned(noise_bits(soft_bits)).when(given).and("; counts in the first beat only"),
    }

    /// The decision.
    pub struct Response(staged: bool) {
        /// The best metric is not above
        dtx: bool = flag().and(if staged { " the limit" } else { " 0" }).and("; also set after an error"),
        /// The best message, the lowest of equals; 0 for DTX
        decoded: u64 = unsigned(MAX_K),
        /// The best message's sum of soft values times code signs, to 7 significant bits or more
        metric: i64 = unsigned(METRIC_BITS).when(staged),
        /// The DTX stage's threshold: a metric at or below this is DTX
        limit: i64 = unsigned(METRIC_BITS).when(staged),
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
    stage: Option<Rule>,
}

fn request(format: Format, soft: Vec<i64>) -> Request {
    Request { format, soft, noise: 0 }
}

impl Core {
    fn rule(&self) -> Rule {
        self.stage.unwrap_or_default()
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let (request, result) =
            (Request::fields(self.soft_bits, self.rule().given), Response::fields(self.stage.is_some()));
        Outline::new(request, result, &["k qm soft", dtx::noise_column(self.rule())])
            .unnamed("false_alarm", if self.rule().given { FALSE_ALARM.default } else { "off" })
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(UciDetector::new(self.bank, self.soft_bits, self.stage))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |k, e| {
            let (interval, latency) = UciDetector::clocks(self.bank, self.stage.is_some(), k, e);
            Timing { interval, latency: latency + axis::LATENCY }
        };
        let passes = format!("max(1, 2^(k-{}))", UciDetector::plans(self.bank)[1].span());
        let (long, short) = (count(MAX_K, 1), count(MAX_SHORT_K, 1));
        let delay = long.latency - 1 - UciDetector::plans(self.bank)[1].passes(MAX_K);
        Clocks::new(
            format!("one decode every max(e + 1, 32, {passes}) clocks; max(e + 1, {}) for 1 or 2 bits", short.interval),
            format!("{delay} + e + {passes} clocks; at most {} + e for 1 or 2 bits", short.latency - 1),
            move |request: &Request| count(request.format.k, request.soft.len()),
        )
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |Request { format, soft, noise }| {
            let (message, verdict) = receive(format.k, format.qm, soft, self.rule(), *noise)?;
            let (metric, limit) = if self.stage.is_some() { (verdict.metric, verdict.limit) } else { (0, 0) };
            Some(Response { dtx: message.is_none(), decoded: message.unwrap_or(0), metric, limit })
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
        Ok(vec![Request { format, soft, noise: dtx::read_noise(row, self.rule(), self.soft_bits, 1.0)? }])
    }

    fn cells(&self, request: &Request, &Response { dtx, decoded, metric, limit }: &Response) -> Cells {
        cells![decoded = (!dtx).then(|| bit_string(decoded, request.format.k)), dtx = dtx]
            .chain_if(self.stage.is_some(), cells![metric = metric, limit = limit])
    }

    fn format(&self, request: &Request) -> usize {
        request.format.k.min(MAX_SHORT_K + 1)
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let (format, longest) = (Format::random(rng), if rng.random_ratio(1, 8) { 400 } else { 70 });
        let soft = noisy(&sent(format, rng.random_range(1..=longest), rng), self.soft_bits, rng);
        Request { format, soft, noise: dtx::random_noise(self.rule(), self.soft_bits, rng) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let noise = if self.rule().given { ones(noise_bits(self.soft_bits)) } else { 0 };
        let loudest = |k| request(Format { k, qm: 2 }, full_scale(&[true; LONG], self.soft_bits)).with_noise(noise);
        let mut requests = vec![loudest(1), loudest(3)];
        for format in Format::all() {
            let frames = extreme_frames(rng.random_range(1..=40), self.soft_bits, rng);
            // Strong and of no codeword, so that the decision turns on how the sums are rounded.
            let levels = noisy(&sent(Format::LONGEST, 96, rng), self.soft_bits, rng);
            let frames = frames.into_iter().skip(format.k % 2).step_by(2).chain([levels.repeat(3)]);
            requests.extend(frames.map(|soft| request(format, soft)));

            // The sums swell and then shrink, so that bits fall out of use.
            let swell = full_scale(&sent(format, 160, rng), self.soft_bits);
            let undone = swell.iter().take(rng.random_range(140..=160)).map(|value| -1 - value);
            requests.push(request(format, swell.iter().copied().chain(undone).collect()));
            if self.stage.is_some() {
                let ask = |soft: &[i64]| request(format, soft.into()).with_noise(noise / 8);
                let heard = |soft: &[i64]| self.model()(&ask(soft)).is_some_and(|result| !result.dtx);
                let word = sent(format, pick(&[24, 32, 33, 40, 41, 64, 65], rng), rng);
                requests.extend(frames_near_limit(&word, self.soft_bits, heard, rng).iter().map(|soft| ask(soft)));
            }
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        Format::unknown().map(|format| request(format, vec![1; 5])).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (request(Format::LONGEST, vec![1; 32]), format!("decodes/s at k = {MAX_K}, e = 32"))
    }
}
