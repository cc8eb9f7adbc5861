//! From a term to its I and Q, and from those to a result in polar form.

use super::Format;
use super::estimates::Findings;
use super::program::Step::{self, Word, *};
use super::terms::{Terms, Whereabouts};
use crate::rtl::datapath::nest;
use crate::rtl::prelude::*;
use crate::rtl::pucch::receiver::Shared;
use crate::rtl::signal::{Polar, bounded, cartesian, dft12, next_bin};
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::nr::pucch::qpsk_phase;
use crate::spec::receiver::coded::{RATE_BITS, Spreading, dft_gain, mean_gain};
use crate::spec::signal::{ANGLE_BITS, FRACTION_BITS, LEVEL_BITS, UNIT_LEVEL};

/// A finished sum, a residual, or a bin of the DFT.
#[derive(Clone, Copy)]
pub struct Results {
    pub value: Polar,
    /// It is a sum.
    pub valid: Val,
    pub at: Whereabouts,
    /// The stage at which the RAMs are read, and the one at which a sum and a bin have been written.
    pub reading: usize,
    pub written: [usize; 2],
}

/// The two RAMs have the same results, but that one gets the DFT and the other the channel, in its first place.
pub struct Operands([Store<2>; 2], usize);

impl Operands {
    pub fn read(terms: &Terms, beside: Val) -> (Self, [Polar; 2]) {
        let (ranges, bits) = ([Span::unsigned(LEVEL_BITS), Span::unsigned(ANGLE_BITS)], terms.own.span().bits());
        let address = |place: Val| terms.branch.above(place.within(Span::unsigned(bits)), bits).ahead_of(beside, 2);
        let stores =
            [("own", terms.own), ("other", terms.other)].map(|(name, place)| Store::read(name, ranges, address(place)));
        let values =
            stores.each_ref().map(|store| Polar { level: store.values[0].reg(), angle: store.values[1].reg() });
        (Self(stores, bits), values)
    }
}

/// A term's I and Q. `bits` scramble its data, and `word` is the decoded word's.
pub fn term(
    terms: &Terms,
    [own, other]: [Polar; 2],
    found: &Findings,
    [bits, word, raw]: [Val; 3],
    format: &Format,
    shared: &Shared<'_>,
) -> Complex {
    let (sample, here, spread) = (&shared.sample, own.level, format.spreading != Spreading::None);
    let is_sample = if spread { terms.is(&[Halves, Despread], here) } else { !terms.is(&[Tilt], here) };
    let level = is_sample.select(sample.value.level, own.level).reg();
    let angle = is_sample.select(sample.value.angle, own.angle);
    let muted = (terms.absent | (is_sample & sample.muted)).reg();

    // Values are brought from their peak to the unit, and a second factor from its own peak to 1.
    let as_it_is = terms.is(if spread { &[Halves, Despread] } else { &[Halves, Channel, Soft, Signs, Word] }, here);
    let lowered = as_it_is.select(0, (Val::from(UNIT_LEVEL) - found.peak.now).reg());
    let [product, soft] = [&[Tilt, Spin][..], &[Soft]].map(|steps| terms.is(steps, here));
    let mean = terms.is(&[Signs, Word], here) & !terms.residual;
    let share = format.per_branch(terms.short, |branch| mean_gain(branch.values().len()));
    let divisor = product.select(found.peak.now, soft.select(found.channel_peak.now, 0)).inverted().reg();
    let factor = mean.select(share, (product | soft).select(other.level, 0)).reg();
    let level = ((level + lowered.reg()).reg() + factor.add_with_carry(divisor, true.into()).reg()).reg();

    let angle = (angle.reg() - terms.is(&[Tilt, Spin, Soft, Signs, Word], here).select(other.angle, 0).reg())
        .bits(0..ANGLE_BITS);
    let turn = found.rate.now.times(terms.place.beside(here)).truncate(RATE_BITS).bits(0..ANGLE_BITS);
    let angle = (angle.reg() + turn).bits(0..ANGLE_BITS).reg();
    let angle = (angle - (terms.ack.beside(angle).select(found.ack.now, 0) << 6)).bits(0..ANGLE_BITS);
    let angle = if terms.ack.constant().is_some() { angle } else { angle.reg() };

    // A scrambled bit mirrors a soft value about an axis. A fit takes off an odd number of eighths.
    let soft = terms.is(&[Soft], angle);
    let (mirrored, opposite) = (soft & (bits.bit(0) ^ bits.bit(1)).reg(), soft & bits.bit(0));
    let decoded = (word ^ bits).map(|bits| qpsk_phase(bits as u64) as i64 / 2).reg();
    let quarter = (terms.is(&[Signs], angle) | raw).select(angle.truncate(6), decoded);
    let eighths =
        (terms.data & terms.is(&[Signs, Word], angle)).select(quarter.above(1.into(), 1), opposite << 2).reg();
    let angle = angle.negated_if(mirrored).bits(0..ANGLE_BITS).reg();
    let angle = (angle.truncate(5) - eighths).bits(0..3).above(angle, 5);
    // A muted term can have an angle that was never written, which a four-state simulator would pass on.
    let angle = muted.select(0, angle).reg();
    cartesian(bounded(level, muted), angle, shared.build.multiplier).named("term")
}

