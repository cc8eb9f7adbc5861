//! The messages in each bin, and the stores that a query reads.

use super::neighbours::{NUMBER_STAGES, ROW_CLOCKS, Scan, leak, lean, noise};
use super::search::Search;
use super::transform::Rows;
use super::{Layout, Row};
use crate::rtl::datapath::{Pace, enabled_by, nest};
use crate::rtl::prelude::*;
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::{Polar, add_levels, next_bin};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::Weights;
use crate::spec::receiver::shift::{balance, cover_shares, covers, has_data, messages};
use crate::spec::signal::{ANGLE_BITS, LEVEL_BITS};

const WEIGHTS: Weights = Weights::FITTED;

/// As the model's, without what its neighbours add.
#[derive(Clone, Copy)]
pub struct Bin {
    pub best: Val,
    pub quarter: Val,
    pub back: Val,
    pub second: Val,
    /// The angle of P.
    pub eighths: Val,
}

/// As the model's. Only a build with long covers stores more than the level.
pub struct Crowd {
    pub level: Val,
    pub cover: Val,
    pub quarter: Val,
    pub eighths: Val,
}

impl Crowd {
    /// From a [`crowd_word`], in a build with long covers (1) or without (0).
    pub fn of(word: Val, long: usize) -> Self {
        Self {
            level: word.truncate(8 * long),
            cover: word.bits(5..8),
            quarter: word.bits(3..5),
            eighths: word.bits(0..3),
        }
    }
}

/// What the stores hold for an item of the search.
pub struct Survey {
    pub bin: Bin,
    pub leak: Val,
    pub lean: Val,
    pub crowd: Crowd,
    /// The best message at the frequency error that is tried.
    pub tried: Val,
    /// The branch's noise, for an address that comes later.
    pub noise: Box<dyn Fn(Val) -> Val>,
    /// A query that is issued after this finds all of that written.
    pub done: Val,
}

fn level() -> Span {
    Span::unsigned(LEVEL_BITS)
}

/// The bin, and its misfit. Without data, D counts as nothing.
pub fn bin(p: Polar, d: Polar, has_data: Val) -> (Bin, Val) {
    let turn = has_data.select(d.angle - p.angle, 0).bits(0..ANGLE_BITS).reg();
    let (back, data) = (turn.bit(5), has_data.select(d.level, 0));
    let apart = (p.level - data).reg();
    let class = apart.abs().reg().lookup_in_logic("balances", "The class of each distance.", |n| balance(n) as i64);
    let key = class.above(turn.bits(1..5).inverted_if(back), 4);
    let [gain, misfit, second] =
        key.lookup_all("messages", "Three messages' levels, by the balance and the angle.", |key| {
            let [gain, opposite, second] = messages(key >> 4, key % 16);
            [gain, gain - opposite, second]
        });
    let stronger = apart.is_negative().select(data, p.level).reg();
    // No sum of the samples of a branch comes near the highest level.
    let best = (stronger + gain).within(level()).reg().named("best");
    let misfit = (stronger + misfit).within(-255..=255).reg().saturate(level()).reg().named("misfit");
    let quarter = turn.truncate(5).map(|eighth| (eighth as i64 + 1) / 2 % 4).reg();
    (Bin { best, quarter, back, second, eighths: p.angle.truncate(5) }, misfit)
}

