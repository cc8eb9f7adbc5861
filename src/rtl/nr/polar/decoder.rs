use super::code::{Code, Tuner};
use super::intake::{COLUMN_PAUSE, Intake};
use super::paths::{Fork, decode, pauses};
use super::program::{VERDICT, compile, run};
use super::{at, flag};
use crate::rtl::datapath::{Outflow, Queue, Stores, enabled_by, walk};
use crate::rtl::prelude::*;
use crate::rtl::signal::log;
use crate::spec::nr::polar::*;

#[derive(Clone, Copy, Debug)]
pub struct Build {
    pub list: usize,
    /// The LLRs that a path computes in a clock.
    pub lanes: usize,
}

/// Whether a word's correlation stands out of the soft values' energy, and is that of a good CRC.
fn detected(code: &Code, is_good: Val, correlation: Val, energy: Val) -> Val {
    let class = log(code.e).truncate(4).map(|halves| e_class((halves as i64) << 4) as i64).reg();
    let length = code.has_crc_6.select(code.n_bits.bits(0..3), 0).above(code.has_crc_6, 1).reg();
    let limit = |key: usize| {
        let n_bits = (*LENGTHS.start()..=MAX_CHECKED).find(|n_bits| n_bits % 8 == key >> 5).filter(|_| key & 16 > 0);
        dtx_limit(n_bits.unwrap_or(*LENGTHS.end()), key % E_CLASSES)
    };
    let limit = length.above(class, 4).lookup("limits", "The DTX test's limit, by the two sizes.", limit);
    let least = (log(energy) + limit).reg();
    (is_good & correlation.gt(0)).reg() & (log(correlation.within(0..=correlation.span().high)) << 1).ge(least).reg()
}

/// Follows the best path back from the verdict's fork, and writes its message. Gives the flag that it has.
fn trace(code: &Code, fork: &Fork, start: Val, message: Store<1>) -> Val {
    let (bank, read_bank, forks) =
        (flag("bank"), flag("read_bank"), State::new("forks", Span::unsigned(LENGTH_BITS), 0.into()).with_reset());
    let (count, is_over) = (forks.now, fork.now & fork.kind.is(VERDICT));
    let address = bank.now.above(count, LENGTH_BITS);
    forks.set(is_over.select(0, (count + fork.now).wrap(count.span())));
    let next = bank.now ^ is_over;
    bank.set(next);

    let last = (code.k + code.has_crc_6.select(CHECKS, 0)).bits(0..LENGTH_BITS).reg();
    let (valid, [back]) = walk(start, [("back", last)]);
    let written = [&[fork.kind.is(Kind::Information as usize)], &fork.parents[..], &fork.bits].concat();
    let store = Stores::read(
        "forks",
        &written,
        true,
        read_bank.now.above((last - back.index).bits(0..LENGTH_BITS), LENGTH_BITS).reg(),
    );
    let found: Vec<Val> = store.values.iter().map(|value| value.reg()).collect();
    store.write(fork.now, address, &written);
    let next = read_bank.now ^ (valid & back.last).steady();
    read_bank.set(next);

    let (counts, (parents, bits)) = (valid & found[0], found[1..].split_at(fork.bits.len()));
    let ranges = [
        ("path", Span::from(0..=bits.len() as i64 - 1)),
        ("place", Span::unsigned(LENGTH_BITS)),
        ("byte", Span::unsigned(8)),
    ];
    let [path, place, byte] = ranges.map(|(name, range)| State::new(name, range, counts));
    let (own, index) = (path.now, place.now);
    path.set(valid.select(own.choose(parents), 0));
    place.set(valid.select((index - counts).wrap(index.span()), (code.k - 1).bits(0..LENGTH_BITS).reg()));
    let next =
        counts.select(byte.now.above(own.choose(bits) & index.lt(code.n_bits), 1).wrap(byte.now.span()), byte.now);
    // The CRC has gone before, so the bits above a last byte's own are 0.
    let byte = byte.set(valid.select(next, 0));
    message.write(counts & index.bits(0..3).is(0), index.truncate(3), [byte]);
    at(byte.stage(), valid & back.last)
}

