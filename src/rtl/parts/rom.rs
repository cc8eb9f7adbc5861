use crate::rtl::prelude::*;

block! {
    /// A synchronous ROM with a clock enable, which rust-hdl's `SyncROM` lacks. yosys picks logic or block RAM.
    ///
    /// Addresses past the end of `words` read 0.
    pub struct Rom(bits: usize, mut words: Vec<u64>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub address: Wire<In> = Wire::new(address_bits),
        /// The word at `address`, one enabled clock later.
        pub data: Wire<Out> = Wire::new(bits),
    } with {
        _words: Vec<u64> = words,
        _in_logic: bool = false,
    } where {
        let address_bits = bits_for(words.len().saturating_sub(1) as u64);
        words.resize(1 << address_bits, 0);
    }
}

impl Rom {
    /// Asks yosys for logic. It goes by a ROM's size alone, and would spend block RAMs on one that is nearly empty.
    pub fn in_logic(self) -> Self {
        Self { _in_logic: true, ..self }
    }
}

impl Logic for Rom {
    fn update(&mut self) {
        if self.clock.pos_edge() && self.enable.val() {
            self.data.next = Word(self._words[self.address.val().0 as usize]);
        }
    }

    fn connect(&mut self) {
        self.data.connect();
    }

    fn hdl(&self) -> Verilog {
        let (bits, depth) = (self.data.width(), self._words.len());
        let used = self._words.iter().enumerate().filter(|(_, word)| **word != 0);
        let contents: String = used.map(|(i, word)| format!("    words[{i}] = {bits}'h{word:x};\n")).collect();
        let style = if self._in_logic { "(* rom_style = \"logic\" *) " } else { "" };
        Verilog::Custom(format!(
            "{style}reg [{}:0] words [0:{}];\n\
             integer i;\n\
             initial begin\n    for (i = 0; i < {depth}; i = i + 1) words[i] = {bits}'h0;\n{contents}end\n\
             always @(posedge clock) if (enable) data <= words[address];",
            bits - 1,
            depth - 1,
        ))
    }
}
