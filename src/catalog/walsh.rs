//! `walsh_spreader` and `walsh_despreader`. A row holds any number of symbols; each is one request.

use super::parameters::SOFT_BITS;
use super::row::list_cell;
use super::stimulus::{extreme_frames, full_scale, noisy};
use super::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::walsh::{cover, despread, spread};
use crate::rtl::axis;
use crate::rtl::ports::Ports;
use crate::rtl::walsh::{Despreader, Spreader};
use crate::spec::beat::{Beat, Packet};
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::walsh::{MAX_LENGTH, Order};
use rand::Rng as _;

pub const SPREADER: Entry = Entry {
    name: "walsh_spreader",
    summary: "Spreads bits with a Walsh cover of 2 to 128 chips, natural or OVSF order",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(SpreaderCore::new()),
};

pub const DESPREADER: Entry = Entry {
    name: "walsh_despreader",
    summary: "Correlates soft chips with a Walsh cover of 2 to 128 chips",
    parameters: &[SOFT_BITS],
    variants: &["soft_bits=2", "soft_bits=8"],
    build: |settings| Box::new(DespreaderCore::new(settings.number("soft_bits"))),
};

/// The fields that name a cover, which need not exist.
#[derive(Clone, Copy)]
struct Name {
    length: usize,
    index: usize,
    order: Order,
}

impl Name {
    const LONGEST: Name = Name { length: MAX_LENGTH, index: MAX_LENGTH - 1, order: Order::Natural };

    fn layout(last: Field) -> Layout {
        Layout::request([
            Field::unsigned("length", 8, "Chips per symbol: 2, 4, ... 128"),
            Field::unsigned("index", 8, "The cover, 0 to length - 1"),
            Field::flag("ovsf", "The index is in OVSF order, not natural order"),
            last,
        ])
    }

    fn columns(last: &'static str) -> Vec<Column> {
        vec![Column::required("length"), Column::required("index"), Column::required(last), Column::optional("order")]
    }

    fn from_row(row: &Row<'_>) -> Result<Self, BadCell> {
        let length = row.number("length", 2..=MAX_LENGTH)?;
        if !length.is_power_of_two() {
            return Err(BadCell::new("length", format!("{length} is not a power of two")));
        }
        let orders = [("natural", Order::Natural), ("ovsf", Order::Ovsf)];
        let order = row.or("order", Order::Natural, |column| row.choice(column, &orders))?;
        Ok(Self { length, index: row.number("index", 0..=length - 1)?, order })
    }

    fn from_beat(layout: &Layout, beat: &Beat) -> Self {
        let order = if layout.get(beat, "ovsf") { Order::Ovsf } else { Order::Natural };
        Self { length: layout.get(beat, "length"), index: layout.get(beat, "index"), order }
    }

    fn beat(self, layout: &Layout) -> Draft<'_> {
        layout.beat().set("length", self.length).set("index", self.index).set("ovsf", self.order as usize)
    }

    fn chips(self) -> Option<Vec<bool>> {
        cover(self.length, self.index, self.order)
    }

    fn lengths() -> impl Iterator<Item = usize> {
        (1..=MAX_LENGTH.ilog2()).map(|log| 1 << log)
    }

    fn all() -> impl Iterator<Item = Self> {
        let of_length = |length| {
            (0..length).flat_map(move |index| [Order::Natural, Order::Ovsf].map(|order| Self { length, index, order }))
        };
        Self::lengths().flat_map(of_length)
    }

    fn random(rng: &mut Rng) -> Self {
        let length = 1 << rng.random_range(1..=MAX_LENGTH.ilog2());
        Self {
            length,
            index: rng.random_range(0..length),
            order: if rng.random() { Order::Ovsf } else { Order::Natural },
        }
    }

    fn unknown() -> impl Iterator<Item = Self> {
        let lengths = (0..256).map(|length| (length, 0));
        let indices = Self::lengths().flat_map(|length| [(length, length), (length, 128), (length, 255)]);
        let names = lengths.chain(indices).map(|(length, index)| Self { length, index, order: Order::Natural });
        names.filter(|name| name.chips().is_none())
    }
}

struct SpreaderCore {
    interface: Interface,
}

impl SpreaderCore {
    /// The latency less the length.
    const DELAY: u64 = Spreader::LATENCY - 1 + axis::LATENCY;

    fn new() -> Self {
        let interface = Interface {
            request: Name::layout(Field::flag("data", "The bit to spread")),
            result: Layout::result([Field::flag("chip", "One chip; 0 after an error")]).in_packets(),
            inputs: Name::columns("bits"),
            outputs: vec!["chips"],
            rate: "one chip per clock".into(),
            latency: format!("{} + length clocks to the last chip", Self::DELAY),
        };
        Self { interface }
    }

    fn request(&self, name: Name, bit: bool) -> Packet {
        vec![name.beat(&self.interface.request).set("data", bit).done()]
    }
}

