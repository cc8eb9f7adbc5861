//! The bench's requests to `pucch_rx`.

use super::words::Request;
use super::{MAX_RESOURCE, scenes};
use crate::catalog::Rng;
use crate::catalog::stimulus::pick;
use crate::model::lte::pucch::{Query, Report, Transmission};
use crate::spec::lte::pucch::words::NoiseWord;
use crate::spec::lte::pucch::{Cell, Format, MAX_CQI_BITS, SUBCARRIERS};
use crate::spec::receiver::{MAX_RESOURCES, MAX_STRICTNESS, MAX_WINDOW, USUAL_STRICTNESS};
use rand::Rng as _;
use rand::seq::SliceRandom;

/// Format 1a on resource 0. A build without `noise=given` leaves the noise out of this and every other query.
fn plain_query() -> Query {
    let (format, strictness) = (Format::from_code(1), USUAL_STRICTNESS);
    Query { format, resources: vec![0], cqi_len: 0, rnti: 0, n_rb_2: 0, window: 0, strictness, noise: Some(0) }
}

/// A query of format 1a or 2a about the stored block.
pub fn plain(cqi: bool) -> Request {
    let (format, cqi_len) = (Format { cqi, ack_bits: 1 }, 4 * usize::from(cqi));
    Request { block: None, query: Query { format, cqi_len, ..plain_query() } }
}

fn query_for(terminal: &Transmission) -> Query {
    let Transmission { format, resource, rnti, n_rb_2, report, .. } = *terminal;
    Query { format, resources: vec![resource], cqi_len: report.length, rnti, n_rb_2, ..plain_query() }
}

/// One terminal, from far below the noise to far above it, often with some trouble beside it; and a query for it and
/// perhaps its neighbours.
fn scene(terminal: &Transmission, antennas: usize, window: usize, rng: &mut Rng) -> Request {
    let sigma = 4.0 * 2f64.powf(rng.random_range(0.0..6.0));
    let (amplitude, delay) = (sigma * 2f64.powf(rng.random_range(-2.0..4.0)), rng.random_range(-1.0..1.0));
    let mut receive = |_| scenes::received(terminal, amplitude, delay * (1.0 + window as f64), sigma, rng);
    let mut antennas: Vec<_> = (0..antennas).map(&mut receive).collect();
    antennas.iter_mut().for_each(|samples| scenes::trouble(terminal, sigma, samples, rng));
    let block = Some((terminal.cell, antennas));
    let noise = Some(NoiseWord::of(sigma * rng.random_range(0.5..1.5)).noise);
    let mut query = Query { window, strictness: rng.random_range(0..=MAX_STRICTNESS), noise, ..query_for(terminal) };
    for step in 1..if rng.random_ratio(1, 3) { rng.random_range(2..=MAX_RESOURCES) } else { 1 } {
        query.resources.push(terminal.resource + step);
        if !query.is_valid(&terminal.cell) {
            query.resources.pop();
        }
    }
    query.resources.shuffle(rng);
    Request { block, query }
}

/// Most are short, since the bench draws many.
pub fn typical(antennas: usize, rng: &mut Rng) -> Request {
    if rng.random() {
        return Request { block: None, query: Query { resources: vec![rng.random_range(0..40)], ..plain_query() } };
    }
    let terminal = scenes::terminal(scenes::cell(rng), rng);
    let terminal =
        Transmission { report: Report { length: terminal.report.length.min(9), ..terminal.report }, ..terminal };
    scene(&terminal, pick(&[1, 1, 1, 1, 2, antennas], rng), usize::from(rng.random_ratio(1, 4)), rng)
}

