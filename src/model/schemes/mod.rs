//! The five acknowledgement schemes, and the TDD procedures that use them.

pub mod aggregation;
pub mod cpanch;
pub mod cqi_ack;
pub mod indicator;
pub mod multi_ack;
pub mod selection;
pub mod tdd;
