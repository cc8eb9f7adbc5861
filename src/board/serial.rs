//! The USB serial port of a real board.

use super::host::Line;
use super::latency;
use super::protocol::Baud;
use crate::error::{Error, Result};
use serial2::SerialPort;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::time::Duration;

/// The board answers within 30 ms; the rest is for USB and a busy host.
pub const PATIENCE: Duration = Duration::from_millis(500);

/// Where Linux lists USB serial ports by their product names.
const BY_ID: &str = "/dev/serial/by-id";

pub struct Serial {
    port: SerialPort,
    path: PathBuf,
    baud: Baud,
    /// The driver has refused the full rate.
    limited: bool,
}

impl Serial {
    /// With no path, the one Alchitry Cu that is plugged in.
    pub fn open(path: Option<&Path>, patience: Duration) -> Result<Self> {
        let path = path.map_or_else(|| find(Path::new(BY_ID)), |path| Ok(path.to_owned()))?;
        let open = || {
            let at = |baud: Baud| SerialPort::open(&path, baud.rate()).map(|port| (port, baud));
            let (mut port, baud) = at(Baud::Full).or_else(|_| at(Baud::Half))?;
            latency::shorten(&port);
            port.set_read_timeout(patience)?;
            port.set_write_timeout(10 * patience)?;
            port.discard_buffers()?;
            Ok((port, baud))
        };
        let (port, baud) = open().map_err(|cause: std::io::Error| {
            let advice = match cause.kind() {
                ErrorKind::PermissionDenied => "join the `dialout` group and log in again",
                _ => "check the cable and --port",
            };
            Error::board(format!("cannot open the serial port {}: {cause}; {advice}", path.display()))
        })?;
        Ok(Self { port, path, baud, limited: baud != Baud::Full })
    }

    fn set_rate(&self, baud: Baud) -> std::io::Result<()> {
        let mut settings = self.port.get_configuration()?;
        settings.set_baud_rate(baud.rate())?;
        self.port.set_configuration(&settings)
    }
}

/// The bridge's first interface programs the flash; its second is the UART.
fn find(folder: &Path) -> Result<PathBuf> {
    let is_uart = |path: &PathBuf| {
        path.file_name()
            .map(|name| name.to_string_lossy())
            .is_some_and(|name| name.contains("Alchitry_Cu") && name.contains("-if01"))
    };
    let ports: Vec<PathBuf> =
        folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path()).filter(is_uart).collect();
    match &ports[..] {
        [port] => Ok(port.clone()),
        _ => Err(Error::board(format!(
            "found {} Alchitry Cu boards in {}; name the serial port with --port",
            ports.len(),
            folder.display()
        ))),
    }
}

impl Line for Serial {
    fn send(&mut self, bytes: &[u8]) -> Result<()> {
        self.port.write_all(bytes).map_err(Error::io("write to", &self.path))
    }

    fn receive(&mut self) -> Result<Vec<u8>> {
        let mut bytes = [0; 1024];
        match self.port.read(&mut bytes) {
            Ok(count) => Ok(bytes[..count].to_vec()),
            Err(cause) if cause.kind() == ErrorKind::TimedOut => Ok(Vec::new()),
            Err(cause) => Err(Error::io("read from", &self.path)(cause)),
        }
    }

    fn try_other_rate(&mut self) {
        // A port that fails here stays as it is, or fails the next write too.
        if !self.limited && self.set_rate(self.baud.other()).is_ok() {
            self.baud = self.baud.other();
        }
    }

    fn advice(&self) -> String {
        let rate = if self.limited { ", adding `--baud 2M`: this port cannot run at 4 Mbaud" } else { "" };
        format!("; check the cable and the port, and program it with `harq-hdl flash`{rate}")
    }

    fn name(&self) -> String {
        format!("the board on {}", self.path.display())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_uart_of_a_lone_board_is_found() {
        let folder = tempfile::tempdir().unwrap();
        let add = |name: &str| std::fs::write(folder.path().join(name), "").unwrap();
        assert!(find(folder.path()).unwrap_err().to_string().contains("--port"));
        [
            "usb-Alchitry_Alchitry_Cu_A-if00-port0",
            "usb-Alchitry_Alchitry_Cu_A-if01-port0",
            "usb-Alchitry_Alchitry_Au_C-if01-port0",
        ]
        .into_iter()
        .for_each(add);
        assert!(find(folder.path()).unwrap().ends_with("usb-Alchitry_Alchitry_Cu_A-if01-port0"));
        add("usb-Alchitry_Alchitry_Cu_B-if01-port0");
        assert!(find(folder.path()).unwrap_err().to_string().contains("found 2"));
    }
}
