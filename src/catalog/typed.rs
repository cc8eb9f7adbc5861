//! A core in its own types, and the one adapter that shows it to the tools as a [`Design`].

use super::cells::Cells;
use super::design::{Column, Design, Interface, Model, Timing};
use super::row::{BadCell, Row};
use crate::model::random::Rng;
use crate::rtl::axis;
use crate::rtl::ports::Ports;
use crate::spec::beat::Packet;
use crate::spec::layout::Layout;
use crate::spec::record::{CoreRequest, Fields};
use std::any::TypeId;

type Response<T> = <<T as Typed>::Request as CoreRequest>::Response;

/// All that a core says about itself. `.into()` makes it a [`Design`].
pub trait Typed: Send + Sync + 'static {
    type Request: CoreRequest;

    fn outline(&self) -> Outline;

    fn hardware(&self) -> Box<dyn Ports>;

    fn clocks(&self) -> Clocks<'_, Self::Request>;

    /// The golden model as it is after reset; it may remember earlier requests. `None` refuses a bad request.
    fn model(&self) -> impl FnMut(&Self::Request) -> Option<Response<Self>>;

    /// The other fields of a result that has `error` set.
    fn refusal(&self, _request: &Self::Request) -> Response<Self> {
        Default::default()
    }

    /// The requests that one input row stands for: at least one, and none of them bad.
    fn read(&self, row: &Row<'_>) -> Result<Vec<Self::Request>, BadCell>;

    /// The output row, by [`cells!`](super::cells::cells). Its columns may depend on the build alone.
    fn cells(&self, request: &Self::Request, result: &Response<Self>) -> Cells;

    /// A good request as users would send it; for a detector, a noisy frame.
    fn typical(&self, rng: &mut Rng) -> Self::Request;

    /// A number for a good request's format, in a core whose formats take different paths through the hardware.
    fn format(&self, _request: &Self::Request) -> usize {
        0
    }

    /// Extreme and all-zero values; every good request, where there are few.
    fn corners(&self, rng: &mut Rng) -> Vec<Self::Request>;

    /// Requests that must each give one result with `error` set.
    fn bad(&self, rng: &mut Rng) -> Vec<Self::Request>;

    /// The slowest kind of request, and how a report words it after a rate: `decodes/s at k = 11`.
    fn benchmark(&self) -> (Self::Request, String);

    /// What a field holds in the beats where it does not count, to show that the core ignores them.
    fn filler(&self, _request: &Self::Request) -> Self::Request {
        Default::default()
    }

    /// The clocks for which a request, good or bad, may keep the core silent beyond the usual 65,536.
    fn long_silence(&self, _request: &Self::Request) -> u64 {
        0
    }

    /// Those of the requests that the model accepts, or those that it refuses.
    fn sift(&self, good: bool, requests: impl IntoIterator<Item = Self::Request>) -> Vec<Self::Request> {
        let mut model = self.model();
        requests.into_iter().filter(|request| model(request).is_some() == good).collect()
    }
}

/// A core's fields and input columns.
pub struct Outline {
    request: Layout,
    result: Layout,
    inputs: Vec<Column>,
    unnamed: Option<(&'static str, &'static str)>,
    first_bytes: Option<usize>,
}

impl Outline {
    /// `inputs` are lists of names, with the optional ones in brackets: `"k soft [threshold]"`.
    pub fn new(request: Fields, result: Fields, inputs: &[&'static str]) -> Self {
        let inputs = inputs.iter().flat_map(|names| names.split_whitespace()).map(Column::parse).collect();
        Self { request: request.request(), result: result.result(), inputs, unnamed: None, first_bytes: None }
    }

    /// For a parameter that had another default when images were first flashed. They are named without that value.
    pub fn unnamed(self, parameter: &'static str, value: &'static str) -> Self {
        Self { unnamed: Some((parameter, value)), ..self }
    }

    /// For a result that ended before this field when images were first flashed.
    pub fn grown_by(self, field: &str) -> Self {
        Self { first_bytes: self.result.find(field).map(|field| field.offset.div_ceil(8)), ..self }
    }
}

/// A core's rate and latency, in words and as counts for a good request.
pub struct Clocks<'a, R> {
    rate: String,
    latency: String,
    is_exact: bool,
    count: Box<dyn Fn(&R) -> Timing + 'a>,
}

