//! LTE's physical channels.

pub mod phich;
pub mod pucch;
pub mod pucch3;
pub mod pusch;
