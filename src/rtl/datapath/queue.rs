//! A RAM of any width, and a queue on one.

use super::span::Span;
use super::state::{State, Store};
use super::value::{Val, latest};

/// The width of an ECP5's or a Xilinx block RAM.
const WORD_BITS: usize = 36;

/// A [`Store`] for any number of values. A constant takes no room.
#[must_use = "a RAM needs `write`"]
pub struct Stores {
    pub values: Vec<Val>,
    /// Each RAM, with the places of its values.
    parts: Vec<(Store<1>, Vec<usize>)>,
}

impl Stores {
    /// For values with the ranges of `like`.
    #[track_caller]
    pub fn read(name: &str, like: &[Val], enable: impl Into<Val>, address: Val) -> Self {
        let (enable, bits) = (enable.into(), |places: &[usize]| places.iter().map(|&n| like[n].span().bits()).sum());
        let mut words: Vec<Vec<usize>> = Vec::new();
        for place in (0..like.len()).filter(|&place| like[place].constant().is_none()) {
            match words.iter_mut().find(|word| bits(word) + bits(&[place]) <= WORD_BITS) {
                Some(word) => word.push(place),
                None => words.push(vec![place]),
            }
        }
        let mut values = like.to_vec();
        let part = |places: Vec<usize>| {
            let store = Store::read_when(name, [Span::unsigned(bits(&places))], enable, address);
            for (n, &place) in places.iter().enumerate() {
                let range = like[place].span();
                values[place] = store.values[0].truncate(bits(&places[..n])).wrap(range.full()).within(range);
            }
            (store, places)
        };
        Self { parts: words.into_iter().map(part).collect(), values }
    }

    #[track_caller]
    pub fn write(self, enable: Val, address: Val, values: &[Val]) {
        let stage = latest(&[values, &[enable, address]].concat());
        for (store, places) in self.parts {
            let above = |word: Val, &n: &usize| word.above(values[n].delayed_to(stage), self.values[n].span().bits());
            store.write(enable, address, [places.iter().rev().fold(0.into(), above)]);
        }
    }
}

/// First in, first out, at an entry a clock. Its outputs are steady registers.
#[must_use = "a queue needs `close`"]
pub struct Queue {
    pub head: Vec<Val>,
    pub valid: Val,
    /// It can take as many more entries as its slack.
    pub room: Val,
    name: String,
    registers: Vec<State>,
    flags: [State; 2],
    depth: usize,
    slack: usize,
}

/// A queue that has its source, and still needs `close` with its `pop`.
pub struct Outflow {
    pub head: Vec<Val>,
    pub valid: Val,
    pub close: Box<dyn FnOnce(Val)>,
}

impl Outflow {
    /// Through two registers in turn, so that a late `pop` has only flags to reach.
    pub fn buffered(self, name: &str) -> Self {
        let flag = |part: &str| State::new(&format!("{name}_{part}"), Span::FLAG, 0.into()).with_reset();
        let [filled, full, written, read] = ["valid", "full", "written", "read"].map(flag);
        let (valid, room, push) = (filled.now, !full.now, self.valid & !full.now);
        let either = |value: &Val| read.now.choose(&[0, 1].map(|place| value.hold(room & written.now.is(place))));
        let head =
            self.head.iter().map(|value| if value.constant().is_some() { *value } else { either(value) }).collect();
        (self.close)(push);
        let close = move |pop: Val| {
            let (pop, tail, place) = (pop.steady(), written.now, read.now);
            filled.set(push | !room | (valid & !pop));
            full.set(!pop & valid & (push | !room));
            written.set(tail ^ push);
            read.set(place ^ pop);
        };
        Self { head, valid, close: Box::new(close) }
    }
}

impl Queue {
    /// Clocks from a push to the head of an empty queue.
    pub const LATENCY: usize = 3;

    /// For values with the ranges of `like`. `depth` is a power of two.
    pub fn new(name: &str, like: &[Val], depth: usize, slack: usize) -> Self {
        let state = |part: &str, range: Span| State::new(&format!("{name}_{part}"), range, 0.into());
        let registers: Vec<State> = like.iter().map(|value| state("head", value.span())).collect();
        let head = like.iter().zip(&registers).map(|(like, it)| like.constant().map_or(it.now, Val::from)).collect();
        let flags = ["valid", "room"].map(|part| state(part, Span::FLAG).with_reset());
        Self { head, valid: flags[0].now, room: flags[1].now, name: name.into(), registers, flags, depth, slack }
    }

    pub fn filled(self, push: Val, values: Vec<Val>) -> Outflow {
        Outflow {
            head: self.head.clone(),
            valid: self.valid,
            close: Box::new(move |pop| self.close(push, &values, pop)),
        }
    }

    /// `push` and `values` have their own stages; `pop` acts at once.
    #[track_caller]
    pub fn close(self, push: Val, values: &[Val], pop: Val) {
        let Self { head, valid, name, registers, flags: [filled, roomy], depth, slack, .. } = self;
        let stage = latest(&[values, &[push]].concat());
        let now = |value: &Val| value.delayed_to(stage).steady();
        let (push, ring) = (now(&push), Span::unsigned(depth.ilog2() as usize));
        let [written, read, fetched] = [("written", ring), ("read", ring), ("fetched", Span::FLAG)]
            .map(|(part, range)| State::new(&format!("{name}_{part}"), range, 0.into()).with_reset());
        let (tail, place, is_fetched) = (written.now, read.now, fetched.now);

        let moves = !valid | pop.steady();
        let is_free = !is_fetched | moves;
        let reads = is_free & !tail.is(place);
        let store = Stores::read(&name, &head, reads, place);
        for (register, &value) in registers.into_iter().zip(&store.values) {
            let next = moves.select(value, register.now);
            register.set(next);
        }
        store.write(push, tail, &values.iter().map(now).collect::<Vec<_>>());
        filled.set(!moves | is_fetched);
        fetched.set(!is_free | reads);
        written.set(push.select((tail + 1).wrap(ring), tail));
        read.set(reads.select((place + 1).wrap(ring), place));
        roomy.set((tail - place).wrap(ring).lt(depth - slack - 2));
    }
}
