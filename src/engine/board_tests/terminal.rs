//! The `board` engine on a pseudo-terminal.

use super::{board, core, typical};
use crate::board::host::Line;
use crate::board::protocol::{Baud, HELLO, Unframer, frame, greeting};
use crate::engine::{Engine, Runner, Target};
use crate::verify::check;
use rustix::pty::{OpenptFlags, grantpt, openpt, ptsname, unlockpt};
use serial2::SerialPort;
use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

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
    let hasty = |target: &Target| Target { patience: Some(Duration::from_millis(10)), ..target.clone() };
    let host = |target: &Target| {
        Engine::Board.start(&core, &hasty(target)).and_then(|mut board| Runner::run_all(board.as_mut(), &[]))
    };
    assert!(on_terminal(|_, _| {}, host).unwrap_err().to_string().contains("does not answer"));
}

#[test]
fn the_port_goes_over_to_the_rate_that_is_answered() {
    let core = core("rm20_encoder");
    let hello = greeting(&core);
    for baud in [Baud::Full, Baud::Half] {
        // Both ends of a pseudo-terminal share their settings, so this one sees the host's rate.
        let board = |mut terminal: File, done: &AtomicBool| {
            let port = SerialPort::from(OwnedFd::from(terminal.try_clone().unwrap()));
            let (mut unframer, mut bytes) = (Unframer::default(), [0; 64]);
            while !done.load(Ordering::Relaxed) {
                let count = terminal.read(&mut bytes).unwrap_or(0);
                for message in bytes[..count].iter().filter_map(|&byte| unframer.push(byte)) {
                    if port.get_configuration().unwrap().get_baud_rate().unwrap() == baud.rate() {
                        terminal.write_all(&frame(&[&[HELLO, message[1]], &hello[..]].concat())).unwrap();
                    }
                }
                std::thread::sleep(Duration::from_millis(1));
            }
        };
        assert_eq!(on_terminal(board, |target| Engine::Board.start(&core, target).map(drop)), Ok(()), "{baud:?}");
    }
}
