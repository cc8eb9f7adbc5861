use crate::rtl::prelude::*;

block! {
    /// A RAM with one write port and one read port, of any width. rust-hdl's `RAM` has no read enable.
    ///
    /// Its contents at power-up are undefined, as is a read of the address being written on the same clock.
    pub struct Ram<V: Value>(bits: usize, address_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub write_enable: Signal<In, Bit>,
        pub write_address: Wire<In> = Wire::new(address_bits),
        pub write_data: Net<In, V> = Net::new(bits),
        pub read_enable: Signal<In, Bit>,
        pub read_address: Wire<In> = Wire::new(address_bits),
        /// The word at `read_address`, one enabled clock later.
        pub read_data: Net<Out, V> = Net::new(bits),
    } with {
        _words: Vec<V> = vec![V::default(); 1 << address_bits],
        _in_block: bool = false,
    }
}

impl<V: Value> Ram<V> {
    /// For a small one, which yosys would leave in flip-flops.
    pub fn in_block(self, _in_block: bool) -> Self {
        Self { _in_block, ..self }
    }
}

impl<V: Value> Logic for Ram<V> {
    fn update(&mut self) {
        if self.clock.pos_edge() && self.read_enable.val() {
            self.read_data.next = self._words[self.read_address.val().0 as usize];
        }
        if self.clock.pos_edge() && self.write_enable.val() {
            self._words[self.write_address.val().0 as usize] = self.write_data.val();
        }
    }

    fn connect(&mut self) {
        self.read_data.connect();
    }

    /// The X tells yosys that it needs no bypass logic, and lets Icarus catch a design that counts on one.
    fn hdl(&self) -> Verilog {
        let bits = self.read_data.width();
        let style = if self._in_block { "(* ram_style = \"block\" *) " } else { "" };
        Verilog::Custom(format!(
            "{style}reg [{}:0] words [0:{}];\n\
             always @(posedge clock) begin\n    \
                 if (write_enable) words[write_address] <= write_data;\n    \
                 if (read_enable) begin\n        \
                     read_data <= words[read_address];\n        \
                     if (write_enable && write_address == read_address) read_data <= {bits}'bx;\n    \
                 end\n\
             end",
            bits - 1,
            self._words.len() - 1,
        ))
    }
}
