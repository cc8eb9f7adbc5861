//! What `nr_slot_rx` knows of its words.

use super::{Entry, Heard, Plan, Standard};
use crate::rtl::nr::pucch::Receiver;
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Build, Delays};
use crate::spec::nr::pucch::{Allocation, Formats, MAX_SLOT, MAX_WIDTH, SLOT_SYMBOLS, SUBCARRIERS, words};
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K};
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::signal::ANGLE_BITS;
use crate::spec::slot::Extent;
use crate::spec::slot::nr::*;

pub struct Nr {
    pub build: Build,
    pub formats: Formats,
}

/// The bits of a [`Form`] that all formats have.
const COMMON_BITS: usize = 13;

fn candidate(resources: Val, n: usize) -> [Val; 2] {
    let own = resources.bits(RESOURCE_BITS * n..RESOURCE_BITS * (n + 1)).shaped::<Resources>();
    ["shift", "cover"].map(|name| own.field(name))
}

impl Nr {
    fn has_coded(&self) -> bool {
        self.formats.has[2] || self.formats.precoded()
    }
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
            let is_built = shape.fits_slot() && self.formats.has[shape.format];
            [is_built.into(), if shape.format == 1 { shape.covers() as i64 } else { 8 }]
        };
        let key = format.above(hopping, 1).above(n_symbols, 4);
        let [is_built, covers] =
            key.lookup_all("shapes", "Whether a format has a length, and its covers.", covers).map(Val::reg);
        let (coded, n_bits, more) = (format.ge(2), ask.field("n_bits"), ask.field("more_resources"));
        let fits =
            |n: usize| more.lt(n) | (candidate(words[4], n)[0].lt(SUBCARRIERS) & candidate(words[4], n)[1].lt(covers));
        let of_shifts = (0..MAX_RESOURCES).map(fits).fold(n_bits.le(MAX_SHORT_K), |all, fits| all & fits).reg();
        // The receiver refuses whatever else a coded format can have wrong, and that harms no other entry.
        let is_wide = coded & !format.is(4);
        let of_coded = more.is(0) & (!is_wide | (!n_prb.is(0) & n_prb.le(MAX_WIDTH)));
        let [prb, prb_hop] = ["prb", "prb_hop"].map(|name| blocks.field(name));
        let only_coded = |value: Val| if self.has_coded() { coded.select(value, 0) } else { 0.into() };
        Entry {
            bad: !(is_built & (start + n_symbols).reg().le(SLOT_SYMBOLS) & coded.select(of_coded.reg(), of_shifts)),
            prbs: [prb, hopping.select(prb_hop, prb)],
            more_prbs: only_coded(is_wide.select((n_prb - 1).bits(0..4), 0)),
            key: blocks.field("n_id").above(shape, COMMON_BITS),
            alone: coded,
            own: vec![only_coded(words[2]), ask.bits(0..Ask::BITS), words[4], only_coded(shape.truncate(COMMON_BITS))],
        }
    }

    fn plan(&self, header: &[Val], entry: &Entry) -> Plan {
        let (slot, shape) = (header[1].shaped::<Time>(), entry.own[3].above(entry.key, COMMON_BITS).shaped::<Form>());
        let (antennas, ask) = (header[0].shaped::<Extent>().field("antennas_log2"), entry.own[1].shaped::<Ask>());
        let (coded, identities) = (shape.field("format").ge(2) & self.has_coded(), entry.own[0]);
        let format = shape.field("format");
        // Words that a shift format does not read are 0, so that blocks of one kind have one header and overlap.
        let [prb, prb_hop] = entry.prbs.map(|prb| coded.select((prb + slot.field("origin")).reg(), 0));
        let place = ["start_symbol", "n_symbols", "hopping", "group_hopping"].map(|it| (it, shape.field(it)));
        let more = [
            ("format", format.min(3)),
            ("slot", slot.field("slot")),
            ("two_antennas", antennas.bit(0)),
            ("four_antennas", antennas.bit(1)),
        ];
        let precoding = ["n_id_hop", "sequence_hopping", "add_dmrs", "pi2_bpsk"].map(|name| (name, shape.field(name)));
        let spread = format.is(4).select(shape.field("spread_4") + 1, 0);
        let precoding = Val::word::<words::Precoding>(&[&precoding[..], &[("spread", spread)]].concat());
        let header = vec![
            Val::word::<words::Place>(&[&place[..], &more, &[("starts_block", true.into())]].concat()),
            Val::word::<words::Identity>(&[("n_id", entry.key.truncate(COMMON_BITS))]),
            Val::word::<words::Hops>(&[("prb", prb), ("prb_hop", prb_hop)]),
            Val::word::<words::Terminal>(&[("rnti", identities), ("n_prb", entry.more_prbs + 1)]),
            format.ge(3).select(precoding, identities.truncate(16)),
        ];
        let (n_bits, is_long) = (ask.field("n_bits"), ask.field("n_bits").gt(MAX_K));
        let asked = ["sr_occasion", "window", "strictness"].map(|name| (name, ask.field(name)));
        let asked = [&asked[..], &[("n_bits", is_long.select(words::LONG, n_bits))]].concat();
        let query = |n: usize| {
            let [shift, cover] = candidate(entry.own[2], n);
            Val::word::<words::Ask>(&[&asked[..], &[("shift", shift), ("cover", cover)]].concat())
        };
        Plan {
            receiver: 0.into(),
            first_symbol: shape.field("start_symbol"),
            symbols: shape.field("n_symbols"),
            header,
            query: vec![is_long.select(n_bits, query(0)), is_long.select(query(0), query(1)), query(2), query(3)],
            last_word: ask.field("more_resources") | is_long,
        }
    }

    /// 1920 is 15 times 128, and 16 is 1 modulo 15: the remainder is a sum of digits, and repeats as the fraction's.
    fn turn(&self, header: &[Val], symbol: Val) -> Val {
        const INVERSE_OF_15: i64 = 751;
        let (khz, mu) = (header[2].shaped::<Carrier>().field("carrier_khz"), header[1].shaped::<Time>().field("mu"));
        let digits: Vec<Val> = (0..khz.span().bits()).step_by(4).map(|at| khz.bits(at..at + 4)).collect();
        let rest = crate::rtl::datapath::sum_tree(&digits)
            .lookup_in_logic("by_15", "Remainders by 15.", |sum| sum as i64 % 15);
        let whole = (khz.bits(0..10) - rest).bits(0..10).reg().times(INVERSE_OF_15.into()).bits(0..10);
        let tick = (0..4).fold(whole, |tick, _| tick.above(rest, 4));
        let step = tick.times(SYMBOL_TICKS.into()).shift_down(mu).bits(0..TURN_BITS).reg();
        let long = (mu.is(0) & symbol.ge(SLOT_SYMBOLS / 2)).select(tick.bits(0..TURN_BITS), 0).reg();
        (step.times(symbol).bits(0..TURN_BITS) + long).bits(TURN_BITS - ANGLE_BITS..TURN_BITS).reg()
    }

    fn receivers(&self) -> Vec<(Child, Heard)> {
        let child = Child::new("receiver", Receiver::new(&self.build, self.formats, &mut Delays::default()));
        let ([resource, sr, bits], yes) = (["resource", "sr", "bits"].map(|port| child.get(port)), Val::from(true));
        let [last, byte] =
            if self.formats.polar() { ["out_last$0", "byte$0"].map(|it| child.get(it)) } else { [yes, !yes] };
        vec![(child, Heard { resource, sr, ack: 0.into(), bits: bits | byte, counts: yes, last })]
    }
}
