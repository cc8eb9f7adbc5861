//! What the values of one part of a datapath share.

use super::graph;
use super::value::Val;
use std::mem::replace;

/// Puts `name` before the names that `build` gives.
pub fn scope<T>(name: &str, build: impl FnOnce() -> T) -> T {
    let outer = graph::with(|graph| replace(&mut graph.prefix, format!("{name}_")));
    let built = build();
    graph::with(|graph| graph.prefix = outer);
    built
}

/// The registers and memories that `build` makes stand still without `enable`; with `true` they never do.
pub fn enabled_by<T>(enable: impl Into<Val>, build: impl FnOnce() -> T) -> T {
    let enable = Some(enable.into()).filter(|enable| enable.constant() != Some(1));
    let outer = graph::with(|graph| replace(&mut graph.enable, enable.map(|enable| enable.node)));
    let built = build();
    graph::with(|graph| graph.enable = outer);
    built
}

/// The tables that `build` makes stay out of block RAM, for a design that has too many of them.
pub fn tables_in_logic<T>(build: impl FnOnce() -> T) -> T {
    let outer = graph::with(|graph| replace(&mut graph.tables_in_logic, true));
    let built = build();
    graph::with(|graph| graph.tables_in_logic = outer);
    built
}

/// The enable that new registers get.
pub fn enabled() -> Val {
    graph::with(|graph| graph.enable).map_or(true.into(), |node| Val { node, stage: None, resets: false })
}
