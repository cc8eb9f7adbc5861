//! The Alchitry Cu: an image that puts any core behind a UART, and the host's end of the line.

pub mod host;
pub mod image;
mod latency;
pub mod pins;
pub mod protocol;
pub mod serial;
#[cfg(feature = "cli")]
pub mod usb;
