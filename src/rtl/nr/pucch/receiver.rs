use super::sequences::Sequences;
use super::waveform::{Carrier, Waveform, shaped};
use crate::rtl::datapath::{Loop, delays_in_ram, enabled_by};
use crate::rtl::prelude::*;
use crate::rtl::pucch::coded::Format;
use crate::rtl::pucch::shift::{self, Layout, Shape, ShiftChannel};
use crate::rtl::pucch::*;
use crate::rtl::signal::Turn;
use crate::spec::nr::pucch::precoded::FINE_BITS;
use crate::spec::nr::pucch::words::*;
use crate::spec::nr::pucch::*;
use crate::spec::nr::uci::MAX_K;
use crate::spec::receiver::MAX_RESOURCES;
use crate::spec::receiver::coded::{FLAT_BLOCKS, Spreading};
use crate::spec::receiver::shift::{Offsets, nr_hops};
use crate::spec::signal::{ANGLE_BITS, Phase};

/// A request's words, and what follows from them.
struct Request {
    waveform: Waveform,
    size: Geometry,
    /// The last word, and the shift and the cover of the resource that is being issued.
    ask: Val,
    resource: Val,
    query: Query,
    formats: Formats,
    long: Option<long::Format>,
}

impl Request {
    fn new(stream: &Stream, build: &Build, formats: Formats) -> Self {
        let [place, identity] =
            [stream.hold::<Place>(stream.is_header(0)), stream.hold::<Identity>(stream.is_header(1))];
        let [hops, terminal] = [stream.hold::<Hops>(stream.is_header(2)), stream.hold::<Terminal>(stream.is_header(3))];
        let header = [place, identity, hops, terminal, stream.hold::<Pilots>(stream.is_header(4))];
        let waveform = Waveform::new(header, formats, stream.is_header(1), stream.prepare);
        let Waveform { is: [.., is_2], precoded, last_symbol, last_block, n_prb, .. } = waveform;
        let coded = if formats.has[0] || formats.has[1] { is_2 | precoded } else { true.into() };
        let antenna_bits =
            (place.field("four_antennas") & (build.antennas == 4)).select(2, place.field("two_antennas"));
        let rows =
            is_2.select(n_prb.shift_up(last_symbol.bit(0)), last_symbol + 1).within(0..=2 * MAX_WIDTH as i64).reg();
        let size = Geometry { antenna_bits, last_slot: 0.into(), last_symbol, last_block, rows };

        let ask = stream.asked::<Ask>(stream.is_query());
        let listed = |n: usize| stream.asked::<Ask>(stream.is_query() & stream.count.is(n)).bits(0..7);
        let resource =
            stream.resource.choose(&(0..MAX_RESOURCES).map(listed).collect::<Vec<_>>()).reg().shaped::<Ask>();
        let (n_bits, length) =
            (ask.field("n_bits"), stream.asked::<Length>(stream.is_query() & stream.count.is(0)).field("length"));
        let is_polar = n_bits.is(LONG) & formats.polar();
        let most = || (waveform.e.saturate(0..=32).reg()).map(|e| most_bits(e) as i64).reg();
        let of_block = if formats.precoded() { n_bits.gt(most()) } else { rows.is(1).reg() & n_bits.is(MAX_K) };
        let ambiguous = coded & is_polar.select(!waveform.holds(length), of_block);
        let misfit =
            !waveform.fits(["shift", "cover", "n_bits"].map(|name| ask.field(name))) | ask.field("starts_block");
        let misfit = (misfit | ambiguous).reg();
        let any_misfit = State::new("misfit", 0..=1, misfit);
        let next = misfit | (any_misfit.now & (stream.words.gt(1) & !is_polar).reg());
        any_misfit.set(next);
        let (too_many, no_block) = (
            is_polar.select(!stream.words.is(2), stream.words.gt(coded.select(1, MAX_RESOURCES))),
            !stream.stored & !stream.began,
        );
        let query = Query {
            coded,
            sequenced: waveform.sequences.get("done"),
            last_resource: is_polar.select(0, (stream.words - 1).bits(0..2)),
            noise: build.given.then(|| identity.field("noise").truncate(1)),
            ..Query::new((waveform.bad | too_many | no_block).reg() | next, ask.field("strictness"))
        };
        let long = (formats.precoded() || formats.polar()).then(|| long::Format {
            chosen: (precoded | is_polar.steady()).reg(),
            precoded,
            shape: waveform.pilots,
            bpsk: waveform.bpsk,
            spread: waveform.spread,
            cover: ask.field("cover").bits(0..2).steady(),
            block_bits: Self::block_bits(&waveform),
            n_bits: is_polar.select(length, n_bits).steady().reg(),
            e: waveform.e,
            is_polar: is_polar.steady().reg(),
            polar: build.polar,
            seed: waveform.seed,
            searched: !ask.field("window").steady().is(0),
        });
        Self { waveform, size, ask, resource, query, formats, long }
    }