/// The verdicts, which are whether a frame was bad and whether it is detected; the forks; and the stream's `ready`.
fn serve(stream: [Val; 3], sizes: [Val; 2], strong: Val, build: Build, delivered: Val) -> (Code, Outflow, Fork, Val) {
    let [working, occupied, loaded, starting] = ["working", "occupied", "loaded", "starting"].map(flag);
    let owed = State::new("owed", 0..=2, 0.into()).with_reset();
    let offered = (stream[0] & !working.now).with_reset().reg() & !working.now;
    let tuner = Tuner::new(sizes, offered & owed.now.is(0) & !occupied.now);
    let (code, start) = (tuner.code.clone(), starting.now);
    let ranked = code.rank(tuner.search);
    let (step, address, [writes, compiled]) = compile(&code, &ranked, at(ranked.kind.stage(), ranked.last));
    let read = |enable: Val, place: Val| {
        let store = Store::read_when("steps", step.map(Val::span), enable, place);
        let values = store.values;
        store.write(writes, address, step);
        values
    };
    let (item, is_idle) = run(&code, start, pauses(build.list, build.lanes), read);

    // LLRs that are not sent stay from frame to frame. Sums must start again.
    let (begins, [clearing, opening]) =
        (offered & tuner.matches & !tuner.busy & !occupied.now, ["clearing", "opening"].map(flag));
    let intake = scope("intake", || Intake::new(stream, [clearing.now, opening.now], &code, &item, build.lanes));
    clearing.set(tuner.search | (begins & code.repeats));
    opening.set((begins & !code.repeats) | (intake.cleared & working.now));
    tuner.close(compiled.steady());
    let (fork, outcome) = scope("paths", || decode(&code, &item, start, [build.list, build.lanes], &intake.channel));

    let [magnitude, energy] = [intake.magnitude, intake.energy].map(|sum| sum.hold(start));
    let [is_good, penalty] = [outcome.is_good, outcome.penalty].map(|it| it.at_stage(0));
    let fits = !strong.steady() | penalty.lt(magnitude.truncate(STRONG_SHIFT));
    let is_heard = detected(&code, (is_good & fits).reg(), (magnitude - (penalty << 1)).reg(), energy);
    let judged = at(is_heard.stage(), outcome.done.at_stage(0));
    let (deciding, is_bad) = (flag("deciding"), code.bad | !intake.is_whole);
    let takes = loaded.now & !deciding.now & is_idle & !owed.now.is(2);
    let (refuses, verdict) = (takes & is_bad, [takes & is_bad, is_heard.steady() & judged]);
    let nexts = [
        (begins | (working.now & !intake.ends), working),
        (begins | (occupied.now & !refuses & !at(1, item.frees)), occupied),
        (intake.stored | (loaded.now & !takes), loaded),
        (takes & !is_bad, starting),
        ((takes & !is_bad) | (deciding.now & !judged), deciding),
        ((owed.now + takes - delivered).within(0..=2), owed),
    ];
    nexts.into_iter().for_each(|(next, state)| _ = state.set(next));
    (code, Queue::new("verdicts", &verdict, 4, 0).filled(judged | refuses, verdict.into()), fork, intake.ready)
}

datapath! {
    /// The list decoder: the two sizes and a soft value in each beat; a byte of the message out in each.
    ///
    /// One frame is stored while the one before is in its second half, and a third is being traced back.
    pub struct Decoder(build: Build, is_told: bool) {
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_last: Signal<In, Bit>,
        pub n_bits: Wire<In> = Wire::new(LENGTH_BITS),
        pub e: Wire<In> = Wire::new(E_BITS),
        pub soft: SignedWire<In> = SignedWire::new(SOFT_BITS),
        pub out_ready: Signal<In, Bit>,
        pub is_strong: Vec<Wire<In>> = wires(is_told.into(), 1),
    } -> {
        pub in_ready: Signal<Out, Bit> = in_ready,
        pub out_valid: Signal<Out, Bit> = valid,
        pub out_last: Signal<Out, Bit> = byte.last,
        pub error: Signal<Out, Bit> = is_bad,
        pub detected: Signal<Out, Bit> = is_heard,
        pub bits: Wire<Out> = bits,
    } where {
        let [delivered, busy, waiting] = enabled_by(true, || ["delivered", "busy", "waiting"].map(flag));
        let strong = is_strong.first().map_or(false.into(), |&flag| flag);
        let stream = [in_valid.steady(), in_last.steady(), soft];
        let (code, verdicts, fork, in_ready) =
            enabled_by(true, || serve(stream, [n_bits, e], strong, build, delivered.now));
        let ([is_bad, is_heard], begins) = ([0, 1].map(|n| verdicts.head[n]), verdicts.valid & !busy.now);
        let last_byte = enabled_by(true, || is_bad.select(0, (code.n_bits - 1).bits(3..LENGTH_BITS)).reg());
        let (valid, [byte]) = walk(waiting.now, [("byte", last_byte)]);
        let message = Store::read("message", [Span::unsigned(8)], byte.index).in_block();
        let bits = is_heard.select(message.values[0], 0).reg();
        let leaves = at(bits.stage(), valid & byte.last) & out_ready.steady();
        enabled_by(true, || {
            let traced = scope("trace", || trace(&code, &fork, begins & !is_bad, message));
            let (waits, stays) = (waiting.now & !out_ready.steady(), busy.now & !leaves);
            waiting.set(traced | (begins & is_bad) | waits);
            busy.set(begins | stays);
            delivered.set(leaves);
            (verdicts.close)(leaves);
        });
    }
}

impl Decoder {
    /// The clocks for which a frame waits on the port of an idle decoder; and those more if its sizes are new.
    pub fn waits(sizes: Sizes, build: Build) -> [usize; 2] {
        [3 + Self::clearing(sizes, build.lanes), Code::SETTLING + RELIABILITY.len() + sizes.n() + 19]
    }

    fn clearing(sizes: Sizes, lanes: usize) -> usize {
        usize::from(sizes.e > sizes.n()) * (sizes.n() / 2 / lanes + 1)
    }

    /// From a frame's first value to its last byte, and to the next frame's.
    pub fn clocks(sizes: Sizes, Build { list, lanes }: Build) -> [usize; 2] {
        let repeats = usize::from(sizes.e > sizes.n());
        let clearing = Self::clearing(sizes, lanes);
        let loading = clearing + sizes.e + repeats * COLUMN_PAUSE * (sizes.side() - 1) + 9;
        let [steps, first_half] = pauses(list, lanes).clocks(sizes);
        let deciding = steps + if list == 1 { lanes.ilog2() as usize + 5 } else { 8 } + 12;
        let delivering = sizes.k() + sizes.checks() + sizes.n_bits.div_ceil(8) + 9;
        let interval = (loading + first_half + 6).max(deciding).max(delivering);
        [loading - clearing + deciding + delivering + 1, interval]
    }
}
