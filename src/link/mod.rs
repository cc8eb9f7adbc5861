//! Channels, links and error-rate sweeps.
//!
//! A [`radio::Link`] says how one detector's signal is made and what its answer means. [`sweep`] runs any
//! [`Experiment`] to a wanted confidence. To add a link, implement the trait and list it in [`SUBJECTS`].

mod codes;
pub mod impairments;
pub mod lte;
pub mod nr;
pub mod plot;
pub mod pucch;
pub mod qam;
pub mod quantiser;
pub mod radio;
pub mod scenarios;
pub mod schemes;
mod search;
pub mod statistics;
mod subject;
pub mod sweep;
mod symbols;
mod tester;

pub use crate::model::{air, channel};
use lte::{phich, pucch3, pusch};
use schemes::{best_station, cpanch, cqi_ack, multi_ack, on_pucch, throughput};
pub use subject::{ANTENNAS, Built, Experiment, Receiver, SNR_DB, Setup, Subject, Trial};

/// Everything that `harq-hdl sweep` can measure.
pub const SUBJECTS: &[&Subject] = &[
    &codes::RM20,
    &codes::RM32,
    &tester::RM32,
    &nr::uci::DETECTOR,
    &nr::polar::DECODER,
    &nr::pucch::RECEIVER,
    &cqi_ack::DETECTOR,
    &multi_ack::DETECTOR,
    &symbols::POSITION,
    &symbols::WALSH,
    &cpanch::RX,
    &lte::pucch::RECEIVER,
    &on_pucch::MULTI_ACK,
    &on_pucch::CQI_ACK,
    &pucch3::RECEIVER,
    &phich::RECEIVER,
    &pusch::TRANSMITTER,
    &pusch::RECEIVER,
    &multi_ack::COLUMNS,
    &throughput::BUNDLING,
    &throughput::AGGREGATION,
    &cpanch::COPIES,
    &best_station::STUDY,
];