    /// A coded format's row is its symbol above its block.
    fn block_bits(waveform: &Waveform) -> usize {
        if waveform.last_block.constant().is_some() { 0 } else { waveform.last_block.span().bits() }
    }

    /// Anything that follows from the format, the message's length and whether a request may come with it.
    fn of(&self, key: Val, bits: usize, number: impl Fn(usize, usize, bool, usize) -> usize) -> Val {
        let asked = self.waveform.is[1].above(self.ask.field("n_bits"), 2).above(self.ask.field("sr_occasion"), 1);
        let entry = |key: usize| {
            let (asked, rest) = (key >> bits, key % (1 << bits));
            number(asked >> 3, (asked >> 1 & 3).min(2), asked % 2 == 1, rest) as i64
        };
        asked.above(key, bits).map(entry).reg()
    }
}

impl Channel for Request {
    fn geometry(&self) -> Geometry {
        self.size
    }

    fn place(&self, _: Loop, symbol: Loop, block: Loop) -> [Val; 3] {
        let (coded, second) = (self.waveform.is[2], symbol.index.bit(0));
        let middle = |format| self.waveform.of(|shape| Allocation { format, ..shape }.branches()[0].end - 1);
        let middle = self.waveform.precoded.select(middle(3), middle(1));
        let of_shifts = [symbol.index.gt(middle), symbol.index, symbol.ending | symbol.index.is(middle)];
        let of_coded =
            [second.above(block.index.truncate(1), 3), second.above(block.index, 4), block.ending | block.index.bit(0)];
        let row = symbol.index.above(block.index, Self::block_bits(&self.waveform));
        let of_precoded = [of_shifts[0], row, of_shifts[2] & block.ending];
        [0, 1, 2].map(|n| self.waveform.precoded.select(of_precoded[n], coded.select(of_coded[n], of_shifts[n])))
    }

    fn element(&self, at: Element, coded: Val, more: &[Val]) -> Known {
        let (waveform, bits) = (&self.waveform, Self::block_bits(&self.waveform));
        let (precoded, late) = (waveform.precoded & coded, Turn::of(at.late, |late| Phase::of(23 * late, 24)));
        let shift = Turn::twelfths(waveform.cover_shift(self.ask.field("cover").steady())).reg().or(precoded, late);
        let symbol = precoded.select(at.row.truncate(bits).bits(0..4), coded.select(at.row.bit(4), at.row.bits(0..4)));
        let Carrier { sequences, base, pilot, bits, symbol } =
            waveform.carrier([at.branch.bit(0), symbol, at.row.bits(0..4), at.k], shift, more);
        let first = Turn::qpsk(bits, 1.into()).or(coded & !precoded, sequences[0]).only(pilot | !coded);
        let mut angles: Vec<Val> = [&[first], &sequences[1..]].concat().into_iter().map(Turn::angle).collect();
        if base.constant().is_none() {
            angles[0] = (angles[0] + pilot.select(base.truncate(FINE_BITS - ANGLE_BITS), 0)).bits(0..ANGLE_BITS).reg();
        }
        Known { angles, symbol, bits }
    }

    fn long(&self) -> Option<long::Format> {
        self.long.clone()
    }

    fn query(&self) -> Query {
        self.query
    }

    fn shifts(&self) -> Option<&dyn ShiftChannel> {
        (self.formats.has[0] || self.formats.has[1]).then_some(self)
    }

    fn coded(&self) -> Option<Format> {
        let Geometry { last_symbol, last_block, .. } = self.size;
        self.formats.has[2].then(|| Format {
            shape: (!last_block.is(0)).reg(),
            last_symbol: last_symbol.bit(0),
            last_stretch: last_block.truncate(1),
            short: (!last_block.is(0) & !last_block.bit(0)).reg(),
            last_pair: (2 * DATA.len() - 1).into(),
            message_bits: self.ask.field("n_bits").steady(),
            searched: !self.ask.field("window").steady().is(0),
            ..Format::new(Spreading::None, [1, FLAT_BLOCKS].map(|rows| vec![false; rows]))
        })
    }
}

impl ShiftChannel for Request {
    fn layout(&self) -> Layout {
        let built = |allocation: &Allocation| allocation.fits_slot() && self.formats.has[allocation.format];
        let any = (0..32).map(shaped).find(built).expect("the build has a shift format");
        let shapes = (0..32).map(|shape| Some(shaped(shape)).filter(built).unwrap_or(any));
        let shapes = shapes.map(|it| (nr_hops(&it), it.branches()[0].end));
        let shapes = shapes.map(|(hops, second_row)| Shape { offsets: Offsets::nr(&hops), hops, second_row }).collect();
        // Format 0 has one symbol or two.
        let shape = if self.formats.has[1] { self.waveform.shape } else { self.waveform.shape.bits(0..2) };
        Layout { shapes, shape, spacing: 1.into() }
    }

