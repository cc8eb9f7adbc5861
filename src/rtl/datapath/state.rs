//! What outlasts an item: registers with feedback, tables and RAM.

use super::graph::{self, Memory, Op};
use super::scope::enabled;
use super::span::Span;
use super::value::{Val, latest};
use crate::rtl::parts::rom::Style;
use crate::spec::ones;
use std::array::from_fn;

/// A register whose next value depends on its own.
#[must_use = "a state needs `set`"]
pub struct State {
    /// What the items before have left, at the stage of the item that meets it.
    pub now: Val,
}

impl State {
    /// One that items meet at the stage of `beside`.
    pub fn new(name: &str, range: impl Into<Span>, beside: Val) -> Self {
        Self { now: Self::unnamed(range.into(), beside.stage).now.named(name) }
    }

    fn unnamed(range: Span, stage: Option<usize>) -> Self {
        let node = graph::with(|graph| graph.push(Op::Register { resets: false }, Vec::new(), range));
        Self { now: Val { node, stage, resets: false } }
    }

    /// The reset makes it 0.
    pub fn with_reset(self) -> Self {
        graph::with(|graph| graph.nodes[self.now.node].op = Op::Register { resets: true });
        Self { now: self.now.with_reset() }
    }

    /// Closes the loop. The result is the state after this item, a stage later.
    #[track_caller]
    pub fn set(self, next: Val) -> Val {
        let (now, range) = (self.now, self.now.span());
        next.require(range.holds(next.span()), format_args!("does not fit a state of {range}; saturate or wrap it"));
        now.require(now.stage.is_none() || next.stage <= now.stage, "gets its next value a stage too late");
        let next = next.beside(now);
        graph::with(|graph| graph.nodes[now.node].operands = vec![next.node]);
        Val { stage: now.stage.map(|stage| stage + 1), ..now }
    }
}

impl Val {
    /// The sum of the items since the last one that was `first`, a stage later. A run has at most `terms` items that
    /// are not 0.
    pub fn accumulate(self, first: Val, terms: usize) -> Self {
        let range = self.span().corners(Span::of([1, terms as i64]), i64::saturating_mul);
        let sum = State::unnamed(range, latest(&[self, first]));
        let next = first.select(self, (sum.now + self).within(range));
        sum.set(next)
    }

    /// Its value for the last item that had `load`, a stage later.
    pub fn hold(self, load: Val) -> Self {
        let held = State::unnamed(self.span(), latest(&[self, load]));
        let next = load.select(self, held.now);
        held.set(next)
    }

    /// The greatest value of the items that `count`, since the last one that was `first`; a stage later.
    pub fn running_max(self, counts: Val, first: Val) -> Self {
        let most = State::unnamed(self.span(), latest(&[self, counts, first]));
        let next = (counts & (first | self.gt(most.now))).select(self, most.now);
        most.set(next)
    }

    /// A word of a ROM, a stage later; synthesis picks logic or block RAM. The Verilog says `contents` of it.
    #[track_caller]
    pub fn lookup(self, name: &str, contents: &'static str, word: impl Fn(usize) -> i64) -> Self {
        self.table(name, Memory { words: self.words(word), contents: Some(contents), style: Style::Any })
    }

    /// The same, never in block RAM.
    #[track_caller]
    pub fn lookup_in_logic(self, name: &str, contents: &'static str, word: impl Fn(usize) -> i64) -> Self {
        self.table(name, Memory { words: self.words(word), contents: Some(contents), style: Style::Logic })
    }

    /// The same, always in block RAM.
    #[track_caller]
    pub fn lookup_in_ram(self, name: &str, contents: &'static str, word: impl Fn(usize) -> i64) -> Self {
        self.table(name, Memory { words: self.words(word), contents: Some(contents), style: Style::Block })
    }

    /// Several tables side by side in one ROM.
    #[track_caller]
    pub fn lookup_all<const N: usize>(
        self,
        name: &str,
        contents: &'static str,
        words: impl Fn(usize) -> [i64; N],
    ) -> [Self; N] {
        let ranges: [Span; N] = from_fn(|part| Span::of(self.words(|address| words(address)[part])));
        let pack = |word: i64, (part, range): (i64, Span)| word << range.bits() | part & ones(range.bits()) as i64;
        unpack(
            self.lookup(name, contents, |address| words(address).into_iter().zip(ranges).rev().fold(0, pack)),
            ranges,
        )
    }

