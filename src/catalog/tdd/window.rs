//! `tdd_window`.

use super::refused;
use crate::catalog::row::{flag_cell, list_cell};
use crate::catalog::selection::word;
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing};
use crate::model::tdd::{Refusal, Windows};
use crate::rtl::ports::Ports;
use crate::rtl::tdd::window::Window;
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Field, Layout};
use crate::spec::tdd::{CONFIGURATIONS, LONG_WINDOW, MIN_DELAY, SUBFRAMES};
use rand::Rng as _;

pub fn fields() -> [Field; 4] {
    [
        Field::unsigned("pcell", 3, "The PCell's UL/DL configuration, 0 to 6"),
        Field::unsigned("scell", 3, "The SCell's"),
        Field::unsigned("subframe", 4, "An uplink subframe of the PCell"),
        Field::flag("cross", "The SCell is scheduled from the PCell"),
    ]
}

/// The two configurations, `cross` and the subframe. An SCell that is not given is like the PCell.
pub fn read(row: &Row<'_>) -> Result<([usize; 2], bool, usize), BadCell> {
    let configuration = |column| row.number(column, 0..=CONFIGURATIONS - 1);
    let pcell = configuration("pcell")?;
    let cross = row.or("cross", false, |column| word::read_bit(row, column))?;
    Ok(([pcell, row.or("scell", pcell, configuration)?], cross, row.number("subframe", 0..=SUBFRAMES - 1)?))
}

pub const COLUMNS: [Column; 4] =
    [Column::required("pcell"), Column::optional("scell"), Column::required("subframe"), Column::optional("cross")];

pub struct WindowCore {
    interface: Interface,
}

impl WindowCore {
    pub fn new() -> Self {
        let result = Layout::result([
            Field::flag("selectable", "The standard allows channel selection: the reference is not 5"),
            Field::unsigned("reference", 3, "The SCell's reference configuration"),
            Field::unsigned("mp", 4, "The size of the PCell's window"),
            Field::unsigned("ms", 4, "That of the SCell's"),
            Field::unsigned("pcell_k", SUBFRAMES, "Bit k - 4 is set for each k of the PCell's window"),
            Field::unsigned("scell_k", SUBFRAMES, "The same for the SCell"),
        ]);
        let outputs = ["reference", "mp", "ms", "pcell_k", "scell_k", "selectable"];
        Self {
            interface: word::interface(Layout::request(fields()), result, COLUMNS.into(), &outputs, Window::LATENCY),
        }
    }

    fn request(&self, [pcell, scell]: [usize; 2], cross: bool, subframe: usize) -> Packet {
        let beat = self.interface.request.beat().set("pcell", pcell).set("scell", scell);
        vec![beat.set("cross", cross).set("subframe", subframe).done()]
    }

    fn windows(&self, beat: &Beat) -> Result<Windows, Refusal> {
        let get = |name| self.interface.request.get::<usize>(beat, name);
        Windows::new([get("pcell"), get("scell")], get("cross") == 1, get("subframe"))
    }

    /// Every request that is good, or every one that is bad.
    fn all(&self, good: bool) -> Vec<Packet> {
        let requests = (0..1 << 11).map(|n| self.request([n & 7, n >> 3 & 7], n & 64 != 0, n >> 7));
        requests.filter(|request| self.windows(&request[0]).is_ok() == good).collect()
    }
}

impl Design for WindowCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Window::new())
    }

    fn model(&self) -> Model<'_> {
        Box::new(|packet| {
            let beat = self.interface.result.beat();
            let Ok(windows) = self.windows(&packet[0]) else { return vec![beat.set("error", true).done()] };
            let flags = |cell: usize| windows.delays[cell].iter().map(|k| 1 << (k - MIN_DELAY)).sum::<u64>();
            let beat = beat.set("reference", windows.reference).set("selectable", windows.reference != LONG_WINDOW);
            let [mp, ms] = windows.sizes();
            vec![beat.set("mp", mp).set("ms", ms).set("pcell_k", flags(0)).set("scell_k", flags(1)).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (configurations, cross, subframe) = read(row)?;
        Windows::new(configurations, cross, subframe).map_err(refused)?;
        Ok(vec![self.request(configurations, cross, subframe)])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let get = |name| self.interface.result.get::<usize>(&results[0][0], name);
        let delays = |name| list_cell((0..SUBFRAMES).rev().filter(|i| get(name) >> i & 1 == 1).map(|i| i + MIN_DELAY));
        let numbers = ["reference", "mp", "ms"].map(|name| get(name).to_string());
        [numbers, [delays("pcell_k"), delays("scell_k"), flag_cell(get("selectable") == 1)]].concat()
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        loop {
            let configurations = [(); 2].map(|()| rng.random_range(0..CONFIGURATIONS));
            let request = self.request(configurations, rng.random(), rng.random_range(0..SUBFRAMES));
            if self.windows(&request[0]).is_ok() {
                return request;
            }
        }
    }

    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        self.all(true)
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        self.all(false)
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(Window::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request([1, 2], false, 2), "windows/s".into())
    }
}
