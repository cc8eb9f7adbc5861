//! The receiver, from its parts.

use super::answer::{Answer, Found, answer};
use super::coded::{Engine, Format};
use super::control::Control;
use super::front::{Element, Front, Geometry, Known, Sample};
use super::shift::{ShiftChannel, Transform};
use super::timing::Delays;
use super::{lanes, long};
use crate::rtl::correlator::plan::Plan;
use crate::rtl::datapath::{Loop, enabled_by};
use crate::rtl::nr::polar;
use crate::rtl::prelude::*;
use crate::rtl::signal::PolarUnit;
use crate::spec::signal::Multiplier;

/// What a receiver is built with.
#[derive(Clone, Debug)]
pub struct Build {
    /// The most antennas: 2 or 4.
    pub antennas: usize,
    /// The subcarriers that a beat has.
    pub lanes: usize,
    /// The noise comes with the requests.
    pub given: bool,
    pub multiplier: Multiplier,
    /// That of the coded formats' detector.
    pub plan: Plan,
    pub bank: usize,
    pub polar: Option<polar::Build>,
}

/// The words of the requests, and what the control does with them. See [`Control`].
pub struct Stream {
    pub(super) control: Child,
    /// The sink is ready; and the same for the parts that stall with it.
    pub(super) sink: Val,
    pub out_ready: Val,
    /// The first lane has every word that is no sample.
    pub word: Val,
    pub samples: Vec<Val>,
    pub sample: Val,
    pub count: Val,
    pub prepare: Val,
    pub blank: Val,
    pub alone: Val,
    pub locate: Val,
    /// Of the query that is being issued: with the last, how many words it has.
    pub began: Val,
    pub stored: Val,
    pub resource: Val,
    pub words: Val,
}

impl Stream {
    pub fn new([in_valid, in_last, out_ready]: [Val; 3], words: &[Val], delays: &Delays) -> Self {
        let is_wide = words.len() > 1;
        let (control, samples) = if is_wide {
            enabled_by(true, || lanes::control(words, delays))
        } else {
            let control = Control::new(delays.header_words, delays.checking, delays.locating > 0);
            let control = Child::new("control", control).set("in_word", words[0]).set("out_ready", out_ready);
            (control, vec![control.get("word")])
        };
        control.set("in_valid", in_valid).set("in_last", in_last);
        let serial = |port: &str, otherwise: bool| if is_wide { otherwise.into() } else { control.get(port) };
        let asked = |port: &str| if is_wide { control.get(port).at_stage(0) } else { control.get(port) };
        Self {
            control,
            sink: out_ready.steady(),
            out_ready: if is_wide { true.into() } else { out_ready.steady() },
            word: samples[0],
            samples,
            sample: control.get("sample").with_reset(),
            count: control.get("count"),
            prepare: control.get("prepare").with_reset(),
            blank: control.get("blank"),
            alone: serial("alone", true),
            locate: serial("locate", false).with_reset(),
            began: asked("began"),
            stored: asked("stored"),
            resource: asked("resource"),
            words: asked(if is_wide { "words" } else { "count" }),
        }
    }

    pub fn is_wide(&self) -> bool {
        self.samples.len() > 1
    }

    pub fn in_ready(&self) -> Val {
        self.control.get("in_ready")
    }

    /// This word is that one of a header.
    pub fn is_header(&self, place: usize) -> Val {
        self.control.get("header") & self.count.is(place)
    }

    pub fn is_query(&self) -> Val {
        self.control.get("query")
    }

    /// The last word with which `load` was set.
    pub fn hold<W: Fields>(&self, load: Val) -> Val {
        self.word.hold(load).shaped::<W>()
    }

    /// The same for a word of a query. With several lanes it is good only on the clock of the issue.
    pub fn asked<W: Fields>(&self, load: Val) -> Val {
        if self.is_wide() { self.hold::<W>(load).at_stage(0) } else { self.hold::<W>(load) }
    }
}

/// What one of the three cores knows of its requests and its signal. Its geometry and its coded format are steady.
pub trait Channel {
    fn geometry(&self) -> Geometry;

    /// For a row of the samples as they arrive: its branch, its number, and whether it is the branch's last.
    fn place(&self, slot: Loop, symbol: Loop, block: Loop) -> [Val; 3];

    /// `more` has the subcarrier of each further lane, for a shift format.
    fn element(&self, at: Element, coded: Val, more: &[Val]) -> Known;

    fn query(&self) -> Query;

    fn shifts(&self) -> Option<&dyn ShiftChannel>;

    fn coded(&self) -> Option<Format>;

    fn long(&self) -> Option<long::Format> {
        None
    }
}

/// What every query has. See [`Control`].
#[derive(Clone, Copy)]
pub struct Query {
    pub bad: Val,
    pub spoilt: Val,
    pub coded: Val,
    /// The block's sequences are made.
    pub sequenced: Val,
    pub located: Val,
    /// The number of its last resource.
    pub last_resource: Val,
    pub strictness: Val,
    /// The level of the noise in one real value, in a build that is given it.
    pub noise: Option<Val>,
}

