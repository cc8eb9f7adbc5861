//! `cpanch_terminal`. A row is the active set's answers to one frame.

use super::{BAD_K, FORMAT, format, k_field, messages};
use crate::catalog::row::flag_cell;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Parameter, Rng, Row, Timing};
use crate::model::cpanch::policy::react;
use crate::rtl::axis;
use crate::rtl::cpanch::Terminal;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::cpanch::{ACTIVE_SET, Format, LENGTHS, MAX_K};
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::{bit_string, word_of};
use rand::Rng as _;

const FIXED_LEVEL: Parameter = Parameter {
    name: "fixed_level",
    values: "1 2 3 4 5 6 7 8 9 10 11 12 13 14 15",
    default: "14",
    about: "The level of a resend without a delta, unless the request sets one",
};

pub const TERMINAL: Entry = Entry {
    name: "cpanch_terminal",
    summary: "cdma2000 terminal rule: stop or resend, and at what level, from up to 6 stations' answers",
    parameters: &[FORMAT, FIXED_LEVEL],
    variants: &["format=bits fixed_level=5"],
    build: |settings| Box::new(TerminalCore::new(format(settings), settings.number("fixed_level"))),
};

const TIMING: Timing = Timing { interval: 1, latency: Terminal::LATENCY + axis::LATENCY };
const MAX_LEVEL: usize = (1 << MAX_K) - 1;

struct TerminalCore {
    format: Format,
    fixed_level: usize,
    interface: Interface,
}

impl TerminalCore {
    fn new(format: Format, fixed_level: usize) -> Self {
        let request = Layout::request([
            k_field(),
            Field::unsigned("stations", 3, "The size of the active set, 1 to 6; stations past it are ignored"),
            Field::unsigned("best", 3, "The best station, counted from 1; 0 if none is known"),
            Field::unsigned("default_level", MAX_K, "The level of a resend without a delta; 0 for fixed_level"),
            Field::unsigned("heard", ACTIVE_SET, "For each station: it sent a message"),
            Field::unsigned("message", MAX_K, "Each station's message; bits past k are ignored").times(ACTIVE_SET),
        ]);
        let result = Layout::result([
            Field::flag("by_delta", "The level is the lowest delta offered, not the default"),
            Field::unsigned(
                "stop",
                format.channels(MAX_K),
                "For each reverse channel: it is through; 0 after an error",
            ),
            Field::unsigned("level", MAX_K, "The level to resend at; 0 if all is through, the default after an error"),
        ]);
        let interface = Interface {
            request,
            result,
            inputs: [["k", "messages"].map(Column::required), ["best", "default_level"].map(Column::optional)].concat(),
            outputs: vec!["stop", "level", "by_delta"],
            rate: "one result per clock".into(),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { format, fixed_level, interface }
    }

    fn draft(&self, k: usize, answers: &[Option<u64>], best: usize) -> Draft<'_> {
        let beat = self.interface.request.beat().set("k", k).set("stations", answers.len()).set("best", best);
        let words: Vec<u64> = answers.iter().map(|answer| answer.unwrap_or(0)).collect();
        beat.set("heard", word_of(answers.iter().map(Option::is_some))).set_list("message", &words)
    }

    /// It has noise in the fields that do not count.
    fn random(&self, rng: &mut Rng) -> Draft<'_> {
        let stations = rng.random_range(1..=ACTIVE_SET);
        let words: Vec<usize> = (0..ACTIVE_SET).map(|_| rng.random_range(0..=MAX_LEVEL)).collect();
        self.draft(rng.random_range(LENGTHS), &vec![None; stations], rng.random_range(0..=stations))
            .set("default_level", if rng.random() { 0 } else { rng.random_range(1..=MAX_LEVEL) })
            .set("heard", rng.random_range(0..1_usize << ACTIVE_SET))
            .set_list("message", &words)
    }
}

impl Design for TerminalCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Terminal::new(self.format, self.fixed_level))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let [k, stations, best, level, heard] =
                ["k", "stations", "best", "default_level", "heard"].map(|name| request.get::<usize>(&packet[0], name));
            let default_level = if level == 0 { self.fixed_level } else { level } as u64;
            if !LENGTHS.contains(&k) || !(1..=ACTIVE_SET).contains(&stations) || best > stations {
                return vec![result.beat().set("error", true).set("level", default_level).done()];
            }
            let words = request.list::<u64>(&packet[0], "message");
            let answers: Vec<_> = (0..stations).map(|i| (heard >> i & 1 == 1).then_some(words[i])).collect();
            let action = react(self.format, k, &answers, best.checked_sub(1));
            let level = if action.stop.contains(&false) { action.delta.unwrap_or(default_level) } else { 0 };
            let beat = result.beat().set("by_delta", action.delta.is_some()).set("level", level);
            vec![beat.set("stop", word_of(action.stop)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let k = row.number("k", LENGTHS)?;
        let answers = messages(row, |_| k)?;
        if !(1..=ACTIVE_SET).contains(&answers.len()) {
            let cause = format!("there are {} messages; an active set has 1 to {ACTIVE_SET} stations", answers.len());
            return Err(BadCell::new("messages", cause));
        }
        let best = row.or("best", 0, |column| row.number(column, 0..=answers.len()))?;
        let level = row.or("default_level", 0, |column| row.number(column, 0..=MAX_LEVEL))?;
        Ok(vec![vec![self.draft(k, &answers, best).set("default_level", level).done()]])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let channels = self.format.channels(self.interface.request.get(&requests[0][0], "k"));
        let level = result.get::<u64>(beat, "level").to_string();
        vec![bit_string(result.get(beat, "stop"), channels), level, flag_cell(result.get(beat, "by_delta"))]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        vec![self.random(rng).done()]
    }

    /// Every pair of answers from two stations, with each or neither as the best; then larger sets.
    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut requests: Vec<Packet> = (0..2000).map(|_| self.typical(rng)).collect();
        for k in LENGTHS {
            let answers = || (0..1 << k).map(Some).chain([None]);
            for pair in answers().flat_map(|a| answers().map(move |b| [a, b])) {
                requests.extend([0, 1, 2].map(|best| vec![self.draft(k, &pair, best).done()]));
            }
        }
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let mut drafts: Vec<_> = BAD_K.map(|k| self.random(rng).set("k", k)).into();
        for (stations, best) in [(0, 0), (ACTIVE_SET + 1, 0)].into_iter().chain((1..=ACTIVE_SET).map(|n| (n, n + 1))) {
            drafts.push(self.random(rng).set("stations", stations).set("best", best));
        }
        drafts.into_iter().map(|draft| vec![draft.done()]).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (vec![self.draft(MAX_K, &[None; ACTIVE_SET], 0).done()], "decisions/s".into())
    }
}
