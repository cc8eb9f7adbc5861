use super::waveform::{Waveform, number};
use crate::rtl::datapath::{Loop, delays_in_ram, enabled_by};
use crate::rtl::lte::pucch::cell::Cell;
use crate::rtl::prelude::*;
use crate::rtl::pucch::coded::Format;
use crate::rtl::pucch::shift::ShiftChannel;
use crate::rtl::pucch::*;
use crate::spec::lte::pucch::words::SampleWord;
use crate::spec::lte::pucch3::words::{QueryWord, TerminalWord};
use crate::spec::lte::pucch3::{Coding, SYMBOLS};
use crate::spec::receiver::coded::Spreading;

/// A request's words, and what follows from them.
struct Request {
    waveform: Waveform,
    size: Geometry,
    ask: Val,
    query: Query,
}

impl Request {
    fn new(stream: &Stream, build: &Build) -> Self {
        let (cell, cell_word) = Cell::received(stream);
        let size = cell.geometry(cell_word, build.antennas);
        let ask = stream.hold::<QueryWord>(stream.is_query() & stream.count.is(0));
        let rnti = stream.hold::<TerminalWord>(stream.is_query()).field("rnti");
        let sequenced = cell.sequenced(stream);
        let waveform = Waveform::new(cell, [ask.field("n_pucch"), rnti, ask.field("n_bits")]);
        let bad = waveform.cell.bad | waveform.is(None) | !stream.words.is(2) | ask.field("starts_block");
        let query = Query { coded: true.into(), sequenced, ..Query::new(bad.reg(), ask.field("strictness")) };
        Self { waveform, size, ask, query }
    }
}

impl Channel for Request {
    fn geometry(&self) -> Geometry {
        self.size
    }

    fn place(&self, slot: Loop, symbol: Loop, _: Loop) -> [Val; 3] {
        Cell::place(slot, symbol)
    }

    /// After the DFT, `k` is the number of a value.
    fn element(&self, at: Element, _: Val, _: &[Val]) -> Known {
        let (slot, waveform) = (at.row.bit(3), &self.waveform);
        let (angle, symbol) =
            (waveform.carrier(slot, at.row.bits(0..3), at.k, 0.into()).phase.angle(), number(slot, at.k));
        Known { angles: vec![angle], symbol, bits: pair(waveform.scrambling, symbol) }
    }

    fn query(&self) -> Query {
        self.query
    }

    fn shifts(&self) -> Option<&dyn ShiftChannel> {
        None
    }

    fn coded(&self) -> Option<Format> {
        let (waveform, is_raw) = (&self.waveform, |coding: Option<Coding>| coding.is_none_or(Coding::is_raw));
        Some(Format {
            short: waveform.cell.shortened,
            last_pair: waveform.is(Some(Coding::Twice)).select(SYMBOLS / 2 - 1, SYMBOLS - 1),
            message_bits: waveform.of(|coding, n_bits| if is_raw(coding) { 0 } else { n_bits }),
            dual: waveform.is(Some(Coding::Dual)),
            raw: waveform.of(|coding, _| is_raw(coding).into()),
            searched: !self.ask.field("window").is(0),
            ..waveform.cell.format(Spreading::Dft)
        })
    }
}

datapath! {
    /// The receiver of format 3: a packet of words in, with a block to store if there is a new one and then a query.
    pub struct Receiver(build: &Build, delays: &mut Delays) {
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
        pub bits: Wire<Out> = answer.message,
        pub timing: SignedWire<Out> = answer.steps,
        pub metric: Wire<Out> = answer.metric,
        pub soft: Vec<SignedWire<Out>> = answer.soft.into(),
        pub delay: SignedWire<Out> = answer.delay,
        pub snr: Wire<Out> = answer.snr,
    } where {
        (delays.header_words, delays.checking) = (1, 2);
        delays_in_ram(5);
        let stream = Stream::new([in_valid, in_last, out_ready], &word, delays);
        let answer = enabled_by(true, || receive(&stream, &Request::new(&stream, build), build, delays));
    }
}

impl Receiver {
    /// What a query takes. The detector runs for a codeword too.
    pub fn task(extended: bool, n_bits: usize) -> Task {
        let coding = Coding::of(n_bits).expect("there is such a length");
        let words = match coding {
            Coding::Single => vec![n_bits],
            Coding::Dual => vec![n_bits.div_ceil(2), n_bits / 2],
            _ => vec![1],
        };
        let (rows, beats) = (Cell::pilot_rows(extended), coding.soft_values() / 2);
        Task::Coded { spreading: Spreading::Dft, rows, branches: 2, candidates: 1, words, beats }
    }
}
