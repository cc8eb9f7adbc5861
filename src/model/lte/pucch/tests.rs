//! Known answers, worked from the tables and formulas of TS 36.211, for what model and hardware both take from `spec`.

use super::waveform::{Hopping, Report, Transmission, locate};
use crate::spec::lte::pucch::{Cell, Format, Place, SUBCARRIERS, TURN, base_phase, cover_phase};
use std::array::from_fn;
use std::f64::consts::TAU;

const FORMAT_1: Transmission = Transmission {
    cell: Cell::PLAIN,
    format: Format::from_code(0),
    n_prb: 6,
    n_rb_2: 1,
    resource: 0,
    rnti: 1,
    report: Report { length: 0, bits: 0 },
    ack: 0,
};

/// The degrees by which each symbol's first element lies ahead of that in another transmission.
fn ahead(sent: Transmission, other: Transmission) -> Vec<i64> {
    let degrees = |[i, q]: [i64; 2]| (q as f64).atan2(i as f64).to_degrees().round() as i64;
    let pairs = sent.elements().unwrap().into_iter().zip(other.elements().unwrap()).step_by(SUBCARRIERS);
    pairs.map(|(sent, other)| (degrees(sent) - degrees(other)).rem_euclid(360)).collect()
}

/// Table 5.5.1.2-1, in units of 45 degrees.
#[test]
fn the_base_sequences() {
    let phi = |group| from_fn::<_, 12, _>(|k| (base_phase(group, k) as i64 / 6 + 4) % 8 - 4);
    assert_eq!(phi(0), [-1, 1, 3, -3, 3, 3, 1, 1, 3, 1, -3, 3]);
    assert_eq!(phi(14), [-3, 1, -1, -3, -1, 3, 1, 3, 3, 3, -1, 1]);
    assert_eq!(phi(29), [3, -3, -3, -1, -1, -3, -1, 3, -3, 3, 1, -1]);
    // Each row's sum of (k + 1) phi(k), which any one wrong entry changes.
    let sums: [i64; 30] = from_fn(|group| (1..).zip(phi(group)).map(|(weight, phi)| weight * phi).sum());
    assert_eq!(sums[..15], [86, 2, -106, -38, 20, 0, 22, 12, 38, 42, -72, 124, -70, 64, 86]);
    assert_eq!(sums[15..], [-14, 76, 30, -88, -46, -4, -136, -48, 4, -10, 56, -44, -46, 52, -20]);
}

/// Tables 5.4.1-2, 5.4.1-3 and 5.5.2.2.1-2, over the symbols of a slot.
#[test]
fn the_covers() {
    for (extended, short, cover, degrees) in [
        (false, false, 0, "0 0 0 0 0 0 0"),
        (false, false, 1, "0 180 0 120 240 0 180"),
        (false, false, 2, "0 180 0 240 120 180 0"),
        (false, true, 1, "0 120 0 120 240 240"),
        (false, true, 2, "0 240 0 240 120 120"),
        (true, false, 1, "0 180 0 180 180 0"),
        (true, true, 1, "0 240 0 180 120"),
    ] {
        let phase = |symbol| cover_phase(Place { cover, ..Place::default() }, symbol, extended, short);
        let found: Vec<_> =
            (0..7 - usize::from(extended)).filter_map(phase).map(|n| (n * 360 / TURN).to_string()).collect();
        assert_eq!(found.join(" "), degrees, "cover {cover}, extended {extended}, short {short}");
    }
}

/// Tables 5.4.1-1 and 5.4.2-1: b(0) b(1) of 01 is -j, and of 10 is j.
#[test]
fn the_ack_symbols_and_where_they_lie() {
    for (ack_bits, ack, d) in [(1, 1, 180), (2, 0b10, 270), (2, 0b01, 90), (2, 0b11, 180)] {
        let [one, two] = [0, 4].map(|cqi| Transmission { format: Format::from_code(cqi + ack_bits), ack, ..FORMAT_1 });
        assert_eq!(ahead(one, FORMAT_1), [d, d, 0, 0, 0, d, d].repeat(2));
        assert_eq!(ahead(two, Transmission { ack: 0, ..two }), [0, 0, 0, 0, 0, d, 0].repeat(2));
    }
}

/// Table 5.5.2.2.2-1: inverting every code bit turns the data of format 2, and not its reference symbols.
#[test]
fn the_reference_symbols_of_format_2() {
    for (extended, slot) in [(false, &[180, 0, 180, 180, 180, 0, 180][..]), (true, &[180, 180, 180, 0, 180, 180])] {
        let zeros = Transmission { cell: Cell { extended, ..Cell::PLAIN }, format: Format::from_code(4), ..FORMAT_1 };
        let ones = Transmission { report: Report { length: 0, bits: 0xf_ffff }, ..zeros };
        assert_eq!(ahead(ones, zeros), slot.repeat(2));
    }
}

/// 5.4.1 for resource 25, with a spacing of 2 and 6 shifts in the mixed block: n' is 16, and then 3 x 17 mod 19 - 1.
#[test]
fn a_resource_of_format_1() {
    let cell = Cell { id: 150, subframe: 3, group_hopping: true, delta_shift: 2, n_cs: 6, ..Cell::PLAIN };
    let (hopping, location) = (Hopping::new(&cell), locate(&cell, false, 25, 2));
    assert_eq!((location.block, location.places.map(|place| (place.cover, place.shift))), (3, [(2, 8), (2, 0)]));
    assert_eq!(hopping.groups, [12, 13]);
    let shifts: Vec<_> = (0..14).map(|n| (hopping.shifts[n] + location.places[n / 7].shift) % 12).collect();
    assert_eq!(shifts, [2, 3, 1, 10, 9, 0, 10, 9, 8, 8, 4, 4, 1, 5]);

    // Its first symbol is row 12 of the table, on shift 2.
    let sent = Transmission { cell, n_prb: 25, n_rb_2: 2, resource: 25, ..FORMAT_1 };
    assert_eq!(sent.blocks(), Some([23, 1]));
    for (k, phi) in [1, -3, 1, 1, -3, 1, 1, 1, -3, -3, -3, 1].into_iter().enumerate() {
        let (sin, cos) = (TAU * (f64::from(phi) / 8.0 + 2.0 * k as f64 / 12.0)).sin_cos();
        assert_eq!(sent.elements().unwrap()[k], [cos, sin].map(|part| (1024.0 * part).round() as i64));
    }
}

/// 5.4.2: in a whole block n' is n mod 12 and then 12 (n' + 1) mod 13 - 1; in the mixed one it skips format 1's shifts.
#[test]
fn the_resources_of_format_2() {
    let cell = Cell { delta_shift: 2, n_cs: 6, ..Cell::PLAIN };
    let shifts = |n| locate(&cell, true, n, 2).places.map(|place| place.shift);
    assert_eq!([15, 24, 27].map(shifts), [[3, 8], [7, 10], [10, 7]]);
    let exists =
        |resource| Transmission { cell, format: Format::from_code(4), n_rb_2: 2, resource, ..FORMAT_1 }.blocks();
    assert_eq!([27, 28].map(exists), [Some([1, 4]), None]);
}
