//! `nr_uci_encoder` and `nr_uci_detector`.

use super::detector::BANK;
use super::parameters::SOFT_BITS;
use super::row::flag_cell;
use super::stimulus::{extreme_frames, full_scale, noisy};
use super::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Timing};
use crate::model::nr::{combine, decide, encode, rescale};
use crate::rtl::axis;
use crate::rtl::correlator::Detector;
use crate::rtl::nr::{UciDetector, UciEncoder};
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::nr::{MAX_E, MAX_K, MAX_SHORT_K, ORDERS, Symbol};
use crate::spec::{bit_string, ones};
use rand::Rng as _;

pub const ENCODER: Entry = Entry {
    name: "nr_uci_encoder",
    summary: "5G NR coding and rate matching of 1 to 11 bits, TS 38.212 5.3.3 and 5.4.3",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(EncoderCore::new()),
};

pub const DETECTOR: Entry = Entry {
    name: "nr_uci_detector",
    summary: "5G NR detector for 1 to 11 bits in up to 8,192 soft values",
    parameters: &[Parameter { default: "8", ..BANK }, SOFT_BITS],
    variants: &["bank=2 soft_bits=8"],
    build: |settings| Box::new(DetectorCore::new(settings.number("bank"), settings.number("soft_bits"))),
};

/// A message length and a modulation order, which need not exist.
#[derive(Clone, Copy)]
struct Format {
    k: usize,
    qm: usize,
}

impl Format {
    const LONGEST: Format = Format { k: MAX_K, qm: 2 };

    fn layout(more: impl IntoIterator<Item = Field>) -> Layout {
        let k = Field::unsigned("k", 8, format!("Message length, 1 to {MAX_K}"));
        Layout::request([k, Field::unsigned("qm", 8, "Bits per symbol: 1, 2, 4, 6 or 8")].into_iter().chain(more))
    }

    fn from_row(row: &Row<'_>) -> Result<Self, BadCell> {
        let (k, qm) = (row.number("k", 1..=MAX_K)?, row.number("qm", 1..=8)?);
        if ORDERS.contains(&qm) {
            Ok(Self { k, qm })
        } else {
            Err(BadCell::new("qm", format!("{qm} is not one of {ORDERS:?}")))
        }
    }

    fn from_beat(layout: &Layout, beat: &Beat) -> Self {
        Self { k: layout.get(beat, "k"), qm: layout.get(beat, "qm") }
    }

    fn beat(self, layout: &Layout) -> Draft<'_> {
        layout.beat().set("k", self.k).set("qm", self.qm)
    }

    /// Half of them short, since those have the most cases.
    fn random(rng: &mut Rng) -> Self {
        let longest = if rng.random() { MAX_SHORT_K } else { MAX_K };
        Self { k: rng.random_range(1..=longest), qm: ORDERS[rng.random_range(0..ORDERS.len())] }
    }

    fn all() -> impl Iterator<Item = Self> {
        let short = (1..=MAX_SHORT_K).flat_map(|k| ORDERS.map(|qm| Self { k, qm }));
        short.chain((MAX_SHORT_K + 1..=MAX_K).map(|k| Self { k, qm: ORDERS[k % ORDERS.len()] }))
    }

    fn unknown() -> impl Iterator<Item = Self> {
        [(0, 2), (12, 2), (17, 2), (130, 1), (1, 0), (2, 3), (5, 7), (1, 10), (2, 130)]
            .into_iter()
            .map(|(k, qm)| Self { k, qm })
    }
}

struct EncoderCore {
    interface: Interface,
}

impl EncoderCore {
    /// The latency less `e`.
    const DELAY: u64 = UciEncoder::LATENCY - 1 + axis::LATENCY;

    fn new() -> Self {
        let interface = Interface {
            request: Format::layout([
                Field::unsigned("e", 16, format!("Coded bits, 1 to {MAX_E}")),
                Field::unsigned("message", MAX_K, "The message; bits past k are ignored"),
            ]),
            result: Layout::result([Field::unsigned("symbol", 2, "0, 1, or a placeholder: 2 is x, 3 is y")])
                .in_packets(),
            inputs: ["k", "qm", "e", "message"].map(Column::required).into(),
            outputs: vec!["codeword"],
            rate: "one coded bit per clock".into(),
            latency: format!("{} + e clocks to the last bit", Self::DELAY),
        };
        Self { interface }
    }

    fn request(&self, format: Format, e: usize, message: u64) -> Packet {
        vec![format.beat(&self.interface.request).set("e", e).set("message", message).done()]
    }
}

impl Design for EncoderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(UciEncoder::new())
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let Format { k, qm } = Format::from_beat(request, &packet[0]);
            match encode(k, qm, request.get(&packet[0], "e"), request.get(&packet[0], "message")) {
                None => vec![result.beat().set("error", true).done()],
                Some(symbols) => {
                    symbols.into_iter().map(|symbol| result.beat().set("symbol", symbol as u64).done()).collect()
                }
            }
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let format = Format::from_row(row)?;
        Ok(vec![self.request(format, row.number("e", 1..=MAX_E)?, row.word("message", format.k)?)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        vec![
            results[0]
                .iter()
                .map(|beat| ['0', '1', 'x', 'y'][self.interface.result.get::<usize>(beat, "symbol")])
                .collect(),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request(Format::random(rng), rng.random_range(1..=72), rng.random_range(0..=ones(MAX_K)))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut requests = vec![self.request(Format { k: 2, qm: 6 }, MAX_E, 1)];
        for format in Format::all() {
            let messages = [0, 1, 2, ones(MAX_K), rng.random_range(0..=ones(MAX_K))];
            requests
                .extend(messages.into_iter().flat_map(|message| [1, 2, 50].map(|e| self.request(format, e, message))));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let lengths = [0, MAX_E + 1, 2 * MAX_E + 1, 65535].map(|e| self.request(Format::LONGEST, e, 1));
        Format::unknown().map(|format| self.request(format, 8, 1)).chain(lengths).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let e: u64 = self.interface.request.get(&request[0], "e");
        Timing { interval: e, latency: Self::DELAY + e }
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Format::LONGEST, 32, 1), "codewords/s of 32 bits".into())
    }
}

