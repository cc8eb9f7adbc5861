//! Joint CQI and ACK: the terminal's word, and a receiver that tries every word that the terminal could send.

use crate::model::correlator::{metric, tied};
use crate::model::dtx::{Judge, Verdict};
use crate::model::encoder;
use crate::spec::code::Code;
use crate::spec::schemes::cqi_ack::{BlindNack, CQI_BITS, ENDINGS, Escape, Format, STATES, Schedule, State, cqi_bits};
use std::collections::BTreeMap;

/// What a word says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Report {
    /// As sent: with `escaped`, all of it or its delta is the escape's mark.
    pub cqi: u8,
    pub state: State,
    pub escaped: bool,
}

fn highest_cqi(code: &Code) -> u8 {
    u8::MAX >> (CQI_BITS - cqi_bits(code))
}

fn report(code: &Code, format: Format, cqi: u8, state: State) -> Report {
    let mark = match format.escape() {
        Escape::Off => return Report { cqi, state, escaped: false },
        Escape::Value => highest_cqi(code),
        Escape::Delta => 7,
    };
    let escaped = format.design.fifth_state() == Some(state);
    let cqi = if escaped { cqi | mark } else { cqi - u8::from(cqi & mark == mark) };
    Report { cqi, state, escaped }
}

/// The terminal's codeword; `None` for a state that a blind decode cannot give.
pub fn encode(code: &Code, format: Format, cqi: u8, state: State) -> Option<u64> {
    let Report { cqi, state, .. } = report(code, format, cqi & highest_cqi(code), format.sent_state(state)?);
    let message = u64::from(cqi.reverse_bits()) | ENDINGS[format.design.group(state)] << CQI_BITS;
    encoder::encode(code, code.max_k(), message >> (CQI_BITS - cqi_bits(code)))
}

