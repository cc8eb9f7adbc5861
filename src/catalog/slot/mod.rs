//! `nr_slot_rx` and `lte_subframe_rx`: their beats, rows and stimulus, over what each standard knows of its words.

pub mod lte;
pub mod nr;
mod stimulus;

use super::nr::polar::{bytes, text, unpacked};
use super::prelude::*;
use super::received;
use crate::model::receiver::Measures;
use crate::model::slot::{self, Grid, Heard, Slot};
use crate::rtl::slot::{SlotReceiver, Standard};
use crate::spec::layout::Sharing;
use crate::spec::lte::pucch::SUBCARRIERS;
use crate::spec::receiver::{DELAY_BITS, METRIC_BITS, SNR_BITS};
use crate::spec::signal::Iq;
use crate::spec::slot::{COUNT_BITS, Extent, LEVEL_BITS, Room, Sample, Status, WORD_BITS};
use crate::spec::word::{Fields, Shape};
use std::borrow::Cow;

const ANTENNAS: Parameter = Parameter { values: "1 2 4", about: "The antennas in a beat", ..received::ANTENNAS };
const TERMINALS: Parameter = Parameter {
    name: "terminals",
    values: "16 32 64 128",
    default: "128",
    about: "The entries of a slot that are served",
};
const KEPT: Parameter = Parameter {
    name: "kept",
    values: "2 4 8 16 32 64",
    default: "32",
    about: "The resource blocks of a grid that the entries may lie on; a block that hops takes two",
};
const LANES: Parameter = Parameter { about: "The subcarriers that the receiver takes in a clock", ..received::LANES };
/// The most bits that a result's beat has of a message.
const MESSAGE_BITS: usize = 24;

fields! {
    /// A slot.
    pub struct Request(words: &'static [Shape], sharing: Sharing) -> Response {
        /// The header, the words of each entry, and the grid
        word: Vec<u64> = unsigned(WORD_BITS).per_beat().holding(words).on_lanes(sharing.antennas, sharing),
    }

    /// What became of an entry.
    pub struct Report {
        /// If not, it is DTX, and all that a receiver tells is 0
        detected: bool = flag(),
        /// NR: a positive scheduling request
        sr: bool = flag(),
        /// The next beat is for the same entry, and has the next byte of its message
        more: bool = flag(),
        /// 0 served; 1 bad; 2 surplus, past the build's terminals or kept blocks
        status: usize = unsigned(2),
        /// Which of the entry's candidates
        resource: usize = unsigned(2),
        /// LTE formats 1a, 1b, 2a and 2b: the ACK bits; 1 is ACK
        ack: u64 = unsigned(2),
        /// The entry's
        handle: u64 = unsigned(WORD_BITS),
        /// LTE's report or format 3's message; NR's message, or a byte of one that has over 11 bits
        bits: u64 = unsigned(MESSAGE_BITS),
        /// 176 + 16 log2 of the SNR of a resource element on one antenna
        snr: u64 = unsigned(SNR_BITS),
        /// The delay in 64ths of a cyclic shift, which is 5.56 us at 15 kHz
        delay: i64 = signed(DELAY_BITS),
        /// 80 + 16 log2 of the energy found over the noise
        metric: u64 = unsigned(METRIC_BITS),
        /// 8 log2 of the mean energy of the block's elements on one antenna, in the grid's units; there after DTX too
        level: u64 = unsigned(LEVEL_BITS),
    }

    /// A report for each entry, those of one block together, and then one that is all 0.
    pub struct Response {
        /// After a bad header or a grid of the wrong length, the last beat has `error` and all are DTX
        reports: Vec<Report> = Report::fields().per_beat(),
    }
}

/// A terminal's entry, and the elements that it sends.
type Sent = (Vec<u64>, Vec<Iq>);
type EntryOf<S> = <<S as Words>::Slot as Slot>::Entry;

