//! Each bin's messages, leak and lean, each shift's crowd and each branch's noise; and the RAMs that hold them.

use super::rows::{Rows, earlier};
use crate::rtl::datapath::{Stores, sum_tree};
use crate::rtl::prelude::*;
use crate::rtl::pucch::lanes::BANK_BITS;
use crate::rtl::pucch::shift::neighbours::{Noise, far_leak, leak_of, leans, near_leak, shares};
use crate::rtl::pucch::shift::search::Search;
use crate::rtl::pucch::shift::survey::{Bin, Crowd, Survey, bin, crowd_word};
use crate::rtl::pucch::shift::{Layout, Row};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::shift::has_data;

pub struct Surveys {
    bins: Vec<Bin>,
    leaks: Vec<Val>,
    leans: Vec<Val>,
    crowds: Vec<Val>,
    noise: Val,
    long: usize,
    has_offsets: bool,
    /// A transform's last values are being written.
    pub done: Val,
}

/// The leak and the lean of each lane.
fn neighbours(rows: &Rows, bins: &[Bin], has_data: Val, layout: &Layout) -> [Vec<Val>; 2] {
    let (best, quarters): (Vec<_>, Vec<_>) = bins.iter().map(|bin| (bin.best, bin.quarter)).unzip();
    let angles: Vec<Val> = rows.bins.iter().map(|[pilot, _]| pilot.angle).collect();
    let (spaced, below) = (layout.spacing.gt(1), rows.below(&best));
    let [best, quarters, angles] = [best, quarters, angles].map(|own| {
        let above = rows.above(&own);
        own.into_iter().zip(above).map(<[Val; 2]>::from).collect::<Vec<_>>()
    });
    let lanes = || 0..bins.len();
    let (from_above, to_above): (Vec<_>, Vec<_>) =
        lanes().map(|n| shares(best[n], quarters[n], rows.row.late, spaced)).unzip();
    let (of_lower, of_upper): (Vec<_>, Vec<_>) = lanes().map(|n| leans(best[n], angles[n])).unzip();
    let far = far_leak(rows.greatest(bins.iter().map(|bin| bin.best)), has_data, spaced, layout.is_long());
    let (from_below, of_lower) = (rows.below(&to_above), rows.below(&of_lower));
    let leak = |n: usize| leak_of(near_leak([from_above[n], from_below[n]], [best[n][1], below[n]]), far);
    [lanes().map(leak).collect(), lanes().map(|n| (of_lower[n] - of_upper[n]).reg()).collect()]
}

/// The greatest of the words that the covers have given this item so far.
fn crowd(rows: &Rows, word: Val, long: usize) -> Val {
    let newest = State::new("crowd", word.span(), word);
    let before = (1..rows.items()).fold(newest.now, |value, _| value.hold(rows.valid).at_stage(word.stage()));
    let is_greater = rows.row.cover.is(0) | word.truncate(8 * long).gt(before.truncate(8 * long));
    let next = rows.valid.select(is_greater.select(word, before), newest.now);
    newest.set(next)
}

/// With the last item of a branch's last cover.
fn noise(rows: &Rows, bins: &[(Bin, Val)], has_data: Val) -> Val {
    let (half, first_cover) = (rows.items() / 2, rows.row.cover.is(0));
    let quiet = |&(_, misfit): &(Bin, Val)| {
        let pair = rows.item.ge(half).select(misfit.min(earlier(misfit, half)).reg() << 1, 0);
        has_data.select(misfit, pair).reg()
    };
    let sum = sum_tree(&Vec::from_iter(bins.iter().map(quiet))).accumulate(rows.first, rows.items());
    let noise = Noise { floor: rows.kept(Noise::floor(sum), first_cover), has_data };
    let (energies, near): (Vec<_>, Vec<_>) =
        bins.iter().map(|(bin, it)| noise.term([bin.best, *it], rows.valid)).unzip();
    let total = |terms: &[Val]| sum_tree(terms).accumulate(rows.first & first_cover, 7 * rows.items());
    noise.level(noise.mean(total(&energies), total(&near)), |floor| floor)
}

