//! Golden models: plain Rust written from the definitions. They share nothing with the hardware but `spec`.

pub mod aggregation;
pub mod correlator;
pub mod cpanch;
pub mod cqi_ack;
pub mod dtx;
pub mod encoder;
pub mod fast;
pub mod indicator;
pub mod mapper;
pub mod multi_ack;
pub mod nr;
pub mod nr_pucch;
pub mod phich;
pub mod pucch;
pub mod pucch3;
pub mod random;
pub mod selection;
pub mod signal;
pub mod tdd;
pub mod tester;
pub mod walsh;
