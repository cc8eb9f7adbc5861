//! Two kinds of TDD feedback from the terminal's answers to the base station's, through `pucch_tx` and `pucch_rx`.
//! Every core runs in the rust-hdl simulator.
//!
//! Run it with `cargo run --example pucch_feedback`. `docs/channels/pucch.md` explains the output.

use harq_hdl::cores::{CoreRequest, channel_resolver, channel_selector};
use harq_hdl::cores::{multi_ack_detector, multi_ack_encoder, pucch_rx, pucch_tx};
use harq_hdl::pucch::{Cell, Channel, Format, Query, Search};
use harq_hdl::{Core, Engine, Error};

const RNTI: u16 = 61;
const TABLE: &[&str] = &["tables=cs_tdd_r8_m4"];
/// The resources that the four subframes' assignments point to.
const RESOURCES: [usize; 4] = [2, 5, 11, 16];
/// In the order of their numbers.
const LETTERS: [char; 3] = ['A', 'N', 'D'];

fn run<R: CoreRequest>(core: &str, settings: &[&str], request: &R) -> Result<R::Response, Error> {
    Core::new(core, settings)?.start(Engine::Rtl)?.send(request)
}

/// What both ends of the link agree on.
fn cell() -> Cell {
    Cell::default().with_cell_id(150).with_subframe(2).with_n_rb_2(1).with_group_hopping(true)
}

fn digits<const N: usize>(state: &str) -> [usize; N] {
    std::array::from_fn(|i| LETTERS.iter().position(|&letter| state.chars().nth(i) == Some(letter)).unwrap_or(2))
}

/// Receives a subframe, or silence. The channel's SNR leaves room for a stricter DTX threshold than the usual one.
fn over_the_air(sent: Option<pucch_tx::Request>, query: Query, air: &mut Channel) -> Result<pucch_rx::Response, Error> {
    let block = match sent.map(|request| run("pucch_tx", &[], &request)).transpose()? {
        Some(elements) => air.lte(elements.i.into_iter().zip(elements.q))?,
        None => air.lte([(0, 0); 168])?,
    };
    let (receiver, query) = (Core::new("pucch_rx", &[])?, query.with_search(Search::default().with_strictness(2)));
    receiver.start(Engine::Rtl)?.send(&query.request(&receiver, &cell(), Some(&block))?)
}

/// Format 1b on one of four resources.
fn channel_selection(state: &str, air: &mut Channel) -> Result<String, Error> {
    let choice = run("channel_selector", TABLE, &channel_selector::Request::default().with_state(digits(state)))?;
    let terminal = || cell().transmission(Format::F1b, RESOURCES[choice.word.resource]).with_ack(choice.word.bits);
    let heard = over_the_air(choice.transmit.then(terminal), Query::new(Format::F1b, &RESOURCES), air)?;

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
fn multi_ack(state: &str, sr: bool, air: &mut Channel) -> Result<String, Error> {
    let window = state.len();
    let answers = multi_ack_encoder::Request::default().with_window(window).with_state(digits(state));
    let word = run("multi_ack_encoder", &[], &answers.with_sr(sr).with_length(20))?;
    let terminal = cell().transmission(Format::F2a, 3).with_rnti(RNTI.into());
    let sent = word.transmit.then(|| terminal.with_cqi(word.codeword[0]).with_ack(word.negate_reference.into()));
    // The receiver's own DTX test needs a report length whose code holds all the words.
    let query = Query::new(Format::F2a, &[3]).with_rnti(RNTI).with_cqi_len([13, 5, 6][window - 2]);
    let heard = over_the_air(sent, query, air)?;

    let mut frame = multi_ack_detector::Request::default().with_window(window).with_scheduled(0b1111);
    (frame.sr_due, frame.reference, frame.soft) = (true, if heard.ack == 1 { -31 } else { 31 }, heard.soft);
    let answer = run("multi_ack_detector", &[], &frame)?;
    let letters: String = answer.state[..window].iter().map(|&digit| LETTERS[digit]).collect();
    let words = if answer.dtx { "DTX".into() } else { format!("{letters}, SR {}", u8::from(answer.sr)) };
    Ok(format!("multi-ACK          {state:4} SR {}  heard {words}\n", u8::from(sr)))
}

fn story() -> Result<String, Error> {
    let (mut air, mut text) = (Channel::new(1).with_snr_db(0.0), String::new());
    for state in ["AAAA", "ANAN", "NNNA", "DDDD"] {
        text += &channel_selection(state, &mut air)?;
    }
    for (state, sr) in [("AN", false), ("ADN", true), ("NAAD", false), ("DDD", false)] {
        text += &multi_ack(state, sr, &mut air)?;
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
