//! What differs from window to window. Inside the scheme a window goes by its slot, its place in [`WINDOWS`].

use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;
use crate::spec::schemes::multi_ack::{N, WINDOWS, code, columns};

/// The longest message.
pub const MESSAGE_BITS: usize = 6;

block! {
    /// A window's slot. No register.
    pub struct Slot {
        pub window: Wire<In> = Wire::new(8),
        pub slot: Wire<Out> = Wire::new(2),
        pub known: Signal<Out, Bit>,
        windows: Vec<Constant<Word>> = windows,
    } where {
        let windows = WINDOWS.map(|window| constant(window as u64)).into();
    }
}

impl Logic for Slot {
    #[hdl_gen]
    fn update(&mut self) {
        self.slot.next = 0.into();
        self.known.next = false;
        for i in 0..self.windows.len() {
            if self.window.val() == self.windows[i].val() {
                self.slot.next = i.into();
                self.known.next = true;
            }
        }
    }
}

block! {
    /// The encoder on the columns of a slot. No register.
    pub struct SlotEncoder {
        pub slot: Wire<In> = Wire::new(2),
        /// Bits past the window's are ignored. The scheduling request is above the longest message.
        pub message: Wire<In> = Wire::new(MESSAGE_BITS + 1),
        pub codeword: Wire<Out> = Wire::new(N),
        encoders: Vec<Encoder> = WINDOWS.map(encoder).into(),
    } where {
        let encoder = |window| {
            let mut rows = code(columns(window)).rows().to_vec();
            let request = rows.pop();
            rows.resize(MESSAGE_BITS, 0);
            rows.extend(request);
            Encoder::new(&Code::new(N, rows, 0))
        };
    }
}

impl Logic for SlotEncoder {
    #[hdl_gen]
    fn update(&mut self) {
        self.codeword.next = 0.into();
        for i in 0..self.encoders.len() {
            self.encoders[i].message.next = self.message.val();
            if self.slot.val() == i {
                self.codeword.next = self.encoders[i].codeword.val();
            }
        }
    }
}
