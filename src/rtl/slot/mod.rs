//! A whole slot in one core: a list of terminals and the FFT's grid in, a result for each terminal out.
//!
//! ```text
//! intake -> keeper: the listed resource blocks of two slots -> feeder -> receivers -> results
//!        -> sorter: the entries, those of one block together ->
//! ```

mod feeder;
mod intake;
mod keeper;
pub mod lte;
pub mod nr;
mod sorter;

use crate::rtl::datapath::{Queue, enabled_by};
use crate::rtl::prelude::*;
use crate::spec::slot::{Room, Status, WORD_BITS};
use feeder::Feeder;
use intake::Intake;
use keeper::Keeper;

/// What an entry's words say.
#[derive(Clone)]
pub struct Entry {
    pub bad: Val,
    /// Its first resource block in each half of its symbols, and how many more it has.
    pub prbs: [Val; 2],
    pub more_prbs: Val,
    /// Entries share a block if all that and this are equal, unless one is `alone`.
    pub key: Val,
    pub alone: Val,
    /// The rest, for [`Standard::plan`].
    pub own: Vec<Val>,
}

/// What a receiver is sent for an entry. All are steady.
pub struct Plan {
    pub receiver: Val,
    pub first_symbol: Val,
    pub symbols: Val,
    pub header: Vec<Val>,
    pub query: Vec<Val>,
    pub last_word: Val,
}

/// A receiver's result.
pub struct Heard {
    pub resource: Val,
    pub sr: Val,
    pub ack: Val,
    pub bits: Val,
    /// The beat counts; and it is the last.
    pub counts: Val,
    pub last: Val,
}

/// What LTE and NR each know of their words. `header` has all of a request's first words.
pub trait Standard {
    /// Those of the header, and of an entry.
    fn words(&self) -> [usize; 2];

    /// That a header is bad, and its grid's last symbol.
    fn check(&self, header: &[Val]) -> [Val; 2];

    fn entry(&self, header: &[Val], words: &[Val]) -> Entry;

    fn plan(&self, header: &[Val], entry: &Entry) -> Plan;

    /// The angle that undoes what a symbol was sent with. It may take a dozen clocks to follow from a new header.
    fn turn(&self, header: &[Val], symbol: Val) -> Val;

    fn receivers(&self) -> Vec<(Child, Heard)>;
}

/// Queues what each receiver answers, and gives the heads of the queue that `which` picks. `pop` follows from those.
fn answers(receivers: &[(Child, Heard)], which: Val, pop: impl FnOnce(&[Val]) -> Val) -> Vec<Val> {
    let queued = |(child, heard): &(Child, Heard)| {
        let [error, detected, snr, delay, metric] =
            ["error", "detected", "snr", "delay", "metric"].map(|it| child.get(it));
        let fields = [heard.last, error, detected, heard.resource, heard.sr, heard.ack, heard.bits, snr, delay, metric];
        (Queue::new("heard", &fields, 16, 2), fields)
    };
    let queues: Vec<_> = receivers.iter().map(queued).collect();
    let heads: Vec<Vec<Val>> = queues.iter().map(|(queue, _)| [&[queue.valid], &queue.head[..]].concat()).collect();
    let head: Vec<Val> =
        (0..heads[0].len()).map(|n| which.choose(&Vec::from_iter(heads.iter().map(|it| it[n])))).collect();
    let pop = pop(&head);
    for (n, ((queue, fields), (child, heard))) in queues.into_iter().zip(receivers).enumerate() {
        let push = child.set("out_ready", queue.room).get("out_valid") & queue.room & heard.counts;
        queue.close(push, &fields, pop & which.is(n));
    }
    head
}

/// A beat of the result.
struct Beat {
    valid: Val,
    last: Val,
    error: Val,
    more: Val,
    status: Val,
    handle: Val,
    level: Val,
    /// `detected`, and all that counts only with it.
    heard: Vec<Val>,
}

fn serve(standard: &dyn Standard, room: &Room, lanes: usize, stream: [Val; 3], words: &[Val]) -> (Val, Beat) {
    let [in_valid, in_last, out_ready] = stream.map(Val::steady);
    let intake = scope("intake", || Intake::new([in_valid, in_last], words, standard, room));
    let keeper = scope("keeper", || Keeper::new(&intake, words, room));
    let (order, sorting) = scope("sorter", || sorter::sort(&intake, &keeper, room));
    let (in_ready, receivers) = (intake.ready, standard.receivers());
    let slots = intake.close(&keeper, sorting);
    let Feeder { beats, tags } = scope("feeder", || Feeder::new(order, slots, keeper, standard, lanes));
    let beats = if lanes > 1 { beats.buffered("offered") } else { beats };

    let ([receiver, last], words) = (beats.head[..2].try_into().expect("a beat starts with those"), &beats.head[2..]);
    let mut taken = Val::from(false);
    for (n, (child, _)) in receivers.iter().enumerate() {
        let offered = beats.valid & receiver.is(n);
        words.iter().enumerate().for_each(|(lane, &word)| _ = child.set(&format!("word${lane}"), word));
        taken = taken | (offered & child.set("in_valid", offered).set("in_last", last).get("in_ready"));
    }
    (beats.close)(taken);

    let [ends, error, asked, receiver, status, handle, level] = tags.head[..].try_into().expect("those are a tag");
    let head = answers(&receivers, receiver, |head| tags.valid & asked & head[0] & out_ready);
    let (valid, more, refused) = (tags.valid & (!asked | head[0]), asked & !head[1], asked & head[2]);
    (tags.close)(valid & !more & out_ready);
    let heard = head[3..].iter().map(|&value| asked.select(value, 0)).collect();
    let (status, level) = (refused.select(Status::Bad as usize, status), (asked & !refused).select(level, 0));
    (in_ready, Beat { valid, last: ends, error, more, status, handle, level, heard })
}

datapath! {
    /// A slot's header, entries and grid in; a beat for each entry out, and one that ends the slot.
    pub struct SlotReceiver(standard: &dyn Standard, room: &Room, lanes: usize) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Vec<Wire<In>> = wires(room.antennas, WORD_BITS),
        pub out_ready: Signal<In, Bit>,
    } -> {
        pub in_ready: Signal<Out, Bit> = in_ready,
        pub out_valid: Signal<Out, Bit> = beat.valid,
        pub out_last: Signal<Out, Bit> = beat.last,
        pub error: Signal<Out, Bit> = beat.error,
        pub more: Signal<Out, Bit> = beat.more,
        pub status: Wire<Out> = beat.status,
        pub handle: Wire<Out> = beat.handle,
        pub level: Wire<Out> = beat.level,
        pub detected: Signal<Out, Bit> = beat.heard[0],
        pub resource: Wire<Out> = beat.heard[1],
        pub sr: Signal<Out, Bit> = beat.heard[2],
        pub ack: Wire<Out> = beat.heard[3],
        pub bits: Wire<Out> = beat.heard[4],
        pub snr: Wire<Out> = beat.heard[5],
        pub delay: SignedWire<Out> = beat.heard[6],
        pub metric: Wire<Out> = beat.heard[7],
    } where {
        let (in_ready, beat) = enabled_by(true, || serve(standard, room, lanes, [in_valid, in_last, out_ready], &word));
    }
}
