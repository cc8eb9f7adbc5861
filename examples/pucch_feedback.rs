//! Two kinds of TDD feedback from the terminal's answers to the base station's, through `pucch_tx` and `pucch_rx`.
//! Every core runs in the rust-hdl simulator.
//!
//! Run it with `cargo run --example pucch_feedback`. `docs/channels/pucch.md` explains the output.

use harq_hdl::cores::{CoreRequest, channel_resolver, channel_selector};
use harq_hdl::cores::{multi_ack_detector, multi_ack_encoder, pucch_rx, pucch_tx};
use harq_hdl::{Core, Engine, Error};
use num_complex::Complex64;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rand_distr::StandardNormal;

/// What both ends of the link agree on, as the columns of their rows.
const CELL: &str = "cell_id=150 n_prb=50 cp=normal subframe=2 rnti=61 delta_shift=2 n_cs=0 n_rb_2=1 group_hopping=1 \
                    shortened=0";
const TABLE: &[&str] = &["tables=cs_tdd_r8_m4"];
/// The resources that the four subframes' assignments point to.
const RESOURCES: [usize; 4] = [2, 5, 11, 16];
/// In the order of their numbers.
const LETTERS: [char; 3] = ['A', 'N', 'D'];

fn run<R: CoreRequest>(core: &str, settings: &[&str], request: &R) -> Result<R::Response, Error> {
    Core::new(core, settings)?.start(Engine::Rtl)?.send(request)
}

fn in_cell<R: CoreRequest>(core: &str, more: &[(&str, &str)]) -> Result<R, Error> {
    let cells: Vec<_> = CELL.split(' ').filter_map(|cell| cell.split_once('=')).chain(more.iter().copied()).collect();
    Ok(Core::new(core, &[])?.requests(&cells)?.remove(0))
}

fn digits<const N: usize>(state: &str) -> [usize; N] {
    std::array::from_fn(|i| LETTERS.iter().position(|&letter| state.chars().nth(i) == Some(letter)).unwrap_or(2))
}

fn list(values: &[impl ToString]) -> String {
    values.iter().map(ToString::to_string).collect::<Vec<_>>().join(" ")
}

/// Receives a subframe, or silence, at an SNR of 0 dB with a random phase in each slot.
/// That leaves room for a stricter DTX threshold than the usual one.
fn over_the_air(
    sent: Option<pucch_tx::Request>,
    query: &[(&str, &str)],
    rng: &mut ChaCha8Rng,
) -> Result<pucch_rx::Response, Error> {
    let elements = match sent.map(|request| run("pucch_tx", &[], &request)).transpose()? {
        Some(air) => air.i.iter().zip(&air.q).map(|(&i, &q)| Complex64::new(i as f64, q as f64)).collect(),
        None => vec![Complex64::ZERO; 168],
    };
    let mut received = Vec::new();
    for slot in elements.chunks(84) {
        let gain = Complex64::from_polar(0.25, rng.random_range(0.0..std::f64::consts::TAU));
        for part in slot.iter().map(|element| element * gain).flat_map(|element| [element.re, element.im]) {
            received.push((part + 181.0 * rng.sample::<f64, _>(StandardNormal)).round() as i64);
        }
    }
    let request: pucch_rx::Request =
        in_cell("pucch_rx", &[query, &[("strictness", "2"), ("re", &list(&received))]].concat())?;
    run("pucch_rx", &[], &request)
}

/// Format 1b on one of four resources.
fn channel_selection(state: &str, rng: &mut ChaCha8Rng) -> Result<String, Error> {
    let choice = run("channel_selector", TABLE, &channel_selector::Request::default().with_state(digits(state)))?;
    let terminal: pucch_tx::Request = in_cell("pucch_tx", &[("format", "1b"), ("n_pucch", "0"), ("ack_bits", "00")])?;
    let sent =
        choice.transmit.then(|| terminal.with_n_pucch(RESOURCES[choice.word.resource]).with_ack(choice.word.bits));
    let heard = over_the_air(sent, &[("format", "1b"), ("n_pucch", &list(&RESOURCES))], rng)?;

    let mut request = channel_resolver::Request::default().with_scheduled(0b1111);
    (request.heard.dtx, request.heard.word.resource, request.heard.word.bits) =
        (!heard.detected, heard.resource, heard.ack);
    let acked = run("channel_resolver", TABLE, &request)?.acked;
    let acked: String = (0..4).map(|i| if acked >> i & 1 == 1 { 'A' } else { 'N' }).collect();
    let words = format!("{}{} on resource {}", heard.ack & 1, heard.ack >> 1, heard.resource);
    Ok(format!(
        "channel selection  {state:4}       heard {}: acked {acked}\n",
        if heard.detected { &words } else { "DTX" }
    ))
}

/// A multi-ACK codeword on format 2a, whose ACK bit is the scheduling request.
fn multi_ack(state: &str, sr: bool, rng: &mut ChaCha8Rng) -> Result<String, Error> {
    let window = state.len();
    let answers = multi_ack_encoder::Request::default().with_window(window).with_state(digits(state));
    let word = run("multi_ack_encoder", &[], &answers.with_sr(sr).with_length(20))?;
    let bare = [("format", "2a"), ("n_pucch", "3"), ("ack_bits", "0"), ("codeword", "00000000000000000000")];
    let terminal: pucch_tx::Request = in_cell("pucch_tx", &bare)?;
    let sent = word.transmit.then(|| terminal.with_cqi(word.codeword[0]).with_ack(word.negate_reference.into()));
    // The receiver's own DTX test needs a report length whose code holds all the words.
    let heard = over_the_air(sent, &[bare[0], bare[1], ("cqi_len", ["13", "5", "6"][window - 2])], rng)?;

    let mut frame = multi_ack_detector::Request::default().with_window(window).with_scheduled(0b1111);
    (frame.sr_due, frame.reference, frame.soft) = (true, if heard.ack == 1 { -31 } else { 31 }, heard.soft);
    let answer = run("multi_ack_detector", &[], &frame)?;
    let letters: String = answer.state[..window].iter().map(|&digit| LETTERS[digit]).collect();
    let words = if answer.dtx { "DTX".into() } else { format!("{letters}, SR {}", u8::from(answer.sr)) };
    Ok(format!("multi-ACK          {state:4} SR {}  heard {words}\n", u8::from(sr)))
}

fn story() -> Result<String, Error> {
    let (mut rng, mut text) = (ChaCha8Rng::seed_from_u64(1), String::new());
    for state in ["AAAA", "ANAN", "NNNA", "DDDD"] {
        text += &channel_selection(state, &mut rng)?;
    }
    for (state, sr) in [("AN", false), ("ADN", true), ("NAAD", false), ("DDD", false)] {
        text += &multi_ack(state, sr, &mut rng)?;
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
    assert!(include_str!("../docs/channels/pucch.md").contains(&story), "{story}");
}
