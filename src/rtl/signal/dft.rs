//! The DFT of 12 points, a point a clock: four transforms of 3, and then two butterflies with delay lines.
//!
//! A row's 12 clocks are counted by `column`, 0 to 3, and within it by `row`, 0 to 2.

use crate::rtl::prelude::*;
use std::array::from_fn;

/// The point that a clock takes.
pub fn dft_input(clock: usize) -> usize {
    (4 * (clock % 3) + 3 * [0, 2, 1, 3][clock / 3 % 4]) % 12
}

/// The bin that comes out after this one. The first is 0.
pub fn next_bin(bin: usize) -> usize {
    (bin + if bin % 3 == 2 { 13 } else { 4 }) % 12
}

/// a + s, and a - s/2 -+ j d sqrt(3)/2, where s and d are the sum and the difference of the other two points.
fn thirds(x: Complex, third: Val) -> Complex {
    let (b, a) = (x.map(Val::previous), x.map(|part| part.previous().previous().reg()));
    let (sum, difference, load) = ((b + x).reg(), (b - x).reg(), third.reg());
    let middle = (a - sum.map(|part| part.truncate(1))).map(|part| part.hold(load));
    let across = difference.map(|part| (part - part.truncate(3)).hold(load));
    let (first, second) = (load.reg(), load.reg().previous());
    let arms =
        Complex::from([middle.re.add_or_subtract(across.im, !second), middle.im.add_or_subtract(across.re, second)]);
    let range = Span::signed(x.re.span().bits() + 2);
    (a + sum).reg().or(first, arms).map(|part| part.within(range).reg().at_stage(part.stage() + 3))
}

/// Of points that are `gap` clocks apart, the sums and then the differences. `second` is set with the later ones.
fn butterflies(x: Val, second: Val, gap: usize) -> Val {
    let range = Span::signed(x.span().bits() + 1);
    let line = State::new("line", range, x.beside(second));
    let earlier = (1..gap).fold(line.now, |value, _| value.previous());
    line.set(second.select((earlier - x).within(range), x));
    let both = second.select((earlier + x).within(range), earlier).reg();
    both.at_stage(both.stage() + gap)
}

pub fn dft12(x: Complex, valid: Val, column: Val, row: Val) -> Complex {
    scope("dft", || {
        let halves = thirds(x, valid & row.is(2)).map(|part| butterflies(part, valid & column.bit(0), 3));
        let turned = Complex::from([halves.im, halves.re.inverted()]).or(column.is(3), halves).reg();
        turned.map(|part| butterflies(part, valid & column.bit(1), 6))
    })
}

/// The same of 12 points side by side, in their natural order.
pub fn dft12_at_once(x: [Complex; 12]) -> [Complex; 12] {
    let butterfly = |a: Complex, b: Complex| [(a + b).reg(), (a - b).reg()];
    let dft3 = |[a, b, c]: [Complex; 3]| {
        let [sum, difference] = butterfly(b, c);
        let middle = (a - sum.map(|part| part.truncate(1))).reg();
        let across = difference.map(|part| (part - part.truncate(3)).reg());
        let (first, second) =
            ([middle.re + across.im, middle.im - across.re], [middle.re - across.im, middle.im + across.re]);
        [(a + sum).reg(), Complex::from(first).reg(), Complex::from(second).reg()]
    };
    let dft4 = |x: [Complex; 4]| {
        let (even, odd) = (butterfly(x[0], x[2]), butterfly(x[1], x[3]));
        let ([y0, y2], [y1, y3]) =
            (butterfly(even[0], odd[0]), butterfly(even[1], [odd[1].im, odd[1].re.inverted()].into()));
        [y0, y1, y2, y3]
    };
    let thirds: [_; 4] = from_fn(|column| dft3(from_fn(|row| x[(4 * row + 3 * column) % 12])));
    let quarters: [_; 3] = from_fn(|row| dft4(thirds.map(|third| third[row])));
    from_fn(|k| quarters[k % 3][k % 4])
}