/// The first of some tied reports, with a NACK for each ACK that another lacks; `None` if there are none.
pub fn agreed(tied: &[Report]) -> Option<Report> {
    let first = *tied.first()?;
    let letter = |i: usize| match first.state.as_bytes()[i] {
        b'A' if tied.iter().any(|other| other.state.as_bytes()[i] != b'A') => b'N',
        letter => letter,
    };
    Some(Report { state: STATES.into_iter().find(|state| state.as_bytes() == [0, 1].map(letter))?, ..first })
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Decision {
    /// `None` is DTX.
    pub report: Option<Report>,
    /// The scheduled codewords that were not acknowledged.
    pub resend: [bool; 2],
    pub verdict: Verdict,
}

#[derive(Clone, Copy, Debug)]
pub struct Hypothesis {
    pub word: u64,
    pub report: Report,
    /// It has the ACK bits of a missed assignment.
    missed: bool,
}

/// The base station for one format and schedule.
pub struct Receiver {
    /// In the order that breaks ties.
    pub hypotheses: Vec<Hypothesis>,
    schedule: Schedule,
}

impl Receiver {
    pub fn new(code: &Code, format: Format, schedule: Schedule) -> Self {
        let (states, design) = (schedule.states(format.blind_nack), format.design);
        let format = Format { blind_nack: BlindNack::Any, ..format };
        // Of two states with one word, the one that acknowledges less stands; NN stands for DD.
        let claim = |state: State| (state.matches('A').count(), state == "DD");
        let mut words = BTreeMap::new();
        for (&state, cqi) in states.iter().flat_map(|state| (0..=highest_cqi(code)).map(move |cqi| (state, cqi))) {
            let word = encode(code, format, cqi, state).expect("outside blind mode every state is sent");
            let (report, group) = (report(code, format, cqi, state), design.group(state));
            let new = Hypothesis { word, report, missed: states.contains(&"DD") && group == design.group("DD") };
            let kept = words.entry((group, report.cqi.reverse_bits())).or_insert(new);
            if claim(state) < claim(kept.report.state) {
                *kept = new;
            }
        }
        Self { hypotheses: words.into_values().collect(), schedule }
    }

    /// `bias` is added to the metrics of the missed hypothesis. It has no part in the DTX decision.
    pub fn detect(&self, judge: Judge, soft: &[i64], bias: i64) -> Decision {
        let metrics: Vec<i64> = self.hypotheses.iter().map(|hypothesis| metric(hypothesis.word, soft)).collect();
        let verdict = judge.verdict(&metrics, soft, soft.len());
        let biased =
            self.hypotheses.iter().zip(&metrics).map(|(h, metric)| (h.report, metric + i64::from(h.missed) * bias));
        let report = agreed(&tied(biased)).filter(|_| verdict.heard);
        let acked = |i: usize| report.is_some_and(|report| report.state.as_bytes()[i] == b'A');
        Decision { report, resend: [0, 1].map(|i| self.schedule.codewords()[i] && !acked(i)), verdict }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::schemes::cqi_ack::{AckDesign, code};

    fn hypotheses(n: usize, design: AckDesign, escape: Escape, schedule: Schedule) -> Vec<Hypothesis> {
        Receiver::new(&code(n, CQI_BITS), Format { design, escape, blind_nack: BlindNack::Any }, schedule).hypotheses
    }

    fn distance(words: &[u64]) -> u32 {
        (0..words.len()).flat_map(|i| (0..i).map(move |j| (words[i] ^ words[j]).count_ones())).min().unwrap()
    }

    #[test]
    fn the_union_of_the_variable_codes_keeps_its_distance() {
        for (n, wanted) in [(24, 8), (20, 5)] {
            let union = hypotheses(n, AckDesign::Variable, Escape::Off, Schedule::Both);
            assert_eq!(distance(&union.iter().map(|hypothesis| hypothesis.word).collect::<Vec<_>>()), wanted);
        }
    }

    #[test]
    fn a_shorter_cqi_has_all_its_words_at_no_less_distance() {
        for (n, least, bits) in (4..CQI_BITS).flat_map(|bits| [(24, 8, bits), (20, 5, bits)]) {
            let format = Format { design: AckDesign::Variable, escape: Escape::Off, blind_nack: BlindNack::Any };
            let union = Receiver::new(&code(n, bits), format, Schedule::Both).hypotheses;
            let words: Vec<u64> = union.iter().map(|hypothesis| hypothesis.word).collect();
            assert!(words.len() == 5 << bits && distance(&words) >= least, "n = {n}, {bits} bits");
        }
    }

    #[test]
    fn a_tie_acknowledges_only_what_both_words_do() {
        let code = code(24, CQI_BITS);
        for (design, states, wanted) in [
            (AckDesign::Variable, ["NA", "AN"], "NN"),
            (AckDesign::First, ["AA", "AN"], "AN"),
            (AckDesign::Second, ["AA", "NN"], "NN"),
        ] {
            let format = Format { design, escape: Escape::Off, blind_nack: BlindNack::Any };
            let [a, b] = states.map(|state| encode(&code, format, 77, state).unwrap());
            let soft: Vec<i64> = (0..24).map(|i| 9 * (1 - (a >> i & 1) as i64 - (b >> i & 1) as i64)).collect();
            let decision = Receiver::new(&code, format, Schedule::Both).detect(Judge::default(), &soft, 0);
            let state = decision.report.unwrap().state;
            assert!(state == wanted || (wanted == "NN" && state == "DD"), "{states:?} gave {state}");
            assert_eq!(decision.resend, [0, 1].map(|i| wanted.as_bytes()[i] != b'A'));
        }
    }

    #[test]
    fn the_short_codes_are_nested_with_the_best_distances() {
        let weight = |k: usize| {
            (1..1_u64 << k).map(|message| encoder::encode(&code(20, CQI_BITS), k, message).unwrap().count_ones()).min()
        };
        assert_eq!([8, 9, 10, 11].map(weight), [8, 7, 6, 5].map(Some));
    }

    #[test]
    fn a_schedule_sets_the_number_of_hypotheses() {
        let counts = |design, escape| -> Vec<usize> {
            Schedule::ALL.iter().map(|&schedule| hypotheses(24, design, escape, schedule).len()).collect()
        };
        assert_eq!(counts(AckDesign::Variable, Escape::Delta), [256, 768, 768, 1280, 768]);
        assert_eq!(counts(AckDesign::First, Escape::Off), [256, 768, 768, 1024, 768]);
        assert_eq!(counts(AckDesign::Second, Escape::Value), [255, 765, 765, 1021, 765]);
        assert_eq!(counts(AckDesign::Each, Escape::Delta), [224, 672, 672, 928, 672]);
    }
}