impl Surveys {
    pub fn new(rows: &Rows, layout: &Layout) -> Self {
        let (has_data, long) = (layout.of(|hops| has_data(hops).into()), layout.is_long().span().high as usize);
        let found: Vec<(Bin, Val)> = rows.bins.iter().map(|&[p, d]| bin(p, d, has_data)).collect();
        let bins: Vec<Bin> = found.iter().map(|it| it.0).collect();
        let [leaks, leans] = neighbours(rows, &bins, has_data, layout);
        let crowd = |(lane, &(bin, misfit)): (usize, &(Bin, Val))| {
            let shift = rows.item.ahead_of(misfit, 1).map(|item| (item * bins.len() + lane) as i64);
            has_data.select(crowd(rows, crowd_word(bin, misfit, rows.row, shift, layout), long), 0)
        };
        let crowds: Vec<Val> = found.iter().enumerate().map(crowd).collect();
        let noise = noise(rows, &found, has_data);
        let done = [&leaks[..], &leans, &crowds, &[noise]].concat().into_iter().fold(rows.finished, Val::beside);
        Self { bins, leaks, leans, crowds, noise, long, has_offsets: layout.offsets().constant() != Some(0), done }
    }

    /// What an item of the search finds: on frequency, and at each frequency error that is tried.
    pub fn read(&self, rows: &Rows, search: &Search, bank: Val) -> Vec<Survey> {
        let lanes = self.bins.len();
        let [item, lane] = [|shift, lanes| shift / lanes, |shift, lanes| shift % lanes]
            .map(|part: fn(usize, usize) -> usize| search.shift.map(|it| part(it % SUBCARRIERS, lanes) as i64).reg());
        let store = |name: &str, offset: i64, place: fn(Row) -> Val, by_lane: Vec<Vec<Val>>| {
            let address = |row, item, bank| place(row).above(item, rows.item.span().bits()).above(bank, BANK_BITS);
            let (written, width) = (by_lane.concat(), by_lane[0].len());
            let store = Stores::read(name, &written, true, address(search.row, item, bank));
            let values: Vec<Val> = store.values.iter().map(|value| value.reg()).collect();
            store.write(rows.valid & rows.row.offset.is(offset), address(rows.row, rows.item, rows.bank), &written);
            let field = |n: usize| lane.choose(&Vec::from_iter(values.iter().copied().skip(n).step_by(width))).reg();
            (0..width).map(field).collect::<Vec<_>>()
        };
        let each = |fields: &dyn Fn(usize) -> Vec<Val>| (0..lanes).map(fields).collect::<Vec<_>>();
        let of_bin = |row: Row| row.bin(0.into()).truncate(4);
        let own = |n: usize| {
            let Bin { best, quarter, back, second, eighths } = self.bins[n];
            vec![best, quarter, back, second.truncate(1), if self.long == 1 { eighths } else { 0.into() }]
        };
        let own = store("bins", 0, of_bin, each(&own));
        let bin = Bin { best: own[0], quarter: own[1], back: own[2], second: own[3] << 1, eighths: own[4] };
        let beside = store("leaks", 0, of_bin, each(&|n| vec![self.leaks[n], self.leans[n]]));

        let noises = Store::read("noises", [self.noise.span()], search.row.noise().above(bank, BANK_BITS));
        let ([noise], measured) = (noises.values, rows.valid & rows.last & rows.last_cover & rows.row.offset.is(0));
        noises.write(measured, rows.row.noise().above(rows.bank, BANK_BITS), [self.noise]);

        let at = |offset: i64| {
            let dropped = if offset == 0 { 0 } else { 8 * self.long };
            let crowd = store("crowds", offset, Row::noise, each(&|n| vec![self.crowds[n].truncate(dropped)]))[0];
            let best = || store("tried", offset, of_bin, each(&|n| vec![self.bins[n].best]))[0];
            let (crowd, tried) = (Crowd::of(crowd << dropped, self.long), if offset == 0 { 0.into() } else { best() });
            let noise = Box::new(move |address: Val| noise.delayed_to(Some(address.stage() + 1)));
            Survey { bin, leak: beside[0], lean: beside[1], crowd, tried, noise, done: self.done }
        };
        (0..if self.has_offsets { 3 } else { 1 }).map(at).collect()
    }
}
