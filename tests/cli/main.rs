//! The `harq-hdl` program, run as its users run it.

mod commands;
mod cpanch;
mod flow;
mod input;
mod rows;
mod selection;
mod support;
mod tdd;
mod vectors;
