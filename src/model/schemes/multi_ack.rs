//! Several ACKs for TDD: the terminal's word, and a receiver that tries every state that the schedule allows.
//!
//! `code` has a row per message bit and a last one for the scheduling request, as `spec::multi_ack::columns` lists.

use super::indicator;
use crate::model::correlator::{metric, tied};
use crate::model::dtx::{Judge, Verdict};
use crate::model::encoder;
use crate::spec::code::Code;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N, count_message};

/// Spatial bundling: a subframe is acknowledged only if its second codeword did not fail either.
pub fn bundle(first: Answer, second_failed: bool) -> Answer {
    if first == Answer::Ack && second_failed { Answer::Nack } else { first }
}

/// `None` is silence. The long window's state is in DAI order.
fn message(state: &[Answer]) -> Option<u64> {
    if state.len() != LONG_WINDOW {
        return indicator::message(state);
    }
    let acks = state.iter().take_while(|&&answer| answer == Answer::Ack).count();
    state.iter().any(|&answer| answer != Answer::Dtx).then(|| count_message(acks))
}

fn with_request(code: &Code, message: u64, coded_request: bool) -> u64 {
    message | u64::from(coded_request) << (code.max_k() - 1)
}

/// `None` is silence. `coded_request` is a scheduling request with the extended cyclic prefix.
pub fn encode(code: &Code, state: &[Answer], coded_request: bool) -> Option<u64> {
    encoder::encode(code, code.max_k(), with_request(code, message(state)?, coded_request))
}

/// A codeword repeated circularly, for PUSCH.
pub fn repeat(word: u64, length: usize) -> Vec<bool> {
    (0..length).map(|i| word >> (i % N) & 1 == 1).collect()
}

/// What a word says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    /// An answer per subframe, in the order of the schedule.
    pub state: Vec<Answer>,
    pub coded_request: bool,
}

/// The first of some tied reports, with a NACK for each ACK that another lacks; `None` if there are none.
pub fn agreed(tied: &[&Report]) -> Option<Report> {
    let mut report = (*tied.first()?).clone();
    for (i, answer) in report.state.iter_mut().enumerate() {
        if *answer == Answer::Ack && tied.iter().any(|other| other.state[i] != Answer::Ack) {
            *answer = Answer::Nack;
        }
    }
    Some(report)
}

/// The base station for one schedule.
pub struct Receiver {
    /// Each word with its meaning, in the order that breaks ties.
    pub hypotheses: Vec<(u64, Report)>,
}

/// The messages that a schedule allows, each with the state that it is read as.
fn readings(scheduled: &[bool]) -> Vec<(u64, Vec<Answer>)> {
    if scheduled.len() != LONG_WINDOW {
        let possible = |state: &Vec<Answer>| state.iter().zip(scheduled).all(|(&a, &sent)| sent || a == Answer::Dtx);
        let states = indicator::states(scheduled.len()).filter(possible);
        return states.filter_map(|state| Some((message(&state)?, state))).collect();
    }
    let sent: Vec<usize> = (0..LONG_WINDOW).filter(|&i| scheduled[i]).collect();
    let reading = |acks| {
        let mut state = vec![Answer::Dtx; LONG_WINDOW];
        for (dai, &subframe) in sent.iter().enumerate() {
            state[subframe] = if dai < acks { Answer::Ack } else { Answer::Nack };
        }
        (count_message(acks), state)
    };
    (0..=sent.len()).filter(|_| !sent.is_empty()).map(reading).collect()
}

impl Receiver {
    /// `scheduled` has a flag per subframe. With `coded_request`, each state is tried with and without one.
    pub fn new(code: &Code, scheduled: &[bool], coded_request: bool) -> Self {
        let mut readings = readings(scheduled);
        readings.sort();
        let hypothesis = |coded_request, (message, state): &(u64, Vec<Answer>)| {
            let word = encoder::encode(code, code.max_k(), with_request(code, *message, coded_request));
            (word.expect("a code has its own length"), Report { state: state.clone(), coded_request })
        };
        let requests = [false, true].into_iter().filter(|&request| coded_request || !request);
        let hypotheses = requests.flat_map(|request| readings.iter().map(move |reading| hypothesis(request, reading)));
        Self { hypotheses: hypotheses.collect() }
    }

    /// `soft` may be of any length: repeated positions are added. No report is DTX.
    pub fn detect(&self, judge: Judge, soft: &[i64]) -> (Option<Report>, Verdict) {
        let frame: Vec<i64> = (0..N).map(|i| soft.iter().skip(i).step_by(N).sum()).collect();
        let metrics: Vec<i64> = self.hypotheses.iter().map(|(word, _)| metric(*word, &frame)).collect();
        let verdict = judge.verdict(&metrics, &frame, soft.len());
        let scored = self.hypotheses.iter().map(|(_, report)| report).zip(metrics);
        (agreed(&tied(scored)).filter(|_| verdict.heard), verdict)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::schemes::multi_ack::{WINDOWS, code, columns};

    fn words(columns: &[usize], window: usize, coded_request: bool) -> Vec<u64> {
        let receiver = Receiver::new(&code(columns), &vec![true; window], coded_request);
        receiver.hypotheses.into_iter().map(|(word, _)| word).collect()
    }

    fn distance(words: Vec<u64>) -> u32 {
        let apart = |a: &u64| words.iter().filter(|b| a != *b).map(|b| (a ^ b).count_ones()).min();
        words.iter().filter_map(apart).min().unwrap()
    }

    #[test]
    fn halfway_between_two_words_only_their_common_acks_stand() {
        for window in WINDOWS {
            let receiver = Receiver::new(&code(columns(window)), &vec![true; window], false);
            let pairs = receiver.hypotheses.iter().flat_map(|a| receiver.hypotheses.iter().map(move |b| (a, b)));
            for ((a, first), (b, second)) in pairs.filter(|((a, _), (b, _))| a ^ b != crate::spec::ones(N)) {
                let soft: Vec<i64> = (0..N).map(|i| 1 - (a >> i & 1) as i64 - (b >> i & 1) as i64).collect();
                let state = receiver.detect(Judge::default(), &soft).0.unwrap().state;
                let sure = |i: usize| first.state[i] == Answer::Ack && second.state[i] == Answer::Ack;
                assert!((0..window).all(|i| state[i] != Answer::Ack || sure(i)), "{first:?}, {second:?}: {state:?}");
                assert!(a != b || state == first.state);
            }
        }
    }

    #[test]
    fn the_codes_have_their_sizes_and_distances() {
        assert_eq!(WINDOWS.map(|window| words(columns(window), window, false).len()), [8, 26, 64, 10]);
        assert_eq!(WINDOWS.map(|window| distance(words(columns(window), window, false))), [10, 8, 8, 8]);
        assert_eq!(WINDOWS.map(|window| distance(words(columns(window), window, true))), [8, 8, 6, 8]);
        assert_eq!(distance(words(&[0, 1, 2, 3], 2, false)), 8);
    }
}
