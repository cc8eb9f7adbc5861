//! 5G NR's PUCCH and the coding of its control information.

pub mod polar;
pub mod pucch;
pub mod uci;
