//! The board image in the rust-hdl simulator, against the host's real protocol and serial code.

use super::device::board_pins::{BUTTON, LEDS, RX, TX};
use super::rtl::{Pins, Simulator};
use super::uart::Uart;
use crate::board::host::{Host, Line};
use crate::board::image::Image;
use crate::board::pins::Board;
use crate::board::protocol::{BUFFER, Baud, CLOCK_HZ, EXCHANGE, HELLO, REFUSED, Unframer, frame, greeting};
use crate::catalog::{Core, Rng, seeded};
use crate::error::Result;
use crate::spec::beat::{Beat, Packet};
use crate::verify::check;
use rand::Rng as _;

// Windows has no pseudo-terminals, and those of macOS refuse these rates.
#[cfg(target_os = "linux")]
mod terminal;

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
    board_at(core, Baud::Full, Baud::Full)
}

fn board_at(core: &Core, image: Baud, host: Baud) -> Simulated {
    Uart::new(Simulator::new(Image::new(core, Board::Cu, image)), host).unwrap()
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
    let image = Image::new(&core("indicator_mapper"), Board::CuV2, Baud::Full);
    let mut board = Uart::unwoken(Simulator::new(image), Baud::Full);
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

    fn try_other_rate(&mut self) {}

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

/// Gives a reply up sooner than the engine does.
struct Hasty(Simulated);

impl Line for Hasty {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.0.send(bytes)
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        self.0.collect(REPLY_TIME)
    }

    fn try_other_rate(&mut self) {
        self.0.try_other_rate();
    }

    fn name(&self) -> String {
        self.0.name()
    }
}

#[test]
fn the_host_finds_an_image_at_2_mbaud() {
    let core = core("rm20_encoder");
    let mut board = board_at(&core, Baud::Half, Baud::Full);
    assert_eq!(reply_to(&mut board, &frame(&[HELLO, 1])), None);
    let mut host = Host::connect(Hasty(board), &core).unwrap();
    assert_eq!(check(core.design(), &mut host, &typical(&core, 3)), Ok(3));
}

#[test]
fn another_image_is_refused() {
    let error = Host::connect(board(&core("rm20_encoder")), &core("rm32_encoder")).err().unwrap();
    assert!(error.to_string().contains("holds another core"), "{error}");
}

#[test]
fn an_image_without_the_dtx_stage_is_driven_only_as_that() {
    let plain = Core::new("rm20_detector", &["bank=2", "false_alarm=off"]).unwrap();
    let staged = Core::new("rm20_detector", &["bank=2"]).unwrap();
    let error = Host::connect(board(&plain), &staged).err().unwrap();
    assert!(error.to_string().contains("holds rm20_detector with false_alarm=off; add `--set"), "{error}");
}

#[test]
fn a_build_that_was_a_default_keeps_the_identity_of_the_default() {
    let crc = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC);
    for (name, settings, named) in [
        ("rm32_detector", &["false_alarm=off"][..], "rm32_detector"),
        ("rm32_detector", &[], "rm32_detector false_alarm=0.01"),
        ("nr_uci_detector", &["false_alarm=off"], "nr_uci_detector"),
        ("nr_uci_detector", &["noise=given"], "nr_uci_detector noise=given"),
        ("cpanch_rx", &["dc_offset=none"], "cpanch_rx"),
    ] {
        assert_eq!(Core::new(name, settings).unwrap().identity(), crc.checksum(named.as_bytes()), "{named}");
    }
}

/// `nr_pucch_rx formats=0` as it was first flashed: it answers every exchange with one result of four bytes.
#[derive(Default)]
struct FirstReceiver(Vec<u8>);

impl Line for FirstReceiver {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        let mut unframer = Unframer::default();
        let message = bytes.iter().find_map(|&byte| unframer.push(byte)).unwrap();
        let identity = crc::Crc::<u32>::new(&crc::CRC_32_ISO_HDLC).checksum(b"nr_pucch_rx formats=0");
        let body = match message[0] {
            HELLO => [&[1], &identity.to_le_bytes()[..]].concat(),
            _ => vec![(message.len() / 4) as u8, 1, 0b10, 2, 1, 0],
        };
        self.0 = frame(&[&message[..2], &body].concat());
        Ok(())
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        Ok(std::mem::take(&mut self.0))
    }

    fn try_other_rate(&mut self) {}

    fn name(&self) -> String {
        "the old image".into()
    }
}

#[test]
fn a_receiver_that_was_flashed_before_its_result_grew_still_answers() {
    let core = Core::new("nr_pucch_rx", &["formats=0"]).unwrap();
    let (request, mut results) = (core.design().benchmark().0, Default::default());
    let mut host = Host::connect(FirstReceiver::default(), &core).unwrap();
    host.submit(&request, &mut results).and_then(|()| host.finish(&mut results)).unwrap();
    let cells = core.design().cells(&[request], results.make_contiguous());
    assert_eq!(cells, ["1", "10", "0", "2", "0", "", "2.78", "0"]);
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
