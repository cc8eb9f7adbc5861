//! The `harq-hdl` program, run as its users run it.

mod air;
mod commands;
mod cpanch;
mod cqi_ack;
mod dtx;
mod flow;
mod input;
mod multi_ack;
mod rows;
mod selection;
mod support;
mod tdd;
mod vectors;
