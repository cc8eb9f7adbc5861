//! The cdma2000 forward ACK channel: its two ends, and the three cores that decide what it says and means.

mod best_station;
mod code_bit;
mod decision;
mod front;
mod ledger;
mod ratio;
mod receiver;
mod station;
mod terminal;
mod transmitter;

pub use best_station::BestStation;
pub use receiver::Receiver;
pub use station::Station;
pub use terminal::Terminal;
pub use transmitter::Transmitter;
