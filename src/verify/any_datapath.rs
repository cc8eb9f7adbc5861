//! The pipeline builder: seeded random graphs against integer arithmetic, and the mistakes that it must refuse.

use crate::catalog::{Rng, seeded};
use crate::export::verilog;
use crate::files;
use crate::flow::tool::{IVERILOG, VVP};
use crate::rtl::datapath::{delays_in_ram, sum_tree, walk};
use crate::rtl::prelude::*;
use rand::Rng as _;
use rust_hdl::prelude::simulate;
use std::panic::catch_unwind;

const ITEMS: usize = 120;
/// The items that it takes for every state to have been loaded.
const WARM_UP: usize = 60;
const RUN: usize = 3;
const INPUT_BITS: [usize; 4] = [1, 3, 8, 13];

/// A value, and what it must be for each item.
type Known = (Val, Vec<i64>);

fn each(a: &[i64], b: &[i64], function: impl Fn(i64, i64) -> i64) -> Vec<i64> {
    a.iter().zip(b).map(|(&a, &b)| function(a, b)).collect()
}

/// One more value, from a random operation on earlier ones.
fn grow(known: &[Known], first: Val, rng: &mut Rng) -> Known {
    let [(a, x), (b, y), (c, z)] = [(); 3].map(|()| known[rng.random_range(0..known.len())].clone());
    let (flag, set) = (c.bit(0), each(&z, &z, |z, _| z & 1));
    let (n, limit) = (rng.random_range(1..6), [7, 8, 100][rng.random_range(0..3)]);
    let low = [0, -limit, -limit - 1][rng.random_range(0..3)].min(a.span().high);
    let (high, both) = (limit.max(a.span().low), |function: &dyn Fn(i64, i64) -> i64| each(&x, &y, function));
    let by_item = |function: &dyn Fn(usize) -> i64| (0..ITEMS).map(function).collect::<Vec<_>>();
    let table = move |address: usize| address as i64 * 37 % 101 - limit;
    match rng.random_range(0..33) {
        0 => (a + b, both(&|x, y| x + y)),
        1 => (a - b, both(&|x, y| x - y)),
        2 => (a * b, both(&|x, y| x * y)),
        3 => (a.times(b), both(&|x, y| x * y)),
        4 => (a & b, both(&|x, y| x & y)),
        5 => (a | b, both(&|x, y| x | y)),
        6 => (a ^ b, both(&|x, y| x ^ y)),
        7 => (a.lt(b) & !a.is(c), by_item(&|i| (x[i] < y[i] && x[i] != z[i]).into())),
        8 => (a.ge(low) | flag, by_item(&|i| i64::from(x[i] >= low) | set[i])),
        9 => (a.max(b), both(&i64::max)),
        10 => (a.min(b), both(&i64::min)),
        11 => (a.abs(), both(&|x, _| x.abs())),
        12 => (a.round(n), both(&|x, _| (x + (1 << (n - 1))) >> n)),
        13 => ((a << 2).truncate(n), both(&|x, _| x << 2 >> n)),
        14 => (a.saturate(low..=high), both(&|x, _| x.clamp(low, high))),
        15 => (a.wrap(Span::signed(n)), both(&|x, _| x << (64 - n) >> (64 - n))),
        16 => (a.above(b, n), both(&|x, y| x << n | y & ((1 << n) - 1))),
        17 => (a.negated_if(flag), by_item(&|i| x[i] * (1 - 2 * set[i]))),
        18 => (a.add_or_subtract(b, flag), by_item(&|i| x[i] + y[i] * (1 - 2 * set[i]))),
        19 => (a.shift_up(b.bits(0..2)), both(&|x, y| x << (y & 3))),
        20 => (a.shift_down(b.bits(0..3)), both(&|x, y| x >> (y & 7))),
        21 => (c.bits(0..2).choose(&[a, b, -a]), by_item(&|i| [x[i], y[i], -x[i], x[i]][z[i] as usize & 3])),
        22 => (a.bits(0..4).map(table), both(&|x, _| table(x as usize & 15))),
        23 => (a.bits(0..7).lookup("table", "Numbers.", table), both(&|x, _| table(x as usize & 127))),
        24 => (a.accumulate(first, RUN), by_item(&|i| x[i - i % RUN..=i].iter().sum())),
        25 => (a.hold(first), by_item(&|i| x[i - i % RUN])),
        26 => (a.previous(), by_item(&|i| x[i.max(1) - 1])),
        27 => (sum_tree(&[a, b, c.inverted()]), by_item(&|i| x[i] + y[i] + !z[i])),
        28 => {
            let count = State::new("count", 0..=3, a.beside(first).beside(b)).with_reset();
            let place = count.now;
            count.set((place + 1).wrap(Span::unsigned(2)));
            let store = Store::read("store", [a.span(), b.span()], place ^ 2);
            let [old_a, old_b] = store.values;
            store.write(true.into(), place, [a, b]);
            (old_a - old_b, by_item(&|i| x[i.max(2) - 2] - y[i.max(2) - 2]))
        }
        29 => (a.running_max(true.into(), first), by_item(&|i| x[i - i % RUN..=i].iter().copied().max().unwrap())),
        30 => (a.bits(0..6).map(table), both(&|x, _| table(x as usize & 63))),
        31 => ((0..6 + n).fold(a, |value, _| value.reg()), x.clone()),
        _ => (a.reg().reg(), x.clone()),
    }
}