    #[track_caller]
    fn words(self, word: impl Fn(usize) -> i64) -> Vec<i64> {
        self.require(Span::unsigned(14).holds(self.span()), "is no address of a table, which has up to 14 bits");
        (0..=self.span().high as usize).map(word).collect()
    }

    fn table(self, name: &str, mut memory: Memory) -> Self {
        if let Some(address) = self.constant() {
            return memory.words[address as usize].into();
        }
        let span = Span::of(memory.words.iter().copied());
        memory.words.resize(1 << self.span().bits(), 0);
        if graph::with(|graph| graph.tables_in_logic) {
            memory.style = Style::Logic;
        }
        read(name, memory, vec![self.node], self.stage, span)
    }
}

/// A memory's port gives plain bits, which then take the word's sign.
fn read(name: &str, memory: Memory, operands: Vec<usize>, stage: Option<usize>, span: Span) -> Val {
    let node = graph::with(|graph| {
        graph.memories.push(memory);
        graph.push(Op::Read(graph.memories.len() - 1), operands, Span::unsigned(span.bits()))
    });
    let bits = Val { node, stage: stage.map(|stage| stage + 1), resets: false }.named(name);
    bits.wrap(span.full()).within(span)
}

/// The values of a word, first lowest.
fn unpack<const N: usize>(word: Val, ranges: [Span; N]) -> [Val; N] {
    let offset = |part: usize| ranges[..part].iter().map(|range| range.bits()).sum();
    from_fn(|part| word.truncate(offset(part)).wrap(ranges[part].full()).within(ranges[part]))
}

/// A block RAM with one read and one write, whose words are several values side by side.
///
/// The two keep their own stages. A word that was never written, or is being written, reads as anything.
#[must_use = "a RAM needs `write`"]
pub struct Store<const N: usize> {
    /// What was read, a stage after the address.
    pub values: [Val; N],
    port: Val,
    address_bits: usize,
}

impl<const N: usize> Store<N> {
    #[track_caller]
    pub fn read(name: &str, ranges: [Span; N], address: Val) -> Self {
        Self::read_when(name, ranges, true.into(), address)
    }

    /// Without `enable`, the values stay.
    #[track_caller]
    pub fn read_when(name: &str, ranges: [Span; N], enable: Val, address: Val) -> Self {
        address.require(Span::unsigned(16).holds(address.span()), "is no address of a RAM, which has up to 16 bits");
        let (address, address_bits) = (address.beside(enable), address.span().bits());
        let enable = enable.beside(address) & enabled();
        let memory = Memory { words: vec![0; 1 << address_bits], contents: None, style: Style::Any };
        let word = Span::unsigned(ranges.iter().map(|range| range.bits()).sum());
        let port = read(name, memory, vec![address.node, enable.node], latest(&[address, enable]), word);
        Self { values: unpack(port, ranges), port, address_bits }
    }

    /// For a small one, which synthesis would leave in flip-flops.
    pub fn in_block(self) -> Self {
        graph::with(|graph| {
            if let Op::Read(memory) = graph.nodes[self.port.node].op {
                graph.memories[memory].style = Style::Block;
            }
        });
        self
    }

    #[track_caller]
    pub fn write(self, enable: Val, address: Val, values: [Val; N]) {
        let room = Span::unsigned(self.address_bits);
        address.require(room.holds(address.span()), format_args!("is past the RAM's addresses, {room}"));
        let stage = latest(&[&[enable, address][..], &values].concat());
        let mut word = Val::from(0);
        for (value, range) in values.into_iter().zip(self.values.map(Val::span)).rev() {
            value.require(range.holds(value.span()), format_args!("does not fit a RAM's word of {range}"));
            word = word.above(value.delayed_to(stage), range.bits());
        }
        let nodes = [enable.delayed_to(stage) & enabled(), address, word].map(|value| value.delayed_to(stage).node);
        graph::with(|graph| {
            graph.nodes[self.port.node].operands.extend(nodes);
            graph.nodes[self.port.node].enable = None;
        });
    }
}
