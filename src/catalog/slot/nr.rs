//! `nr_slot_rx`.

use super::{ANTENNAS, Core, KEPT, LANES, TERMINALS, Words, samples_after};
use crate::catalog::nr::polar::decoder::LIST;
use crate::catalog::nr::pucch::{self, FORMATS, LONG, read_allocation, read_mu, read_n_bits, read_resources, stimulus};
use crate::catalog::prelude::*;
use crate::catalog::received;
use crate::model::nr::pucch::Query;
use crate::model::slot::nr::{self as model, Entry as Listed};
use crate::rtl::pucch::Build;
use crate::rtl::slot::nr::Nr;
use crate::spec::nr::pucch::{Allocation, MAX_MU, MAX_SLOT, Resource, step_us};
use crate::spec::reed_muller::rm32;
use crate::spec::signal::Iq;
use crate::spec::slot::nr::*;
use crate::spec::slot::{Extent, Handle, Sample};
use crate::spec::word::{self, Fields};

const GRID: Parameter = Parameter {
    name: "grid_prb",
    values: "25 52 106 273",
    default: "273",
    about: "The most resource blocks of a grid",
};

pub const RECEIVER: Entry = Entry::new(
    "nr_slot_rx",
    "5G NR PUCCH of a whole slot: a list of terminals and the FFT's grid to a result for each",
    |settings| core(settings).into(),
)
.with(
    &[
        Parameter { about: "The formats that it receives; an entry of another is bad", ..FORMATS },
        GRID,
        ANTENNAS,
        TERMINALS,
        KEPT,
        LANES,
        LONG,
        LIST,
    ],
    &["formats=01 grid_prb=25 antennas=4 terminals=16 kept=2 lanes=12"],
);

pub fn core(settings: &Settings) -> Core<Nr> {
    let build = Build { polar: pucch::polar_decoder(settings), ..received::in_a_slot(settings, &rm32(), 8) };
    Core::new(Nr { build, formats: pucch::formats(settings) }, settings, &GRID)
}

/// The words of a header after the first.
pub fn header(slot: usize, mu: usize, origin: usize, carrier_khz: usize) -> Vec<u64> {
    vec![Time { slot, mu, origin }.pack(), Carrier { carrier_khz }.pack()]
}

/// And those of an entry.
pub fn words((allocation, query): &Listed) -> Vec<u64> {
    let Allocation { format, start_symbol, n_symbols, hopping, group_hopping, n_prb, .. } = *allocation;
    let (Allocation { prb, prb_hop, n_id, rnti, n_id0, .. }, &Query { sr_occasion, window, strictness, .. }) =
        (*allocation, query);
    let Allocation { sequence_hopping, add_dmrs, pi2_bpsk, n_id_hop, n_sf, .. } = *allocation;
    let precoding = Form { sequence_hopping, add_dmrs, pi2_bpsk, n_id_hop, spread_4: n_sf == 4, ..Form::default() };
    let candidate = |word: u64, &Resource { shift, cover, .. }: &Resource| {
        word << RESOURCE_BITS | Resources { shift, cover }.pack()
    };
    vec![
        Form { format, start_symbol, n_symbols, hopping, group_hopping, n_prb, ..precoding }.pack(),
        Blocks { prb, prb_hop, n_id }.pack(),
        Identities { rnti, n_id0 }.pack(),
        Ask { n_bits: query.n_bits(), sr_occasion, window, strictness, more_resources: query.resources.len() - 1 }
            .pack(),
        query.resources.iter().rev().fold(0, candidate),
    ]
}

