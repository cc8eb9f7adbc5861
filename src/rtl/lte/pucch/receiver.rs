use super::cell::Cell;
use super::locator::{Locator, locate};
use super::waveform::{Terminal, Waveform};
use crate::rtl::datapath::{Loop, delays_in_ram, enabled_by};
use crate::rtl::prelude::*;
use crate::rtl::pucch::coded::Format;
use crate::rtl::pucch::shift::{Layout, Place, Shape, ShiftChannel};
use crate::rtl::pucch::*;
use crate::rtl::signal::{Turn, log};
use crate::spec::lte::pucch::words::*;
use crate::spec::lte::pucch::{self, ACK_QUARTERS, CODE_BITS, is_report_length};
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::receiver::coded::{Spreading, turns_tried};
use crate::spec::receiver::shift::{Offsets, lte_hops};
use crate::spec::signal::Phase;

/// A request's words, and what follows from them.
struct Request {
    waveform: Waveform,
    size: Geometry,
    spacing: Val,
    ask: Val,
    spots: Val,
    query: Query,
    /// It has formats 1 to 1b, and 2 to 2b.
    formats: [bool; 2],
}

impl Request {
    fn new(stream: &Stream, build: &Build, formats: [bool; 2]) -> Self {
        let (cell, cell_word) = Cell::received(stream);
        let (size, spacing) = (cell.geometry(cell_word, build.antennas), cell_word.field("delta_shift").within(1..=3));
        let (word, given) = (|place: usize| stream.is_query() & stream.count.is(place), usize::from(build.given));
        let ask = stream.asked::<QueryWord>(word(0));
        let has_cqi = ask.field("has_cqi");
        let cqi = if formats[0] == formats[1] { has_cqi } else { formats[1].into() };
        let rms = build.given.then(|| stream.asked::<NoiseWord>(word(1)).field("noise"));
        let terminal = stream.asked::<TerminalWord>(word(1 + given));
        let listed = |n: usize| stream.asked::<ResourceWord>(word(1 + given + n) | (cqi & (n == 0) & word(2 + given)));
        let listed: Vec<Val> =
            (0..if formats[0] { MAX_RESOURCES } else { 1 }).map(|n| listed(n).field("n_pucch")).collect();
        let resource = stream.resource.choose(&listed).reg().named("resource");
        let (ack_bits, rnti, n_rb_2) =
            (ask.field("ack_bits"), terminal.field("rnti"), cqi.select(terminal.field("n_rb_2"), 0));
        let settings = ["delta_shift", "n_cs"].map(|name| cell_word.field(name));
        let (terminal, zones) =
            (Terminal { cqi, ack_bits, n_rb_2, resource, rnti }, [cell.extended, settings[0], settings[1]]);
        let locator = (!stream.is_wide()).then(|| Locator::child(zones, terminal, stream.locate.reg()));
        let [block, spots] =
            locator.map_or_else(|| locate(zones, terminal), |it| ["block", "spots"].map(|port| it.get(port)));
        let (sequenced, waveform) = (cell.sequenced(stream), Waveform::new(cell, settings, terminal));

        let resources = |key: usize| (key / 2).saturating_sub(1 + given + key % 2);
        let counted = |key: usize| (1..=[MAX_RESOURCES, 1][key % 2]).contains(&resources(key)).into();
        let (words, known) = (stream.words.above(cqi, 1), |key: usize| is_report_length(key / 2, key % 2).into());
        let good =
            words.map(counted) & has_cqi.is(cqi) & (!cqi | ask.field("cqi_len").above(!ack_bits.is(0), 1).map(known));

        // Which block a resource is in shows only once it is located.
        let later = !cqi & !stream.resource.is(0);
        let located = locator.map_or(true.into(), |it| it.get("done").with_reset().reg().reg());
        let elsewhere = (later & !block.is(block.hold(!later))).reg();
        let first = if stream.is_wide() { !later } else { stream.is_query() };
        let query = Query {
            bad: (waveform.bad | !good | ask.field("starts_block")).reg(),
            spoilt: elsewhere | (elsewhere & !first).hold((located.reg() & elsewhere) | first),
            coded: cqi,
            sequenced,
            located,
            last_resource: words.map(|key| resources(key).clamp(1, MAX_RESOURCES) as i64 - 1),
            strictness: ask.field("strictness"),
            noise: rms.map(|rms| (log(rms).truncate(1) - 16 * NOISE_FRACTION_BITS).reg()),
        };
        Self { waveform, size, spacing, ask, spots, query, formats }
    }
}

impl Channel for Request {
    fn geometry(&self) -> Geometry {
        self.size
    }

    fn place(&self, slot: Loop, symbol: Loop, _: Loop) -> [Val; 3] {
        Cell::place(slot, symbol)
    }

