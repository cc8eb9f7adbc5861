use crate::rtl::prelude::*;

/// The whole Verilog body of a register.
pub const VERILOG: &str = "always @(posedge clock) q <= d;";

block! {
    /// A flip-flop of any width. Unlike rust-hdl's `DFF` it has no power-up value, so a missing reset shows.
    pub struct Register<V: Value>(bits: usize) {
        pub clock: Signal<In, Clock>,
        pub d: Net<In, V> = Net::new(bits),
        pub q: Net<Out, V> = Net::new(bits),
    }
}

pub type Flag = Register<bool>;
pub type Reg = Register<Word>;
pub type SignedReg = Register<Int>;

/// `count` registers of one width.
pub fn regs<V: Value>(count: usize, bits: usize) -> Vec<Register<V>> {
    (0..count).map(|_| Register::new(bits)).collect()
}

impl Default for Flag {
    fn default() -> Self {
        Self::new(1)
    }
}

impl<W: Fields> Default for Register<W> {
    fn default() -> Self {
        Self::new(W::BITS)
    }
}

impl<V: Value> Register<V> {
    #[inline]
    fn hold(&mut self) {
        self.d.next = self.q.val();
        self.d.connect();
    }
}

impl<V: Value> Logic for Register<V> {
    #[inline]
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
