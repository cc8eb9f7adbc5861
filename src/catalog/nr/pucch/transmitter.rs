//! `nr_pucch_tx`: settings and a message to resource elements.

use super::{COLUMNS, FORMATS, check_length, read_allocation, read_resource, require, stimulus};
use crate::catalog::nr::polar::{bytes, unpacked};
use crate::catalog::prelude::*;
use crate::model::nr::pucch::waveform::Transmission;
use crate::rtl::nr::pucch::Transmitter;
use crate::spec::nr::polar::{LENGTH_BITS, LENGTHS};
use crate::spec::nr::pucch::words::{LONG, Precoding};
use crate::spec::nr::pucch::{Allocation, Formats, MAX_ID, MAX_SLOT, Resource, SAMPLE_BITS};
use crate::spec::nr::uci::MAX_K;
use crate::spec::word::Fields as _;
use std::sync::OnceLock;

pub const TRANSMITTER: Entry = Entry::new(
    "nr_pucch_tx",
    "5G NR PUCCH transmitter, formats 0 to 4: up to 359 bits to resource elements, TS 38.211 6.3.2",
    |settings| Core { formats: super::formats(settings), stages: OnceLock::new() }.into(),
)
.with(&[FORMATS, super::LONG], &["formats=012", "formats=14"]);

const BYTES: usize = LENGTHS.end().div_ceil(8);

fields! {
    /// One terminal's PUCCH.
    pub struct Request(formats: Formats) -> Response {
        /// 0, 1 or 2; or 3 for formats 3 and 4
        format: usize = unsigned(2),
        /// In the frame, 0 to 79
        slot: usize = unsigned(7),
        /// In the slot
        start_symbol: usize = unsigned(4),
        /// 1 or 2 for formats 0 and 2, otherwise 4 to 14
        n_symbols: usize = unsigned(4),
        /// The second half of the symbols is another hop; not for one symbol
        hopping: bool = flag(),
        /// But for format 2: pucch-GroupHopping is enable
        group_hopping: bool = flag(),
        /// A positive scheduling request: format 0, or format 1 with no bits
        sr: bool = flag(),
        /// The hopping identity in formats 0 and 1, otherwise the scrambling identity
        n_id: usize = unsigned(10),
        /// Formats 0 and 1: the initial cyclic shift, 0 to 11
        shift: usize = unsigned(4),
        /// Formats 1 and 4: the cover's index
        cover: usize = unsigned(3),
        /// Up to 2 in formats 0 and 1; otherwise 3 to 11, or 15 for length and message
        n_bits: usize = unsigned(4),
        /// The message; 1 is ACK, and bits past n_bits are ignored
        bits: u64 = unsigned(MAX_K),
        /// Formats 2 and 3: resource blocks, 1 to 16
        n_prb: usize = unsigned(5),
        /// Format 2: the first of them, counted from common resource block 0
        prb: usize = unsigned(12),
        /// Format 2: that of the second hop
        prb_hop: usize = unsigned(12),
        /// Format 2: the reference signal's identity
        n_id0: usize = unsigned(16),
        /// From format 2 on: the C-RNTI
        rnti: usize = unsigned(16),
        /// Formats 3 and 4
        precoding: u64 = unsigned(Precoding::BITS).holding(&[Precoding::SHAPE]).when(formats.precoded()),
        /// The bits of a longer message, 12 to 359
        length: usize = unsigned(LENGTH_BITS).when(formats.polar()),
        /// Its bytes, first bit lowest
        message: Vec<u64> = unsigned(8).times(BYTES).when(formats.polar()),
    }

    /// The resource elements, symbol by symbol and lowest subcarrier first.
    pub struct Response(precoded: bool) {
        /// In phase, at a magnitude of 1024; all 0 if there is nothing to send
        i: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// In quadrature
        q: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// Formats 3 and 4 have an rms of 1024 and larger peaks, so their i goes on in these bits
        i_high: Vec<i64> = signed(4).per_beat().when(precoded),
        /// And their q in these
        q_high: Vec<i64> = signed(4).per_beat().when(precoded),
    }
}

impl Response {
    /// I and Q of each element, with their high bits.
    pub fn elements(&self) -> Vec<[i64; 2]> {
        let whole = |low: i64, high: Option<&i64>| {
            high.map_or(low, |high| high << SAMPLE_BITS | low.rem_euclid(1 << SAMPLE_BITS))
        };
        (0..self.i.len())
            .map(|n| [whole(self.i[n], self.i_high.get(n)), whole(self.q[n], self.q_high.get(n))])
            .collect()
    }
}

struct Core {
    formats: Formats,
    stages: OnceLock<[usize; 2]>,
}

