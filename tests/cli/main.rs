//! The `harq-hdl` program, run as its users run it.

mod air;
mod blocks;
mod channel;
mod commands;
mod cpanch;
mod cqi_ack;
mod dtx;
mod flow;
mod forms;
mod input;
mod joints;
mod library;
mod multi_ack;
mod nr;
mod own_codes;
mod pipes;
mod pucch;
mod recording;
mod release;
mod rows;
mod schemes;
mod selection;
mod support;
mod sweep;
mod tdd;
mod vectors;
