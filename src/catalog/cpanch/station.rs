//! `cpanch_station`. A row is one terminal's frame, on each of its reverse channels.

use super::{BAD_K, BAD_MAC_ID, FORMAT, ROLES, format, k_field, mac_id, mac_id_field};
use crate::catalog::row::{flag_cell, list_cell};
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::cpanch::policy::{self, Budget, Frame};
use crate::rtl::axis;
use crate::rtl::cpanch::Station;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::bit_string;
use crate::spec::cpanch::{ENERGY_BITS, Format, LENGTHS, MAX_K, Role, TERMINALS};
use crate::spec::indicator::Answer;
use crate::spec::layout::{Draft, Field, Layout};
use rand::Rng as _;
use rand::seq::IndexedRandom;

pub const STATION: Entry = Entry {
    name: "cpanch_station",
    summary: "cdma2000 station policy: ACK, NAK with a delta, NAK or silence, from frame quality and role",
    parameters: &[FORMAT],
    variants: &["format=bits"],
    build: |settings| Box::new(StationCore::new(format(settings))),
};

const TIMING: Timing = Timing { interval: Station::LATENCY + 1, latency: Station::LATENCY + axis::LATENCY };
const MAX_ENERGY: usize = (1 << ENERGY_BITS) - 1;

struct StationCore {
    format: Format,
    interface: Interface,
}

impl StationCore {
    fn new(format: Format) -> Self {
        let channels = format.channels(MAX_K);
        let energy = |name, about| Field::unsigned(name, ENERGY_BITS, about);
        let request = Layout::request([
            k_field(),
            mac_id_field(),
            Field::unsigned("role", 2, "0 secondary or no best known, 1 best, 2 changing"),
            Field::flag("by_pilot", "A frame is good if its total energy reaches needed; crc_ok is ignored"),
            Field::unsigned("crc_ok", channels, "For each reverse channel: the frame passed its CRC"),
            Field::unsigned("retransmission", channels, "For each: the energy adds to that of the last request"),
            energy("needed", "The energy that decoding needs, 1 or more"),
            energy("most", "The most that a retransmission can add"),
            energy("step", "The energy of one delta level"),
            energy("energy", "For each reverse channel: this transmission's energy").times(channels),
        ]);
        let result = Layout::result([
            Field::flag("transmit", "There is a message; 0 after an error"),
            Field::unsigned("message", MAX_K, "The message; 0 for silence"),
            energy("total", "For each: the energy so far, saturating; 0 after an error").times(channels),
        ]);
        let optional = ["crc_ok", "quality", "retransmission", "step", "mac_id"].map(Column::optional);
        let interface = Interface {
            request,
            result,
            inputs: [["k", "role", "energy", "needed", "most"].map(Column::required), optional].concat(),
            outputs: vec!["transmit", "message", "answer", "delta", "total"],
            rate: format!("one answer every {} clocks, from {TERMINALS} clocks after reset", TIMING.interval),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { format, interface }
    }

    /// A good request with energies from `energy`, mostly for a few terminals so that they add up.
    fn random(&self, rng: &mut Rng, energy: impl Fn(&mut Rng) -> usize) -> Draft<'_> {
        let channels = self.format.channels(MAX_K);
        let terminals = if rng.random_ratio(1, 4) { TERMINALS } else { 2 };
        let beat = self.interface.request.beat().set("k", rng.random_range(LENGTHS));
        beat.set("mac_id", rng.random_range(0..terminals))
            .set("role", rng.random_range(0..Role::ALL.len()))
            .set("by_pilot", rng.random_ratio(1, 3))
            .set("crc_ok", rng.random_range(0..1_usize << channels))
            .set("retransmission", rng.random_range(0..1_usize << channels))
            .set("needed", (energy(rng) + energy(rng)).clamp(1, MAX_ENERGY))
            .set("most", energy(rng))
            .set("step", energy(rng) >> rng.random_range(0..5))
            .set_list("energy", &(0..channels).map(|_| energy(rng)).collect::<Vec<_>>())
    }

    fn usual(&self, rng: &mut Rng) -> Draft<'_> {
        self.random(rng, |rng| rng.random_range(0..1000))
    }

    fn frames(&self, beat: &Beat, k: usize) -> Vec<Frame> {
        let layout = &self.interface.request;
        let flag = |name, channel: usize| layout.get::<u64>(beat, name) >> channel & 1 == 1;
        let frame = |(i, energy)| Frame {
            crc_ok: (!flag("by_pilot", 0)).then(|| flag("crc_ok", i)),
            retransmission: flag("retransmission", i),
            energy,
        };
        layout.list(beat, "energy").into_iter().take(self.format.channels(k)).enumerate().map(frame).collect()
    }
}

