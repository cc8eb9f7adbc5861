//! Wiring between a `tdata` bus and its bytes, lowest first.

use super::wiring::Wiring;
use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Split {
    pub whole: Bus<In>,
    pub bytes: Vec<Wire<Out>>,
}

impl Split {
    pub fn new(bytes: usize) -> Self {
        Self { whole: Bus::new(8 * bytes), bytes: wires(bytes, 8) }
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

#[derive(LogicBlock)]
pub struct Join {
    pub bytes: Vec<Wire<In>>,
    pub whole: Bus<Out>,
}

impl Join {
    pub fn new(bytes: usize) -> Self {
        Self { bytes: wires(bytes, 8), whole: Bus::new(8 * bytes) }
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