/// What a bin does to the other covers on its shift.
pub fn crowd_word(bin: Bin, misfit: Val, row: Row, shift: Val, layout: &Layout) -> Val {
    let spaced = |index: Val| {
        layout.spacing.above(index, index.span().bits()).map(|key| {
            let (spacing, index) = (key >> index.span().bits(), key % (1 << index.span().bits()));
            index.checked_rem(spacing).unwrap_or(0) as i64
        })
    };
    let plain = row.offset.is(0);
    let allotted = row.late | !plain | spaced(shift).is(spaced(row.cover));
    let shares =
        |n: usize| [true, false].map(|tried| layout.by_shape(|it| cover_shares(it.offsets, tried, &WEIGHTS)[n]));
    let [of_misfit, rival] = [0, 1].map(|n| plain.choose(&shares(n)));
    let share = allotted.reg().select(rival, WEIGHTS.idle_cover);
    let term = add_levels((misfit + of_misfit).reg(), (bin.best + share).reg()).saturate(level()).reg();
    let is_long = layout.is_long().span().high == 1;
    if is_long { term.above(row.cover, 3).above(bin.quarter, 2).above(bin.eighths, 3) } else { term }
}

/// The shift of each bin of a row, at the stage of `valid`.
fn shift(valid: Val) -> Val {
    let shift = State::new("shift", 0..=SUBCARRIERS as i64 - 1, valid);
    let now = shift.now;
    shift.set(valid.select(now.map(|bin| next_bin(bin) as i64), 0));
    now
}

/// A RAM for the search, which the survey reads too while it is `busy`.
fn shared_store<const N: usize>(
    name: &str,
    ranges: [Span; N],
    (busy, own): (Val, Val),
    (out_ready, asked): (Val, Val),
) -> (Store<N>, [Val; N]) {
    let own = own.beside(busy);
    let address = busy.beside(own).steady().select(own.steady(), asked);
    let store = enabled_by(out_ready, || Store::read(name, ranges, address.reg()));
    let values = store.values.map(|value| value.at_stage(own.stage() + 2));
    (store, values)
}

