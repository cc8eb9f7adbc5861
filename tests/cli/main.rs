//! The `harq-hdl` program, run as its users run it.

mod adapters;
mod air;
mod blocks;
mod channel;
mod columns;
mod commands;
mod cpanch;
mod cqi_ack;
mod dtx;
mod flow;
mod forms;
mod input;
mod library;
#[cfg(target_os = "linux")]
mod limits;
mod multi_ack;
mod nr;
mod nr_pucch;
#[cfg(unix)]
mod outputs;
mod own_codes;
mod phich;
mod pipes;
mod pucch;
mod pucch3;
mod pusch;
mod receivers;
mod recording;
mod release;
mod rows;
mod schemes;
mod selection;
mod slot;
mod support;
mod sweep;
mod tdd;
mod vectors;