struct DetectorCore {
    bank: usize,
    soft_bits: usize,
    interface: Interface,
}

impl DetectorCore {
    fn new(bank: usize, soft_bits: usize) -> Self {
        let soft = Field::signed(
            "soft",
            soft_bits,
            format!("One of up to {MAX_E} values; k and qm count in the first beat only"),
        );
        let [short, long] = UciDetector::plans(bank).map(|plan| (Self::delay(&plan), plan.span()));
        let interface = Interface {
            request: Format::layout([soft]).in_packets(),
            result: Layout::result([
                Field::flag("dtx", "The best metric is not above 0; also set after an error"),
                Field::unsigned("decoded", MAX_K, "The best message, the lowest of equals; 0 for DTX"),
            ]),
            inputs: ["k", "qm", "soft"].map(Column::required).into(),
            outputs: vec!["decoded", "dtx"],
            rate: "one soft value per clock, and one decode per latency".into(),
            latency: format!(
                "{} + e - e mod 32 + max(1, 2^(k-{})) clocks; at most {} + e for 1 or 2 bits",
                long.0 + 3 * 32,
                long.1,
                short.0 + 3 * 3 + 2
            ),
        };
        Self { bank, soft_bits, interface }
    }

    /// The latency less the values, the turns of the ring and the passes.
    fn delay(plan: &crate::rtl::correlator::plan::Plan) -> u64 {
        UciDetector::OVERHEAD + Detector::latency(plan) - 1
    }

    fn request(&self, format: Format, soft: &[i64]) -> Packet {
        let layout = &self.interface.request;
        let header = |i| if i == 0 { format.beat(layout) } else { layout.beat() };
        soft.iter().enumerate().map(|(i, &value)| header(i).set("soft", value).done()).collect()
    }

    /// The bits on the air before scrambling.
    fn sent(format: Format, e: usize, rng: &mut Rng) -> Vec<bool> {
        let symbols = encode(format.k, format.qm, e, rng.random()).expect("the format exists");
        (0..e).map(|i| symbols[i - usize::from(symbols[i] == Symbol::Y)] != Symbol::Zero).collect()
    }
}

impl Design for DetectorCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(UciDetector::new(self.bank, self.soft_bits))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let Format { k, qm } = Format::from_beat(request, &packet[0]);
            let soft: Vec<i64> = packet.iter().map(|beat| request.get(beat, "soft")).collect();
            let decision = combine(k, qm, &soft).and_then(|sums| decide(k, &rescale(&sums)));
            let message = decision.and_then(|decision| decision.message);
            let beat = result.beat().set("error", decision.is_none()).set("dtx", message.is_none());
            vec![beat.set("decoded", message.unwrap_or(0)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (format, soft) = (Format::from_row(row)?, row.soft("soft", self.soft_bits)?);
        if !(1..=MAX_E).contains(&soft.len()) {
            return Err(BadCell::new("soft", format!("there are {} values; there must be 1 to {MAX_E}", soft.len())));
        }
        Ok(vec![self.request(format, &soft)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let dtx = result.get(beat, "dtx");
        let k = if dtx { 0 } else { self.interface.request.get(&requests[0][0], "k") };
        vec![bit_string(result.get(beat, "decoded"), k), flag_cell(dtx)]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let (format, longest) = (Format::random(rng), if rng.random_ratio(1, 8) { 400 } else { 70 });
        self.request(format, &noisy(&Self::sent(format, rng.random_range(1..=longest), rng), self.soft_bits, rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let loudest = full_scale(&[true; MAX_E], self.soft_bits);
        let mut requests: Vec<Packet> = [1, 3].map(|k| self.request(Format { k, qm: 2 }, &loudest)).into();
        for format in Format::all() {
            let mut frames = extreme_frames(rng.random_range(1..=40), self.soft_bits, rng);
            // Strong and of no codeword, so that the decision turns on how the sums are rounded.
            let levels = noisy(&Self::sent(Format { k: MAX_K, qm: 2 }, 96, rng), self.soft_bits, rng);
            frames = frames.into_iter().skip(format.k % 2).step_by(2).chain([levels.repeat(3)]).collect();
            requests.extend(frames.iter().map(|soft| self.request(format, soft)));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let too_long = self.request(Format { k: 1, qm: 1 }, &[1; MAX_E + 1]);
        Format::unknown().map(|format| self.request(format, &[1; 5])).chain([too_long]).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let (Format { k, qm }, e) = (Format::from_beat(&self.interface.request, &request[0]), request.len());
        let plan = &UciDetector::plans(self.bank)[usize::from(k > MAX_SHORT_K)];
        let (ring, n) = (if k == 1 { 1 } else { plan.code.n() }, plan.code.n());
        let summed = if k > MAX_SHORT_K { e } else { (0..e).filter(|i| i % qm < 2).count() };
        let latency = Self::delay(plan) + (e + 2 * ring - summed % ring + n) as u64 + plan.passes(k);
        Timing { interval: latency, latency }
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Format::LONGEST, &[1; 32]), format!("decodes/s at k = {MAX_K}, e = 32"))
    }
}