datapath! {
    /// Random arithmetic. `expected` gets what each output must be.
    struct Random(seed: u64, inputs: &[Vec<i64>], expected: &mut Vec<Vec<i64>>) {
        pub reset: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        pub valid: Signal<In, Bit>,
        pub first: Signal<In, Bit>,
        pub x: Vec<SignedWire<In>> = INPUT_BITS.map(Net::new).into(),
    } -> {
        pub done: Signal<Out, Bit> = valid.with_reset().reg(),
        pub y: Vec<SignedWire<Out>> = known.iter().map(|value| value.0).collect(),
    } where {
        let (mut rng, mut known): (_, Vec<Known>) = (seeded(seed), x.into_iter().zip(inputs.to_vec()).collect());
        delays_in_ram(2);
        while known.len() < 24 {
            let (value, series) = grow(&known, first, &mut rng);
            let value = if rng.random() { value.reg() } else { value };
            known.extend((value.span().bits() <= 28 && value.constant().is_none()).then_some((value, series)));
        }
        // Only some are outputs, so that others are written out where they are read.
        known.retain(|_| rng.random_bool(0.5));
        known.push((first, (0..ITEMS).map(|item| (item % RUN == 0).into()).collect()));
        expected.extend(known.iter().map(|value| value.1.clone()));
    }
}

/// The inputs of each clock, which is reset, enable, valid, first and `x`, and the outputs of each item.
struct Trial {
    block: Random,
    clocks: Vec<Vec<i64>>,
    expected: Vec<Vec<i64>>,
}

fn trial(seed: u64) -> Trial {
    let mut rng = seeded(seed + 1000);
    let mut draw = |Span { low, high }| [low, high, rng.random_range(low..=high), 0][rng.random_range(0..7).min(2)];
    let inputs = INPUT_BITS.map(|bits| (0..ITEMS).map(|_| draw(Span::signed(bits))).collect::<Vec<_>>());
    let mut columns = Vec::new();
    let block = Random::new(seed, &inputs, &mut columns);
    let mut clocks = vec![vec![1, 0, 1, 0, 0, 0, 0, 0]];
    for item in 0..ITEMS + block.latency() {
        clocks.extend(vec![vec![0, 0, 1, 1, -1, 2, 3, 4]; rng.random_range(0..4) / 3]);
        let control = [0, 1, (item < ITEMS).into(), (item % RUN == 0).into()];
        clocks.push(control.into_iter().chain(inputs.iter().map(|input| input[item % ITEMS])).collect());
    }
    Trial { block, clocks, expected: (0..ITEMS).map(|item| columns.iter().map(|x| x[item]).collect()).collect() }
}

#[test]
fn random_graphs_in_the_rust_hdl_simulator() {
    for seed in 0..300 {
        let (Trial { mut block, clocks, expected }, mut seen) = (trial(seed), Vec::new());
        block.connect_all();
        for inputs in clocks {
            let flags = [&mut block.reset, &mut block.enable, &mut block.valid, &mut block.first];
            flags.into_iter().zip(&inputs).for_each(|(port, level)| port.next = *level == 1);
            block.x.iter_mut().zip(&inputs[4..]).for_each(|(port, value)| port.next = Int(*value));
            for high in [false, true] {
                block.clock.next = high.into();
                assert!(simulate(&mut block, 10));
                if !high && block.enable.val() && block.done.val() {
                    seen.push(block.y.iter().map(|port| port.val().0).collect::<Vec<_>>());
                }
            }
        }
        assert_eq!(seen[WARM_UP..], expected[WARM_UP..], "seed {seed}");
    }
}

