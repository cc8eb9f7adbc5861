//! A core as the tools see it: packets in, packets out. Cores implement [`Typed`](super::typed::Typed) instead.

use super::row::{BadCell, Row};
use crate::model::random::Rng;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::layout::Layout;
use std::any::TypeId;

/// A golden model as it is after reset: each request in, its result out. It may remember earlier requests.
pub type Model<'a> = Box<dyn FnMut(&Packet) -> Packet + 'a>;

/// One column of `run`'s input.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub required: bool,
}

impl Column {
    /// `name`, or `[name]` for an optional one.
    pub fn parse(text: &'static str) -> Self {
        Self { name: text.trim_matches(['[', ']']), required: !text.starts_with('[') }
    }
}

/// What a core shows to the outside. Once released, nothing here may move or change its meaning.
pub struct Interface {
    pub request: Layout,
    pub result: Layout,
    /// The struct that `request` packs.
    pub request_type: TypeId,
    pub inputs: Vec<Column>,
    pub outputs: Vec<&'static str>,
    /// A parameter, and the value that a core's identity leaves out in place of its default.
    pub unnamed: Option<(&'static str, &'static str)>,
    /// The bytes of a result's beat in images that were flashed before it grew. Those have another identity.
    pub first_bytes: Option<usize>,
    /// [`Timing::interval`] in words.
    pub rate: String,
    /// [`Timing::latency`] in words.
    pub latency: String,
    /// A [`Timing`] is exact, and not just an estimate for a core whose clocks follow from too much.
    pub is_exact: bool,
}

/// Exact clock counts, with a source and a sink that never wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// From one result to the next, when the same request is sent again and again.
    pub interval: u64,
    /// From the transfer of a request's first beat to that of its result's last, on an idle core.
    pub latency: u64,
}

impl Timing {
    /// Of a core that serves one request at a time.
    pub fn serial(clocks: u64) -> Self {
        Self { interval: clocks, latency: clocks }
    }

    /// Of one that takes a clock for each beat, and answers `delay` clocks after the last.
    pub fn streaming(beats: usize, delay: u64) -> Self {
        Self { interval: beats as u64, latency: beats as u64 + delay }
    }
}

/// Each method stands for that of the same name or purpose in [`Typed`](super::typed::Typed).
pub trait Design: Send + Sync {
    fn interface(&self) -> &Interface;
    fn hardware(&self) -> Box<dyn Ports>;
    fn model(&self) -> Model<'_>;
    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell>;
    /// The output row for the results of one input row's requests.
    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String>;
    fn typical(&self, rng: &mut Rng) -> Packet;
    fn format(&self, request: &Packet) -> usize;
    fn corners(&self, rng: &mut Rng) -> Vec<Packet>;
    fn bad(&self, rng: &mut Rng) -> Vec<Packet>;
    fn timing(&self, request: &Packet) -> Timing;
    fn long_silence(&self, request: &Packet) -> u64;
    fn benchmark(&self) -> (Packet, String);
}
