//! Two cdma2000 stations and a terminal in soft handoff, every core in the rust-hdl simulator.
//!
//! Run it with `cargo run --example soft_handoff`. `docs/schemes/cpanch.md` explains the output.

use harq_hdl::cores::{cpanch_best, cpanch_rx, cpanch_station, cpanch_terminal, cpanch_tx};
use harq_hdl::{Core, Engine, Error, Session};

const K: usize = 4;
const MAC_ID: usize = 5;
/// The level at which the terminal first sends a frame.
const FIRST_LEVEL: usize = 10;
/// The reverse link: the energy that each station receives per level, for each transmission.
const PATHS: [[usize; 2]; 4] = [[2, 1], [10, 9], [5, 16], [21, 8]];
/// Station A holds the terminal's power steady; station B only ever asks for more.
const POWER_BITS: [u64; 2] = [0xaaaa, 0];
/// In the order of their numbers.
const ROLES: [&str; 3] = ["secondary", "best", "changing"];

/// A station, and the terminal's receiver for it.
struct Leg<'a> {
    best: Session<'a>,
    policy: Session<'a>,
    tx: Session<'a>,
    rx: Session<'a>,
}

impl Leg<'_> {
    /// The station's role, and its answer to a frame.
    fn answer(&mut self, power: u64, energy: usize, resent: bool) -> Result<(usize, cpanch_station::Response), Error> {
        let mut evidence = cpanch_best::Request::default().with_mac_id(MAC_ID).with_method(1).with_power_bits(power);
        (evidence.enter, evidence.leave, evidence.shift, evidence.changeover) = (2, 6, 3, 2);
        let role = self.best.send(&evidence)?.role;

        let mut frame = cpanch_station::Request::default().with_k(K).with_mac_id(MAC_ID).with_role(role);
        (frame.by_pilot, frame.energy, frame.retransmission) = (true, vec![energy], resent.into());
        (frame.needed, frame.most, frame.step) = (200, 140, 10);
        Ok((role, self.policy.send(&frame)?))
    }

    /// One forward frame, among 63 louder terminals. It gives what the terminal heard of the frame before.
    fn carry(&mut self, message: Option<u64>) -> Result<Option<u64>, Error> {
        let loud = cpanch_tx::Slot::default().with_transmit(true).with_k(K).with_message(0b0101).with_gain(200);
        let mut slots = vec![loud; 64];
        slots[MAC_ID] = loud.with_transmit(message.is_some()).with_message(message.unwrap_or(0)).with_gain(1);
        let air = self.tx.send(&cpanch_tx::Request::default().with_slots(slots))?;
        let frame = cpanch_rx::Request::default().with_k(K).with_mac_id(MAC_ID).with_i(air.i).with_q(air.q);
        let heard = self.rx.send(&frame)?;
        Ok((!heard.dtx).then_some(heard.decoded))
    }
}

fn meaning(message: Option<u64>) -> String {
    match message {
        None => "silence".into(),
        Some(0) => "ACK".into(),
        Some(1) => "NAK".into(),
        Some(level) => format!("NAK, delta {}", level - 1),
    }
}

/// First bit first, or `x` for silence.
fn bits(message: Option<u64>) -> String {
    message.map_or("x".into(), |message| format!("{message:0K$b}").chars().rev().collect())
}

fn story() -> Result<String, Error> {
    let core = |name| Core::new(name, &[]);
    let (best, policy, rule) = (core("cpanch_best")?, core("cpanch_station")?, core("cpanch_terminal")?);
    let (tx, rx, engine) = (core("cpanch_tx")?, core("cpanch_rx")?, Engine::Rtl);
    let leg = || -> Result<Leg<'_>, Error> {
        let (best, policy) = (best.start(engine)?, policy.start(engine)?);
        Ok(Leg { best, policy, tx: tx.start(engine)?, rx: rx.start(engine)? })
    };
    let (mut legs, mut terminal) = ([leg()?, leg()?], rule.start(engine)?);

    let (mut text, mut frame, mut resend) = (String::new(), 1, None);
    for paths in PATHS {
        let level = resend.unwrap_or(FIRST_LEVEL);
        text += &format!("frame {frame} {} at level {level}\n", if resend.is_some() { "resent" } else { "sent" });
        let (mut answers, mut words) = (cpanch_terminal::Request::default().with_k(K).with_stations(2), Vec::new());
        for (i, leg) in legs.iter_mut().enumerate() {
            let (role, answer) = leg.answer(POWER_BITS[i], level * paths[i], resend.is_some())?;
            let (role, total, message) = (ROLES[role], answer.total[0], answer.transmit.then_some(answer.message));
            text += &format!("  {} {role:9} has {total:>3} of 200: {}\n", ['A', 'B'][i], meaning(message));
            // The terminal learns of its best station by signalling, within the changeover.
            if role == "best" {
                answers.best = i + 1;
            }
            // The second frame brings the repeat, and with it the final decision.
            leg.carry(message)?;
            let heard = leg.carry(None)?;
            answers.heard |= u64::from(heard.is_some()) << i;
            answers.message[i] = heard.unwrap_or(0);
            words.push(bits(heard));
        }
        let action = terminal.send(&answers)?;
        resend = (action.stop == 0).then_some(action.level as usize);
        text +=
            &format!("  terminal hears {}: {}\n", words.join(" "), if resend.is_some() { "resend" } else { "stop" });
        frame += usize::from(resend.is_none());
    }
    Ok(text)
}

fn main() -> Result<(), Error> {
    print!("{}", story()?);
    Ok(())
}

#[test]
fn the_story_is_the_one_in_the_manual() {
    let story = story().unwrap();
    assert!(
        include_str!("../docs/schemes/cpanch.md").contains(&format!("--example soft_handoff\n{story}```")),
        "{story}"
    );
}
