//! The link of `nr_pucch_rx`: terminals that share an allocation, against the SNR of a resource element.

use crate::catalog::nr::pucch::receiver::{Core, Request, Response};
use crate::catalog::nr::pucch::{read_n_bits, read_shape, require};
use crate::catalog::{BadCell, Rng};
use crate::link::channel::{Channel, Grid};
use crate::link::impairments::{Impairments, Sender, chosen, with_impairments};
use crate::link::radio::{Heard, Link, Sent, experiment};
use crate::link::{Built, SNR_DB, Setup, Subject};
use crate::model::nr::pucch::waveform::Transmission;
use crate::model::nr::pucch::{Block, Query, Stored, reference};
use crate::model::receiver::shift::Tuning;
use crate::spec::nr::pucch::words::noise_level;
use crate::spec::nr::pucch::{
    Allocation, FRAME_SLOTS, MAX_ID, MAX_MU, Resource, SLOT_SYMBOLS, SUBCARRIERS, message_bits,
};
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::{MAX_STRICTNESS, MAX_WINDOW};
use crate::spec::{ones, word_of};
use rand::Rng as _;
use rand::seq::SliceRandom;
use std::sync::Arc;

pub const RECEIVER: Subject = Subject {
    name: "nr_pucch_rx",
    summary: "The NR PUCCH receiver, against the SNR of a resource element",
    x: (SNR_DB, "-12:-6:1"),
    options: with_impairments![
        ("format", "1", "0 to 4"),
        ("n_symbols", "usual", "The length; usual is that of TS 38.104's tests: 2, 14, 1, 14 or 14, by the format"),
        ("hopping", "usual", "0 or 1; usual is 1, but not for one symbol"),
        ("n_bits", "usual", "The message's length, where 0 is a scheduling request alone; usual is 1, 2, 4, 16 or 22"),
        ("n_prb", "usual", "Resource blocks; usual is 4 for format 2, otherwise 1"),
        ("add_dmrs", "0", "1 for additional DM-RS in formats 3 and 4"),
        ("pi2_bpsk", "0", "1 for pi/2-BPSK in them"),
        ("n_sf", "2", "Format 4's spreading factor"),
        ("sr_occasion", "0", "1 if a scheduling request may come with format 0's bits"),
        ("mu", "0", "The numerology, 0 to 3"),
        ("grid_prb", "52", "The carrier's resource blocks; the hops lie at its edges"),
        ("cover", "any", "The wanted terminal's cover"),
        ("others", "0", "Other terminals in a block of format 0, 1 or 4"),
        ("other_shift", "any", "The first of those is so many shifts above the wanted one..."),
        ("other_cover", "0", "...and on this cover"),
        ("window", "0", "Timing search, in 48ths of a symbol"),
        ("strictness", "1", "0 to 3"),
    ],
    build,
};

/// A message and a scheduling request fit one word.
const LONGEST: usize = 63;

fn build<'a>(setup: &Setup<'a>) -> Built<'a> {
    let options = &setup.options;
    let format = options.number("format", 0..=4)?;
    let or_usual = |name, usual: [&'a str; 5]| {
        (name, Some(options.text(name)).filter(|&text| text != "usual").unwrap_or(usual[format]))
    };
    let n_symbols = or_usual("n_symbols", ["2", "14", "1", "14", "14"]);
    let hopping = or_usual("hopping", [if n_symbols.1 == "1" { "0" } else { "1" }; 5]);
    let sizes = [or_usual("n_bits", ["1", "2", "4", "16", "22"]), or_usual("n_prb", ["1", "1", "4", "1", "1"])];
    let usual = [[n_symbols, hopping], sizes].concat();
    let filled = options.with(&usual);
    let shape = read_shape(&filled, format)?;
    let (n_bits, sr_occasion) = (read_n_bits(&filled, &shape)?, options.flag("sr_occasion")?);
    require(Core::new(setup.settings()).formats, &shape, n_bits)?;
    if n_bits > LONGEST {
        return Err(BadCell::new("n_bits", format!("a sweep counts up to {LONGEST} bits")));
    }

    // Format 0's messages take a terminal's shift and others further up.
    let shifts = match format {
        0 => SUBCARRIERS >> message_bits(format, n_bits, sr_occasion),
        1 => SUBCARRIERS,
        _ => 1,
    };
    let places: Vec<_> = (0..shape.covers()).flat_map(|cover| (0..shifts).map(move |shift| (shift, cover))).collect();
    let (cover, other_cover) =
        (chosen(options, "cover", shape.covers())?, options.number("other_cover", 0..=shape.covers() - 1)?);
    let other = chosen(options, "other_shift", shifts)?.map(|shift| (shift, other_cover));
    if other.is_some_and(|(shift, _)| shift == 0 && cover.is_none_or(|cover| cover == other_cover)) {
        return Err(BadCell::new("other_shift", "on the same shift, give cover and other_cover two different values"));
    }
    let (mu, grid_prb) = (options.number("mu", 0..=MAX_MU)?, options.number("grid_prb", shape.n_prb..=275)?);
    let link = NrPucch {
        shape,
        slots: FRAME_SLOTS << mu,
        grid: Grid::nr(mu, shape.n_symbols, shape.n_prb, shape.hopping, grid_prb - shape.n_prb),
        query: Query {
            resources: vec![Resource { n_bits, ..Resource::default() }],
            sr_occasion,
            window: options.number("window", 0..=MAX_WINDOW)?,
            strictness: options.number("strictness", 0..=MAX_STRICTNESS)?,
        },
        others: options.number("others", 0..=places.len() - 1)?,
        places,
        cover,
        other,
        given: setup.rule().given,
        impairments: Impairments::read(options, shape.n_symbols, setup.most_antennas())?
            .with_lengths(options, *shape.message_lengths().start()..=LONGEST.min(*shape.message_lengths().end()))?,
    };
    Ok(experiment(link, setup))
}