impl Words for Nr {
    type Slot = model::Slot;
    const SHAPES: &'static [word::Shape] = &[
        Extent::SHAPE,
        Time::SHAPE,
        Carrier::SHAPE,
        Handle::SHAPE,
        Form::SHAPE,
        Blocks::SHAPE,
        Identities::SHAPE,
        Ask::SHAPE,
        Resources::SHAPE,
        Sample::SHAPE,
    ];
    const SAMPLES: fn(&[u64], usize) -> std::ops::Range<usize> =
        |words, _| samples_after(words, [HEADER_WORDS, ENTRY_WORDS]);
    const COLUMNS: &'static str = "grid_prb [mu] slot carrier_khz [origin] format start_symbol n_symbols [hopping] \
                                   [group_hopping] n_id [shift] [cover] [n_prb] prb [prb_hop] [n_id0] [rnti] n_bits \
                                   [sr_occasion] [n_id_hop] [add_dmrs] [pi2_bpsk] [n_sf]";
    const OWN: &'static [&'static str] = &[
        "format",
        "start_symbol",
        "n_symbols",
        "hopping",
        "group_hopping",
        "n_id",
        "shift",
        "cover",
        "n_prb",
        "prb",
        "prb_hop",
        "n_id0",
        "rnti",
        "n_id_hop",
        "add_dmrs",
        "pi2_bpsk",
        "n_sf",
        "n_bits",
        "sr_occasion",
        "timing_window_us",
        "strictness",
    ];

    fn slot(&self, words: &[u64]) -> model::Slot {
        let (Time { slot, mu, origin }, Carrier { carrier_khz }) = (Time::unpack(words[0]), Carrier::unpack(words[1]));
        model::Slot {
            slot,
            mu,
            origin,
            carrier_khz,
            formats: self.formats,
            list: self.build.polar.map_or(1, |it| it.list),
        }
    }

    fn listed(&self, _: &[u64], words: &[u64]) -> Listed {
        let Form { format, start_symbol, n_symbols, hopping, group_hopping, n_prb, .. } = Form::unpack(words[0]);
        let (Blocks { prb, prb_hop, n_id }, Identities { rnti, n_id0 }) =
            (Blocks::unpack(words[1]), Identities::unpack(words[2]));
        let Ask { n_bits, sr_occasion, window, strictness, more_resources } = Ask::unpack(words[3]);
        let candidates = (0..=more_resources).map(|n| Resources::unpack(words[4] >> (RESOURCE_BITS * n)));
        let resources = candidates.map(|Resources { shift, cover }| Resource { shift, cover, n_bits }).collect();
        let place = Allocation { format, start_symbol, n_symbols, hopping, group_hopping, ..Allocation::default() };
        let Form { sequence_hopping, add_dmrs, pi2_bpsk, n_id_hop, spread_4, .. } = Form::unpack(words[0]);
        let place =
            Allocation { sequence_hopping, add_dmrs, pi2_bpsk, n_id_hop, n_sf: 2 << usize::from(spread_4), ..place };
        (
            Allocation { n_id, n_prb, prb, prb_hop, n_id0, rnti, ..place },
            Query { resources, sr_occasion, window, strictness },
        )
    }

    fn read(&self, row: &Row<'_>, n_prb: usize) -> Result<[Vec<u64>; 2], BadCell> {
        let (own, mu) = (read_allocation(row)?, read_mu(row)?);
        let n_bits = read_n_bits(row, &own)?;
        pucch::require(self.formats, &own, n_bits)?;
        let last = n_prb.checked_sub(own.width()).ok_or_else(|| BadCell::new("n_prb", "it is wider than the grid"))?;
        let prb = row.number("prb", 0..=last)?;
        let prb_hop = if own.hopping { row.number("prb_hop", 0..=last)? } else { prb };
        let query = Query {
            resources: read_resources(row, &own, n_bits)?,
            sr_occasion: row.flag_or("sr_occasion", false)?,
            window: received::window(row, step_us(mu))?,
            strictness: received::strictness(row)?,
        };
        let (origin, khz) = (row.number_or("origin", 0, 0..=MAX_ORIGIN)?, row.number("carrier_khz", 0..=100_000_000)?);
        Ok([header(own.slot, mu, origin, khz), words(&(Allocation { prb, prb_hop, ..own }, query))])
    }

    fn lengths(&self, (_, query): &Listed) -> [usize; 2] {
        [0, query.n_bits()]
    }

    fn in_bytes(&self, n_bits: usize) -> bool {
        n_bits > crate::spec::nr::uci::MAX_K
    }

    fn step_us(&self, slot: &model::Slot) -> f64 {
        step_us(slot.mu)
    }

    /// A few blocks on a narrow grid, some of one kind, and their terminals in any order.
    fn draw(&self, terminals: usize, rng: &mut Rng) -> (Vec<u64>, usize, Vec<(Vec<u64>, Vec<Iq>)>) {
        let (slot, origin, n_prb) =
            (rng.random_range(0..=MAX_SLOT), rng.random_range(0..=MAX_ORIGIN), rng.random_range(3..=4));
        let kinds = [(); 2].map(|()| Allocation { slot, ..stimulus::allocation(self.formats, rng) });
        let blocks = [0, 0, 1].map(|kind| {
            let [prb, prb_hop] = [(); 2].map(|()| rng.random_range(0..=n_prb - kinds[kind].width()));
            Allocation { prb, prb_hop, ..kinds[kind] }
        });
        let terminal = |_| {
            let own = pick(&blocks, rng);
            let (resource, allocation) = (
                stimulus::resource(&own, self.formats, rng),
                Allocation { prb: origin + own.prb, prb_hop: origin + own.prb_hop, ..own },
            );
            let sent = stimulus::sent(allocation, resource, resource.n_bits == 0, rng);
            (words(&(own, stimulus::query(&own, resource, rng))), sent)
        };
        let sent = (0..terminals).map(terminal).collect();
        (header(slot, rng.random_range(0..=MAX_MU), origin, rng.random_range(0..100_000_000)), n_prb, sent)
    }
}
