//! The register map of a core behind a bus. `docs/guide/soc.md` is its reference.

/// Bytes are addressed; registers have 32 bits.
pub const ADDRESS_BITS: usize = 9;

pub const IDENTITY: u64 = 0x000;
pub const STATUS: u64 = 0x004;
pub const CONTROL: u64 = 0x008;
pub const IRQ_ENABLE: u64 = 0x00c;
/// The words of a request beat, lowest first.
pub const REQUEST: u64 = 0x080;
/// The words of the result beat on offer.
pub const RESULT: u64 = 0x100;

/// In `STATUS` and `IRQ_ENABLE`: a request beat may be written.
pub const READY: u64 = 1;
/// In `STATUS` and `IRQ_ENABLE`: a result beat is on offer.
pub const VALID: u64 = 2;
/// In `STATUS`: that beat ends its result.
pub const END: u64 = 4;
/// In `STATUS`: a write came without `READY` and was dropped.
pub const OVERRUN: u64 = 8;

/// In `CONTROL`: send the request beat.
pub const PUSH: u64 = 1;
/// In `CONTROL`, with `PUSH`: the beat ends its request.
pub const LAST: u64 = 2;
/// In `CONTROL`: drop the result beat.
pub const POP: u64 = 4;
/// In `CONTROL`: reset the core and `OVERRUN`.
pub const RESET: u64 = 8;
/// In `CONTROL`, with `PUSH`: a packet from the sample port follows the beat. `LAST` is then for the end of that.
pub const SAMPLES: u64 = 16;
/// The words that can wait beside a sample port, which is more than a slot's list.
pub const QUEUED_WORDS: usize = 1024;

/// All of the above by name, for generated files.
pub const NAMES: [(&str, u64); 15] = [
    ("IDENTITY", IDENTITY),
    ("STATUS", STATUS),
    ("CONTROL", CONTROL),
    ("IRQ_ENABLE", IRQ_ENABLE),
    ("REQUEST", REQUEST),
    ("RESULT", RESULT),
    ("STATUS_READY", READY),
    ("STATUS_VALID", VALID),
    ("STATUS_END", END),
    ("STATUS_OVERRUN", OVERRUN),
    ("CONTROL_PUSH", PUSH),
    ("CONTROL_LAST", LAST),
    ("CONTROL_POP", POP),
    ("CONTROL_RESET", RESET),
    ("CONTROL_SAMPLES", SAMPLES),
];