impl Design for StationCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Station::new(self.format))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        let mut terminals = vec![policy::Station::default(); TERMINALS];
        Box::new(move |packet| {
            let get = |name| request.get::<usize>(&packet[0], name);
            let [needed, most, step] = ["needed", "most", "step"].map(|name| get(name) as u64);
            let (k, role, station) = (get("k"), Role::ALL.get(get("role")), terminals.get_mut(get("mac_id")));
            let (Some(&role), Some(station), true) = (role, station, LENGTHS.contains(&k) && needed > 0) else {
                return vec![result.beat().set("error", true).done()];
            };
            let message =
                station.answer(self.format, k, role, Budget { needed, most, step }, &self.frames(&packet[0], k));
            let beat = result.beat().set("transmit", message.is_some()).set("message", message.unwrap_or(0));
            vec![beat.set_list("total", &station.totals).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let k = row.number("k", LENGTHS)?;
        let channels = self.format.channels(k);
        let energies = row.integers("energy", 0..=MAX_ENERGY as i64)?;
        if energies.len() != channels {
            let cause =
                format!("there are {} values; there must be {channels}, one per reverse channel", energies.len());
            return Err(BadCell::new("energy", cause));
        }
        let by_pilot = row.or("quality", false, |column| row.choice(column, &[("crc", false), ("pilot", true)]))?;
        let flags = |column| row.word(column, channels);
        if !by_pilot && row.text("crc_ok").is_empty() {
            return Err(BadCell::new("crc_ok", "it is needed unless quality is pilot"));
        }
        let most = row.number("most", 0..=MAX_ENERGY)?;
        // By default the highest level just reaches `most`.
        let step = most.div_ceil(((1 << k) - 2).max(1));
        let beat = self.interface.request.beat().set("k", k).set("by_pilot", by_pilot).set("most", most);
        let beat = beat
            .set("mac_id", row.or("mac_id", 0, |_| mac_id(row))?)
            .set("role", row.choice("role", &ROLES)? as usize)
            .set("crc_ok", row.or("crc_ok", 0, flags)?)
            .set("retransmission", row.or("retransmission", 0, flags)?)
            .set("needed", row.number("needed", 1..=MAX_ENERGY)?)
            .set("step", row.or("step", step, |column| row.number(column, 0..=MAX_ENERGY))?);
        Ok(vec![vec![beat.set_list("energy", &energies).done()]])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let k = self.interface.request.get(&requests[0][0], "k");
        let (sent, message) = (result.get(beat, "transmit"), result.get::<u64>(beat, "message"));
        let channels = self.format.channels(k);
        let (naks, delta) = match self.format {
            Format::Value => (u64::from(message > 0), message.max(1) - 1),
            Format::Bits => (message, 0),
        };
        let answer = |i: usize| if sent { Answer::ALL[(naks >> i & 1) as usize] } else { Answer::Dtx };
        vec![
            flag_cell(sent),
            bit_string(message, if sent { k } else { 0 }),
            (0..channels).map(|i| answer(i).letter()).collect(),
            if delta > 0 { delta.to_string() } else { String::new() },
            list_cell(&result.list::<u64>(beat, "total")[..channels]),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        vec![self.usual(rng).done()]
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let edges = [0, 1, 2, MAX_ENERGY / 2, MAX_ENERGY / 2 + 1, MAX_ENERGY - 1, MAX_ENERGY];
        let extreme = |rng: &mut Rng| *edges.choose(rng).expect("there are edges");
        let mut drafts: Vec<_> = (0..300).map(|_| self.random(rng, extreme)).collect();
        // Small numbers are often equal.
        drafts.extend((0..300).map(|_| self.random(rng, |rng| rng.random_range(0..6))));
        for (k, missing) in LENGTHS.flat_map(|k| (1..=32).map(move |missing: usize| (k, missing))) {
            let lost = self.interface.request.beat().set("k", k).set("most", 31_usize).set("step", 2_usize);
            drafts.push(lost.set("needed", missing));
        }
        drafts.into_iter().map(|draft| vec![draft.done()]).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let wrong = [&BAD_K.map(|k| ("k", k))[..], &BAD_MAC_ID.map(|id| ("mac_id", id)), &[("role", 3), ("needed", 0)]];
        wrong.concat().into_iter().map(|(name, value)| vec![self.usual(rng).set(name, value).done()]).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (vec![self.interface.request.beat().set("k", MAX_K).set("needed", MAX_ENERGY).done()], "answers/s".into())
    }
}
