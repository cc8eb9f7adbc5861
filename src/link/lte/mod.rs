//! LTE's physical channels.

pub mod phich;
pub mod pucch;
pub mod pucch3;
