//! Control information on the PUSCH. Both ends read a grant and walk the interleaver alike.

mod allocation;
mod decoder;
mod intake;
mod interleaver;
mod limit;
pub mod receiver;
pub mod transmitter;
