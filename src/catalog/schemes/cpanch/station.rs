//! `cpanch_station`. A row is one terminal's frame, on each of its reverse channels.

use super::{BAD_MAC_ID, FORMAT, MAC_IDS, MAX_K, ROLES, bad_k, format};
use crate::catalog::prelude::*;
use crate::model::schemes::cpanch::policy::{self, Budget, Frame};
use crate::rtl::schemes::cpanch::Station;
use crate::spec::schemes::cpanch::{ENERGY_BITS, Format, POWER_BITS, RATIO_FRACTION, Role, TERMINALS, highest_level};
use crate::spec::schemes::indicator::Answer;

const DELTA: Parameter = Parameter {
    name: "delta",
    values: "energy ratio",
    default: "energy",
    about: "What most, step and so a delta measure: received energy, or the traffic-to-pilot ratio",
};

const POWER: Parameter = Parameter {
    name: "power_bits",
    values: "off on",
    default: "off",
    about: "Adds the quality power_bits: a frame is judged by its power-control commands",
};

pub const STATION: Entry = Entry::new(
    "cpanch_station",
    "cdma2000 station policy: ACK, NAK with a delta, NAK or silence, from frame quality and role",
    |settings| {
        let (format, by_ratio) = (format(settings), settings.choice(&DELTA, [false, true]));
        let (max_k, counts_ups) = (settings.number(&MAX_K), settings.choice(&POWER, [false, true]));
        Core { format, channels: format.channels(max_k), by_ratio, max_k, counts_ups }.into()
    },
)
.with(&[FORMAT, DELTA, MAX_K, POWER], &["format=bits", "delta=ratio", "max_k=6 power_bits=on", "format=bits max_k=5"]);

const MAX_ENERGY: usize = (1 << ENERGY_BITS) - 1;
const UNIT_RATIO: f64 = (1 << RATIO_FRACTION) as f64;

fields! {
    /// One terminal's frame as a station received it.
    pub struct Request(channels: usize, by_ratio: bool, max_k: usize, counts_ups: bool) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {max_k}")),
        /// The terminal, 0 to 63
        mac_id: usize = unsigned(8),
        /// 0 secondary or no best known, 1 best, 2 changing
        role: usize = unsigned(2),
        /// A frame is good if its total energy reaches needed; crc_ok is ignored
        by_pilot: bool = flag(),
        /// For each reverse channel: the frame passed its CRC
        crc_ok: u64 = unsigned(channels),
        /// For each: the energy adds to that of the last request
        retransmission: u64 = unsigned(channels),
        /// The energy that decoding needs, 1 or more
        needed: usize = unsigned(ENERGY_BITS),
        /// The most that a retransmission can add
        most: usize = unsigned(ENERGY_BITS),
        /// The energy of one delta level
        step: usize = unsigned(ENERGY_BITS),
        /// For each reverse channel: this transmission's energy
        energy: Vec<usize> = unsigned(ENERGY_BITS).times(channels),
        /// The pilot's energy in this frame. most and step are then traffic-to-pilot ratios, in 256ths
        pilot: usize = unsigned(ENERGY_BITS).when(by_ratio),
        /// Unless by_pilot, a frame is good if it has at most most_ups commands to go up; crc_ok is ignored
        by_power_bits: bool = flag().when(counts_ups),
        /// The frame's commands: 0 up, 1 down
        power_bits: u64 = unsigned(POWER_BITS).when(counts_ups),
        /// 8 is a terminal that stayed at its target
        most_ups: usize = unsigned(4).when(counts_ups),
    }

    /// The station's answer.
    pub struct Response(channels: usize, max_k: usize) {
        /// There is a message; 0 after an error
        transmit: bool = flag(),
        /// The message; 0 for silence
        message: u64 = unsigned(max_k),
        /// For each: the energy so far, saturating; 0 after an error
        total: Vec<u64> = unsigned(ENERGY_BITS).times(channels),
    }
}

struct Core {
    format: Format,
    /// The most that a message can answer.
    channels: usize,
    by_ratio: bool,
    max_k: usize,
    counts_ups: bool,
}

