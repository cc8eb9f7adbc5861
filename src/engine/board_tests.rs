//! The board image in the rust-hdl simulator, against the host's real protocol and serial code.

use super::device::board_pins::{BUTTON, LEDS, RX, TX};
use super::rtl::{Pins, Simulator};
use super::uart::Uart;
use super::{Engine, Runner, Target};
use crate::board::host::{Host, Line};
use crate::board::image::Image;
use crate::board::pins::Board;
use crate::board::protocol::{BUFFER, CLOCK_HZ, EXCHANGE, HELLO, REFUSED, Unframer, frame, greeting};
use crate::catalog::{Core, Rng, seeded};
use crate::error::Result;
use crate::spec::beat::{Beat, Packet};
use crate::verify::check;
use rand::Rng as _;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use std::fs::File;
use std::io::{Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

const AWAKE: usize = LEDS + 1;
const GREETED: usize = LEDS + 2;
const DAMAGED: usize = LEDS + 3;

impl Pins for Image {
    fn drive(&mut self, clock: bool, inputs: &Beat) {
        self.clk.next = clock.into();
        self.usb_rx.next = inputs.bit(RX);
        self.rst_n.next = inputs.bit(BUTTON);
    }

    fn sense(&self) -> Beat {
        let mut outputs = Beat::default();
        outputs.set(TX, 1, self.usb_tx.val().into());
        outputs.set(LEDS, 8, self.leds.val().to_u64());
        outputs
    }
}

type Simulated = Uart<Simulator<Image>>;

fn core(name: &str) -> Core {
    Core::new(name, &[]).unwrap()
}

fn board(core: &Core) -> Simulated {
    Uart::new(Simulator::new(Image::new(core, Board::Cu))).unwrap()
}

fn typical(core: &Core, count: usize) -> Vec<Packet> {
    let mut rng = seeded(5);
    (0..count).map(|_| core.design().typical(&mut rng)).collect()
}

/// An exchange ends 4,400 clocks after its last beat.
const REPLY_TIME: u64 = 10_000;

fn reply_to(board: &mut Simulated, line: &[u8]) -> Option<Vec<u8>> {
    board.send(line).unwrap();
    let mut unframer = Unframer::default();
    let bytes = std::iter::from_fn(|| Some(board.collect(REPLY_TIME).unwrap()).filter(|bytes| !bytes.is_empty()));
    bytes.flatten().find_map(|byte| unframer.push(byte))
}

#[test]
fn the_image_sleeps_for_15_us_with_the_line_idle() {
    let mut board = Uart::unwoken(Simulator::new(Image::new(&core("indicator_mapper"), Board::CuV2)));
    for _ in 0..15 * CLOCK_HZ / 1_000_000 {
        board.hold(true, 1).unwrap();
        assert!(board.outputs.bit(TX) && !board.outputs.bit(AWAKE));
    }
    board.hold(true, 1000).unwrap();
    assert!(board.outputs.bit(AWAKE));
}

#[test]
fn the_released_messages() {
    let core = core("rm20_encoder");
    let mut board = board(&core);
    let mut ask = |message: &[u8]| reply_to(&mut board, &frame(message)).unwrap();
    let all_ones = [EXCHANGE, 0x7e, 1, 1, 1, 0];
    assert_eq!(ask(&all_ones), [REFUSED, 0x7e]);
    assert_eq!(ask(&[HELLO, 0x7d]), [vec![HELLO, 0x7d], greeting(&core)].concat());
    assert_eq!(ask(&all_ones), [EXCHANGE, 0x7e, 1, 1, 0, 0xff, 0xff, 0x0f]);
    // The same number again gets the same reply, and its beats are not served.
    assert_eq!(ask(&[EXCHANGE, 0x7e, 1, 1, 0, 0]), [EXCHANGE, 0x7e, 1, 1, 0, 0xff, 0xff, 0x0f]);
    assert_eq!(ask(&[EXCHANGE, 3, 1, 1]), [EXCHANGE, 3, 0]);
    assert_eq!(ask(&[99, 4]), [REFUSED, 4]);
}

#[test]
fn damaged_frames_get_no_reply_and_light_a_led() {
    let mut board = board(&core("rm20_encoder"));
    let hello = frame(&[HELLO, 1]);
    let mut flipped = hello.clone();
    flipped[2] ^= 4;
    for line in [flipped, frame(&[HELLO]), frame(&[HELLO; BUFFER - 1])] {
        assert!(reply_to(&mut board, &hello).is_some());
        assert!(board.outputs.bit(GREETED) && !board.outputs.bit(DAMAGED));
        assert_eq!(reply_to(&mut board, &line), None);
        assert!(board.outputs.bit(DAMAGED));
    }
    assert!(reply_to(&mut board, &frame(&[HELLO; BUFFER - 2])).is_some());
}

/// Spoils two of every three round trips, each time in another way.
struct Noisy {
    board: Simulated,
    rng: Rng,
    sent: usize,
    spoil_reply: bool,
}

impl Line for Noisy {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let mut bytes = bytes.to_vec();
        let place = self.rng.random_range(1..bytes.len());
        match self.sent % 6 {
            0 => bytes[place] ^= 0x10,
            1 => self.spoil_reply = true,
            3 => bytes.truncate(place),
            4 => {
                // Glitches, and a break that ends inside what looks like a byte.
                (0..40).try_for_each(|i| self.board.hold(i % 2 == 0, self.rng.random_range(1..60)))?;
                self.board.hold(false, 700)?;
            }
            _ => {}
        }
        self.sent += 1;
        self.board.send(&bytes)
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut bytes = self.board.collect(2 * REPLY_TIME)?;
        if let Some(byte) = bytes.first_mut().filter(|_| std::mem::take(&mut self.spoil_reply)) {
            *byte ^= 1;
        }
        Ok(bytes)
    }

    fn name(&self) -> String {
        self.board.name()
    }
}

