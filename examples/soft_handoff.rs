//! Two cdma2000 stations and a terminal in soft handoff, every core in the rust-hdl simulator.
//!
//! Run it with `cargo run --example soft_handoff`. `docs/cpanch.md` explains the output.

use harq_hdl::{Core, Engine, Error, Session};

const K: &str = "4";
const MAC_ID: usize = 5;
/// The level at which the terminal first sends a frame.
const FIRST_LEVEL: u32 = 10;
/// The reverse link: the energy that each station receives per level, for each transmission.
const PATHS: [[u32; 2]; 4] = [[2, 1], [10, 9], [5, 16], [21, 8]];
/// Station A holds the terminal's power steady; station B only ever asks for more.
const POWER_BITS: [&str; 2] = ["0101010101010101", "0000000000000000"];

/// A station, and the terminal's receiver for it.
struct Leg<'a> {
    best: Session<'a>,
    policy: Session<'a>,
    tx: Session<'a>,
    rx: Session<'a>,
}

impl Leg<'_> {
    /// The station's role, what it did in words, and the message that it sends, which is `x` for silence.
    fn answer(&mut self, power_bits: &str, energy: u32, resent: bool) -> Result<[String; 3], Error> {
        let mac_id = MAC_ID.to_string();
        let evidence = [("method", "power_bits"), ("power_bits", power_bits), ("changeover", "2"), ("mac_id", &mac_id)];
        let role = self.best.row(&evidence)?["role"].clone();
        let answer = self.policy.row(&[
            ("k", K),
            ("mac_id", &mac_id),
            ("role", &role),
            ("quality", "pilot"),
            ("energy", &energy.to_string()),
            ("retransmission", if resent { "1" } else { "0" }),
            ("needed", "200"),
            ("most", "140"),
        ])?;
        let said = match (answer["answer"].as_str(), answer["delta"].as_str()) {
            ("A", _) => "ACK".into(),
            ("D", _) => "silence".into(),
            (_, "") => "NAK".into(),
            (_, delta) => format!("NAK, delta {delta}"),
        };
        let words = format!("{role:9} has {:>3} of 200: {said}", answer["total"]);
        Ok([role, words, or_silence(&answer["message"])])
    }

    /// One forward frame, among 63 louder terminals. It gives what the terminal heard of the frame before.
    fn carry(&mut self, message: &str) -> Result<String, Error> {
        let (mut messages, mut gains) = (["1010"; 64], ["200"; 64]);
        (messages[MAC_ID], gains[MAC_ID]) = (message, "1");
        let air = self.tx.row(&[("k", K), ("messages", &messages.join(" ")), ("gains", &gains.join(" "))])?;
        let heard = self.rx.row(&[("k", K), ("mac_id", &MAC_ID.to_string()), ("i", &air["i"]), ("q", &air["q"])])?;
        Ok(or_silence(&heard["decoded"]))
    }
}

fn or_silence(message: &str) -> String {
    if message.is_empty() { "x" } else { message }.into()
}

fn story() -> Result<String, Error> {
    let core = |name| Core::new(name, &[]);
    let (best, policy, rule) = (core("cpanch_best")?, core("cpanch_station")?, core("cpanch_terminal")?);
    let (tx, rx, engine) = (core("cpanch_tx")?, core("cpanch_rx")?, Engine::Rtl);
    let leg = || -> Result<Leg<'_>, Error> {
        Ok(Leg {
            best: best.start(engine)?,
            policy: policy.start(engine)?,
            tx: tx.start(engine)?,
            rx: rx.start(engine)?,
        })
    };
    let (mut legs, mut terminal) = ([leg()?, leg()?], rule.start(engine)?);

    let (mut text, mut frame, mut resend) = (String::new(), 1, None);
    for paths in PATHS {
        let level = resend.unwrap_or(FIRST_LEVEL);
        text += &format!("frame {frame} {} at level {level}\n", if resend.is_some() { "resent" } else { "sent" });
        let (mut heard, mut best) = (Vec::new(), 0);
        for (i, leg) in legs.iter_mut().enumerate() {
            let [role, words, message] = leg.answer(POWER_BITS[i], level * paths[i], resend.is_some())?;
            text += &format!("  {} {words}\n", ['A', 'B'][i]);
            // The terminal learns of its best station by signalling, within the changeover.
            if role == "best" {
                best = i + 1;
            }
            // The second frame brings the repeat, and with it the final decision.
            leg.carry(&message)?;
            heard.push(leg.carry("x")?);
        }
        let heard = heard.join(" ");
        let action = terminal.row(&[("k", K), ("messages", &heard), ("best", &best.to_string())])?;
        resend = action["level"].parse().ok().filter(|_| action["stop"] == "0");
        text += &format!("  terminal hears {heard}: {}\n", if resend.is_some() { "resend" } else { "stop" });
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
    assert!(include_str!("../docs/cpanch.md").contains(&format!("--example soft_handoff\n{story}```")), "{story}");
}
