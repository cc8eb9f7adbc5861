//! Hands the soft values to the decoder of their code, and makes an answer of its result.

use super::values::Values;
use super::{Format, Gaps};
use crate::rtl::datapath::{Queue, enabled_by};
use crate::rtl::nr::polar::Decoder;
use crate::rtl::nr::uci::UciDetector;
use crate::rtl::prelude::*;
use crate::rtl::pucch::answer::Answer;
use crate::rtl::pucch::receiver::{Build, Shared};
use crate::spec::nr::polar::{LENGTHS, MAX_E, STRONG_SHIFT, Sizes};
use crate::spec::nr::pucch::{Allocation, DATA, PILOTS, SLOT_SYMBOLS, SUBCARRIERS};
use crate::spec::receiver::SOFT_BITS;
use crate::spec::receiver::coded::FLAT_BLOCKS;
use crate::spec::receiver::long::{STRONG_SNR, rule};

/// Its answer has a byte of a polar code's message in the first of `soft`. Also gives the stages of the way there.
pub fn decode(values: Values, format: &Format, [delay, snr, metric]: [Val; 3], shared: &Shared<'_>) -> (Answer, usize) {
    let (has_room, out_ready) = (State::new("has_room", Span::FLAG, 0.into()), shared.stream.out_ready);
    let [valid, soft, last] = values.read(has_room.now, format);
    let (queue, stages) = (Queue::new("soft", &[soft, last], 16, soft.stage() + 1), soft.stage() + Queue::LATENCY);
    has_room.set(queue.room);
    let (strong, begun) = (snr.ge(STRONG_SNR).reg(), State::new("begun", Span::FLAG, valid).with_reset());
    let (first, next) = (valid & !begun.now, valid.select(!last, begun.now));
    begun.set(next);
    let terms = if format.polar.is_some() { MAX_E } else { 2 * SUBCARRIERS * SLOT_SYMBOLS };
    let magnitude = valid.select(soft.abs(), 0).reg().accumulate(first, terms).steady();
    let least = strong.select((magnitude - magnitude.truncate(STRONG_SHIFT - 1)).reg(), 0).reg();
    let fed = |child: Child, is_own: Val| {
        child.set("in_valid", queue.valid & is_own).set("soft", queue.head[0]).set("in_last", queue.head[1]);
        child.set("out_ready", out_ready)
    };
    let polar = format.polar.map(|build| {
        let decoder = fed(Child::new("polar", Decoder::new(build, true)), format.is_polar);
        decoder.set("n_bits", format.n_bits).set("e", format.e).set("is_strong$0", strong)
    });
    let block = (format.precoded.constant() != Some(0)).then(|| {
        let detector = UciDetector::new(shared.build.bank, SOFT_BITS, Some(rule()));
        fed(Child::new("block_code", detector), !format.is_polar).set("k", format.n_bits.bits(0..4)).set("qm", 2)
    });
    let [of_polar, of_block] =
        [polar, block].map(|child| move |port: &str| child.map_or(0.into(), |it| it.get(port).at_stage(0)));
    let taken = queue.valid & format.is_polar.select(of_polar("in_ready"), of_block("in_ready"));
    queue.close(valid, &[soft, last], taken);

    let answer = enabled_by(out_ready, || {
        let (has_byte, has_word) = (of_polar("out_valid").with_reset(), of_block("out_valid").with_reset());
        let heard = (has_byte & of_polar("detected")) | (has_word & !of_block("dtx") & of_block("metric").ge(least));
        let (only, no) = (|value: Val| heard.select(value, 0).reg(), Val::from(0));
        Answer {
            valid: (has_byte | has_word).reg(),
            last: ((has_byte & of_polar("out_last")) | has_word).reg(),
            error: no,
            soft: [has_byte.select(of_polar("bits"), 0).reg(), no],
            detected: heard.reg(),
            resource: no,
            message: only(has_word.select(of_block("decoded"), 0)),
            ack: no,
            delay: only(delay),
            steps: only(delay.round(4).saturate(Span::signed(4))),
            metric: only(metric),
            snr: only(snr),
        }
    });
    (answer, stages)
}

/// The clocks of a query.
pub struct Timing {
    pub allocation: Allocation,
    pub n_bits: usize,
}

impl Timing {
    /// From the issue to the last beat; and of those, what a polar code that is already made saves.
    pub fn clocks(&self, antennas: usize, gaps: Gaps, build: &Build) -> (usize, usize) {
        let (allocation, width, e) = (&self.allocation, self.allocation.width(), self.allocation.coded_bits());
        let [halves, pilots, data] = match allocation.is_precoded() {
            true => {
                let pilots = SUBCARRIERS * allocation.pilot_symbols().len() * width;
                [pilots, pilots, SUBCARRIERS * allocation.data_symbols().len() * width * width]
            }
            false => {
                let padded = if width == 1 { 1 } else { width.next_multiple_of(FLAT_BLOCKS) };
                [PILOTS.len() * width, PILOTS.len() * padded, DATA.len() * width]
                    .map(|terms| terms * allocation.n_symbols)
            }
        };
        let before = antennas * (halves + 2 * pilots + data) + gaps.iter().sum::<usize>() + 7;
        match build.polar.filter(|_| LENGTHS.contains(&self.n_bits)) {
            Some(polar) => {
                let sizes = Sizes { n_bits: self.n_bits, e };
                let [opening, tuning] = Decoder::waits(sizes, polar);
                (before + opening + tuning + Decoder::clocks(sizes, polar)[0], tuning)
            }
            None => (before + UciDetector::clocks(build.bank, true, self.n_bits, e).1 as usize, 0),
        }
    }
}
