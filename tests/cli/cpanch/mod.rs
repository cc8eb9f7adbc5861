//! The cdma2000 forward ACK channel, with values worked out by hand.

mod rules;
mod signal;