impl Query {
    /// One of a shift format, for one resource that needs no finding.
    pub fn new(bad: Val, strictness: Val) -> Self {
        let (no, yes) = (Val::from(false), Val::from(true));
        Self { bad, spoilt: no, coded: no, sequenced: yes, located: yes, last_resource: no, strictness, noise: None }
    }

    /// For as long as no other follows.
    pub(super) fn steady(self) -> Self {
        Self { strictness: self.strictness.steady(), noise: self.noise.map(Val::steady), ..self }
    }
}

/// Only what leads straight to the results stalls with the sink. The rest runs while no result is on its way.
pub fn receive(stream: &Stream, channel: &impl Channel, build: &Build, delays: &mut Delays) -> Answer {
    if stream.is_wide() {
        return lanes::receive(stream, channel, build, delays);
    }
    let (control, query, size) = (stream.control, channel.query(), channel.geometry());
    let [issue, start, refuse] = ["issue", "transform", "refuse"].map(|port| control.get(port).with_reset());
    let polar = PolarUnit::new(if channel.shifts().is_some() || channel.long().is_some() { 15 } else { 14 });
    let front = Front::new(stream, channel, &size, &polar);
    let transform = channel.shifts().map(|shifts| Transform::new(start, shifts, &size));
    let engines = Engines::new(issue & query.coded, stream, channel, &size);

    let wanted = [transform.as_ref().map(Transform::element), engines.element()];
    let element = wanted.into_iter().flatten().reduce(|shifts, coded| coded.or(query.coded, shifts));
    let element = element.expect("a build has a format");
    let known = scope("waveform", || channel.element(element, query.coded, &[]));
    let (sample, alike) = front.read(element, known.angles[0]);

    let (gain, stored) = (&|antenna, branch| front.gain(antenna, branch), stream.stored);
    let shared = Shared { stream, query, size, gain, polar: &polar, sample, stored, alike, build };
    let shifts = transform.map(|transform| transform.finish(issue & !query.coded, &shared, delays));
    let (coded, long) = engines.finish(&known, &shared, delays);
    let found: Vec<_> = shifts.iter().map(|shifts| shifts.found).chain(coded.map(|coded| coded.0)).collect();
    let answer =
        scope("answer", || enabled_by(stream.out_ready, || answer(&found, control.get("coding"), refuse, &size)));
    (delays.loading, delays.answering) = (front.clocks, answer.valid.stage());
    let answer = long.map_or(answer, |long| answer.or(long));
    polar.close();

    let [accepting, untransformed, transformed] =
        shifts.map_or([true, false, false].map(Val::from), |it| [it.accepting, it.untransformed, it.transformed]);
    control.set("answered", answer.valid & answer.last).set("last_sample", front.last_sample);
    control.set("bad", query.bad).set("spoilt", query.spoilt).set("ready", front.loaded & query.sequenced);
    control.set("last_resource", stream.resource.is(query.last_resource).reg()).set("located", query.located);
    control.set("untransformed", untransformed & !query.coded).set("transformed", transformed);
    control.set("coded", query.coded).set("released", coded.map_or(false.into(), |coded| coded.1));
    control.set("accepting", accepting | query.coded);
    answer
}

/// Those for the coded formats that a build has.
pub struct Engines {
    short: Option<Engine>,
    long: Option<(long::Engine, Val)>,
}

impl Engines {
    pub fn new(issue: Val, stream: &Stream, channel: &impl Channel, size: &Geometry) -> Self {
        let is_long = channel.long().map_or(false.into(), |format| format.chosen);
        let long = |format| (scope("long", || long::Engine::new(issue & is_long, stream.alone, format, size)), is_long);
        Self {
            short: channel.coded().map(|format| Engine::new(issue & !is_long, format, size)),
            long: channel.long().map(long),
        }
    }

    pub fn element(&self) -> Option<Element> {
        let short = self.short.as_ref().map(Engine::element);
        let either =
            |(long, is_long): &(long::Engine, Val)| short.map_or(long.element(), |it| long.element().or(*is_long, it));
        self.long.as_ref().map(either).or(short)
    }

    /// What [`Engine::finish`] gives, and the long formats' answer.
    pub fn finish(
        self,
        known: &Known,
        shared: &Shared<'_>,
        delays: &mut Delays,
    ) -> (Option<(Found, Val)>, Option<Answer>) {
        let (answer, gaps) = self.long.map(|(long, _)| scope("long", || long.finish(shared))).unzip();
        delays.gaps = gaps.unwrap_or_default();
        (self.short.map(|engine| engine.finish(known, shared, delays)), answer)
    }
}

/// What the back ends draw on.
#[derive(Clone, Copy)]
pub struct Shared<'a> {
    pub stream: &'a Stream,
    pub query: Query,
    pub size: Geometry,
    /// What brings an antenna's branch to the unit level, a stage later.
    pub gain: &'a dyn Fn(Val, Val) -> Val,
    pub polar: &'a PolarUnit,
    /// The element that the back end asked for.
    pub sample: Sample,
    /// There is a block; and two of its antennas hear alike.
    pub stored: Val,
    pub alike: Val,
    pub build: &'a Build,
}
