//! `nr_pucch_tx`: settings and a message to resource elements.

use super::{COLUMNS, read_allocation, read_resource, stimulus};
use crate::catalog::prelude::*;
use crate::model::nr::pucch::waveform::Transmission;
use crate::rtl::nr::pucch::Transmitter;
use crate::spec::nr::pucch::{Allocation, MAX_ID, MAX_SLOT, Resource, SAMPLE_BITS};
use crate::spec::nr::uci::MAX_K;

pub const TRANSMITTER: Entry = Entry::new(
    "nr_pucch_tx",
    "5G NR PUCCH transmitter, formats 0, 1 and 2: up to 11 bits to resource elements, TS 38.211 6.3.2",
    |_| Core.into(),
);

fields! {
    /// One terminal's PUCCH.
    pub struct Request -> Response {
        /// 0, 1 or 2
        format: usize = unsigned(2),
        /// In the frame, 0 to 79
        slot: usize = unsigned(7),
        /// In the slot
        start_symbol: usize = unsigned(4),
        /// 4 to 14 for format 1, otherwise 1 or 2
        n_symbols: usize = unsigned(4),
        /// The second half of the symbols is another hop; not for one symbol
        hopping: bool = flag(),
        /// Formats 0 and 1: pucch-GroupHopping is enable
        group_hopping: bool = flag(),
        /// A positive scheduling request: format 0, or format 1 with no bits
        sr: bool = flag(),
        /// The hopping identity, or format 2's scrambling identity
        n_id: usize = unsigned(10),
        /// Formats 0 and 1: the initial cyclic shift, 0 to 11
        shift: usize = unsigned(4),
        /// Format 1: the cover's index
        cover: usize = unsigned(3),
        /// 3 to 11 for format 2, otherwise up to 2
        n_bits: usize = unsigned(4),
        /// The message; 1 is ACK, and bits past n_bits are ignored
        bits: u64 = unsigned(MAX_K),
        /// Format 2: resource blocks, 1 to 16
        n_prb: usize = unsigned(5),
        /// Format 2: the first of them, counted from common resource block 0
        prb: usize = unsigned(12),
        /// Format 2: that of the second hop
        prb_hop: usize = unsigned(12),
        /// Format 2: the reference signal's identity
        n_id0: usize = unsigned(16),
        /// Format 2: the C-RNTI
        rnti: usize = unsigned(16),
    }

    /// The resource elements, symbol by symbol and lowest subcarrier first.
    pub struct Response {
        /// In phase, at a magnitude of 1024; all 0 if there is nothing to send
        i: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
        /// In quadrature
        q: Vec<i64> = signed(SAMPLE_BITS).per_beat(),
    }
}

impl Request {
    fn of(Transmission { allocation, resource, bits, sr }: Transmission) -> Self {
        let Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = allocation;
        let (Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, .. }, Resource { shift, cover, n_bits }) =
            (allocation, resource);
        let place = Self { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Self::default() };
        Self { sr, n_id, shift, cover, n_bits, bits, n_prb, prb, prb_hop, n_id0, rnti, ..place }
    }

    fn transmission(&self) -> Transmission {
        let Self { format, slot, start_symbol, n_symbols, hopping, group_hopping, .. } = *self;
        let Self { sr, n_id, shift, cover, n_bits, bits, n_prb, prb, prb_hop, n_id0, rnti, .. } = *self;
        let place = Allocation { format, slot, start_symbol, n_symbols, hopping, group_hopping, ..Default::default() };
        let allocation = Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, ..place };
        Transmission { allocation, resource: Resource { shift, cover, n_bits }, bits, sr }
    }

    fn random(allocation: Allocation, rng: &mut Rng) -> Self {
        let (resource, bits) = (stimulus::resource(&allocation, rng), rng.random_range(0..=ones(MAX_K)));
        Self::of(Transmission { allocation, resource, bits, sr: rng.random() })
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS, "bits [n_bits] [sr]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Transmitter::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| {
            let last = Transmitter::clocks(&request.transmission().allocation);
            Timing { interval: last + 1, latency: last + axis::LATENCY }
        };
        let latency = "a clock for each element, after 25 to 250 to make the Gold sequences, by the settings";
        Clocks::new("one element per clock, and one request at a time", latency, count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let (i, q) = request.transmission().elements()?.into_iter().map(|[i, q]| (i, q)).unzip();
            Some(Response { i, q })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let allocation = read_allocation(row)?;
        let bits = if row.is_none("bits") { Vec::new() } else { row.bits_of_length("bits", "n_bits")? };
        let (lengths, format, sr) = (allocation.message_lengths(), allocation.format, row.flag_or("sr", false)?);
        if !lengths.contains(&bits.len()) {
            let (least, most) = lengths.into_inner();
            let cause = format!("there are {} bits; format {format} carries {least} to {most}", bits.len());
            return Err(BadCell::new("bits", cause));
        }
        if sr && format > 0 && !bits.is_empty() {
            let cause = match format {
                1 => "format 1 shows a request by sending the bits on the request's resource; give that, and sr 0",
                _ => "format 2 carries a request among its bits, after the ACK bits; put it there, and give sr 0",
            };
            return Err(BadCell::new("sr", cause));
        }
        let resource = read_resource(row, &allocation, bits.len())?;
        Ok(vec![Request::of(Transmission { allocation, resource, bits: word_of(bits), sr })])
    }

    fn cells(&self, _: &Request, Response { i, q }: &Response) -> Cells {
        cells![re = list_cell(i.iter().zip(q).flat_map(|(i, q)| [i, q]))]
    }

    fn format(&self, request: &Request) -> usize {
        request.format
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        Request::random(stimulus::allocation(rng.random_range(0..3), rng), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for allocation in (0..3).flat_map(|format| stimulus::every_shape(format, rng)).collect::<Vec<_>>() {
            requests.extend((0..allocation.covers()).map(|cover| Request::random(allocation, rng).with_cover(cover)));
        }
        let plain = Request::random(stimulus::longest(0), rng);
        let message = |n: usize| plain.clone().with_n_bits(n / 8).with_bits(n as u64 % 4).with_sr(n & 4 > 0);
        requests.extend((0..24).map(message));
        let latest = plain.with_slot(MAX_SLOT).with_start_symbol(12).with_group_hopping(true);
        requests.extend([0, 29, 30, 989, 990, 1019, 1020, MAX_ID].map(|n_id| latest.clone().with_n_id(n_id)));
        let highest = latest.with_format(2).with_n_bits(MAX_K).with_prb(4095).with_n_id0(65535).with_rnti(65535);
        requests.extend([highest.clone(), highest.with_n_symbols(1).with_hopping(false)]);
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let fitting =
            |allocation: Allocation| Resource { n_bits: *allocation.message_lengths().end(), ..Default::default() };
        let allocations = stimulus::bad_allocations().map(|allocation| (allocation, fitting(allocation)));
        let request = |(allocation, resource)| Request::of(Transmission { allocation, resource, bits: 1, sr: true });
        allocations.into_iter().chain(stimulus::bad_resources()).map(request).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        let (allocation, resource) = (stimulus::longest(1), Resource { n_bits: 2, ..Resource::default() });
        (Request::of(Transmission { allocation, resource, bits: 1, sr: false }), "slots/s of format 1".into())
    }
}
