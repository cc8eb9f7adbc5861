//! A flip-flop of any width. Unlike rust-hdl's `DFF` it has no power-up value, so a missing reset shows.

use crate::rtl::prelude::*;

/// The whole Verilog body of a register.
pub const VERILOG: &str = "always @(posedge clock) q <= d;";

#[derive(LogicBlock)]
pub struct Register<V: Value> {
    pub clock: Signal<In, Clock>,
    pub d: Net<In, V>,
    pub q: Net<Out, V>,
}

pub type Flag = Register<bool>;
pub type Reg = Register<Word>;
pub type SignedReg = Register<Int>;

/// `count` registers of one width.
pub fn regs<V: Value>(count: usize, bits: usize) -> Vec<Register<V>> {
    (0..count).map(|_| Register::new(bits)).collect()
}

impl<V: Value> Register<V> {
    pub fn new(bits: usize) -> Self {
        Self { clock: Signal::default(), d: Net::new(bits), q: Net::new(bits) }
    }
}

impl Default for Flag {
    fn default() -> Self {
        Self::new(1)
    }
}

impl<V: Value> Logic for Register<V> {
    fn update(&mut self) {
        if self.clock.pos_edge() {
            self.q.next = self.d.val();
        }
    }

    fn connect(&mut self) {
        self.q.connect();
    }

    fn hdl(&self) -> Verilog {
        Verilog::Custom(VERILOG.into())
    }
}