struct NrPucch {
    /// The time and the identities are drawn for each trial.
    shape: Allocation,
    slots: usize,
    grid: Grid,
    query: Query,
    /// Every shift and cover that a terminal may have, with the shift counted from the wanted terminal's.
    places: Vec<(usize, usize)>,
    cover: Option<usize>,
    others: usize,
    /// The first other terminal's place.
    other: Option<(usize, usize)>,
    given: bool,
    impairments: Impairments,
}

impl NrPucch {
    fn identities(&self, time: Allocation, rng: &mut Rng) -> Allocation {
        let [n_id0, rnti] = rng.random::<[u16; 2]>().map(usize::from);
        let n_id = rng.random_range(0..=MAX_ID);
        Allocation { n_id, n_id_hop: n_id, group_hopping: rng.random(), n_id0, rnti, ..time }
    }

    fn terminal(&self, allocation: Allocation, (shift, cover): (usize, usize), rng: &mut Rng) -> Transmission {
        let resource =
            Resource { shift: shift % SUBCARRIERS, cover, n_bits: self.impairments.sent_bits(self.query.n_bits()) };
        let sr = resource.n_bits == 0 || (allocation.format == 0 && self.query.sr_occasion && rng.random());
        Transmission { allocation, resource, bits: rng.random::<u64>() & ones(resource.n_bits), sr }
    }

    /// A scheduling request alone counts as one ACK.
    fn answers(&self, heard: Option<(u64, bool)>) -> Heard {
        let acks = heard.map_or(0, |(bits, _)| if self.query.n_bits() == 0 { 1 } else { bits });
        Heard { content: heard.map(|(bits, sr)| 2 * bits + u64::from(sr)), acks }
    }
}

impl Link for NrPucch {
    type Signal = (Block, Query);
    type Request = Request;

    fn send(&self, silent: bool, channel: &Channel, rng: &mut Rng) -> (Sent, Self::Signal) {
        let (slot, start_symbol) =
            (rng.random_range(0..self.slots), rng.random_range(0..=SLOT_SYMBOLS - self.shape.n_symbols));
        let allocation = self.identities(Allocation { slot, start_symbol, ..self.shape }, rng);
        let (origin, own) = (
            rng.random_range(0..SUBCARRIERS),
            (0, self.cover.unwrap_or_else(|| rng.random_range(0..allocation.covers()))),
        );
        let mut places: Vec<_> =
            self.places.iter().copied().filter(|&place| place != own && Some(place) != self.other).collect();
        places.shuffle(rng);

        let wanted = self.terminal(allocation, (origin, own.1), rng);
        let mut senders = Vec::from_iter((!silent).then_some((wanted, Sender::Wanted)));
        for (shift, cover) in self.other.into_iter().chain(places).take(self.others) {
            senders.push((self.terminal(allocation, (origin + shift, cover), rng), Sender::Other));
        }
        if self.impairments.has_neighbour() {
            // The cell next door has another sequence group, as planning gives it.
            let drawn = self.identities(allocation, rng);
            let n_id = (allocation.n_id + rng.random_range(1..30)) % 1020;
            let next_door = Allocation { n_id, n_id_hop: n_id, group_hopping: allocation.group_hopping, ..drawn };
            senders.push((self.terminal(next_door, (rng.random_range(0..SUBCARRIERS), own.1), rng), Sender::Neighbour));
        }
        let mut scene = self.impairments.scene(channel, self.grid);
        for (terminal, sender) in senders {
            scene.add(&terminal.elements().expect("the terminal is good"), sender, rng);
        }
        let Heard { content, acks } = self.answers((!silent).then_some((wanted.bits, wanted.sr)));
        let noise = self.given.then(|| noise_level(self.impairments.noise()));
        let allocation = Allocation { rnti: self.impairments.asked_rnti(allocation.rnti, rng), ..allocation };
        let block = Block { allocation, antennas: scene.received(rng), noise };
        let sent = Sent::bits(content, acks, ones(wanted.resource.n_bits.max(1)));
        (
            sent,
            (
                block,
                Query { resources: vec![Resource { n_bits: self.query.n_bits(), ..wanted.resource }], ..self.query },
            ),
        )
    }

    fn reference(&self, (block, query): &Self::Signal) -> Heard {
        // There are too many long messages to try each, so the longest list stands in.
        if query.n_bits() > MAX_K {
            return self.answers(Stored::new(block).with_list(8).ask(query).map(|heard| (word_of(heard.bits), false)));
        }
        let noise = self.impairments.noise();
        self.answers(reference::receive(
            block.allocation,
            &block.antennas,
            query.resources[0],
            query.sr_occasion,
            noise,
        ))
    }

    fn requests(&self, (block, query): &Self::Signal) -> Vec<Request> {
        vec![Request::of(Some(block), query)]
    }

    fn heard(&self, results: &[Response]) -> Heard {
        let result = &results[0];
        self.answers(result.detected.then(|| (word_of(result.message(self.query.n_bits())), result.sr)))
    }

    fn is_foreign(&self) -> bool {
        self.impairments.is_foreign()
    }

    fn tuned(&self, (block, query): &Self::Signal, tuning: &Arc<Tuning>) -> Option<Heard> {
        Some(self.answers(Stored::tuned(block, tuning.clone()).ask(query).map(|heard| (word_of(heard.bits), heard.sr))))
    }
}
