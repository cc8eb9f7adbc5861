//! Golden models: plain Rust written from the definitions. They share nothing with the hardware but `spec`.

pub mod air;
pub mod channel;
pub mod correlator;
pub mod dtx;
pub mod encoder;
pub mod fast;
pub mod lte;
pub mod mapper;
pub mod nr;
pub mod random;
pub mod receiver;
pub mod schemes;
pub mod signal;
pub mod slot;
pub mod tester;
pub mod walsh;