    fn message_bits(&self) -> Val {
        self.of(0.into(), 0, |format, n_bits, sr_occasion, _| message_bits(format, n_bits, sr_occasion))
    }

    fn reach(&self) -> Val {
        let halves = self.ask.field("window").truncate(1);
        self.of(halves, 2, |format, n_bits, sr_occasion, halves| {
            halves.min(widest_window(format, n_bits, sr_occasion) / 2)
        })
    }

    fn place(&self, hold: &dyn Fn(Val) -> Val, message: Val, _: Val) -> shift::Place {
        let [bare, long, _] = self.waveform.is;
        let key = hold(self.ask.field("n_bits").bits(0..2)).above(message, 3);
        let of = |number: fn(usize, u64, bool) -> usize| {
            let entry = |n_bits: usize, message: u64| {
                number(n_bits, message & ones(n_bits), n_bits == 0 || message >> n_bits == 1)
            };
            key.map(|key| entry((key / 8).min(2), key as u64 % 8) as i64)
        };
        let further = bare.select(of(|n_bits, bits, sr| message_shift(n_bits, bits, sr).unwrap_or(0)), 0);
        let shift = hold(self.resource.field("shift").within(0..=SUBCARRIERS as i64 - 1));
        shift::Place {
            shift: if further.constant().is_some() { shift } else { (shift + further.reg()).reg() },
            cover: hold(long.select(self.resource.field("cover"), 0)),
            quarter: long.select(of(|n_bits, bits, _| qpsk_phase(data_bits(n_bits, bits)) / 2), 0).reg(),
            ack: of(|_, bits, sr| bits as usize + 4 * usize::from(sr)).reg(),
        }
    }
}

datapath! {
    /// The receiver: a packet of words in, with a block to store if there is a new one and then a query; a result out.
    pub struct Receiver(build: &Build, formats: Formats, delays: &mut Delays) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Vec<Wire<In>> = wires(build.lanes, WORD_BITS),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = stream.in_ready(),
        pub out_valid: Signal<Out, Bit> = answer.valid,
        pub out_last: Vec<Signal<Out, Bit>> = of_polar(answer.last),
        pub error: Signal<Out, Bit> = answer.error,
        pub detected: Signal<Out, Bit> = answer.detected,
        pub sr: Signal<Out, Bit> = answer.ack.bit(2),
        pub timing: SignedWire<Out> = answer.steps,
        pub bits: Wire<Out> = answer.message | answer.ack.bits(0..2),
        pub resource: Wire<Out> = answer.resource,
        pub metric: Wire<Out> = answer.metric,
        pub delay: SignedWire<Out> = answer.delay,
        pub snr: Wire<Out> = answer.snr,
        pub byte: Vec<Wire<Out>> = of_polar(answer.soft[0]),
    } where {
        (delays.header_words, delays.plain_words, delays.checking) = (HEADER_WORDS, 1, 2);
        let of_polar = |value: Val| Vec::from_iter(formats.polar().then_some(value));
        delays_in_ram(2);
        let stream = Stream::new([in_valid, in_last, out_ready], &word, delays);
        let answer = enabled_by(true, || receive(&stream, &Request::new(&stream, build, formats), build, delays));
    }
}

impl Receiver {
    /// What a query takes, and a block if it comes with one.
    pub fn work(
        allocation: &Allocation,
        antennas: usize,
        new_block: bool,
        resources: usize,
        ask: &Ask,
        n_bits: usize,
    ) -> Work {
        let (format, Ask { sr_occasion, window, .. }) = (allocation.format, *ask);
        let task = if allocation.is_precoded() || n_bits > MAX_K {
            Task::Long(long::Timing { allocation: *allocation, n_bits })
        } else if format == 2 {
            let (rows, stretches) = (allocation.n_prb.min(FLAT_BLOCKS), allocation.n_prb.div_ceil(FLAT_BLOCKS));
            let (candidates, rows, branches) = (rows, vec![false; rows], allocation.n_symbols * stretches);
            Task::Coded { spreading: Spreading::None, rows, branches, candidates, words: vec![n_bits], beats: 1 }
        } else {
            let messages = 1 << message_bits(format, n_bits, sr_occasion);
            let reach = window.min(widest_window(format, n_bits, sr_occasion)) / 2;
            let hops = nr_hops(allocation);
            Task::Shifts { offsets: Offsets::nr(&hops).is_some(), hops, resources, messages, reach }
        };
        let block = new_block.then(|| (antennas * allocation.elements(), Sequences::clocks(allocation) as usize));
        Work { block, query_words: resources + usize::from(n_bits > MAX_K), antennas, task }
    }
}
