//! What lies between an encoder's output and a detector's input, and the worked examples in the docs.

use crate::support::{assert_rows, column};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

pub fn table(header: &str, rows: &[String]) -> String {
    format!("{header}\n{}\n", rows.join("\n"))
}

/// The rows with a `soft` column: the encoder's codewords at 12 LSB, in noise of 4 LSB rms. Silence is 20 values.
pub fn received(header: &str, rows: &[String], encoded: &str) -> String {
    let mut rng = ChaCha8Rng::seed_from_u64(1);
    let mut receive = |bit: char| {
        let level = [('0', 12.0), ('1', -12.0)].iter().find(|it| it.0 == bit).map_or(0.0, |it| it.1);
        ((level + 4.0 * rng.sample::<f64, _>(StandardNormal)).round() as i64).clamp(-32, 31).to_string()
    };
    let with_soft = |(row, word): (&String, String)| {
        format!("{row},{}", format!("{word:x<20}").chars().map(&mut receive).collect::<Vec<_>>().join(" "))
    };
    let rows: Vec<String> = rows.iter().zip(column(encoded, "codeword")).map(with_soft).collect();
    table(&format!("{header},soft"), &rows)
}

/// Runs each of a page's examples: `$ harq-hdl run ... <<END`, the input, `END` and the output.
pub fn assert_documented(page: &str, count: usize) {
    let examples: Vec<&str> = page.split("$ harq-hdl run ").skip(1).collect();
    assert_eq!(examples.len(), count);
    for example in examples {
        let (core, rest) = example.split_once(" <<END\n").unwrap();
        let (input, rest) = rest.split_once("END\n").unwrap();
        assert_rows(core, input, rest.split_once("```").unwrap().0);
    }
}
