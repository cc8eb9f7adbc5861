//! What `lte_subframe_rx` knows of its words.

use super::{Entry, Heard, Plan, Standard};
use crate::rtl::lte::pucch::locator::locate;
use crate::rtl::lte::pucch::waveform::Terminal;
use crate::rtl::lte::{pucch, pucch3};
use crate::rtl::prelude::*;
use crate::rtl::pucch::{Build, Delays};
use crate::spec::lte::pucch::words::{CellWord, QueryWord, TerminalWord};
use crate::spec::lte::pucch::{CELL_IDS, Cell, Format, MAX_CQI_BITS, SUBFRAMES, slot_symbols};
use crate::spec::lte::pucch3::{MAX_BITS, PER_BLOCK, RESOURCE_BITS, words};
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::slot::Extent;
use crate::spec::slot::lte::*;

pub struct Lte {
    /// For `pucch_rx`, and for `pucch3_rx`.
    pub builds: [Build; 2],
    /// It has formats 1 to 1b, 2 to 2b, and 3.
    pub formats: [bool; 3],
}

impl Lte {
    fn symbols(header: &[Val]) -> Val {
        header[1].shaped::<Subframe>().field("extended_cp").map(|extended| 2 * slot_symbols(extended == 1) as i64)
    }
}

impl Standard for Lte {
    fn words(&self) -> [usize; 2] {
        [HEADER_WORDS, ENTRY_WORDS]
    }

    fn check(&self, header: &[Val]) -> [Val; 2] {
        let field = |name: &str| header[1].shaped::<Subframe>().field(name);
        let spaced = |key: usize| Cell { delta_shift: key / 8, n_cs: key % 8, ..Cell::PLAIN }.is_valid().into();
        let is_spaced = field("delta_shift").above(field("n_cs"), 3).map(spaced);
        [!is_spaced | field("cell_id").ge(CELL_IDS) | field("subframe").ge(SUBFRAMES), Self::symbols(header) - 1]
    }

    fn entry(&self, header: &[Val], words: &[Val]) -> Entry {
        let (cell, ask) = (header[1].shaped::<Subframe>(), words[0].shaped::<Ask>());
        let [format, n_bits, more] = ["format", "n_bits", "more_resources"].map(|name| ask.field(name));
        let listed = |n: usize| words[1 + n / 2].shaped::<Resources>().field(["first", "second"][n % 2]);
        let listed: Vec<Val> = (0..if self.formats[0] { MAX_RESOURCES } else { 1 }).map(listed).collect();
        let (zones, is_3) =
            (["extended_cp", "delta_shift", "n_cs"].map(|it| cell.field(it)), format.is(FORMAT_3) & self.formats[2]);
        let terminal = Terminal {
            cqi: format.bit(2),
            ack_bits: format,
            n_rb_2: cell.field("n_rb_2"),
            resource: format,
            rnti: format,
        };
        let blocks: Vec<Val> =
            listed.iter().map(|&resource| locate(zones, Terminal { resource, ..terminal })[0]).collect();
        let together = (1..blocks.len()).fold(Val::from(true), |all, n| all & (more.lt(n) | blocks[n].is(blocks[0])));

        // A format's longest message; 0 if the build or the prefix lacks it.
        let longest = |key: usize| match (key % 8, Format::from_code(key % 8)) {
            (FORMAT_3, _) => MAX_BITS * usize::from(self.formats[2]),
            (_, format) if !(Cell { extended: key >= 8, ..Cell::PLAIN }.allows(format)) => 0,
            (_, format) => MAX_CQI_BITS * usize::from(self.formats[usize::from(format.cqi)]),
        } as i64;
        let longest = zones[0].above(format, 3).map(longest).reg();
        let is_listed =
            more.is(0) & !n_bits.is(0) & n_bits.le(longest) & (!is_3 | listed[0].truncate(RESOURCE_BITS).is(0));
        let is_good = format.lt(FORMAT_3).select(together & !longest.is(0), is_listed.reg());
        let of_3 = (listed[0].bits(0..RESOURCE_BITS) * (1_usize << 14).div_ceil(PER_BLOCK)).reg().truncate(14);
        let block = is_3.select(of_3, blocks[0]).reg();
        let lower = block.truncate(1);
        let upper = (header[0].shaped::<Extent>().field("n_prb") + lower.inverted()).bits(0..10).reg();
        Entry {
            bad: !is_good,
            prbs: [block.bit(0).select(upper, lower), block.bit(0).select(lower, upper)].map(Val::reg),
            more_prbs: 0.into(),
            key: is_3,
            alone: false.into(),
            own: [&[ask], &listed[..]].concat(),
        }
    }

    fn plan(&self, header: &[Val], entry: &Entry) -> Plan {
        let (cell, antennas) = (header[1].shaped::<Subframe>(), header[0].shaped::<Extent>().field("antennas_log2"));
        let names = ["cell_id", "subframe", "extended_cp", "group_hopping", "shortened", "delta_shift", "n_cs"];
        let more =
            [("two_antennas", antennas.bit(0)), ("four_antennas", antennas.bit(1)), ("starts_block", true.into())];
        let first = Val::word::<CellWord>(&[&names.map(|name| (name, cell.field(name)))[..], &more].concat());

        let (ask, is_3, listed) = (entry.own[0].shaped::<Ask>(), entry.key, &entry.own[1..]);
        let [format, n_bits] = ["format", "n_bits"].map(|name| ask.field(name));
        let (cqi, search) = (format.bit(2), ["window", "strictness"].map(|name| (name, ask.field(name))));
        let up_to_2b = [("ack_bits", format), ("has_cqi", cqi), ("cqi_len", n_bits), search[0], search[1]];
        let of_3 = [("n_pucch", listed[0]), ("n_bits", n_bits), search[0], search[1]];
        let terminal = Val::word::<TerminalWord>(&[("rnti", ask.field("rnti")), ("n_rb_2", cell.field("n_rb_2"))]);
        let mut query = vec![is_3.select(Val::word::<words::QueryWord>(&of_3), Val::word::<QueryWord>(&up_to_2b))];
        query.extend([
            (cqi | is_3).select(terminal, listed[0]),
            cqi.select(listed[0], *listed.get(1).unwrap_or(&listed[0])),
        ]);
        query.extend(listed.iter().skip(2));
        Plan {
            receiver: is_3 & (self.formats[0] || self.formats[1]),
            first_symbol: 0.into(),
            symbols: Self::symbols(header),
            header: vec![first],
            query,
            last_word: cqi.select(2, ask.field("more_resources") + 1),
        }
    }

    fn turn(&self, _: &[Val], _: Val) -> Val {
        0.into()
    }

    /// The beats before a result's last differ only in their soft values.
    fn receivers(&self) -> Vec<(Child, Heard)> {
        let (no, formats) = (Val::from(0), [self.formats[0], self.formats[1]]);
        let heard = |child: Child, [resource, ack, bits]: [Val; 3]| {
            (child, Heard { resource, sr: no, ack, bits, counts: child.get("out_last"), last: true.into() })
        };
        let up_to_2b = formats.contains(&true).then(|| {
            let child = Child::new(
                "receiver",
                pucch::receiver::Receiver::new(&self.builds[0], formats, &mut Delays::default()),
            );
            heard(child, ["resource", "ack", "cqi"].map(|port| child.get(port)))
        });
        let format_3 = self.formats[2].then(|| {
            let child =
                Child::new("receiver3", pucch3::receiver::Receiver::new(&self.builds[1], &mut Delays::default()));
            heard(child, [no, no, child.get("bits")])
        });
        up_to_2b.into_iter().chain(format_3).collect()
    }
}