/// A build for one of the standards.
pub trait Words: Standard + Send + Sync + 'static {
    type Slot: Slot;
    const SHAPES: &'static [Shape];
    const SAMPLES: fn(&[u64], usize) -> std::ops::Range<usize>;
    const COLUMNS: &'static str;
    /// Those that have a value for each terminal.
    const OWN: &'static [&'static str];

    /// From the words after the first of the header, or of an entry.
    fn slot(&self, words: &[u64]) -> Self::Slot;
    fn listed(&self, header: &[u64], words: &[u64]) -> EntryOf<Self>;

    /// Those words, from a row that has one terminal's values.
    fn read(&self, row: &Row<'_>, n_prb: usize) -> Result<[Vec<u64>; 2], BadCell>;

    /// The entry's ACK bits and other bits; and the microseconds of a step of the search.
    fn lengths(&self, entry: &EntryOf<Self>) -> [usize; 2];
    fn step_us(&self, slot: &Self::Slot) -> f64;

    /// So many other bits take a beat for each byte.
    fn in_bytes(&self, _n_bits: usize) -> bool {
        false
    }

    /// A random header, its grid's width, and its terminals.
    fn draw(&self, terminals: usize, rng: &mut Rng) -> (Vec<u64>, usize, Vec<Sent>);
}

/// The samples follow the last entry.
fn samples_after(words: &[u64], [header, entry]: [usize; 2]) -> std::ops::Range<usize> {
    header + entry * Extent::unpack(words.first().copied().unwrap_or(0)).terminals..usize::MAX / 2
}

/// What a request has, as far as it goes.
struct Parsed<'a, S: Words> {
    slot: S::Slot,
    handles: Vec<u64>,
    entries: Vec<EntryOf<S>>,
    n_prb: usize,
    /// None, unless the request is good.
    antennas: Cow<'a, [Vec<Iq>]>,
}

pub struct Core<S> {
    pub standard: S,
    room: Room,
    lanes: usize,
}

impl<S: Words> Core<S> {
    fn new(standard: S, settings: &Settings, grid: &Parameter) -> Self {
        let [n_prb, antennas, terminals, kept, lanes] =
            [grid, &ANTENNAS, &TERMINALS, &KEPT, &LANES].map(|it| settings.number(it));
        Self { standard, room: Room { n_prb, antennas, terminals, kept }, lanes }
    }

    /// Each entry starts with its handle.
    pub fn request(&self, header: &[u64], entries: &[Vec<u64>], n_prb: usize, antennas: &[Vec<Iq>]) -> Request {
        let extent = Extent { terminals: entries.len(), n_prb, antennas_log2: antennas.len().ilog2() as usize };
        let sample = |n: usize, antenna: usize| {
            antennas.get(antenna).map_or(0, |all| Sample { i: all[n][0], q: all[n][1] }.pack())
        };
        let grid = (0..antennas[0].len()).flat_map(|n| (0..self.room.antennas).map(move |antenna| sample(n, antenna)));
        Request { word: [&[extent.pack()], header, &entries.concat()].concat().into_iter().chain(grid).collect() }
    }