    fn element(&self, at: Element, coded: Val, more: &[Val]) -> Known {
        let (waveform, slot, symbol) = (&self.waveform, at.row.bit(3), at.row.bits(0..3));
        let [.., shift] = Waveform::spot(self.spots.steady(), slot);
        let shift = Turn::of(coded.select(shift << 1, at.late.select(23, 0)), |part| Phase::of(part, 24));
        let sequences = waveform.sequences(slot, symbol, &[&[at.k], more].concat(), shift);
        let (angles, symbol) = (sequences.into_iter().map(Turn::angle).collect(), waveform.number(slot, symbol));
        Known { angles, symbol, bits: pair(waveform.scrambling.steady(), symbol) }
    }

    fn query(&self) -> Query {
        self.query
    }

    fn shifts(&self) -> Option<&dyn ShiftChannel> {
        self.formats[0].then_some(self)
    }

    fn coded(&self) -> Option<Format> {
        self.formats[1].then(|| Format {
            last_pair: (CODE_BITS / 2 - 1).into(),
            message_bits: self.ask.field("cqi_len").steady(),
            raw: self.ask.field("cqi_len").steady().is(0).reg(),
            ack_bits: self.message_bits().steady(),
            ..self.waveform.cell.format(Spreading::Sequence)
        })
    }
}

impl ShiftChannel for Request {
    fn layout(&self) -> Layout {
        let shape =
            |n: usize| Shape { hops: lte_hops(n >= 2, n % 2 == 1), second_row: 8, offsets: Offsets::lte(n >= 2) };
        let shapes = (0..4).map(shape).collect();
        let shape = self.waveform.cell.extended.above(self.waveform.cell.shortened, 1);
        Layout { shapes, shape, spacing: self.spacing }
    }

    fn message_bits(&self) -> Val {
        self.ask.field("ack_bits").within(0..=2)
    }

    fn reach(&self) -> Val {
        let reach = |key: usize| ((key % 8).min((2 * (key / 8)).max(1) - 1) / 2) as i64;
        self.spacing.above(self.ask.field("window"), 3).map(reach).reg()
    }

    fn place(&self, hold: &dyn Fn(Val) -> Val, message: Val, hop: Val) -> Place {
        let [cover, odd, shift] = Waveform::spot(hold(self.spots), hop);
        let (ack, single) = (message.bits(0..2), hold(self.message_bits().is(1)));
        let quarters = single.above(ack, 2).map(|key| ACK_QUARTERS[if key >= 4 { 3 * (key % 2) } else { key }] as i64);
        Place { shift, cover, quarter: (quarters.reg() + odd).bits(0..2).reg(), ack }
    }
}

datapath! {
    /// The receiver: a packet of words in, with a block to store if there is a new one and then a query; a result out.
    pub struct Receiver(build: &Build, formats: [bool; 2], delays: &mut Delays) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Vec<Wire<In>> = wires(build.lanes, SampleWord::BITS),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = stream.in_ready(),
        pub out_valid: Signal<Out, Bit> = answer.valid,
        pub out_last: Signal<Out, Bit> = answer.last,
        pub error: Signal<Out, Bit> = answer.error,
        pub detected: Signal<Out, Bit> = answer.detected,
        pub resource: Wire<Out> = answer.resource,
        pub ack: Wire<Out> = answer.ack,
        pub cqi: Wire<Out> = answer.message,
        pub timing: SignedWire<Out> = answer.steps,
        pub metric: Wire<Out> = answer.metric,
        pub soft: SignedWire<Out> = answer.soft[0],
        pub delay: SignedWire<Out> = answer.delay,
        pub snr: Wire<Out> = answer.snr,
    } where {
        (delays.header_words, delays.checking, delays.locating) = (1, 2, Locator::LATENCY as usize + 4);
        delays.plain_words = 2 + usize::from(build.given);
        delays_in_ram(1);
        let stream = Stream::new([in_valid, in_last, out_ready], &word, delays);
        let answer = enabled_by(true, || receive(&stream, &Request::new(&stream, build, formats), build, delays));
    }
}

impl Receiver {
    /// What a query takes. `window` counts steps.
    pub fn task(cell: &pucch::Cell, format: pucch::Format, resources: usize, window: usize, cqi_len: usize) -> Task {
        if format.cqi {
            let (spreading, rows) = (Spreading::Sequence, Cell::pilot_rows(cell.extended));
            let candidates = 1 + if cell.extended || cqi_len == 0 { 0 } else { turns_tried(format.ack_bits).1 };
            return Task::Coded {
                spreading,
                rows,
                branches: 2,
                candidates,
                words: vec![cqi_len.max(1)],
                beats: CODE_BITS,
            };
        }
        let hops = lte_hops(cell.extended, cell.shortened);
        Task::Shifts { hops, offsets: true, resources, messages: 1 << format.ack_bits, reach: window / 2 }
    }
}
