//! `channel_resolver`.

use super::{Tables, word};
use crate::catalog::stimulus::bits_of;
use crate::catalog::{BadCell, Column, Design, Interface, Model, Rng, Row, Timing};
use crate::model::selection::resolve;
use crate::rtl::ports::Ports;
use crate::rtl::selection::resolver::Resolver;
use crate::rtl::selection::roms::Pages;
use crate::spec::beat::Packet;
use crate::spec::layout::{Field, Layout};
use crate::spec::selection::{Choice, MAX_ANSWERS};
use crate::spec::{bit_string, ones, word_of};
use rand::Rng as _;

pub struct ResolverCore {
    tables: Tables,
    interface: Interface,
}

impl ResolverCore {
    pub fn new(tables: Tables) -> Self {
        let flags =
            |name, about: &str| Field::unsigned(name, MAX_ANSWERS, format!("A bit per answer, first lowest: {about}"));
        let scheduled = flags("scheduled", "it was sent; those past the table's are ignored");
        let request =
            Layout::request([tables.field(), word::dtx_field(), word::resource_field(), word::bits_field(), scheduled]);
        let result =
            Layout::result([flags("acked", "it is acknowledged"), flags("resend", "scheduled but not acknowledged")]);
        let inputs = [&[tables.column()][..], &word::COLUMNS, &[Column::optional("scheduled")]].concat();
        Self { tables, interface: word::interface(request, result, inputs, &["acked", "resend"], Resolver::LATENCY) }
    }

    fn request(&self, table: usize, code: u64, dtx: bool, scheduled: u64) -> Packet {
        let beat = word::put(self.interface.request.beat(), Some(Choice::from_code(code, true)));
        vec![beat.set("table", table).set("dtx", dtx).set("scheduled", scheduled).done()]
    }
}

impl Design for ResolverCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Resolver::new(&Pages::new(&self.tables.0)))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let Some(table) = self.tables.0.get(request.get::<usize>(&packet[0], "table")) else {
                return vec![result.beat().set("error", true).done()];
            };
            let scheduled = request.get::<u64>(&packet[0], "scheduled") & ones(table.answers);
            let heard = word::heard(request, &packet[0], table.two_bits);
            let acked = word_of(resolve(table, heard, &bits_of(scheduled, table.answers)));
            vec![result.beat().set("acked", acked).set("resend", scheduled & !acked).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (number, table) = self.tables.read(row)?;
        let heard = word::read(row, table.two_bits)?;
        let scheduled = row.or("scheduled", ones(table.answers), |column| row.word(column, table.answers))?;
        Ok(vec![self.request(number, heard.map_or(0, Choice::code), heard.is_none(), scheduled)])
    }

    fn cells(&self, requests: &[Packet], results: &[Packet]) -> Vec<String> {
        let answers = self.tables.0[self.interface.request.get::<usize>(&requests[0][0], "table")].answers;
        let flags = |name| self.interface.result.get(&results[0][0], name);
        vec![word::acked_cell(bits_of(flags("acked"), answers)), bit_string(flags("resend"), answers)]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let scheduled = rng.random::<u8>() | rng.random::<u8>();
        self.request(self.tables.random(rng).0, rng.random_range(0..16), rng.random_ratio(1, 8), scheduled.into())
    }

    /// Every word with every schedule; for two cells in DAI order, with every two numbers of assignments.
    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        let mut requests = Vec::new();
        for (number, table) in self.tables.0.iter().enumerate() {
            let schedules: Vec<u64> = match table.window {
                None => (0..1 << table.answers).collect(),
                Some(m) => (0..=m).flat_map(|p| (0..=m).map(move |s| ones(p) | ones(s) << m)).collect(),
            };
            for code in 0..16 {
                requests.extend(schedules.iter().map(|&scheduled| self.request(number, code, false, scheduled)));
                requests.push(self.request(number, code, true, ones(MAX_ANSWERS)));
            }
        }
        requests
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        self.tables.unknown().map(|number| self.request(number, rng.random_range(0..16), false, 255)).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        word::timing(Resolver::LATENCY)
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(0, 0, false, 255), "words/s".into())
    }
}
