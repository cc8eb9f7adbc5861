//! All that the tools need to know about a core.

use super::row::{BadCell, Row};
use super::stimulus::Rng;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::layout::Layout;

/// A golden model as it is after reset: each request in, its result out. It may remember earlier requests.
pub type Model<'a> = Box<dyn FnMut(&Packet) -> Packet + 'a>;

/// One column of `run`'s input.
#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub name: &'static str,
    pub required: bool,
}

impl Column {
    pub const fn required(name: &'static str) -> Self {
        Self { name, required: true }
    }

    pub const fn optional(name: &'static str) -> Self {
        Self { name, required: false }
    }
}

/// What a core shows to the outside. Once released, nothing here may move or change its meaning.
pub struct Interface {
    pub request: Layout,
    pub result: Layout,
    pub inputs: Vec<Column>,
    pub outputs: Vec<&'static str>,
    /// [`Timing::interval`] in words.
    pub rate: String,
    /// [`Timing::latency`] in words.
    pub latency: String,
}

/// Exact clock counts, with a source and a sink that never wait.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Timing {
    /// From one result to the next, when the same request is sent again and again.
    pub interval: u64,
    /// From the transfer of a request's first beat to that of its result's last, on an idle core.
    pub latency: u64,
}

pub trait Design: Send + Sync {
    fn interface(&self) -> &Interface;

    fn hardware(&self) -> Box<dyn Ports>;

    fn model(&self) -> Model<'_>;

    /// The requests that one input row stands for: at least one, and none of them bad.
    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell>;

    /// The output row for the results of one input row's requests.
    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String>;

    /// A good request as users would send it; for a detector, a noisy frame.
    fn typical(&self, rng: &mut Rng) -> Packet;

    /// Extreme and all-zero values; every good request, where there are few.
    fn corners(&self, rng: &mut Rng) -> Vec<Packet>;

    /// Requests that must each give one result with `error` set.
    fn bad(&self, rng: &mut Rng) -> Vec<Packet>;

    fn timing(&self, request: &Packet) -> Timing;

    /// The clocks for which a request, good or bad, may keep the core silent beyond the usual 65,536.
    fn long_silence(&self, _request: &Packet) -> u64 {
        0
    }

    /// The slowest kind of request, and how a report words it after a rate: `decodes/s at k = 11`.
    fn benchmark(&self) -> (Packet, String);
}
