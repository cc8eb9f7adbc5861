//! Wiring between a `tdata` bus and its bytes, lowest first.

use super::wiring::Wiring;
use crate::rtl::prelude::*;

block! {
    /// Wires from a bus to its bytes.
    pub struct Split(bytes: usize) {
        pub whole: Bus<In> = Bus::new(8 * bytes),
        pub bytes: Vec<Wire<Out>> = wires(bytes, 8),
    }
}

impl Logic for Split {
    fn update(&mut self) {
        let whole = self.whole.val();
        for (i, byte) in self.bytes.iter_mut().enumerate() {
            byte.next = Word(whole.get(8 * i, 8));
        }
    }

    fn connect(&mut self) {
        self.bytes.iter_mut().for_each(Logic::connect);
    }

    fn hdl(&self) -> Verilog {
        let mut wiring = Wiring::default();
        (0..self.bytes.len()).for_each(|i| wiring.take(&format!("bytes${i}"), "whole", 8 * i, 8));
        wiring.done()
    }
}

block! {
    /// Wires from bytes to their bus.
    pub struct Join(bytes: usize) {
        pub bytes: Vec<Wire<In>> = wires(bytes, 8),
        pub whole: Bus<Out> = Bus::new(8 * bytes),
    }
}

impl Logic for Join {
    fn update(&mut self) {
        for (i, byte) in self.bytes.iter().enumerate() {
            self.whole.next.set(8 * i, 8, byte.val().0);
        }
    }

    fn connect(&mut self) {
        self.whole.connect();
    }

    fn hdl(&self) -> Verilog {
        let mut wiring = Wiring::default();
        (0..self.bytes.len()).for_each(|i| wiring.place("whole", 8 * i, 8, &format!("bytes${i}")));
        wiring.done()
    }
}
