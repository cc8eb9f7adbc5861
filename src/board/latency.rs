//! Shortens the time for which the FTDI bridge keeps a part-filled USB packet: 16 ms by default, once per reply.

use serial2::SerialPort;

/// Linux's driver sets the timer to 1 ms for a port with the low-latency flag, which any user of the port may set.
/// A port that refuses still works. Some other processors number the requests differently.
#[cfg(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "arm")))]
pub fn shorten(port: &SerialPort) {
    use std::ffi::{c_int, c_ulong};
    use std::os::fd::AsRawFd;

    const TIOCGSERIAL: c_ulong = 0x541e;
    const TIOCSSERIAL: c_ulong = 0x541f;
    const ASYNC_LOW_LATENCY: c_int = 1 << 13;

    /// The kernel's `serial_struct`, with room to spare.
    #[derive(Default)]
    #[repr(C)]
    struct Settings {
        before: [c_int; 4],
        flags: c_int,
        after: [u64; 16],
    }

    unsafe extern "C" {
        fn ioctl(file: c_int, request: c_ulong, ...) -> c_int;
    }

    let (file, mut settings) = (port.as_raw_fd(), Settings::default());
    // SAFETY: the file is open, and both requests touch one `serial_struct`, which is smaller than `settings`.
    unsafe {
        if ioctl(file, TIOCGSERIAL, &raw mut settings) == 0 {
            settings.flags |= ASYNC_LOW_LATENCY;
            ioctl(file, TIOCSSERIAL, &raw const settings);
        }
    }
}

/// Other systems have the timer among the driver's own settings.
#[cfg(not(all(target_os = "linux", any(target_arch = "x86_64", target_arch = "aarch64", target_arch = "arm"))))]
pub fn shorten(_: &SerialPort) {}