impl Core {
    /// A good request with energies from `energy`, mostly for a few terminals so that they add up.
    fn random(&self, rng: &mut Rng, energy: impl Fn(&mut Rng) -> usize) -> Request {
        let terminals = if rng.random_ratio(1, 4) { TERMINALS } else { 2 };
        Request {
            k: rng.random_range(1..=self.max_k),
            mac_id: rng.random_range(0..terminals),
            role: rng.random_range(0..Role::ALL.len()),
            by_pilot: rng.random_ratio(1, 3),
            crc_ok: rng.random_range(0..1_usize << self.channels) as u64,
            retransmission: rng.random_range(0..1_usize << self.channels) as u64,
            needed: (energy(rng) + energy(rng)).clamp(1, MAX_ENERGY),
            most: energy(rng),
            step: energy(rng) >> rng.random_range(0..5),
            energy: (0..self.channels).map(|_| energy(rng)).collect(),
            pilot: if self.by_ratio { (energy(rng) + pick(&[0, 0, 250], rng)).min(MAX_ENERGY) } else { 0 },
            by_power_bits: self.counts_ups && rng.random(),
            power_bits: if self.counts_ups { pick(&[0, u16::MAX, rng.random(), rng.random()], rng).into() } else { 0 },
            most_ups: if self.counts_ups { pick(&[0, 7, 8, 9, 15], rng) } else { 0 },
        }
    }

    /// A frame of which nothing arrived.
    fn lost(&self, k: usize, needed: usize) -> Request {
        let pilot = usize::from(self.by_ratio) * 200;
        Request { k, needed, pilot, energy: vec![0; self.channels], ..Request::default() }
    }

    /// `most` or `step`. A ratio is rounded down, so that a delta is never too small.
    fn amount(&self, row: &Row<'_>, column: &'static str) -> Result<usize, BadCell> {
        if self.by_ratio {
            Ok((row.real(column, 0.0..=(MAX_ENERGY >> RATIO_FRACTION) as f64)? * UNIT_RATIO) as usize)
        } else {
            row.number(column, 0..=MAX_ENERGY)
        }
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = "k role energy needed most [crc_ok] [quality] [retransmission] [step] [mac_id]";
        let Self { channels, by_ratio, max_k, counts_ups, .. } = *self;
        let inputs =
            [inputs, if by_ratio { "pilot" } else { "" }, if counts_ups { "[power_bits] [most_ups]" } else { "" }];
        Outline::new(Request::fields(channels, by_ratio, max_k, counts_ups), Response::fields(channels, max_k), &inputs)
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Station::new(self.format, self.by_ratio, self.max_k, self.counts_ups))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let interval = Station::latency(self.by_ratio, self.max_k) + 1;
        let rate = format!("one answer every {interval} clocks, from {TERMINALS} clocks after reset");
        Clocks::fixed(rate, interval, interval - 1)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut terminals = vec![policy::Station::default(); TERMINALS];
        move |request| {
            let (k, [needed, most, step]) = (request.k, [request.needed, request.most, request.step].map(|n| n as u64));
            let station = terminals.get_mut(request.mac_id).filter(|_| (1..=self.max_k).contains(&k) && needed > 0)?;
            let on_target = request.by_power_bits.then(|| policy::ups(request.power_bits) <= request.most_ups);
            let frame = |i: usize| Frame {
                good: (!request.by_pilot).then(|| on_target.unwrap_or(request.crc_ok >> i & 1 == 1)),
                retransmission: request.retransmission >> i & 1 == 1,
                energy: request.energy[i] as u64,
            };
            let frames: Vec<Frame> = (0..self.format.channels(k)).map(frame).collect();
            let role = *Role::ALL.get(request.role)?;
            let pilot = self.by_ratio.then_some(request.pilot as u64);
            let message = station.answer(self.format, k, role, Budget { needed, most, step, pilot }, &frames);
            Some(Response { transmit: message.is_some(), message: message.unwrap_or(0), total: station.totals.clone() })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let k = row.number("k", 1..=self.max_k)?;
        let (channels, given) = (self.format.channels(k), row.integers("energy", 0..=MAX_ENERGY as i64)?);
        if given.len() != channels {
            let cause = format!("there are {} values; there must be {channels}, one per reverse channel", given.len());
            return Err(BadCell::new("energy", cause));
        }
        let qualities = [("crc", [false, false]), ("pilot", [true, false]), ("power_bits", [false, true])];
        let [by_pilot, by_power_bits] = row.choice_or("quality", [false; 2], &qualities)?;
        if by_power_bits && !self.counts_ups {
            return Err(BadCell::new("quality", "power_bits needs a core built with --set power_bits=on"));
        }
        if !by_pilot && !by_power_bits && row.text("crc_ok").is_empty() {
            return Err(BadCell::new("crc_ok", "it is needed unless quality is pilot or power_bits"));
        }
        let flags = |column| row.or(column, 0, |column| row.word(column, channels));
        let most = self.amount(row, "most")?;
        Ok(vec![Request {
            k,
            mac_id: row.number_or("mac_id", 0, MAC_IDS)?,
            role: row.choice("role", &ROLES)? as usize,
            by_pilot,
            crc_ok: flags("crc_ok")?,
            retransmission: flags("retransmission")?,
            needed: row.number("needed", 1..=MAX_ENERGY)?,
            most,
            // By default the highest level just reaches `most`.
            step: row.or("step", most.div_ceil(highest_level(k) as usize), |column| self.amount(row, column))?,
            energy: (0..self.channels).map(|i| given.get(i).map_or(0, |&energy| energy as usize)).collect(),
            pilot: if self.by_ratio { row.number("pilot", 0..=MAX_ENERGY)? } else { 0 },
            by_power_bits,
            power_bits: if by_power_bits { row.word("power_bits", POWER_BITS)? } else { 0 },
            most_ups: if by_power_bits { row.number_or("most_ups", POWER_BITS / 2, 0..=POWER_BITS - 1)? } else { 0 },
        }])
    }