#[test]
#[ignore = "needs iverilog"]
fn random_graphs_in_icarus() {
    for seed in 0..100 {
        let Trial { mut block, clocks, expected } = trial(seed);
        let names = ["reset", "enable", "valid", "first", "x_0", "x_1", "x_2", "x_3"];
        let widths = [1; 4].into_iter().chain(INPUT_BITS);
        let inputs: String =
            names.iter().zip(widths).map(|(name, bits)| format!("reg [{bits}-1:0] {name};\n")).collect();
        let ports = names.map(|name| format!(".{name}({name})")).join(", ");
        let shown: String = (0..block.y.len()).map(|i| format!(", \" %0d\", dut.y_{i}")).collect();
        let clock = |values: &Vec<i64>| {
            let settings: String =
                names.iter().zip(values).map(|(name, value)| format!("{name} = {value}; ")).collect();
            format!("#1 clock = 0; {settings}#1 if (enable && dut.done) $display(\">\"{shown}); clock = 1;\n")
        };
        let steps: String = clocks.iter().map(clock).collect();
        let bench =
            format!("module bench;\nreg clock;\n{inputs}dut dut (.clock(clock), {ports});\ninitial begin\n{steps}");
        let (folder, design) = (tempfile::tempdir().unwrap(), verilog::print(&mut block, "dut", &|_| None));
        files::write(&folder.path().join("all.v"), format!("{design}{bench}end\nendmodule\n")).unwrap();
        IVERILOG.run(folder.path(), "build.log", ["-g2005", "-o", "bench", "all.v"]).unwrap();
        let log = VVP.run(folder.path(), "run.log", ["-n", "bench"]).unwrap();
        let seen: Vec<&str> = log.lines().filter_map(|line| line.strip_prefix("> ")).collect();
        let text = |row: &Vec<i64>| row.iter().map(i64::to_string).collect::<Vec<_>>().join(" ");
        assert_eq!(seen[WARM_UP..], expected[WARM_UP..].iter().map(text).collect::<Vec<_>>(), "seed {seed}\n{design}");
    }
}

datapath! {
    /// A function of a signed byte and an unsigned number of two bits.
    struct Small(function: fn(Val, Val) -> Val) {
        pub reset: Signal<In, Bit>,
        pub sample: SignedWire<In> = SignedWire::new(8),
        pub gain: Wire<In> = Wire::new(2),
    } -> {
        pub result: Wire<Out> = function(sample, gain),
    }
}

#[test]
fn widths_follow_from_ranges_and_a_steady_value_is_not_delayed() {
    let mut block = Small::new(|sample, gain| (sample.abs().reg().named("size").reg() * gain.steady()).reg());
    assert_eq!((block.result.width(), block.latency()), (9, 3));
    let verilog = verilog::print(&mut block, "dut", &|_| None);
    assert!(verilog.contains("size_d1_q <= size_q;") && !verilog.contains("gain_d1"), "{verilog}");
    let mut block = Small::new(|sample, gain| sample.abs().reg() + gain);
    assert!(verilog::print(&mut block, "dut", &|_| None).contains("gain_d1_q <= gain;"));
}

#[test]
fn a_mistake_stops_the_build_and_names_the_value() {
    let refused = |function: fn(Val, Val) -> Val, words: &str| {
        let message = *catch_unwind(|| drop(Small::new(function))).unwrap_err().downcast::<String>().unwrap();
        assert!(message.contains(words), "{message}");
    };
    refused(|sample, gain| sample + gain, "a value made of [`sample`, `gain`] (-128 to 130) may be negative");
    refused(|sample, gain| gain.select(sample, 0), "`gain` (0 to 3) is no flag");
    refused(|sample, _| sample << 55, "needs more than 62 bits");
    refused(|_, gain| State::new("total", 0..=9, gain).now, "`total` (0 to 9) is a state that is never set");
    refused(|_, gain| State::new("total", 0..=9, gain).set((gain << 2).named("term")), "`term` (0 to 12) does not fit");
    refused(|_, gain| State::new("total", 0..=9, gain).set(gain.reg()), "`total` (0 to 9) gets its next value a stage");
}

#[test]
fn a_loop_nest_counts_to_limits_that_are_fixed_or_steady() {
    let mut block = Small::new(|start, last| {
        let (valid, [outer, middle, inner]) = walk(start.bit(0), [("a", 1.into()), ("b", last), ("c", 2.into())]);
        let counters = outer.index.above(middle.index, 2).above(inner.index, 2);
        [middle.first, middle.last, valid].into_iter().fold(counters, |word, flag| word.above(flag, 1))
    });
    block.connect_all();
    for last in [2, 0, 3] {
        let mut seen = Vec::new();
        for clock in 0..30 {
            (block.sample.next, block.gain.next) = (Int((clock == 0).into()), Word(last));
            for high in [false, true] {
                block.clock.next = high.into();
                assert!(simulate(&mut block, 10));
            }
            seen.extend(Some(block.result.val().0).filter(|word| word & 1 == 1));
        }
        let word = |a: u64, b: u64, c: u64| {
            (a << 4 | b << 2 | c) << 3 | u64::from(b + c == 0) << 2 | u64::from((b, c) == (last, 2)) << 1 | 1
        };
        let all = (0..2).flat_map(|a| (0..=last).flat_map(move |b| (0..3).map(move |c| word(a, b, c))));
        assert_eq!(seen, all.collect::<Vec<_>>(), "to {last}");
    }
}
