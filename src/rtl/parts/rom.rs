use crate::rtl::prelude::*;

const FILLER_NOTE: &str = "// The top bits are never read. They fill an iCE40 block RAM, whose undefined bits \
                           yosys 0.71 spreads into others.\n";

/// What a ROM is made of. Left to itself, yosys goes by its size alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    Any,
    Logic,
    Block,
}

block! {
    /// A synchronous ROM with a clock enable. Synthesis picks logic or block RAM.
    ///
    /// Addresses past the end of its contents read 0.
    pub struct Rom(bits: usize, mut words: Vec<u64>) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub address: Wire<In> = Wire::new(address_bits),
        /// The word at `address`, one enabled clock later.
        pub data: Wire<Out> = Wire::new(bits),
    } with {
        _words: Vec<u64> = words,
        _style: Style = Style::Any,
    } where {
        let address_bits = bits_for(words.len().saturating_sub(1) as u64);
        words.resize(1 << address_bits, 0);
    }
}

impl Rom {
    /// For one that is nearly empty.
    pub fn in_logic(self) -> Self {
        self.styled(Style::Logic)
    }

    pub fn styled(self, style: Style) -> Self {
        Self { _style: style, ..self }
    }

    /// The columns that it takes to fill the last block RAM. yosys drops constant columns, so these are 1 in word 0.
    fn filler(&self) -> usize {
        const BLOCK_BITS: usize = 4096;
        let (any, all) = self._words.iter().fold((0, u64::MAX), |(any, all), word| (any | word, all & word));
        let (live, depth) = ((any & !all).count_ones() as usize, self._words.len());
        let lane = (BLOCK_BITS / depth).clamp(1, 16);
        let blocks = live.div_ceil(lane) * (depth / BLOCK_BITS).max(1);
        // yosys leaves a ROM in logic unless it fills a quarter of its blocks.
        let small = self._style == Style::Any && 4 * live * depth <= BLOCK_BITS * blocks;
        if self._style == Style::Logic || small { 0 } else { live.next_multiple_of(lane) - live }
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
        let (bits, depth, filler) = (self.data.width(), self._words.len(), self.filler());
        let mut words: Vec<u128> = self._words.iter().map(|&word| word.into()).collect();
        words[0] |= u128::from(ones(filler)) << bits;
        let style = ["", "(* rom_style = \"logic\" *) ", "(* rom_style = \"block\" *) "][self._style as usize];
        let (note, part) = if filler > 0 { (FILLER_NOTE, format!("[{}:0]", bits - 1)) } else { ("", String::new()) };
        let (constant, contents) = contents(&words, bits + filler);
        Verilog::Custom(format!(
            "{constant}{note}{style}reg [{}:0] words [0:{}];\ninteger i;\n{contents}\n\
             always @(posedge clock) if (enable) data <= words[address]{part};",
            bits + filler - 1,
            depth - 1,
        ))
    }
}

/// The shorter way to fill `words`: from one constant that lists all, or by a list of those that are not 0.
fn contents(words: &[u128], bits: usize) -> (String, String) {
    let (depth, digits) = (words.len(), bits.div_ceil(4));
    let each = format!("for (i = 0; i < {depth}; i = i + 1) words[i] =");
    let used: Vec<String> = words
        .iter()
        .enumerate()
        .filter(|(_, word)| **word != 0)
        .map(|(i, word)| format!("words[{i}]={bits}'h{word:x};"))
        .collect();
    if used.iter().map(String::len).sum::<usize>() < depth * (digits + 1) {
        return (String::new(), format!("initial begin\n    {each} {bits}'h0;\n    {}\nend", used.join(" ")));
    }
    let per_line = 1 << (88 / (digits + 1)).ilog2();
    let line = |(number, row): (usize, &[u128])| {
        let row: Vec<String> = row.iter().map(|word| format!("{word:0digits$x}")).collect();
        let comma = if (number + 1) * per_line < depth { "," } else { " " };
        format!("    {}'h{}{comma} // {}\n", 4 * digits * row.len(), row.join("_"), number * per_line)
    };
    let lines: String = words.chunks(per_line).enumerate().map(line).collect();
    let constant = format!(
        "// The words in order; each line ends with the address of its first.\n\
         localparam [{}:0] CONTENTS = {{\n{lines}}};\n",
        4 * digits * depth - 1
    );
    (constant, format!("initial {each} CONTENTS[{} * ({} - i) +: {bits}];", 4 * digits, depth - 1))
}