#[test]
fn noise_on_the_line_loses_and_repeats_nothing() {
    // Its results overflow a reply, so a request waits in the board across the retries.
    let core = core("walsh_spreader");
    let line = Noisy { board: board(&core), rng: seeded(1), sent: 0, spoil_reply: false };
    let requests = [vec![core.design().benchmark().0; 2], typical(&core, 3)].concat();
    assert_eq!(check(core.design(), &mut Host::connect(line, &core).unwrap(), &requests), Ok(5));
}

#[test]
fn another_image_is_refused() {
    let error = Host::connect(board(&core("rm20_encoder")), &core("rm32_encoder")).err().unwrap();
    assert!(error.to_string().contains("holds another core"), "{error}");
}

#[test]
fn the_button_ends_a_run() {
    let mut board = board(&core("rm20_encoder"));
    assert!(reply_to(&mut board, &frame(&[HELLO, 1])).is_some());
    for (level, clocks) in [(0, 10), (1, 3000)] {
        board.inputs.set(BUTTON, 1, level);
        board.hold(true, clocks).unwrap();
    }
    assert_eq!(reply_to(&mut board, &frame(&[EXCHANGE, 2])), Some(vec![REFUSED, 2]));
}

/// Runs `host` on the `board` engine, with `board` at the far end of a pseudo-terminal.
fn on_terminal<T>(board: impl FnOnce(File, &AtomicBool) + Send, host: impl FnOnce(&Target) -> T) -> T {
    let far_end = openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY).unwrap();
    grantpt(&far_end).and_then(|()| unlockpt(&far_end)).unwrap();
    rustix::io::ioctl_fionbio(&far_end, true).unwrap();
    let port = ptsname(&far_end, Vec::new()).unwrap().into_string().unwrap();
    let (far_end, done) = (File::from(far_end), AtomicBool::new(false));
    std::thread::scope(|scope| {
        scope.spawn(|| board(far_end.try_clone().unwrap(), &done));
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            host(&Target { port: Some(port.into()), ..Target::default() })
        }));
        done.store(true, Ordering::Relaxed);
        outcome.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
    })
}

#[test]
fn the_board_engine_over_a_pseudo_terminal() {
    let core = core("walsh_despreader");
    let requests = typical(&core, 6);
    let board = |mut terminal: File, done: &AtomicBool| {
        let (mut board, mut bytes) = (board(&core), [0; 4096]);
        while !done.load(Ordering::Relaxed) {
            let count = terminal.read(&mut bytes).unwrap_or(0);
            board.send(&bytes[..count]).unwrap();
            terminal.write_all(&board.collect(1000).unwrap()).unwrap();
        }
    };
    // The simulated board is thousands of times slower than a real one.
    let patient = |target: &Target| Target { patience: Some(Duration::from_secs(120)), ..target.clone() };
    let host =
        |target: &Target| check(core.design(), Engine::Board.start(&core, &patient(target))?.as_mut(), &requests);
    assert_eq!(on_terminal(board, host), Ok(6));
}

#[test]
fn a_silent_port_is_an_error() {
    let core = core("rm20_encoder");
    let host =
        |target: &Target| Engine::Board.start(&core, target).and_then(|mut board| Runner::run_all(board.as_mut(), &[]));
    assert!(on_terminal(|_, _| {}, host).unwrap_err().to_string().contains("does not answer"));
}
