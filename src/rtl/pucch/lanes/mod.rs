//! The receiver with several lanes: the same arithmetic on several subcarriers a clock, and several blocks at once.
//!
//! A query's words are values at stage 0 of its issue, and nothing after that ever stalls: the control admits only
//! as many queries as the queue of answers can hold.

mod control;
mod front;

use super::answer::{Answer, answer};
use super::receiver::{Build, Channel, Engines, Shared, Stream};
use super::shift::lanes::{Asked, Transform};
use super::timing::Delays;
use crate::rtl::datapath::{Queue, tables_in_logic};
use crate::rtl::prelude::*;
use crate::rtl::signal::PolarUnit;
use crate::spec::lte::pucch::words::CellWord;
pub use control::BANK_BITS;
use control::{Control, OWED_BITS};
pub use front::Front;

/// The control, and the beat that it has taken.
pub fn control(words: &[Val], delays: &Delays) -> (Child, Vec<Val>) {
    let control = Child::new("control", Control::new(delays.header_words, delays.plain_words));
    let (first, [position, seeing]) = (words[0].steady(), ["position", "seeing"].map(|port| control.get(port)));
    let differs: Vec<Val> = (0..delays.header_words).map(|n| !first.is(first.hold(seeing & position.is(n)))).collect();
    control
        .set("in_differs", position.choose(&differs))
        .set("in_starts", first.shaped::<CellWord>().field("starts_block"));
    (control, words.iter().map(|word| word.steady().hold(control.get("in_ready"))).collect())
}

pub fn receive(stream: &Stream, channel: &impl Channel, build: &Build, delays: &mut Delays) -> Answer {
    let (control, query, size) = (stream.control, channel.query(), channel.geometry());
    let [issue, short, awaited, bank] = ["issue", "short", "awaited", "bank"].map(|it| control.get(it).at_stage(0));
    let front = scope("front", || tables_in_logic(|| Front::new(stream, bank, channel, &size)));
    let (issue, bad, last) = (issue.with_reset(), short | query.bad, short | stream.resource.is(query.last_resource));
    let error = (bad | query.spoilt).reg();
    control.set("last_resource", last).set("verdict", (issue & awaited & last).beside(error)).set("bad", error);
    control.set("last_sample", front.last_sample).set("sequenced", query.sequenced).set("coded", query.coded);
    (delays.checking, delays.loading) = (error.stage(), front.clocks());

    let (coding, launch) = (control.get("coding"), control.get("launch").with_reset().at_stage(0));
    let launch = launch.delayed_to(Some(delays.launching())).steady();
    let asked = Asked { issue, last, bad: bad.beside(error), error, bank, loaded: delays.loading };
    let transform = channel.shifts().map(|shifts| Transform::new(shifts, asked, stream, &query, &size));
    let engines = Engines::new(launch, stream, channel, &size);
    let engine = engines.element();
    let wanted = [transform.as_ref().map(Transform::element), engine];
    let element = wanted.into_iter().flatten().reduce(|shifts, coded| coded.or(coding, shifts));
    let element = element.expect("a build has a format");
    let coding = if transform.is_some() && engine.is_some() { coding } else { engine.is_some().into() };
    let more = transform.iter().flat_map(|it| (1..build.lanes).map(|lane| it.element().k + lane)).collect::<Vec<_>>();
    let known = scope("waveform", || tables_in_logic(|| channel.element(element, coding, &more)));
    let read_bank = transform.as_ref().map_or(bank.steady(), |it| coding.select(bank.steady(), it.bank()));
    let samples = scope("front", || front.read(read_bank, element, engine.is_none(), &known.angles));

    let (polar, gain) = (PolarUnit::new(15), |antenna, branch| front.gain(bank.steady(), antenna, branch));
    let (sample, stored, alike) = (samples[0], stream.stored.steady(), front.alike.steady());
    let shared = Shared { stream, query, size, gain: &gain, polar: &polar, sample, stored, alike, build };
    let shifts = transform.map(|it| tables_in_logic(|| it.finish(&samples, &front, &shared, delays)));
    let steady = Shared { query: query.steady(), ..shared };
    let (coded, long) = engines.finish(&known, &steady, delays);
    if engine.is_some() {
        polar.close();
    }
    let [room, judged, judged_bank] = shifts.map_or([1.into(), 0.into(), 0.into()], |it| it.1);
    control.set("room", room).set("judged", judged).set("judged_bank", judged_bank);

    let found: Vec<_> = shifts.map(|it| it.0).into_iter().chain(coded.map(|it| it.0)).collect();
    // The shift formats' queue takes the refusals along, so that they keep their place.
    let refuse = if shifts.is_some() { false.into() } else { (issue & last & error).reg().steady() };
    let answer = scope("answer", || answer(&found, coding, refuse, &size));
    delays.answering = answer.valid.stage() + Queue::LATENCY;
    let answer = long.map_or(answer, |long| answer.or(long));
    let (fields, depth) = (answer.fields(), 1 << OWED_BITS);
    let queue = Queue::new("answers", &fields, if shifts.is_some() { depth } else { depth / 4 }, 0);
    let (queued, taken) = (Answer::of(queue.valid, &queue.head), queue.valid & stream.sink);
    queue.close(answer.valid, &fields, taken);
    control.set("answered", taken & queued.last);
    queued
}