    fn parse(&self, Request { word }: &Request) -> Option<Parsed<'_, S>> {
        let ([header_words, entry_words], Extent { n_prb, antennas_log2, .. }) =
            (self.standard.words(), Extent::unpack(word[0]));
        let (list, grid) = word.split_at(S::SAMPLES(word, 0).start.min(word.len()));
        let (header, list) = list.split_at_checked(header_words)?;
        let (slot, count) = (self.standard.slot(&header[1..]), 1 << antennas_log2);
        let is_whole = slot.is_valid() && grid.len() == self.room.antennas * slot.symbols() * n_prb * SUBCARRIERS;
        let antenna = |first| {
            grid[first..]
                .iter()
                .step_by(self.room.antennas)
                .map(|&it| Sample::unpack(it))
                .map(|it| [it.i, it.q])
                .collect()
        };
        let n_prb = if count <= self.room.antennas && n_prb <= self.room.n_prb { n_prb } else { 0 };
        Some(Parsed {
            handles: list.chunks_exact(entry_words).map(|words| words[0]).collect(),
            entries: list
                .chunks_exact(entry_words)
                .map(|words| self.standard.listed(&header[1..], &words[1..]))
                .collect(),
            antennas: (0..count).filter(|_| is_whole && n_prb > 0).map(antenna).collect(),
            n_prb,
            slot,
        })
    }

    /// The model's result for what [`Self::request`] takes, without the time that packing a grid does.
    pub fn modelled(&self, header: &[u64], entries: &[Vec<u64>], n_prb: usize, antennas: &[Vec<Iq>]) -> Response {
        let (handles, entries) =
            entries.iter().map(|words| (words[0], self.standard.listed(header, &words[1..]))).unzip();
        self.answer(Some(&Parsed {
            slot: self.standard.slot(header),
            handles,
            entries,
            n_prb,
            antennas: antennas.into(),
        }))
    }

    /// From an entry's beats.
    pub fn message(&self, beats: &[Report], n_bits: usize) -> Vec<bool> {
        let parts: Vec<u64> = beats.iter().map(|beat| beat.bits).collect();
        if self.standard.in_bytes(n_bits) { unpacked(&parts, n_bits) } else { bits_of(parts.iter().sum(), n_bits) }
    }

    fn serve(&self, parsed: &Parsed<'_, S>) -> Vec<slot::Report> {
        slot::serve(
            &parsed.slot,
            &parsed.entries,
            &Grid { n_prb: parsed.n_prb, antennas: &parsed.antennas },
            &self.room,
        )
    }

    fn answer(&self, parsed: Option<&Parsed<'_, S>>) -> Response {
        let beats = |(slot::Report { entry, status, heard, level }, parsed): (_, &Parsed<'_, S>)| {
            let ([_, n_bits], handle) = (self.standard.lengths(&parsed.entries[entry]), parsed.handles[entry]);
            let (detected, is_asked) = (heard.is_some(), status == Status::Served && !parsed.antennas.is_empty());
            let is_long = is_asked && self.standard.in_bytes(n_bits);
            let Heard { resource, sr, ack, bits, measures: Measures { delay, metric, snr } } =
                heard.unwrap_or(Heard { bits: vec![false; n_bits], ..Heard::default() });
            let parts = if is_long { bytes(&bits) } else { vec![word_of(bits.into_iter().take(MESSAGE_BITS))] };
            let common = Report { status: status as usize, handle, level, ..Report::default() };
            let common = Report { detected, sr, resource, ack, snr, delay, metric, ..common };
            let last = parts.len() - 1;
            parts.into_iter().enumerate().map(move |(n, bits)| Report { more: n < last, bits, ..common.clone() })
        };
        let reports = parsed.into_iter().flat_map(|parsed| self.serve(parsed).into_iter().map(move |it| (it, parsed)));
        Response { reports: reports.flat_map(beats).chain([Report::default()]).collect() }
    }

    /// The words of the header and of each entry. A list of candidates has slashes between them.
    fn read_entries(&self, row: &Row<'_>, n_prb: usize) -> Result<(Vec<u64>, Vec<Vec<u64>>), BadCell> {
        let handles = row.integers("handle", 0..=u32::MAX.into())?;
        if !(1..1 << COUNT_BITS).contains(&handles.len()) {
            return Err(BadCell::new("handle", format!("there are {} terminals; give 1 to 255", handles.len())));
        }
        if let Some(twice) = (0..handles.len()).find(|&n| handles[..n].contains(&handles[n])) {
            return Err(BadCell::new("handle", format!("two terminals have {}", handles[twice])));
        }
        let list = |&column: &&'static str| match Vec::from_iter(row.text(column).split_whitespace()) {
            values if values.len() <= 1 || values.len() == handles.len() => Ok(values),
            values => {
                Err(BadCell::new(column, format!("there are {} values for {} handles", values.len(), handles.len())))
            }
        };
        let lists = S::OWN.iter().map(list).collect::<Result<Vec<_>, _>>()?;
        let (mut header, mut entries) = (Vec::new(), Vec::new());
        for (n, handle) in handles.into_iter().enumerate() {
            let own = |values: &Vec<&str>| {
                values.get(n).or(values.first()).filter(|&&it| it != "-").map(|it| it.replace('/', " "))
            };
            let texts: Vec<String> = lists.iter().map(|values| own(values).unwrap_or_default()).collect();
            let cells: Vec<_> = S::OWN.iter().copied().zip(texts.iter().map(String::as_str)).collect();
            let at = |bad: BadCell| BadCell::new(bad.column, format!("handle {handle}: {}", bad.cause));
            let [first, words] = self.standard.read(&row.with(&cells), n_prb).map_err(at)?;
            (header, _) = (first, entries.push([vec![handle as u64], words].concat()));
        }
        Ok((header, entries))
    }
}

