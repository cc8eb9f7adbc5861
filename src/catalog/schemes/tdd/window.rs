//! `tdd_window`.

use super::refused;
use crate::catalog::prelude::*;
use crate::model::schemes::tdd::{Refusal, Windows};
use crate::rtl::schemes::tdd::window::Window;
use crate::spec::schemes::tdd::{CONFIGURATIONS, LONG_WINDOW, MIN_DELAY, SUBFRAMES};

pub const WINDOW: Entry = Entry::new(
    "tdd_window",
    "The downlink subframes that an uplink subframe answers, for any two TDD configurations",
    |_| Core.into(),
);

pub const COLUMNS: &str = "pcell [scell] subframe [cross]";

fields! {
    /// An uplink subframe of two cells.
    #[derive(Copy)]
    pub struct Request -> Response {
        /// The PCell's UL/DL configuration, 0 to 6
        pcell: usize = unsigned(3),
        /// The SCell's
        scell: usize = unsigned(3),
        /// An uplink subframe of the PCell
        subframe: usize = unsigned(4),
        /// The SCell is scheduled from the PCell
        cross: bool = flag(),
    }

    /// The windows that it answers.
    pub struct Response {
        /// The standard allows channel selection: the reference is not 5
        selectable: bool = flag(),
        /// The SCell's reference configuration
        reference: usize = unsigned(3),
        /// The size of the PCell's window
        mp: usize = unsigned(4),
        /// That of the SCell's
        ms: usize = unsigned(4),
        /// Bit k - 4 is set for each k of the PCell's window
        pcell_k: u64 = unsigned(SUBFRAMES),
        /// The same for the SCell
        scell_k: u64 = unsigned(SUBFRAMES),
    }
}

impl Request {
    /// An SCell that is not given is like the PCell.
    pub(super) fn read(row: &Row<'_>) -> Result<Self, BadCell> {
        let (pcell, cross) = (row.number("pcell", 0..=CONFIGURATIONS - 1)?, row.flag_or("cross", false)?);
        let scell = row.number_or("scell", pcell, 0..=CONFIGURATIONS - 1)?;
        Ok(Self { pcell, scell, subframe: row.number("subframe", 0..=SUBFRAMES - 1)?, cross })
    }

    fn windows(self) -> Result<Windows, Refusal> {
        Windows::new([self.pcell, self.scell], self.cross, self.subframe)
    }

    fn all() -> impl Iterator<Item = Self> {
        (0..1 << 11).map(|n| Self { pcell: n & 7, scell: n >> 3 & 7, cross: n & 64 != 0, subframe: n >> 7 })
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &[COLUMNS])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Window::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        Clocks::pipelined(Window::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let windows = request.windows().ok()?;
            let ([mp, ms], reference) = (windows.sizes(), windows.reference);
            let [pcell_k, scell_k] = windows.delays.map(|delays| delays.iter().map(|k| 1 << (k - MIN_DELAY)).sum());
            Some(Response { selectable: reference != LONG_WINDOW, reference, mp, ms, pcell_k, scell_k })
        }
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let request = Request::read(row)?;
        request.windows().map(|_| vec![request]).map_err(refused)
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        let delays = |k: u64| list_cell((0..SUBFRAMES).rev().filter(|i| k >> i & 1 == 1).map(|i| i + MIN_DELAY));
        cells![
            reference = result.reference,
            mp = result.mp,
            ms = result.ms,
            pcell_k = delays(result.pcell_k),
            scell_k = delays(result.scell_k),
            selectable = result.selectable,
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        loop {
            let [pcell, scell] = [(); 2].map(|()| rng.random_range(0..CONFIGURATIONS));
            let request = Request { pcell, scell, cross: rng.random(), subframe: rng.random_range(0..SUBFRAMES) };
            if request.windows().is_ok() {
                return request;
            }
        }
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        self.sift(true, Request::all())
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        self.sift(false, Request::all())
    }

    fn benchmark(&self) -> (Request, String) {
        (Request { pcell: 1, scell: 2, subframe: 2, cross: false }, "windows/s".into())
    }
}
