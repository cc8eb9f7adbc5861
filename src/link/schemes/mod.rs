//! The five acknowledgement schemes, and the TDD procedures that use them.

pub mod best_station;
pub mod cpanch;
pub mod cqi_ack;
pub mod multi_ack;
pub mod on_pucch;
pub mod throughput;