/// The DFT of format 3's values, as if it came at the stage of `beside`; its flag; and how much later it does come.
fn bins(terms: &Terms, term: Complex, restart: Val, beside: Val) -> (Complex, Val, usize) {
    let valid = terms.valid & terms.is(&[Dft], term.re);
    if valid.constant().is_some() {
        return ([0.into(); 2].into(), valid, 0);
    }
    let [column, row] = nest(restart, valid, [("column", 3.into()), ("row", 2.into())]);
    // No value is above the peak.
    let bins = dft12(term.map(|part| part.truncate(1).within(Span::signed(9))), valid, column.index, row.index);
    let here = |value: Val| value.beside(bins.re).at_stage(beside.stage());
    (bins.map(here), here(valid), bins.re.stage() - beside.stage())
}

pub fn results(
    terms: &Terms,
    term: Complex,
    operands: Operands,
    peak: Val,
    format: &Format,
    shared: &Shared<'_>,
) -> Results {
    // The mean stays while its residuals pass.
    let mean_and_rest = term.parts().map(|part| {
        let sum = State::new(
            "sum",
            Span::signed(14 + FRACTION_BITS - usize::from(format.spreading != Spreading::None)),
            part,
        );
        let (now, added) = (sum.now, (sum.now + part).within(sum.now.span()));
        let mean = now.truncate(FRACTION_BITS).within(part.span());
        [
            sum.set(terms.residual.select(now, terms.first.select(part, added))).truncate(FRACTION_BITS),
            (mean - part).reg(),
        ]
    });
    let direct = Complex::from(mean_and_rest.map(|[sum, rest]| terms.residual.select(rest, sum)));
    // The counts below go round with each step. A query restarts them, unless the one before is still on its way.
    let scoring = State::new("scoring", 0..=1, 0.into()).with_reset();
    let restart = (terms.sequencer.get("start") & terms.running(&[Halves]) & !scoring.now).reg();
    let (bins, is_bin, later) = bins(terms, term, restart, direct.re);
    let value = shared.polar.of(terms.valid | is_bin, bins.or(is_bin, direct));

    let next = terms.running(&[Word]) | (scoring.now & !(terms.step_ends & terms.is(&[Word], value.level)).steady());
    scoring.set(next);
    let is_bin = is_bin.beside(value.level);
    let valid = terms.valid & terms.last & !terms.is(&[Dft, Soft], value.level);
    let Operands([own, other], bits) = operands;
    let place = State::new("place", Span::unsigned(bits), valid);
    let now = place.now;
    let backwards = |bin: usize| (SUBCARRIERS - bin % SUBCARRIERS) % SUBCARRIERS;
    let last_bin = (0..SUBCARRIERS).find(|&bin| next_bin(bin) == 0).unwrap_or(0);
    let ends =
        (terms.branch_ends & !terms.is(&[Dft], value.level)).beside(valid) | (is_bin & now.is(backwards(last_bin)));
    let next = is_bin.select(now.map(|t| backwards(next_bin(backwards(t))) as i64), now + valid).wrap(now.span());
    place.set((ends | restart).select(0, next));
    let at = scope("result", || Whereabouts::new(restart, ends, format, &shared.size));

    let mut level = value.level;
    if is_bin.constant().is_none() {
        let gain = format.per_branch(at.short, |branch| dft_gain(branch.rows.len() - branch.pilots()) - UNIT_LEVEL);
        level = (level + is_bin.select(gain + peak, 0).reg()).reg().saturate(Span::unsigned(LEVEL_BITS));
    }
    let (address, kept) = (at.branch.above(now, bits), |steps: &[Step]| valid & terms.is(steps, valid));
    own.write(kept(&[Halves, Despread]) | is_bin, address, [level, value.angle]);
    other.write(kept(&[Halves, Despread, Channel]), address, [value.level, value.angle]);
    let written = level.stage() + 1;
    Results { value, valid, at, reading: shared.sample.value.level.stage() - 2, written: [written, written + later] }
}
