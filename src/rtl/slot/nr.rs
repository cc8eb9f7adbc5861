//! What `nr_slot_rx` knows of its words.

use super::{Entry, Heard, Plan, Standard};
use crate::rtl::nr::pucch::Receiver;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Build, Delays};
use crate::spec::nr::pucch::{Allocation, MAX_SLOT, MAX_WIDTH, SLOT_SYMBOLS, SUBCARRIERS, words};
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K};
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::signal::ANGLE_BITS;
use crate::spec::slot::Extent;
use crate::spec::slot::nr::*;

pub struct Nr {
    pub build: Build,
    pub formats: [bool; 3],
}

/// The bits of a [`Form`] that all formats have.
const COMMON_BITS: usize = 13;

fn candidate(resources: Val, n: usize) -> [Val; 2] {
    let own = resources.bits(RESOURCE_BITS * n..RESOURCE_BITS * (n + 1)).shaped::<Resources>();
    ["shift", "cover"].map(|name| own.field(name))
}

impl Standard for Nr {
    fn words(&self) -> [usize; 2] {
        [HEADER_WORDS, ENTRY_WORDS]
    }

    fn check(&self, header: &[Val]) -> [Val; 2] {
        let slot = header[1].shaped::<Time>();
        [slot.field("slot").gt(MAX_SLOT) | slot.field("origin").gt(MAX_ORIGIN), (SLOT_SYMBOLS - 1).into()]
    }

    fn entry(&self, _: &[Val], words: &[Val]) -> Entry {
        let (shape, blocks, ask) = (words[0].shaped::<Form>(), words[1].shaped::<Blocks>(), words[3].shaped::<Ask>());
        let [format, start, n_symbols, hopping, n_prb] =
            ["format", "start_symbol", "n_symbols", "hopping", "n_prb"].map(|name| shape.field(name));
        let covers = |key: usize| {
            let shape =
                Allocation { format: key >> 5, hopping: key & 16 > 0, n_symbols: key % 16, ..Allocation::default() };
            let is_built = shape.fits_slot() && self.formats[shape.format];
            [is_built.into(), if shape.format == 1 { shape.covers() as i64 } else { 8 }]
        };
        let key = format.above(hopping, 1).above(n_symbols, 4);
        let [is_built, covers] = key.lookup_all("shapes", "Whether a format has a length, and its covers.", covers);
        let (coded, n_bits, more) = (format.ge(2), ask.field("n_bits"), ask.field("more_resources"));
        let fits =
            |n: usize| more.lt(n) | (candidate(words[4], n)[0].lt(SUBCARRIERS) & candidate(words[4], n)[1].lt(covers));
        let of_shifts = (0..MAX_RESOURCES).map(fits).fold(n_bits.le(MAX_SHORT_K), |all, fits| all & fits).reg();
        let ambiguous = n_bits.is(MAX_K) & n_prb.is(1) & n_symbols.is(1);
        let of_coded =
            more.is(0) & n_bits.gt(MAX_SHORT_K) & n_bits.le(MAX_K) & !ambiguous & !n_prb.is(0) & n_prb.le(MAX_WIDTH);
        let [prb, prb_hop] = ["prb", "prb_hop"].map(|name| blocks.field(name));
        let only_coded = |value: Val| if self.formats[2] { coded.select(value, 0) } else { 0.into() };
        Entry {
            bad: !(is_built & (start + n_symbols).reg().le(SLOT_SYMBOLS) & coded.select(of_coded.reg(), of_shifts)),
            prbs: [prb, hopping.select(prb_hop, prb)],
            more_prbs: only_coded((n_prb - 1).bits(0..4)),
            key: blocks.field("n_id").above(shape, COMMON_BITS),
            alone: coded,
            own: vec![only_coded(words[2]), ask.bits(0..Ask::BITS), words[4]],
        }
    }

    fn plan(&self, header: &[Val], entry: &Entry) -> Plan {
        let (slot, shape) = (header[1].shaped::<Time>(), entry.key.bits(0..COMMON_BITS).shaped::<Form>());
        let (antennas, ask) = (header[0].shaped::<Extent>().field("antennas_log2"), entry.own[1].shaped::<Ask>());
        let (coded, identities) = (shape.field("format").ge(2) & self.formats[2], entry.own[0]);
        // Words that a shift format does not read are 0, so that blocks of one kind have one header and overlap.
        let [prb, prb_hop] = entry.prbs.map(|prb| coded.select((prb + slot.field("origin")).reg(), 0));
        let place = ["format", "start_symbol", "n_symbols", "hopping", "group_hopping"].map(|it| (it, shape.field(it)));
        let more =
            [("slot", slot.field("slot")), ("two_antennas", antennas.bit(0)), ("four_antennas", antennas.bit(1))];
        let header = vec![
            Val::word::<words::Place>(&[&place[..], &more, &[("starts_block", true.into())]].concat()),
            Val::word::<words::Identity>(&[("n_id", entry.key.truncate(COMMON_BITS))]),
            Val::word::<words::Hops>(&[("prb", prb), ("prb_hop", prb_hop)]),
            Val::word::<words::Terminal>(&[("rnti", identities), ("n_prb", entry.more_prbs + 1)]),
            Val::word::<words::Pilots>(&[("n_id0", identities.truncate(16))]),
        ];
        let asked = ["n_bits", "sr_occasion", "window", "strictness"].map(|name| (name, ask.field(name)));
        let query = |n: usize| {
            let [shift, cover] = candidate(entry.own[2], n);
            Val::word::<words::Ask>(&[&asked[..], &[("shift", shift), ("cover", cover)]].concat())
        };
        Plan {
            receiver: 0.into(),
            first_symbol: shape.field("start_symbol"),
            symbols: shape.field("n_symbols"),
            header,
            query: (0..MAX_RESOURCES).map(query).collect(),
            last_word: ask.field("more_resources"),
        }
    }

    /// 1920 is 15 times 128, and 16 is 1 modulo 15: the remainder is a sum of digits, and repeats as the fraction's.
    fn turn(&self, header: &[Val], symbol: Val) -> Val {
        const INVERSE_OF_15: i64 = 751;
        let (khz, mu) = (header[2].shaped::<Carrier>().field("carrier_khz"), header[1].shaped::<Time>().field("mu"));
        let digits: Vec<Val> = (0..khz.span().bits()).step_by(4).map(|at| khz.bits(at..at + 4)).collect();
        let rest = crate::rtl::datapath::sum_tree(&digits)
            .lookup_in_logic("by_15", "Remainders by 15.", |sum| sum as i64 % 15);
        let whole = ((khz.bits(0..10) - rest).bits(0..10).reg() * INVERSE_OF_15).bits(0..10).reg();
        let tick = (0..4).fold(whole, |tick, _| tick.above(rest, 4));
        let step = (tick * SYMBOL_TICKS).reg().shift_down(mu).bits(0..TURN_BITS).reg();
        let long = (mu.is(0) & symbol.ge(SLOT_SYMBOLS / 2)).select(tick.bits(0..TURN_BITS), 0).reg();
        ((step * symbol).bits(0..TURN_BITS).reg() + long).bits(TURN_BITS - ANGLE_BITS..TURN_BITS).reg()
    }

    fn receivers(&self) -> Vec<(Child, Heard)> {
        let child = Child::new("receiver", Receiver::new(&self.build, self.formats, &mut Delays::default()));
        let ([resource, sr, bits], yes) = (["resource", "sr", "bits"].map(|port| child.get(port)), Val::from(true));
        vec![(child, Heard { resource, sr, ack: 0.into(), bits, counts: yes, last: yes })]
    }
}