impl Design for SpreaderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Spreader::new(MAX_LENGTH))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| match Name::from_beat(request, &packet[0]).chips() {
            None => vec![result.beat().set("error", true).done()],
            Some(cover) => {
                let chips = spread(&cover, request.get(&packet[0], "data"));
                chips.into_iter().map(|chip| result.beat().set("chip", chip).done()).collect()
            }
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (name, bits) = (Name::from_row(row)?, row.bits("bits")?);
        if bits.is_empty() {
            return Err(BadCell::new("bits", "there are no bits"));
        }
        Ok(bits.into_iter().map(|bit| self.request(name, bit)).collect())
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let digit = |beat| if self.interface.result.get(beat, "chip") { '1' } else { '0' };
        vec![results.iter().flatten().map(digit).collect()]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        self.request(Name::random(rng), rng.random())
    }

    fn corners(&self, _: &mut Rng) -> Vec<Packet> {
        Name::all().flat_map(|name| [false, true].map(|bit| self.request(name, bit))).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        Name::unknown().map(|name| self.request(name, true)).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        let length: u64 = self.interface.request.get(&request[0], "length");
        Timing { interval: length, latency: Self::DELAY + length }
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Name::LONGEST, false), format!("symbols/s of {MAX_LENGTH} chips"))
    }
}

struct DespreaderCore {
    soft_bits: usize,
    interface: Interface,
}

impl DespreaderCore {
    /// The latency less the length.
    const DELAY: u64 = Despreader::LATENCY - 1 + axis::LATENCY;

    fn new(soft_bits: usize) -> Self {
        let soft = Field::signed("soft", soft_bits, "One chip; the other fields count in the first beat only");
        let interface = Interface {
            request: Name::layout(soft).in_packets(),
            result: Layout::result([
                Field::flag("dtx", "The symbol is 0"),
                Field::flag("data", "The bit: 1 for a negative symbol"),
                Field::signed("symbol", 24, "The sum of the chips times the cover's signs; 0 after an error"),
            ]),
            inputs: Name::columns("soft"),
            outputs: vec!["bits", "symbols"],
            rate: "one chip per clock".into(),
            latency: format!("{} + length clocks", Self::DELAY),
        };
        Self { soft_bits, interface }
    }

    fn request(&self, name: Name, soft: &[i64]) -> Packet {
        let layout = &self.interface.request;
        let header = |i| if i == 0 { name.beat(layout) } else { layout.beat() };
        soft.iter().enumerate().map(|(i, &value)| header(i).set("soft", value).done()).collect()
    }

    fn symbol(name: Name, rng: &mut Rng) -> Vec<bool> {
        spread(&name.chips().expect("the cover exists"), rng.random())
    }
}

impl Design for DespreaderCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Despreader::new(MAX_LENGTH, self.soft_bits))
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        Box::new(|packet| {
            let soft: Vec<i64> = packet.iter().map(|beat| request.get(beat, "soft")).collect();
            let sum = Name::from_beat(request, &packet[0]).chips().and_then(|cover| despread(&cover, &soft));
            let (beat, symbol) = (result.beat().set("error", sum.is_none()), sum.unwrap_or(0));
            vec![beat.set("dtx", symbol == 0).set("data", symbol < 0).set("symbol", symbol).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let (name, soft) = (Name::from_row(row)?, row.soft("soft", self.soft_bits)?);
        if soft.is_empty() || soft.len() % name.length != 0 {
            let cause = format!("there are {} values; each symbol has {}", soft.len(), name.length);
            return Err(BadCell::new("soft", cause));
        }
        Ok(soft.chunks(name.length).map(|symbol| self.request(name, symbol)).collect())
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let result = &self.interface.result;
        let digit = |beat| match (result.get(beat, "dtx"), result.get(beat, "data")) {
            (true, _) => 'x',
            (false, true) => '1',
            (false, false) => '0',
        };
        let beats = || results.iter().flatten();
        vec![beats().map(digit).collect(), list_cell(beats().map(|beat| result.get::<i64>(beat, "symbol")))]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        let name = Name::random(rng);
        self.request(name, &noisy(&Self::symbol(name, rng), self.soft_bits, rng))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let loud = |name| self.request(name, &full_scale(&Self::symbol(name, rng), self.soft_bits));
        let mut requests: Vec<Packet> = Name::all().map(loud).collect();
        for name in Name::lengths().map(|length| Name { length, index: 0, order: Order::Natural }) {
            requests
                .extend(extreme_frames(name.length, self.soft_bits, rng).iter().map(|soft| self.request(name, soft)));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Packet> {
        let unknown = Name::unknown().map(|name| self.request(name, &vec![1; name.length.clamp(1, 8)]));
        let wrong_lengths = Name::lengths().flat_map(|length| {
            let name = Name { length, index: 1, order: Order::Natural };
            [1, length - 1, length + 1, length + MAX_LENGTH].map(|chips| self.request(name, &vec![-1; chips]))
        });
        unknown.chain(wrong_lengths).collect()
    }

    fn timing(&self, request: &Packet) -> Timing {
        Timing { interval: request.len() as u64, latency: Self::DELAY + request.len() as u64 }
    }

    fn benchmark(&self) -> (Packet, String) {
        (self.request(Name::LONGEST, &[1; MAX_LENGTH]), format!("symbols/s of {MAX_LENGTH} chips"))
    }
}
