//! Writes the board's flash with openFPGALoader or iceprog, and turns their failures into advice.

use super::tool::{ICEPROG, OPENFPGALOADER, Outcome, Tool};
use crate::board::pins::Board;
use crate::board::usb::{self, Bridge, PRODUCT, Place, VENDOR};
use crate::error::{Error, Result};
use crate::files;
use crate::interrupt::Scratch;
use crate::progress;
use std::path::{Path, PathBuf};

/// Where Linux lists USB devices. `HARQ_USB_DEVICES` names another folder.
const SYSFS: &str = "/sys/bus/usb/devices";
const LOG: &str = "programmer.log";
const IMAGE: &str = "image.bin";

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Programmer {
    /// For both revisions
    #[value(name = "openfpgaloader")]
    OpenFpgaLoader,
    /// For the first Cu only
    Iceprog,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Fault {
    Forbidden,
    Busy,
    /// iceprog says the same of a device that is gone, forbidden or busy.
    Unopened,
    Gone,
    NoFlash,
    Protected,
    Differs,
    NotStarted,
    Unknown,
}

/// Words of openFPGALoader, or of libftdi through it, the most telling first.
const LOADER_FAULTS: [(&str, Fault); 9] = [
    ("usb_open() failed", Fault::Forbidden),
    ("inappropriate permissions", Fault::Forbidden),
    ("can't open device", Fault::Forbidden),
    ("unable to claim usb device", Fault::Busy),
    ("device not found", Fault::Gone),
    ("Read ID failed", Fault::NoFlash),
    ("block protection is set", Fault::Protected),
    ("Verification failed", Fault::Differs),
    ("Failed to read flash", Fault::NoFlash),
];

impl Fault {
    fn advice(self) -> String {
        let access = if cfg!(windows) {
            "give the board's first interface the WinUSB driver, with Zadig".to_owned()
        } else {
            format!(
                "on Linux, put this line in /etc/udev/rules.d/60-alchitry.rules and plug the board in again:\n  \
                 SUBSYSTEMS==\"usb\", ATTRS{{idVendor}}==\"{VENDOR}\", ATTRS{{idProduct}}==\"{PRODUCT}\", \
                 MODE=\"0660\", GROUP=\"plugdev\", TAG+=\"uaccess\""
            )
        };
        match self {
            Fault::Forbidden => format!("you may not use the board's USB device; {access}"),
            Fault::Busy => "another program has the board open; close it, and try again".into(),
            Fault::Unopened => format!("the board cannot be opened; close any program that has it, or else, {access}"),
            Fault::Gone => "the board is no longer there; check its cable".into(),
            Fault::NoFlash => "the flash chip does not answer; take off any shield, and plug the board in again".into(),
            Fault::Protected => {
                "the flash is write-protected; `openFPGALoader -b ice40_generic --unprotect-flash` undoes that".into()
            }
            Fault::Differs => {
                "the flash does not hold what was written; try again, on another USB port or cable".into()
            }
            Fault::NotStarted => "the FPGA did not start from its flash; plug the board in again, and retry".into(),
            Fault::Unknown => "the programmer did not confirm its work".into(),
        }
    }
}

/// The FTDI bridges that are plugged in.
pub fn bridges() -> Result<Vec<Bridge>> {
    let sysfs = std::env::var_os("HARQ_USB_DEVICES").map_or_else(|| SYSFS.into(), PathBuf::from);
    if sysfs.is_dir() {
        return usb::from_sysfs(&sysfs);
    }
    // A device that cannot be opened is left out of the table.
    let unread = format!("can't open device with vid:vid = 0x{VENDOR}:0x{PRODUCT}");
    let judge = |outcome: &Outcome| match outcome.log.contains(&unread) && usb::from_scan(&outcome.log).is_empty() {
        true => Some(Fault::Forbidden),
        false => outcome.failure.as_ref().map(|_| Fault::Unknown),
    };
    Ok(usb::from_scan(&run(OPENFPGALOADER, None, &["--scan-usb"], judge)?))
}

impl Programmer {
    /// The one to use if none is named.
    pub fn usual(board: Board) -> Self {
        let has_no_loader = OPENFPGALOADER.named().is_none() && OPENFPGALOADER.path().is_err();
        let iceprog_will_do = Self::Iceprog.can_write(board).is_ok() && ICEPROG.path().is_ok();
        if has_no_loader && iceprog_will_do { Self::Iceprog } else { Self::OpenFpgaLoader }
    }

    pub fn tool(self) -> Tool {
        match self {
            Self::OpenFpgaLoader => OPENFPGALOADER,
            Self::Iceprog => ICEPROG,
        }
    }

    pub fn can_write(self, board: Board) -> Result<()> {
        if (self, board) == (Self::Iceprog, Board::CuV2) {
            return Err(Error::usage(
                "iceprog cannot unlock the flash of the Alchitry Cu V2; use `--programmer openfpgaloader`",
            ));
        }
        Ok(())
    }

    /// Writes the image to the board at `place`, reads it back, and sees the FPGA start.
    pub fn write(self, bin: &Path, place: Place) -> Result<()> {
        let (short, long) = (place.to_string(), format!("d:{:03}/{:03}", place.bus, place.address));
        let arguments: &[&str] = match self {
            // Its `--ftdi-serial` has no effect on a board whose flash is reached by SPI.
            Self::OpenFpgaLoader => &["-b", "ice40_generic", "--busdev-num", &short, "-f", "--verify", IMAGE],
            Self::Iceprog => &["-d", &long, IMAGE],
        };
        let label = format!("Writing the flash ({})", self.tool().program);
        progress::step(&label, || run(self.tool(), Some(bin), arguments, |outcome| self.judge(outcome))).map(drop)
    }

    /// Both can end with status 0 after a failure, so success is what the log confirms.
    fn judge(self, Outcome { log, failure }: &Outcome) -> Option<Fault> {
        let (fault, confirmed) = match self {
            Self::OpenFpgaLoader => {
                let (fault, started) = (LOADER_FAULTS.iter().find(|(words, _)| log.contains(words)), started(log));
                (fault.map(|it| it.1).or((started == Some(false)).then_some(Fault::NotStarted)), started.is_some())
            }
            Self::Iceprog if log.contains("Can't find iCE FTDI USB device") => (Some(Fault::Unopened), false),
            Self::Iceprog if log.contains("Found difference") => (Some(Fault::Differs), false),
            Self::Iceprog => {
                let after = log.split_once("VERIFY OK").map(|(_, rest)| rest);
                (after.is_some_and(|rest| rest.contains("cdone: low")).then_some(Fault::NotStarted), after.is_some())
            }
        };
        fault.or((failure.is_some() || !confirmed).then_some(Fault::Unknown))
    }
}

/// What openFPGALoader saw of the chip's CDONE pin after the verification. The progress bar's own `Done` comes before.
/// By its version it prints `Wait for CDONE DONE`, `Reset DONE`, or `Reset and Wait for CDONE:` and `Done`.
fn started(log: &str) -> Option<bool> {
    let (_, rest) = log.split_once("Verifying write")?;
    let (_, verdict) = rest.rsplit_once("CDONE").or_else(|| rest.rsplit_once("Reset"))?;
    match verdict.trim_start_matches(':').split_whitespace().next()? {
        "DONE" | "Done" => Some(true),
        "FAIL" | "Fail" => Some(false),
        _ => None,
    }
}

/// Runs a programmer in a folder of its own, which a failure leaves with the log.
fn run(
    tool: Tool,
    bin: Option<&Path>,
    arguments: &[&str],
    judge: impl Fn(&Outcome) -> Option<Fault>,
) -> Result<String> {
    Scratch::temporary()?.keep_on_failure(|folder| {
        bin.map_or(Ok(()), |bin| files::copy(bin, &folder.join(IMAGE)))?;
        let outcome = tool.attempt(folder, LOG, arguments)?;
        let Some(fault) = judge(&outcome) else { return Ok(outcome.log) };
        let quoted = tool.failed(outcome.failure.as_deref().unwrap_or("said"), &outcome.log, &folder.join(LOG));
        Err(Error::board(format!("{}\n{quoted}", fault.advice())))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judge(programmer: Programmer, log: &str, status: u8) -> Option<Fault> {
        programmer.judge(&Outcome { log: log.into(), failure: (status != 0).then(|| "failed".into()) })
    }

    #[test]
    fn the_loader_is_judged_by_its_log_as_well_as_its_status() {
        let written = "Parse file DONE\nWriting: 100.00%\nDone\nVerifying write (May take time)\n";
        for (log, status, fault) in [
            (format!("{written}Done\nWait for CDONE DONE\n"), 0, None),
            (format!("{written}Done\nReset DONE\n"), 0, None),
            (format!("{written}Done\nReset and Wait for CDONE:\nDone\n"), 0, None),
            (format!("{written}Done\nReset and Wait for CDONE:\nFail\n"), 0, Some(Fault::NotStarted)),
            (format!("{written}Done\nReset and Wait for CDONE:\n"), 0, Some(Fault::Unknown)),
            (format!("{written}Done\n"), 0, Some(Fault::Unknown)),
            (format!("{written}Fail\nVerification failed at 0\nWait for CDONE DONE\n"), 0, Some(Fault::Differs)),
            (format!("{written}Done\nWait for CDONE FAIL\n"), 0, Some(Fault::NotStarted)),
            (format!("{written}Done\nWait for CDONE "), 0, Some(Fault::Unknown)),
            (format!("{written}Done\nWait for CDONE DONE\n"), 1, Some(Fault::Unknown)),
            (format!("Error: block protection is set\n{written}Verification failed at 0\n"), 0, Some(Fault::Protected)),
            ("Parse file DONE\n".into(), 0, Some(Fault::Unknown)),
            ("  what():  Read ID failed\n".into(), 134, Some(Fault::NoFlash)),
            ("unable to open ftdi device: -4 (libusb_open() failed)\n".into(), 1, Some(Fault::Forbidden)),
            ("unable to open ftdi device: -5 (unable to claim usb device. Make sure".into(), 1, Some(Fault::Busy)),
            ("unable to open ftdi device: -3 (device not found)\n".into(), 1, Some(Fault::Gone)),
        ] {
            assert_eq!(judge(Programmer::OpenFpgaLoader, &log, status), fault, "{log}");
        }
    }

    #[test]
    fn iceprog_is_judged_likewise() {
        for (log, status, fault) in [
            ("reset..\ncdone: low\nVERIFY OK\ncdone: high\nBye.\n", 0, None),
            ("reset..\ncdone: low\nVERIFY OK\ncdone: low\nBye.\n", 0, Some(Fault::NotStarted)),
            ("Found difference between flash and file!\nABORT.\n", 3, Some(Fault::Differs)),
            ("Can't find iCE FTDI USB device (device string d:001/007).\nABORT.\n", 2, Some(Fault::Unopened)),
            ("", 0, Some(Fault::Unknown)),
        ] {
            assert_eq!(judge(Programmer::Iceprog, log, status), fault, "{log}");
        }
    }
}
