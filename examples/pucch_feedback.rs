//! Two kinds of TDD feedback from the terminal's answers to the base station's, through `pucch_tx` and `pucch_rx`.
//! Every core runs in the rust-hdl simulator.
//!
//! Run it with `cargo run --example pucch_feedback`. `docs/pucch.md` explains the output.

use harq_hdl::{Core, Engine, Error};
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;
use std::collections::BTreeMap;

const CELL: [(&str, &str); 10] = [
    ("cell_id", "150"),
    ("n_prb", "50"),
    ("cp", "normal"),
    ("subframe", "2"),
    ("rnti", "61"),
    ("delta_shift", "2"),
    ("n_cs", "0"),
    ("n_rb_2", "1"),
    ("group_hopping", "1"),
    ("shortened", "0"),
];
const TABLE: (&str, &str) = ("table", "cs_tdd_r8_m4");
/// The resources that the four subframes' assignments point to.
const RESOURCES: [&str; 4] = ["2", "5", "11", "16"];

type Cells<'a> = [(&'a str, &'a str)];

fn run(core: &str, cells: &Cells<'_>) -> Result<BTreeMap<String, String>, Error> {
    Core::new(core, &[])?.start(Engine::Rtl)?.row(cells)
}

/// Sends, unless `bits` is `None`, and receives at an SNR of 0 dB with a random phase in each slot.
/// That leaves room for a stricter DTX threshold than the usual one.
fn over_the_air(
    format: &Cells<'_>,
    bits: Option<&Cells<'_>>,
    resources: &str,
    rng: &mut ChaCha8Rng,
) -> Result<BTreeMap<String, String>, Error> {
    let sent: Vec<f64> = match bits {
        Some(bits) => run("pucch_tx", &[&CELL, format, bits].concat())?["re"].split(' ').flat_map(str::parse).collect(),
        None => vec![0.0; 336],
    };
    let mut received = Vec::new();
    for slot in sent.chunks(168) {
        let gain = Complex64::from_polar(0.25, rng.random_range(0.0..std::f64::consts::TAU));
        for element in slot.chunks(2).map(|iq| Complex64::new(iq[0], iq[1]) * gain) {
            let noisy = |part: f64| format!("{:.0}", part + 181.0 * rng.sample::<f64, _>(StandardNormal));
            received.extend([element.re, element.im].map(noisy));
        }
    }
    run(
        "pucch_rx",
        &[&CELL, format, &[("n_pucch", resources), ("strictness", "2"), ("re", &received.join(" "))]].concat(),
    )
}

/// Format 1b on one of four resources.
fn channel_selection(state: &str, rng: &mut ChaCha8Rng) -> Result<String, Error> {
    let choice = run("channel_selector", &[TABLE, ("state", state)])?;
    let (resource, ack) = (choice["resource"].parse::<usize>().ok(), format!("{}{}", choice["b0"], choice["b1"]));
    let bits = resource.map(|resource| [("n_pucch", RESOURCES[resource]), ("ack_bits", &ack)]);
    let heard = over_the_air(&[("format", "1b")], bits.as_ref().map(|bits| &bits[..]), &RESOURCES.join(" "), rng)?;

    let (resource, ack, words) = match heard["detected"].as_str() {
        "1" => (
            &*heard["resource"],
            &*heard["ack_bits"],
            format!("{} on resource {}", heard["ack_bits"], heard["resource"]),
        ),
        _ => ("-", "--", "DTX".into()),
    };
    let answer = run("channel_resolver", &[TABLE, ("resource", resource), ("b0", &ack[..1]), ("b1", &ack[1..])])?;
    Ok(format!("channel selection  {state:4}       heard {words}: acked {}\n", answer["acked"]))
}

/// A multi-ACK codeword on format 2a, whose ACK bit is the scheduling request.
fn multi_ack(state: &str, request: &str, rng: &mut ChaCha8Rng) -> Result<String, Error> {
    let word = run("multi_ack_encoder", &[("state", state), ("sr", request)])?;
    let ack = if word["reference"] == "-1" { "1" } else { "0" };
    let bits = [("n_pucch", "3"), ("codeword", &word["codeword"]), ("ack_bits", ack)];
    // The receiver's own DTX test needs a report length whose code holds all the words.
    let format = [("format", "2a"), ("cqi_len", ["13", "5", "6"][state.len() - 2])];
    let heard = over_the_air(&format, (word["transmit"] == "1").then_some(&bits), "3", rng)?;

    let reference = match heard["ack_bits"].as_str() {
        "1" => "-31",
        "0" => "31",
        _ => "0",
    };
    let window = state.len().to_string();
    let answer = run("multi_ack_detector", &[("window", &window), ("soft", &heard["soft"]), ("reference", reference)])?;
    let words = if answer["dtx"] == "1" { "DTX".into() } else { format!("{}, SR {}", answer["state"], answer["sr"]) };
    Ok(format!("multi-ACK          {state:4} SR {request}  heard {words}\n"))
}

fn story() -> Result<String, Error> {
    let (mut rng, mut text) = (ChaCha8Rng::seed_from_u64(1), String::new());
    for state in ["AAAA", "ANAN", "NNNA", "DDDD"] {
        text += &channel_selection(state, &mut rng)?;
    }
    for (state, request) in [("AN", "0"), ("ADN", "1"), ("NAAD", "0"), ("DDD", "0")] {
        text += &multi_ack(state, request, &mut rng)?;
    }
    Ok(text)
}

fn main() -> Result<(), Error> {
    print!("{}", story()?);
    Ok(())
}

#[test]
fn the_manual_shows_this_output() {
    let story = story().unwrap();
    assert!(include_str!("../docs/pucch.md").contains(&story), "{story}");
}
