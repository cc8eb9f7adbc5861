//! A window's answers on the PUSCH. The grant may come last, so the events are kept, and placed when the window closes.

use crate::rtl::datapath::walk;
use crate::rtl::prelude::*;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::LONG_WINDOW;
use crate::spec::schemes::selection::class;
use crate::spec::schemes::tdd::{Mode, NO_GRANT, SUBFRAMES};

/// A register that starts from 0 and gathers bits.
fn gathered(clear: Val, adds: Val, bits: Val) -> Val {
    let bits = adds.select(bits, 0).steady();
    let all = State::new("gathered", bits.span().full(), bits);
    let next = clear.select(0, all.now | bits);
    all.set(next)
}

fn one_hot(place: Val) -> Val {
    place.map(|place| 1 << place)
}

/// A cell's class, most significant bit lowest, from a flag for each answer that is there and each that is ACK.
fn class_bits(four: Val, received: Val, acked: Val) -> Val {
    let bits = |key: usize| {
        let answer = |j: usize| match (key >> j & 1 == 1, j > 0 && key & 16 == 0) {
            (true, _) => Answer::Ack,
            (_, true) => Answer::Dtx,
            _ => Answer::Nack,
        };
        [0, 2, 1, 3][class(&[0, 1, 2, 3].map(answer)[..3 + key / 32])]
    };
    four.above(!received.truncate(1).is(0), 1).above(acked, 4).map(bits).reg()
}