    fn cells(
        &self,
        &Request { k, step, .. }: &Request,
        &Response { transmit, message, ref total }: &Response,
    ) -> Cells {
        let channels = self.format.channels(k);
        let (naks, delta) = match self.format {
            Format::Value => (u64::from(message > 0), message.max(1) - 1),
            Format::Bits => (message, 0),
        };
        let answer = |i: usize| if transmit { Answer::ALL[(naks >> i & 1) as usize] } else { Answer::Dtx };
        cells![
            transmit = transmit,
            message = transmit.then(|| bit_string(message, k)),
            answer = (0..channels).map(|i| answer(i).letter()).collect::<String>(),
            delta = (delta > 0).then_some(delta),
            total = &total[..channels],
        ]
        .chain_if(self.by_ratio, cells![tp_delta = (delta > 0).then(|| (delta * step as u64) as f64 / UNIT_RATIO)])
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.random(rng, |rng| rng.random_range(0..1000))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let edges = [0, 1, 2, MAX_ENERGY / 2, MAX_ENERGY / 2 + 1, MAX_ENERGY - 1, MAX_ENERGY];
        let mut requests: Vec<_> = (0..300).map(|_| self.random(rng, |rng| pick(&edges, rng))).collect();
        // Small numbers are often equal.
        requests.extend((0..300).map(|_| self.random(rng, |rng| rng.random_range(0..6))));
        for k in 1..=self.max_k {
            requests.extend((1..=2 << self.max_k).map(|missing| Request {
                most: (2 << self.max_k) - 1,
                step: 2,
                ..self.lost(k, missing)
            }));
        }
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests: Vec<_> = bad_k(self.max_k).map(|k| self.typical(rng).with_k(k)).into();
        requests.extend(BAD_MAC_ID.map(|mac_id| self.typical(rng).with_mac_id(mac_id)));
        requests.extend([self.typical(rng).with_role(3), self.typical(rng).with_needed(0)]);
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        (self.lost(self.max_k, MAX_ENERGY), "answers/s".into())
    }
}