pub fn corners(antennas: usize, rng: &mut Rng) -> Vec<Request> {
    let mut requests = Vec::new();
    for (code, delta_shift) in [(1, 1), (2, 2), (0, 3), (4, 1), (6, 2)] {
        let cell = Cell { delta_shift, shortened: code == 0, ..Cell::PLAIN };
        let report = Report { length: if code == 6 { MAX_CQI_BITS } else { 1 }, bits: 0 };
        let (format, resource) = (Format::from_code(code), rng.random_range(0..12));
        let terminal = Transmission { format, report, resource, n_rb_2: 1, ..scenes::terminal(cell, rng) };
        requests.push(scene(&terminal, 1, MAX_WINDOW, rng));
        // Clipped to the corners of the range, which gives the largest sums.
        let loudest = (0..antennas).map(|_| scenes::received(&terminal, 1e9, 0.0, 0.0, rng)).collect();
        requests.push(Request { block: Some((cell, loudest)), query: query_for(&terminal) });
    }
    for (part, code) in [(0, 1), (0, 5), (-2048, 2)] {
        let query = Query { format: Format::from_code(code), cqi_len: 4, strictness: 0, ..plain_query() };
        requests.push(Request { block: Some(level(Cell::PLAIN, part)), query });
    }
    // Two antennas whose noise is their own, or partly or wholly shared; and a strong terminal in a sparse block.
    for (code, length, amplitude, own_noise) in
        [(1, 1, 60.0, 70.0), (2, 1, 60.0, 5.0), (4, 4, 90.0, 20.0), (5, 4, 900.0, 200.0), (5, 6, 900.0, 20.0)]
    {
        let (format, report) = (Format::from_code(code), Report { length, bits: 1 });
        let terminal = Transmission { format, report, resource: 3, n_rb_2: 1, ..scenes::terminal(Cell::PLAIN, rng) };
        let antennas =
            scenes::on_both_antennas(&scenes::received(&terminal, amplitude, 0.0, 50.0, rng), own_noise, rng);
        requests.push(Request {
            block: Some((Cell::PLAIN, antennas)),
            query: Query { strictness: 0, ..query_for(&terminal) },
        });
    }
    // Any codeword, from a terminal that is too weak for that and from one that is not.
    for amplitude in [20.0, 200.0] {
        let (format, report) = (Format::from_code(4), Report { length: 0, bits: 0x6_8f16 });
        let terminal = Transmission { format, report, resource: 5, n_rb_2: 1, ..scenes::terminal(Cell::PLAIN, rng) };
        let block = Some((Cell::PLAIN, vec![scenes::received(&terminal, amplitude, 0.0, 50.0, rng)]));
        requests.push(Request { block, query: query_for(&terminal) });
    }
    // A report that fits one slot and not the other.
    for (code, antennas) in [(5, 1), (6, 2)] {
        let (format, report) = (Format::from_code(code), Report { length: 3, bits: 5 });
        let terminal = Transmission { format, report, resource: 7, n_rb_2: 1, ..scenes::terminal(Cell::PLAIN, rng) };
        let mut samples = scenes::received(&terminal, 600.0, 0.0, 20.0, rng);
        samples[..SUBCARRIERS].fill([0; 2]);
        let query = Query { strictness: 0, noise: Some(NoiseWord::of(20.0).noise), ..query_for(&terminal) };
        requests.push(Request { block: Some((Cell::PLAIN, vec![samples; antennas])), query });
    }
    // The fewest samples of noise, and the loudest.
    let narrow = Cell { n_cs: 1, shortened: true, ..Cell::PLAIN };
    let rails = (0..narrow.elements()).map(|_| [0; 2].map(|_| if rng.random() { 2047 } else { -2048 })).collect();
    requests.push(Request { block: Some((narrow, vec![rails])), query: Query { strictness: 3, ..plain_query() } });
    let noise = Some(NoiseWord::of(f64::MAX).noise);
    requests.push(Request { block: None, query: Query { noise, strictness: 0, window: 1, ..plain_query() } });
    // Queries of every kind in turn on one block, which is transformed again as they need.
    for delta_shift in 1..=3 {
        let cell = Cell { delta_shift, n_cs: 6, shortened: delta_shift == 2, ..Cell::PLAIN };
        requests.push(scene(&scenes::terminal(cell, rng), 1, 0, rng));
        for window in [0, 0, 3, 0] {
            let terminal =
                Transmission { format: Format::from_code(rng.random_range(0..3)), ..scenes::terminal(cell, rng) };
            requests.push(Request { block: None, query: Query { window, strictness: 0, ..query_for(&terminal) } });
        }
    }
    let resources = (0..MAX_RESOURCES).map(|n| MAX_RESOURCE - n).collect();
    requests.push(Request { block: Some(level(Cell::PLAIN, 2047)), query: Query { resources, ..plain_query() } });
    requests
}

fn level(cell: Cell, part: i64) -> (Cell, Vec<Vec<[i64; 2]>>) {
    (cell, vec![vec![[part; 2]; cell.elements()]])
}

pub fn bad(given: bool) -> Vec<Vec<u64>> {
    let on = |cell: Option<Cell>, query| {
        Request { block: cell.map(|cell| level(cell, 1)), query: Query { noise: given.then_some(1), ..query } }.words()
    };
    let asking = |code, cqi_len, resources: &[usize]| Query {
        format: Format::from_code(code),
        cqi_len,
        resources: resources.into(),
        ..plain_query()
    };
    let mut all = Vec::from(scenes::BAD_CELLS.map(|cell| on(Some(cell), plain_query())));
    for (code, extended, cqi_len) in scenes::BAD_FORMATS.into_iter().chain([(5, false, 0)]) {
        all.push(on(extended.then_some(Cell { extended, ..Cell::PLAIN }), asking(code, cqi_len, &[0])));
    }
    let lists: [(usize, &[usize]); 6] =
        [(1, &[]), (4, &[]), (1, &[0; 5]), (1, &[0; 9]), (4, &[0; 2]), (2, &[0, 50, 0])];
    all.extend(lists.map(|(code, resources)| on(None, asking(code, 1, resources))));
    let whole = on(Some(Cell::PLAIN), plain_query());
    all.extend([1, 2, whole.len() - 2, whole.len() - 1].map(|length| whole[..length].to_vec()));
    let samples_end = 1 + Cell::PLAIN.elements();
    all.push([&whole[..samples_end], &whole[..1], &whole[samples_end + 1..]].concat());
    all
}
