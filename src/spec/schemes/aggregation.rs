//! The ways to fit two TDD cells with different windows to tables that assume equal ones (US 9,094,960).

use crate::spec::schemes::indicator::Answer::{self, Ack, Dtx, Nack};

/// The longest window that channel selection serves.
pub const MAX_WINDOW: usize = 4;

/// The number is its value on a stream.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Pad = 0,
    Remap = 1,
    RemapSwapped = 2,
    Lookup = 3,
    Virtual = 4,
}

impl Method {
    pub const ALL: [(&str, Method); 5] = [
        ("pad", Method::Pad),
        ("remap", Method::Remap),
        ("remap_swapped", Method::RemapSwapped),
        ("lookup", Method::Lookup),
        ("virtual", Method::Virtual),
    ];

    /// The sizes of the PCell's and the SCell's window once any subframes have moved.
    pub fn sizes(self, [mp, ms]: [usize; 2]) -> [usize; 2] {
        let moved = if self == Method::Virtual { mp.abs_diff(ms) / 2 } else { 0 };
        if mp > ms { [mp - moved, ms + moved] } else { [mp + moved, ms - moved] }
    }

    /// What a short window's state becomes at size `m`, where that is not plain padding.
    pub fn rewrite(self, state: &[Answer], m: usize) -> Option<&'static [Answer]> {
        use Method::{Remap, RemapSwapped};
        match (self, m, state) {
            (Remap | RemapSwapped, 3, [Nack, Ack]) => Some(&[Ack, Ack, Ack]),
            (Remap, 4, [Ack, Nack | Dtx]) | (RemapSwapped, 4, [Nack, Ack]) => Some(&[Ack, Dtx, Dtx, Dtx]),
            (Remap, 4, [Nack, Ack]) | (RemapSwapped, 4, [Ack, Nack | Dtx]) => Some(&[Ack, Ack, Ack, Nack]),
            _ => None,
        }
    }

    /// Where that word may lie on the resource of an assignment that was not received: what a terminal that cannot
    /// know the resource sends in its place. Padding would read as NA.
    pub fn fallback(self, state: &[Answer], m: usize) -> Option<&'static [Answer]> {
        (self == Method::RemapSwapped && m == 4 && state == [Ack, Dtx]).then_some(&[Nack, Dtx, Dtx, Dtx])
    }
}