impl<S: Words> Typed for Core<S> {
    type Request = Request;

    fn outline(&self) -> Outline {
        let request = Request::fields(S::SHAPES, Sharing { samples: S::SAMPLES, antennas: self.room.antennas });
        Outline::new(request, Response::fields(), &["handle", S::COLUMNS, received::COLUMNS])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(SlotReceiver::new(&self.standard, &self.room, self.lanes))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let count = |request: &Request| Timing::streaming(request.word.len() / self.room.antennas, 2000);
        let rate = "a beat a clock, while the slot before is being served";
        Clocks::new(rate, "by the entries; docs/channels/slot.md has a table", count).estimated()
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| self.parse(request).filter(|it| !it.antennas.is_empty()).map(|it| self.answer(Some(&it)))
    }

    fn refusal(&self, request: &Request) -> Response {
        self.answer(self.parse(request).as_ref())
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let n_prb = row.number("grid_prb", 1..=self.room.n_prb)?;
        let (header, entries) = self.read_entries(row, n_prb)?;
        let elements = self.standard.slot(&header).symbols() * n_prb * SUBCARRIERS;
        let antennas = received::antennas(row, self.room.antennas, WORD_BITS / 2, elements)?;
        let antennas = antennas.ok_or_else(|| BadCell::new("re", "each row is a slot, and needs its grid"))?;
        Ok(vec![self.request(&header, &entries, n_prb, &antennas)])
    }

    /// A list in each, in the order of the row's handles.
    fn cells(&self, request: &Request, result: &Response) -> Cells {
        let parsed = self.parse(request).expect("the request is good");
        let (step_us, reports) = (self.standard.step_us(&parsed.slot), &result.reports[..result.reports.len() - 1]);
        let of_entry = |(&handle, entry): (&u64, &EntryOf<S>)| {
            let report = reports.iter().find(|it| it.handle == handle).cloned().unwrap_or_default();
            let Report { detected, status, snr, .. } = report;
            let beats = Vec::from_iter(reports.iter().filter(|it| it.handle == handle).cloned());
            let or_dash = |text: String| vec![if detected && !text.is_empty() { text } else { "-".into() }];
            let [ack_bits, n_bits] = self.standard.lengths(entry);
            let statuses = [(Status::Served, "served"), (Status::Bad, "bad"), (Status::Surplus, "surplus")];
            cells![
                handle = handle,
                status = &[statuses.iter().find(|it| it.0 as usize == status).map_or("", |it| it.1)][..],
                detected = detected,
                ack_bits = &or_dash(bit_string(report.ack, ack_bits))[..],
                bits = &or_dash(text(&self.message(&beats, n_bits)))[..],
                sr = report.sr,
                resource = &or_dash(report.resource.to_string())[..],
                snr_db = &or_dash(received::snr_db(snr).unwrap_or_default())[..],
                timing_us = &or_dash(received::timing_us(0, report.delay, snr, step_us))[..],
                metric = report.metric,
                level_db = &[format!("{:.1}", 10.0 * 2f64.log10() * report.level as f64 / 8.0)][..],
            ]
        };
        parsed.handles.iter().zip(&parsed.entries).map(of_entry).reduce(Cells::followed_by).unwrap_or_default()
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        self.scene(rng.random_range(0..5), rng)
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        self.extremes(rng)
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        self.sift(false, self.misshapen(rng))
    }

    fn long_silence(&self, _: &Request) -> u64 {
        super::nr::pucch::stimulus::LONGEST_WORK
    }

    fn benchmark(&self) -> (Request, String) {
        let request = self.scene(1, &mut seeded(0));
        let unit = format!("slots/s of {} resource blocks", Extent::unpack(request.word[0]).n_prb);
        (request, unit)
    }
}