pub fn survey(start: Val, rows: &Rows, searched: Val, search: &Search, layout: &Layout, shared: &Shared<'_>) -> Survey {
    let (has_data, out_ready) = (layout.of(|hops| has_data(hops).into()), shared.stream.out_ready);
    let (has_offsets, long) = (layout.offsets().constant() != Some(0), layout.is_long().span().high as usize);
    let pilots = Store::read_when("pilots", [level(), Span::unsigned(ANGLE_BITS)], rows.data, rows.clock);
    let [level_of_p, angle] = pilots.values;
    pilots.write(rows.valid & !rows.data, rows.clock, [rows.bin.level, rows.bin.angle]);
    let (bin, misfit) = bin(Polar { level: level_of_p, angle }, rows.bin, has_data);
    let valid = (rows.valid & rows.data).beside(misfit);
    let pace = Pace::new((rows.valid & rows.data & rows.last).beside(misfit), ROW_CLOCKS);

    // The row's number moves on when the last of its bins has left the longest path below.
    let moves = valid.stage() + NUMBER_STAGES;
    let banks = [("late", searched.reg()), ("offset", layout.last_offset())];
    let branch = [("antenna", shared.size.last_antenna()), ("hop", layout.last_hop())];
    let loops = nest(start, pace.at(moves), [branch[0], branch[1], banks[0], banks[1], ("cover", layout.last_cover())]);
    let [antenna, hop, late, offset, cover] = loops.map(|each| each.index.steady());
    let (row, plain) = (Row { antenna, hop, late, offset, cover }, offset.is(0));
    let (first_cover, last_cover) = (loops[4].starting.steady(), loops[4].ending.steady());
    let (own, asked) = (shift(valid), search.row.bin(search.shift));

    // The cover that disturbs a shift most.
    let word = crowd_word(bin, misfit, row, own, layout);
    let term = word.truncate(8 * long);
    let column = |row: Row, shift: Val| row.noise().above(row.offset, 2 * usize::from(has_offsets)).above(shift, 4);
    let reading = valid.ahead_of(term, 2);
    let (crowds, [before]) = shared_store(
        "crowds",
        [Span::unsigned(LEVEL_BITS + 8 * long)],
        (reading, column(row, shift(reading))),
        (out_ready, column(search.row, search.shift)),
    );
    let sum = (first_cover | term.gt(before.truncate(8 * long))).reg().select(word, before);
    let (summed, sum, [crowd]) = (valid.beside(sum).reg(), has_data.select(sum, 0).reg().named("crowd"), crowds.values);
    let crowd = Crowd::of(sum.constant().map_or(crowd, Val::from), long);
    assert!(summed.stage() <= moves, "the row's number must outlast its bins");
    crowds.write(summed, column(row, shift(summed)), [sum]);

    let tried = has_offsets.then(|| {
        let cover_bits =
            layout.by_shape(|shape| shape.offsets.map_or(0, |_| covers(&shape.hops) as i64 - 1)).span().bits();
        let address =
            |row: Row, shift: Val| row.noise().above(row.cover, cover_bits).above(shift, 4).above(row.offset, 1);
        let store = enabled_by(out_ready, || Store::read("tried", [level()], address(search.row, search.shift).reg()));
        let [tried] = store.values;
        store.write(valid & !plain, address(row, own), [bin.best]);
        tried
    });

    // A second look at the row, in the order of its shifts.
    let scan = Scan::new(pace, valid.stage(), plain);
    let scanned = row.map(|index| scan.number(index, scan.shift));
    let ranges = [level(), Span::unsigned(2), Span::FLAG, Span::unsigned(2 + 3 * long)];
    let (bins, [best, quarter, ..]) =
        shared_store("bins", ranges, (scan.valid, scanned.bin(scan.shift)), (out_ready, asked));
    let found = bins.values;
    bins.write(
        valid & plain,
        row.bin(own),
        [bin.best, bin.quarter, bin.back, bin.second.truncate(1).above(bin.eighths, 3 * long)],
    );
    let [half] = nest(start, pace.at(moves), [("half", 1.into())]).map(|half| half.index.steady());
    let read = scan.number(half, scan.shift).above(scan.shift, 4).reg();
    let store = Store::read("row", [Span::unsigned(ANGLE_BITS), level()], read);
    let [angles, misfits] = store.values.map(Val::reg);
    store.write(valid, half.above(own, 4), [angle, misfit]);

    let (best, quarter) = (best.reg(), quarter.reg());
    let strongest = bin.best.running_max(true.into(), !(rows.valid & rows.data).beside(bin.best).previous());
    let leak =
        leak(&scan, [best, quarter], strongest, [has_data, scanned.late, layout.spacing.gt(1), layout.is_long()]);
    let lean = lean(best, angles);
    let written = scan.whole.beside(leak).beside(lean);
    let late_row = row.map(|index| scan.number(index, written));
    let leaks = enabled_by(out_ready, || Store::read("leaks", [level(), lean.span()], asked.reg()));
    let [found_leak, found_lean] = leaks.values;
    leaks.write(written, late_row.bin(scan.middle(written)), [leak, lean]);

    let (noise, measured) = noise(&scan, (valid, misfit), [best, misfits], [has_data, first_cover, last_cover]);
    let branch = scan.number(row.noise(), noise);
    let noise_store = move |address: Val| {
        let store = Store::read("noises", [noise.span()], address).in_block();
        let [found] = store.values;
        enabled_by(true, || store.write(measured, branch, [noise]));
        found
    };

    // The last row of a transform with offsets is not scanned.
    let last_write = if layout.offsets().constant() == Some(1) {
        summed.stage()
    } else {
        scan.after(noise).max(scan.after(written))
    };
    let ending = (last_write + 1).saturating_sub(search.lead()).max(moves + 1);
    let done = pace.at(ending) & pace.keep(loops[0].last.at_stage(moves), ending, 1);
    let [best, quarter, back, rest] = found;
    let bin = Bin { best, quarter, back, second: rest.truncate(3 * long) << 1, eighths: rest.bits(0..3) };
    let tried = tried.unwrap_or(0.into());
    Survey { bin, leak: found_leak, lean: found_lean, crowd, tried, noise: Box::new(noise_store), done }
}
