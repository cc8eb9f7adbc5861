//! Long runs of plain registers as block RAM, which yosys does not find for an iCE40.

use super::graph::{self, Graph, Op};
use super::scope::{enabled_by, scope};
use super::span::Span;
use super::state::{State, Store};
use super::value::Val;

/// The width of an iCE40's block RAM, and the flip-flops that make one worth its counters.
const RAM_BITS: usize = 16;
const WORTH: usize = 64;
/// yosys leaves a RAM of fewer words in flip-flops.
const SHORTEST: usize = 5;

/// Lets the datapath spend so many block RAMs on its longest delays. It needs an input `reset`.
pub fn delays_in_ram(most: usize) {
    graph::with(|graph| graph.delay_rams = most);
}

/// Registers in a row that only pass a value on, last first. A delay's first and last stay, for the clock rate.
fn runs(graph: &Graph, readers: &[usize]) -> Vec<Vec<usize>> {
    let nodes = &graph.nodes;
    let copies =
        |at: usize| nodes[at].op == Op::Register { resets: false } && nodes[nodes[at].operands[0]].op.is_clocked();
    let live = || (0..nodes.len()).filter(|&at| readers[at] > 0 && copies(at));
    let before = |&at: &usize| {
        Some(nodes[at].operands[0]).filter(|&it| copies(it) && readers[it] == 1 && nodes[it].enable == nodes[at].enable)
    };
    let inner: Vec<usize> = live().filter_map(|at| before(&at)).collect();
    live().filter(|at| !inner.contains(at)).map(|at| std::iter::successors(before(&at), before).collect()).collect()
}

/// The length that saves the most, and the runs that share its RAM.
fn best(graph: &Graph, readers: &[usize]) -> Option<Vec<Vec<usize>>> {
    let (mut runs, bits) = (runs(graph, readers), |run: &Vec<usize>| graph.nodes[run[0]].span.bits());
    runs.retain(|run| run.len() >= SHORTEST);
    runs.sort_by_key(|run| std::cmp::Reverse(bits(run)));
    let fill = |like: &Vec<usize>| {
        let alike =
            |run: &&Vec<usize>| run.len() >= like.len() && graph.nodes[run[0]].enable == graph.nodes[like[0]].enable;
        let mut room = RAM_BITS;
        let fits = |run: &&Vec<usize>| room.checked_sub(bits(run)).inspect(|&left| room = left).is_some();
        runs.iter().filter(alike).filter(fits).map(|run| run[..like.len()].to_vec()).collect()
    };
    let saved = |runs: &Vec<Vec<usize>>| runs.iter().map(|run| run.len() * bits(run)).sum::<usize>();
    runs.iter().map(fill).max_by_key(saved).filter(|runs| saved(runs) >= WORTH)
}

/// Replaces one RAM's worth of registers, if there is one.
pub(super) fn fold(readers: &[usize]) {
    let Some(runs) = graph::with(|graph| best(graph, readers)) else { return };
    let (length, wire) = (runs[0].len(), |node: usize| Val { node, stage: None, resets: false });
    let inputs: Vec<Val> =
        runs.iter().map(|run| wire(graph::with(|graph| graph.nodes[run[length - 1]].operands[0]))).collect();
    let word = inputs.iter().rev().fold(Val::from(0), |word, &input| word.above(input, input.span().bits()));
    let ring = || {
        let place = State::new("place", 0..=length as i64 - 1, 0.into()).with_reset();
        let (now, store) = (place.now, Store::read("ring", [word.span().full()], place.now));
        let [delayed] = store.values;
        place.set(now.is(length - 1).select(0, (now + 1).within(now.span())));
        store.write(true.into(), wire(now.node).reg(), [word]);
        delayed.wrap(Span::unsigned(word.span().bits()))
    };
    let enable = graph::with(|graph| graph.nodes[runs[0][0]].enable).map_or(true.into(), wire);
    let (delayed, mut offset) = (scope(&format!("delay{length}"), || enabled_by(enable, ring)), 0);
    for run in runs {
        graph::with(|graph| {
            let node = &mut graph.nodes[run[0]];
            (node.op, node.operands, node.enable) = (Op::Cut(offset), vec![delayed.node], None);
            offset += node.span.bits();
        });
    }
}