datapath! {
    /// Both ends' part. Every input and output is steady; the outputs settle 19 clocks after `closed`.
    pub struct OnPusch(is_station: bool) {
        pub reset: Signal<In, Bit>,
        /// From the control.
        pub idle: Signal<In, Bit>,
        pub opening: Signal<In, Bit>,
        pub take: Signal<In, Bit>,
        pub closed: Signal<In, Bit>,
        /// From the ports.
        pub mode: Wire<In> = Wire::new(2),
        pub method: Wire<In> = Wire::new(3),
        pub ul_dai: Wire<In> = Wire::new(3),
        /// 0 for DTX.
        pub heard: Wire<In> = Wire::new(4),
        /// From the plan and the bundler.
        pub configuration: Wire<In> = Wire::new(3),
        pub blocks: Wire<In> = Wire::new(2),
        pub sizes: Wire<In> = Wire::new(6),
        pub mp: Wire<In> = Wire::new(4),
        pub bundled: Signal<In, Bit>,
        pub gap: Signal<In, Bit>,
        pub refused: Signal<In, Bit>,
        /// The event, and what the locator found.
        pub on_scell: Signal<In, Bit>,
        pub sps: Signal<In, Bit>,
        pub two_codewords: Signal<In, Bit>,
        pub decoded: Wire<In> = Wire::new(2),
        pub subframe: Wire<In> = Wire::new(4),
        pub count: Wire<In> = Wire::new(2),
        pub place: Wire<In> = Wire::new(2),
    } -> {
        pub wanted: Signal<Out, Bit> = wanted,
        pub error: Signal<Out, Bit> = error,
        pub missed: Signal<Out, Bit> = shown(missed),
        pub length: Wire<Out> = shown(length),
        pub n_bundled: Wire<Out> = shown(n_bundled),
        pub bits: Wire<Out> = shown(bits),
        /// For each codeword, a flag for each subframe of the PCell and then of the SCell.
        pub resend: Vec<Wire<Out>> = resend.map(shown).into(),
    } where {
        let [opening, take, idle, gap, refused] = [opening, take, idle, gap, refused].map(Val::steady);
        let [configuration, blocks, sizes, mp, bundled] = [configuration, blocks, sizes, mp, bundled].map(Val::steady);
        let [mode, method] = [mode, method].map(|field| field.steady().hold(opening));
        let [ul_dai, heard] = [ul_dai, heard].map(|field| field.steady().hold(idle));
        let event = [on_scell, sps, two_codewords, decoded, subframe, count, place].map(Val::steady);
        let counted = |flag: Val| {
            let count = State::new("events", Span::unsigned(4), take);
            let next = opening.select(0, (count.now + (take & flag)).bits(0..4));
            count.set(next)
        };
        let (events, on_scell) = (counted(true.into()), counted(event[0]));
        let has_sps = gathered(opening, take, event[1]);

        // What the setup and the grant say.
        let (wanted, two_cells) = (!ul_dai.is(0), mode.is(Mode::TwoCells as usize).reg());
        let granted = (!ul_dai.is(NO_GRANT) & !configuration.is(0)).reg();
        let sizes = [sizes.bits(0..3), sizes.bits(3..6)];
        let m = granted.select(ul_dai, two_cells.select(sizes[0].max(sizes[1]).reg(), mp.bits(0..3))).reg();
        let (by_class, single) = ((two_cells & m.gt(2)).reg(), (two_cells & m.is(1)).reg());
        let wide = [0, 1].map(|cell| (single & blocks.bit(cell)).reg());
        let room = sizes.map(|size| (two_cells & granted & !by_class).select(size.min(m).reg(), m).reg());
        let widths = [0, 1].map(|cell| wide[cell].select(room[cell] << 1, room[cell]).bits(0..3).reg());
        let swapped = (!granted & wide[1] & !wide[0]).reg();
        let offsets = [swapped.select(2, 0), swapped.select(0, by_class.select(4, widths[0]))].map(Val::reg);
        let length = two_cells.select(by_class.select(4, (widths[0] + widths[1]).bits(0..3)), m);
        let length = bundled.select(blocks.bit(0) + 1, length).reg();
        let missed = (bundled & granted.select(!ul_dai.bits(0..2).is(events.bits(0..2)), gap)).reg();
        let n_bundled = granted.select(ul_dai + (missed << 1), events);
        let n_bundled = mode.is(Mode::Bundling as usize).select(n_bundled, 0).reg();

        // The events again, each to the places of its codewords.
        let (replaying, [index]) = walk(closed.with_reset().reg().reg(), [("event", (LONG_WINDOW - 1).into())]);
        let store = Store::read("events", event.map(Val::span), index.index).in_block();
        let [cell, sps, two, decoded, subframe, count, place] = store.values.map(Val::reg);
        store.write(take, events, event);
        let valid = (replaying & index.index.lt(events)).beside(cell);
        let in_order = sps.select(0, count + (has_sps & !cell)).reg();
        let by_grant = sps.select((widths[0] - 1).bits(0..2), count);
        let own = by_class.select(in_order, granted.select(by_grant, place).reg());
        let first = bundled.select(0, (cell.choose(&offsets).reg() + own).bits(0..3)).reg();
        let apart = (bundled | (cell.choose(&wide) & !(sps & granted))).reg();
        let places = [first, (first + apart).bits(0..3).reg()];

        let ordered = valid & (by_class | (granted & !bundled));
        let turn = one_hot(cell.above(in_order, 2)).reg();
        let seen = gathered(opening, ordered, turn);
        let faulty = in_order.ge(cell.choose(&room).reg()).reg() | !(seen & turn).is(0);
        let faulty = gathered(opening, ordered, faulty) | ((missed | gap) & is_station);
        let foreign = ul_dai.gt(NO_GRANT) | (two_cells & !method.is(0));
        let error = (refused | foreign.reg() | faulty).reg();
        let sends = (wanted & !(events.is(0) & (!granted | ul_dai.is(4)))).reg();
        let shown = |value: Val| (sends & !error).select(value, 0);

        // The terminal: a bit is ACK if it answers something, all of which was decoded.
        let has = [valid, valid & (two | (two_cells & !granted))];
        let results = [decoded.bit(0), two.select(decoded.bit(1), decoded.bit(0))];
        let marks = |flags: [Val; 2]| (0..2).fold(Val::from(0), |all, c| all | flags[c].select(one_hot(places[c]), 0));
        let lost = [0, 1].map(|c| has[c] & !results[c]);
        let [received, failed] = [has, lost].map(|flags| gathered(opening, true.into(), marks(flags)));
        let acked = (received & failed.inverted()).reg();
        let classes = [0, 4].map(|low| class_bits(m.bit(2), received.bits(low..low + 4), acked.bits(low..low + 4)));
        let bits = by_class.select(classes[1].above(classes[0], 2), missed.select(0, acked.bits(0..4)));

        // The station: four ACKs have the class of one, and more ACKs than assignments show that the word is wrong.
        let scheduled = [(events - on_scell).bits(0..3).reg(), on_scell.bits(0..3)];
        let leading = [0, 1].map(|cell| {
            let leading = |key: usize| match ([0, 2, 1, 3][key / 8], key % 8) {
                (1, 4) => 4,
                (v, scheduled) => if v <= scheduled { v as i64 } else { 0 },
            };
            heard.bits(2 * cell..2 * cell + 2).above(scheduled[cell], 3).map(leading).reg()
        });
        let in_class = in_order.lt(cell.choose(&leading).reg()).reg();
        let flag = cell.above(subframe, 4).map(|key| 1 << (key / 16 * SUBFRAMES + (key % 16).min(SUBFRAMES - 1))).reg();
        let resend = [0, 1].map(|c| {
            let acked = by_class.select(in_class, heard.shift_down(places[c].bits(0..2)).bit(0)).reg();
            gathered(opening, valid & (two | (c == 0)) & !acked, flag)
        });
    }
}