impl<'a, R> Clocks<'a, R> {
    pub fn new(rate: impl Into<String>, latency: impl Into<String>, count: impl Fn(&R) -> Timing + 'a) -> Self {
        Self { rate: rate.into(), latency: latency.into(), is_exact: true, count: Box::new(count) }
    }

    /// The same counts for every request. `latency` is the block's own, without the shell's.
    pub fn fixed(rate: impl Into<String>, interval: u64, latency: u64) -> Self {
        let latency = latency + axis::LATENCY;
        Self::new(rate, format!("{latency} clocks"), move |_| Timing { interval, latency })
    }

    /// A result on every clock.
    pub fn pipelined(latency: u64) -> Self {
        Self::fixed("one result per clock", 1, latency)
    }

    /// For a core that has tests of its own for some exact counts.
    pub fn estimated(self) -> Self {
        Self { is_exact: false, ..self }
    }

    /// Adds to the latency's words.
    pub fn and(self, more: &str) -> Self {
        Self { latency: self.latency + more, ..self }
    }
}

struct Untyped<T> {
    core: T,
    interface: Interface,
}

impl<T: Typed> From<T> for Box<dyn Design> {
    fn from(core: T) -> Self {
        let (Outline { request, result, inputs, unnamed, first_bytes }, Clocks { rate, latency, is_exact, .. }) =
            (core.outline(), core.clocks());
        let request_type = TypeId::of::<T::Request>();
        let interface = Interface {
            request,
            result,
            request_type,
            inputs,
            outputs: Vec::new(),
            unnamed,
            first_bytes,
            rate,
            latency,
            is_exact,
        };
        Box::new(Untyped { core, interface }.with_outputs())
    }
}

impl<T: Typed> Untyped<T> {
    /// Any row shows the columns.
    fn with_outputs(mut self) -> Self {
        let request = self.benchmark().0;
        let result = self.model()(&request);
        self.interface.outputs = self.row(&request, &result).names();
        self
    }

    fn row(&self, request: &Packet, result: &Packet) -> Cells {
        self.core.cells(&self.unpack(request), &self.interface.result.unpack(result))
    }

    fn try_pack(&self, request: &T::Request) -> Result<Packet, BadCell> {
        let packet = self.interface.request.pack(request, &self.core.filler(request));
        packet.map_err(|misfit| BadCell::new(misfit.field, misfit.cause))
    }

    fn pack(&self, request: &T::Request) -> Packet {
        self.try_pack(request).expect("the core's own requests fit its fields")
    }

    fn unpack(&self, request: &Packet) -> T::Request {
        self.interface.request.unpack(request)
    }
}

impl<T: Typed> Design for Untyped<T> {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        self.core.hardware()
    }

    fn model(&self) -> Model<'_> {
        let mut model = self.core.model();
        Box::new(move |packet| {
            let request = self.unpack(packet);
            let result = model(&request);
            let (error, result) = (result.is_none(), result.unwrap_or_else(|| self.core.refusal(&request)));
            self.interface.result.pack_result(error, &result).expect("the model's results fit their fields")
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        self.core.read(row)?.iter().map(|request| self.try_pack(request)).collect()
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let rows = requests.iter().zip(results).map(|(request, result)| self.row(request, result));
        rows.reduce(Cells::followed_by).expect("a row has a request").texts()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.pack(&self.core.typical(rng))
    }

    fn format(&self, request: &Packet) -> usize {
        self.core.format(&self.unpack(request))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        self.core.corners(rng).iter().map(|request| self.pack(request)).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        self.core.bad(rng).iter().map(|request| self.pack(request)).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        (self.core.clocks().count)(&self.unpack(request))
    }

    fn long_silence(&self, request: &Packet) -> u64 {
        self.core.long_silence(&self.unpack(request))
    }

    fn benchmark(&self) -> (Packet, String) {
        let (request, unit) = self.core.benchmark();
        (self.pack(&request), unit)
    }
}
