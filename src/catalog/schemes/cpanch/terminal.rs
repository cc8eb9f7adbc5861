//! `cpanch_terminal`. A row is the active set's answers to one frame.

use super::{FORMAT, MAX_K, bad_k, format, messages};
use crate::catalog::prelude::*;
use crate::model::schemes::cpanch::policy::react;
use crate::rtl::schemes::cpanch::Terminal;
use crate::spec::schemes::cpanch::{ACTIVE_SET, Format, highest_level};

const FIXED_LEVEL: Parameter = Parameter {
    name: "fixed_level",
    values: "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15",
    default: "14",
    about: "The level of a resend without a delta, unless the request sets one; as a value, at most k's highest",
};

pub const TERMINAL: Entry = Entry::new(
    "cpanch_terminal",
    "cdma2000 terminal rule: stop or resend, and at what level, from up to 6 stations' answers",
    |settings| {
        Core { format: format(settings), fixed_level: settings.number(&FIXED_LEVEL), max_k: settings.number(&MAX_K) }
            .into()
    },
)
.with(&[FORMAT, FIXED_LEVEL, MAX_K], &["format=bits fixed_level=5", "max_k=6"]);

fields! {
    /// The active set's answers to one frame.
    pub struct Request(max_k: usize) -> Response {
        /// Message length
        k: usize = unsigned(8).and(format!(", 1 to {max_k}")),
        /// The size of the active set, 1 to 6; stations past it are ignored
        stations: usize = unsigned(3),
        /// The best station, counted from 1; 0 if none is known
        best: usize = unsigned(3),
        /// The level of a resend without a delta; 0 for fixed_level
        default_level: usize = unsigned(max_k),
        /// For each station: it sent a message
        heard: u64 = unsigned(ACTIVE_SET),
        /// Each station's message; bits past k are ignored
        message: [u64; ACTIVE_SET] = unsigned(max_k).times(ACTIVE_SET),
    }

    /// What the terminal does.
    pub struct Response(channels: usize, max_k: usize) {
        /// The level is the lowest delta offered, not the default
        by_delta: bool = flag(),
        /// For each reverse channel: it is through; 0 after an error
        stop: u64 = unsigned(channels),
        /// The level to resend at; 0 if all is through, the default after an error
        level: u64 = unsigned(max_k),
    }
}

fn request(k: usize, answers: &[Option<u64>], best: usize) -> Request {
    let heard = word_of(answers.iter().map(Option::is_some));
    let message = padded(answers).map(Option::unwrap_or_default);
    Request { k, stations: answers.len(), best, default_level: 0, heard, message }
}

struct Core {
    format: Format,
    fixed_level: usize,
    max_k: usize,
}

impl Core {
    fn default_level(&self, request: &Request) -> u64 {
        let level = if request.default_level == 0 { self.fixed_level } else { request.default_level } as u64;
        let has_levels = self.format == Format::Value && (1..=self.max_k).contains(&request.k);
        if has_levels { level.min(highest_level(request.k)) } else { level }
    }
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = "k messages [best] [default_level]";
        Outline::new(
            Request::fields(self.max_k),
            Response::fields(self.format.channels(self.max_k), self.max_k),
            &[inputs],
        )
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Terminal::new(self.format, self.fixed_level, self.max_k))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(Terminal::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request @ &Request { k, stations, best, heard, message, .. }| {
            if !(1..=self.max_k).contains(&k) || !(1..=ACTIVE_SET).contains(&stations) || best > stations {
                return None;
            }
            let answers: Vec<_> = (0..stations).map(|i| (heard >> i & 1 == 1).then_some(message[i])).collect();
            let action = react(self.format, k, &answers, best.checked_sub(1));
            let resend = action.stop.contains(&false).then(|| action.delta.unwrap_or(self.default_level(request)));
            Some(Response { by_delta: action.delta.is_some(), stop: word_of(action.stop), level: resend.unwrap_or(0) })
        }
    }

    fn refusal(&self, request: &Request) -> Response {
        Response::default().with_level(self.default_level(request))
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let k = row.number("k", 1..=self.max_k)?;
        let answers = messages(row, |_| k)?;
        if !(1..=ACTIVE_SET).contains(&answers.len()) {
            let cause = format!("there are {} messages; an active set has 1 to {ACTIVE_SET} stations", answers.len());
            return Err(BadCell::new("messages", cause));
        }
        let best = row.number_or("best", 0, 0..=answers.len())?;
        Ok(vec![request(k, &answers, best).with_default_level(row.number_or(
            "default_level",
            0,
            0..=ones(self.max_k) as usize,
        )?)])
    }

    fn cells(&self, request: &Request, &Response { by_delta, stop, level }: &Response) -> Cells {
        cells![stop = bit_string(stop, self.format.channels(request.k)), level = level, by_delta = by_delta]
    }

    /// It has noise in the fields that do not count.
    fn typical(&self, rng: &mut Rng) -> Request {
        let stations = rng.random_range(1..=ACTIVE_SET);
        Request {
            stations,
            message: std::array::from_fn(|_| rng.random_range(0..=ones(self.max_k) as usize) as u64),
            k: rng.random_range(1..=self.max_k),
            best: rng.random_range(0..=stations),
            default_level: if rng.random() { 0 } else { rng.random_range(1..=ones(self.max_k) as usize) },
            heard: rng.random_range(0..1_usize << ACTIVE_SET) as u64,
        }
    }

    /// Every pair of answers from two stations, with each or neither as the best; then larger sets.
    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests: Vec<Request> = (0..2000).map(|_| self.typical(rng)).collect();
        for k in 1..=self.max_k {
            let answers = || (0..1 << k).map(Some).chain([None]);
            for pair in answers().flat_map(|a| answers().map(move |b| [a, b])) {
                requests.extend([0, 1, 2].map(|best| request(k, &pair, best)));
            }
        }
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let mut requests: Vec<_> = bad_k(self.max_k).map(|k| self.typical(rng).with_k(k)).into();
        let sets = [(0, 0), (ACTIVE_SET + 1, 0)].into_iter().chain((1..=ACTIVE_SET).map(|n| (n, n + 1)));
        requests.extend(sets.map(|(stations, best)| Request { stations, best, ..self.typical(rng) }));
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        (request(self.max_k, &[None; ACTIVE_SET], 0), "decisions/s".into())
    }
}
