//! `multi_ack_encoder`: the terminal's end.

use super::{BAD_WINDOWS, WINDOW_SIZES, every_state, random_state, read_extended_cp};
use crate::catalog::prelude::*;
use crate::model::schemes::multi_ack::{bundle, encode, repeat};
use crate::rtl::schemes::multi_ack::MultiAckEncoder;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{LONG_WINDOW, N, WINDOWS, code, columns};

pub const ENCODER: Entry =
    Entry::new("multi_ack_encoder", "Codes the ACK, NACK or DTX of 2, 3, 4 or 9 TDD subframes into 20 bits", |_| {
        Core.into()
    });

fields! {
    /// The answers to a window.
    pub struct Request -> Response {
        /// Subframes: 2, 3, 4 or 9
        window: usize = unsigned(8),
        /// 0 ACK, 1 NACK, 2 DTX; 9 are in DAI order; those past the window are ignored
        state: [usize; LONG_WINDOW] = unsigned(2).times(LONG_WINDOW),
        /// A bit per subframe: a second codeword came and failed
        second_failed: u64 = unsigned(LONG_WINDOW),
        /// Send a scheduling request
        sr: bool = flag(),
        /// The cyclic prefix is extended, so a scheduling request is a coded bit
        extended_cp: bool = flag(),
        /// A CQI report is due in this subframe
        cqi_due: bool = flag(),
        /// The bits to send: 20 on PUCCH, 20 or more on PUSCH
        length: usize = unsigned(16),
    }

    /// What to send.
    pub struct Response {
        /// The state is sent; if not, there is one beat and the fields below are 0
        transmit: bool = flag(),
        /// The CQI report that was due gives way
        cqi_dropped: bool = flag(),
        /// Send -1 on the second reference symbol of each slot
        negate_reference: bool = flag(),
        /// The bits in this beat: 20, or fewer in the last
        bits: Vec<usize> = unsigned(8).per_beat(),
        /// Those bits, then zeros
        codeword: Vec<u64> = unsigned(N).per_beat(),
    }
}

fn request(state: &[Answer], [sr, extended_cp, cqi_due]: [bool; 3], length: usize) -> Request {
    Request { window: state.len(), state: Answer::digits(state), second_failed: 0, sr, extended_cp, cqi_due, length }
}

/// A bit for each subframe whose second codeword failed.
fn read_second_failed(row: &Row<'_>, first: &[Answer]) -> Result<u64, BadCell> {
    let second = row.letters("state2", "ANDU")?;
    if second.len() != first.len() {
        return Err(BadCell::new("state2", format!("it has {} answers and state has {}", second.len(), first.len())));
    }
    let agrees = |(letter, &first): (char, &Answer)| letter == 'U' || (letter == 'D') == (first == Answer::Dtx);
    match second.chars().zip(first).position(|pair| !agrees(pair)) {
        None => Ok(word_of(second.chars().map(|letter| letter == 'N'))),
        Some(i) => {
            let cause = "only one codeword is D, but the two share an assignment; U is no second codeword";
            Err(BadCell::new("state2", format!("in subframe {} {cause}", i + 1)))
        }
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["state [state2] [sr] [cp] [cqi_due] [length]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(MultiAckEncoder::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        const DELAY: u64 = MultiAckEncoder::LATENCY - 1 + axis::LATENCY;
        Clocks::new("one beat of 20 bits per clock", format!("{DELAY} + beats clocks"), |request: &Request| {
            Timing::streaming(self.model()(request).unwrap_or_default().bits.len().max(1), DELAY)
        })
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |&Request { window, state, second_failed, sr, extended_cp, cqi_due, length }| {
            let first = Answer::from_digits((WINDOWS.contains(&window) && length >= N).then(|| &state[..window])?)?;
            let state: Vec<_> = (0..window).map(|i| bundle(first[i], second_failed >> i & 1 == 1)).collect();
            let sent = |word| {
                let beat = |bits: &[bool]| (bits.len(), word_of(bits.iter().copied()));
                let (bits, codeword) = repeat(word, length).chunks(N).map(beat).unzip();
                Response { transmit: true, cqi_dropped: cqi_due, negate_reference: sr && !extended_cp, bits, codeword }
            };
            Some(encode(&code(columns(window)), &state, sr && extended_cp).map(sent).unwrap_or_default())
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let state = row.answers("state", 0..=usize::MAX)?;
        if !WINDOWS.contains(&state.len()) {
            return Err(BadCell::new("state", format!("it has {} answers, not {WINDOW_SIZES}", state.len())));
        }
        let second_failed = row.or("state2", 0, |_| read_second_failed(row, &state))?;
        let flags = [row.flag_or("sr", false)?, read_extended_cp(row)?, row.flag_or("cqi_due", false)?];
        let length = row.number_or("length", N, N..=u16::MAX.into())?;
        Ok(vec![request(&state, flags, length).with_second_failed(second_failed)])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        let beats = result.codeword.iter().zip(&result.bits);
        cells![
            transmit = result.transmit,
            codeword = beats.map(|(&word, &bits)| bit_string(word, bits)).collect::<String>(),
            reference = result.transmit.then_some(if result.negate_reference { "-1" } else { "1" }),
            cqi_dropped = result.cqi_dropped,
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let length = if rng.random_ratio(1, 3) { rng.random_range(N..=6 * N) } else { N };
        let second_failed: u64 = rng.random_range(0..512) & rng.random_range(0..512) & rng.random_range(0..512);
        request(&random_state(rng), rng.random(), length).with_second_failed(second_failed)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests = Vec::new();
        for state in every_state() {
            requests.extend((0..8).map(|n| request(&state, [1, 2, 4].map(|bit| n & bit != 0), N)));
            requests.extend((0..state.len()).map(|i| request(&state, [false; 3], N).with_second_failed(1 << i)));
        }
        let lengths = (N..=3 * N + 1).chain((6..16).map(|bit| (1 << bit) + N).step_by(3));
        requests.extend(lengths.map(|length| request(&[Answer::Nack; 3], rng.random(), length)));
        // Past the window even the digit that is no answer is ignored.
        for window in 2..=4 {
            let state = std::array::from_fn(|i| if i < window { 1 } else { 3 });
            requests.push(Request { window, state, length: N, ..Request::default() });
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let good = |window, length| request(&vec![Answer::Ack; window], [true, false, true], length);
        let mut requests: Vec<_> = BAD_WINDOWS.map(|window| good(2, 3 * N).with_window(window)).into();
        for window in WINDOWS {
            let no_answer = |at| good(window, 2 * N).with_state(std::array::from_fn(|i| 3 * usize::from(i == at)));
            requests.extend([0, 1, N - 1].map(|length| good(window, length)));
            requests.extend((0..window).map(no_answer));
        }
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        (request(&[Answer::Nack; 4], [false; 3], N), "codewords/s".into())
    }
}
