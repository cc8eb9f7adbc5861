//! What both back ends end in: the limit that a score must pass, and the beats of a result.

use super::front::Geometry;
use crate::rtl::prelude::*;
use crate::rtl::signal::log;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::*;

/// A beat that a back end offers. All that follows `detected` counts only with it, and that is never set with `error`.
#[derive(Clone, Copy)]
pub struct Found {
    pub valid: Val,
    pub last: Val,
    pub error: Val,
    pub soft: [Val; 2],
    pub detected: Val,
    pub resource: Val,
    pub message: Val,
    pub ack: Val,
    pub delay: Val,
    /// The signal's energy over the noise, summed over the branches.
    pub strength: Val,
}

/// A beat of the result, with 0 in all that does not count.
#[derive(Clone, Copy)]
pub struct Answer {
    pub valid: Val,
    pub last: Val,
    pub error: Val,
    pub soft: [Val; 2],
    pub detected: Val,
    pub resource: Val,
    pub message: Val,
    pub ack: Val,
    pub delay: Val,
    /// The delay in whole steps of the timing search.
    pub steps: Val,
    pub metric: Val,
    pub snr: Val,
}

impl Answer {
    /// All but `valid`.
    pub fn fields(&self) -> [Val; 12] {
        let Self { last, error, soft, detected, resource, message, ack, delay, steps, metric, snr, .. } = *self;
        [last, error, soft[0], soft[1], detected, resource, message, ack, delay, steps, metric, snr]
    }

    /// Or a beat of the long formats, whose byte takes the place of the soft values.
    pub fn or(self, long: Self) -> Self {
        let either = |(own, other): (Val, Val)| own.steady() | other.steady();
        let all: Vec<Val> = self.fields().into_iter().zip(long.fields()).map(either).collect();
        Self { soft: long.soft.map(Val::steady), ..Self::of(either((self.valid, long.valid)), &all) }
    }

    pub fn of(valid: Val, fields: &[Val]) -> Self {
        let [last, error, first, second, detected, resource, message, ack, delay, steps, metric, snr] =
            fields.try_into().expect("they are an answer's fields");
        Self { valid, last, error, soft: [first, second], detected, resource, message, ack, delay, steps, metric, snr }
    }
}

/// What the sum of the scores must exceed. `branches` gives those of an antenna for each value of `kind`.
///
/// Antennas that hear `alike` are one antenna, counted several times.
pub fn limit(
    size: &Geometry,
    alike: Val,
    (kind, branches): (Val, fn(usize) -> usize),
    rarity: Val,
    strictness: Val,
    relief: i64,
) -> Val {
    let (apart, copies) = (alike.select(0, size.antenna_bits).reg(), alike.select(size.antenna_bits, 0).reg());
    let rarity = (rarity + strictness.map(|level| (STRICTNESS_BITS * level.saturating_sub(1)) as i64)).reg();
    let (rarity_bits, kinds) = (rarity.span().bits(), kind.span().high as usize + 1);
    let rows: Vec<Val> = (0..=apart.span().high as usize).map(|doublings| kind + doublings * kinds).collect();
    let key = apart.choose(&rows).reg().above(rarity, rarity_bits);
    let word = |key: usize| {
        let row = key >> rarity_bits;
        score_limit(branches(row % kinds) << (row / kinds), key % (1 << rarity_bits)) - relief
    };
    let limit = key.lookup("limits", "The limit of the scores, by the branches and the hypotheses.", word);
    let (limit, relief) = (limit.shift_up(copies), copies.is(2).select(Weights::FITTED.alike_relief, 0));
    strictness.is(0).select(0, if relief.constant().is_some() { limit } else { limit.reg() - relief }).reg()
}

/// One beat of whichever back end has one, or a refusal.
pub fn answer(found: &[Found], coded: Val, refuse: Val, size: &Geometry) -> Answer {
    let (Some(&first), Some(&second)) = (found.first(), found.last()) else {
        let (refused, no) = (refuse.at_stage(0).reg(), Val::from(0));
        return Answer { last: refused, error: refused, ..Answer::of(refused, &[no; 12]) };
    };
    let at = |found: &Found, field: fn(&Found) -> Val, stage: usize| {
        field(found).earlier_by(found.valid.stage()).delayed_to(Some(stage))
    };
    let pick = |field, stage| coded.select(at(&second, field, stage), at(&first, field, stage)).at_stage(stage);
    let strength = pick(|found| found.strength, 0);
    let found_level = log(if found.len() > 1 { strength.reg() } else { strength }).truncate(1);
    let metrics = size.rows.lookup_in_logic("elements", "16 log2 of the elements in so many rows.", |rows| {
        metric_of(SUBCARRIERS * rows.max(1))
    });
    let snr = (found_level - (metrics + (size.antenna_bits << 4) - SNR_OF_ONE).reg()).within(Span::unsigned(SNR_BITS));

    let stage = snr.stage();
    let any = |field: fn(&Found) -> Val, refused: Val| {
        let flag = |found| at(found, |found| found.valid, stage) & at(found, field, stage);
        found.iter().map(flag).fold(refused, |any, flag| any | flag)
    };
    let refuse = refuse.at_stage(0).delayed_to(Some(stage));
    let (error, heard) = (any(|found| found.error, refuse), any(|found| found.detected, false.into()));
    let only = |value: Val| heard.select(value, 0).reg();
    let delay = pick(|found| found.delay, stage);
    let has_soft = at(&second, |found| found.valid, stage);
    Answer {
        valid: any(|found| found.valid, refuse).reg(),
        last: any(|found| found.last, refuse).reg(),
        error: error.reg(),
        soft: second.soft.map(|soft| has_soft.select(soft.earlier_by(second.valid.stage()), 0).reg()),
        detected: heard.reg(),
        resource: only(pick(|found| found.resource, stage)),
        message: only(pick(|found| found.message, stage)),
        ack: only(pick(|found| found.ack, stage)),
        delay: only(delay),
        steps: only(delay.round(4).saturate(Span::signed(4))),
        metric: only(found_level + METRIC_AT_NOISE),
        snr: only(snr),
    }
}
