//! The list of all cores.

use super::entry::Entry;
use super::lte::{phich, pucch, pucch3, pusch};
use super::schemes::{aggregation, cpanch, cqi_ack, indicator, multi_ack, selection, tdd};
use super::{detector, encoder, nr, slot, tester, walsh};

/// Every core under its heading, in the order of `harq-hdl list`.
#[rustfmt::skip]
pub const GROUPS: &[(&str, &[&Entry])] = &[
    ("Block codes and building blocks", &[
        &encoder::RM20, &encoder::RM32, &detector::RM20, &detector::RM32, &tester::RM32,
        &walsh::SPREADER, &walsh::DESPREADER,
    ]),
    ("LTE", &[
        &pucch::TRANSMITTER, &pucch::RECEIVER, &slot::lte::RECEIVER,
        &pucch3::TRANSMITTER, &pucch3::RECEIVER, &phich::TRANSMITTER, &phich::RECEIVER,
        &pusch::TRANSMITTER, &pusch::RECEIVER,
        &cqi_ack::ENCODER, &cqi_ack::DETECTOR,
        &indicator::MAPPER, &multi_ack::ENCODER, &multi_ack::DETECTOR,
        &selection::SELECTOR, &selection::RESOLVER, &selection::DETECTOR,
        &aggregation::MAPPER, &aggregation::RESOLVER,
        &tdd::WINDOW, &tdd::TERMINAL, &tdd::STATION,
    ]),
    ("5G NR", &[
        &nr::pucch::TRANSMITTER, &nr::pucch::RECEIVER, &slot::nr::RECEIVER,
        &nr::uci::ENCODER, &nr::uci::DETECTOR, &nr::polar::ENCODER, &nr::polar::DECODER,
    ]),
    ("cdma2000", &[
        &cpanch::TX, &cpanch::RX, &cpanch::STATION, &cpanch::BEST, &cpanch::TERMINAL,
    ]),
];

pub fn entries() -> impl Iterator<Item = &'static Entry> {
    GROUPS.iter().flat_map(|(_, entries)| entries.iter().copied())
}