impl Core {
    fn request(
        &self,
        allocation: Allocation,
        Resource { shift, cover, n_bits }: Resource,
        bits: &[bool],
        sr: bool,
    ) -> Request {
        let Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = allocation;
        let Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, .. } = allocation;
        let (polar, format) = (self.formats.polar(), format.min(3));
        let place = Request { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Request::default() };
        Request {
            precoding: if self.formats.precoded() { Precoding::of(&allocation).pack() } else { 0 },
            length: if polar { n_bits } else { 0 },
            message: bytes(bits).into_iter().chain(std::iter::repeat(0)).take(BYTES * usize::from(polar)).collect(),
            n_bits: if n_bits > MAX_K { LONG } else { n_bits },
            bits: word_of(bits.iter().copied().take(MAX_K)),
            ..Request { sr, n_id, shift, cover, n_prb, prb, prb_hop, n_id0, rnti, ..place }
        }
    }

    /// With its message, unless this build refuses it.
    fn transmission(&self, request: &Request) -> Option<(Transmission, Vec<bool>)> {
        let Request { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = *request;
        let Request { sr, n_id, shift, cover, n_bits, bits, n_prb, prb, prb_hop, n_id0, rnti, .. } = *request;
        let place = Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Default::default() };
        let allocation =
            Precoding::unpack(request.precoding).add_to(Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, ..place });
        let (n_bits, message) = match n_bits {
            LONG if request.length > MAX_K => (request.length, unpacked(&request.message, request.length)),
            ..=MAX_K => (n_bits, bits_of(bits, n_bits)),
            _ => return None,
        };
        let sent = Transmission { allocation, resource: Resource { shift, cover, n_bits }, bits, sr };
        self.formats.allows(&allocation, n_bits).then_some((sent, message))
    }

    /// The bits past the message's end are random too.
    fn random(&self, allocation: Allocation, rng: &mut Rng) -> Request {
        let bits: Vec<bool> = (0..8 * BYTES).map(|_| rng.random()).collect();
        self.request(allocation, stimulus::resource(&allocation, self.formats, rng), &bits, rng.random())
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let (request, result) = (Request::fields(self.formats), Response::fields(self.formats.precoded()));
        Outline::new(request, result, &[COLUMNS, "bits [n_bits] [sr]"]).unnamed(FORMATS.name, "012")
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new(self.formats, &mut [0; 2]))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let stages = *self.stages.get_or_init(|| {
                let mut stages = [0; 2];
                Transmitter::new(self.formats, &mut stages);
                stages
            });
            let (sent, message) = self.transmission(request).expect("the request is good");
            let (last, saved) = Transmitter::clocks(&sent.allocation, message.len(), stages);
            Timing { interval: last + 1 - saved, latency: last + axis::LATENCY }
        };
        let rate = "one request at a time; one element per clock, or in formats 3 and 4 per 12 n_prb clocks";
        Clocks::new(rate, "that of the elements, after 25 to 250 clocks for the Gold sequences, and the coding", count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (sent, message) = self.transmission(request)?;
            let (elements, spare) = (sent.saying(&message)?, i64::BITS as usize - SAMPLE_BITS);
            let low = |part: usize| elements.iter().map(|it| it[part] << spare >> spare).collect();
            let high = |part: usize| {
                elements.iter().filter(|_| self.formats.precoded()).map(|it| it[part] >> SAMPLE_BITS).collect()
            };
            Some(Response { i: low(0), q: low(1), i_high: high(0), q_high: high(1) })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let allocation = read_allocation(row)?;
        let bits = if row.is_none("bits") { Vec::new() } else { row.bits_of_length("bits", "n_bits")? };
        let (format, sr) = (allocation.format, row.flag_or("sr", false)?);
        check_length(&allocation, bits.len(), "bits")?;
        require(self.formats, &allocation, bits.len())?;
        if sr && format > 0 && !bits.is_empty() {
            let cause = match format {
                1 => "format 1 shows a request by sending the bits on the request's resource; give that, and sr 0",
                _ => "this format carries a request among its bits, after the ACK bits; put it there, and give sr 0",
            };
            return Err(BadCell::new("sr", cause));
        }
        let resource = read_resource(row, &allocation, bits.len())?;
        Ok(vec![self.request(allocation, resource, &bits, sr)])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![re = list_cell(result.elements().as_flattened())]
    }

    fn format(&self, request: &Request) -> usize {
        request.format
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.random(stimulus::allocation(self.formats, rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        let shapes =
            self.formats.list().into_iter().flat_map(|format| stimulus::every_shape(format, self.formats, rng));
        // A wide format 3 takes a clock for each term of its DFT.
        for allocation in shapes.filter(|it| it.format != 3 || it.n_prb < 7).collect::<Vec<_>>() {
            requests.extend((0..allocation.covers()).map(|cover| self.random(allocation, rng).with_cover(cover)));
        }
        let plain = self.random(stimulus::longest(0), rng);
        let message = |n: usize| plain.clone().with_n_bits(n / 8).with_bits(n as u64 % 4).with_sr(n & 4 > 0);
        requests.extend((0..24).map(message));
        let latest = plain.with_slot(MAX_SLOT).with_start_symbol(12).with_group_hopping(true);
        requests.extend([0, 29, 30, 989, 990, 1019, 1020, MAX_ID].map(|n_id| latest.clone().with_n_id(n_id)));
        let highest = latest.with_format(2).with_n_bits(MAX_K).with_prb(4095).with_n_id0(65535).with_rnti(65535);
        requests.extend([highest.clone(), highest.with_n_symbols(1).with_hopping(false)]);
        self.sift(true, requests)
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let request = |(allocation, resource)| self.request(allocation, resource, &[true], true);
        self.sift(false, stimulus::bad(self.formats).into_iter().map(request))
    }

    fn benchmark(&self) -> (Request, String) {
        let format = if self.formats.has[1] { 1 } else { self.formats.list()[0] };
        let (allocation, resource) = stimulus::fullest(stimulus::longest(format));
        (self.request(allocation, resource, &[true], false), format!("slots/s of format {format}"))
    }
}
