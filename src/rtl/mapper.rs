//! The mapper: any table, as a ROM. One look-up per enabled clock; latency 1.

use super::parts::rom::Rom;
use super::prelude::*;
use crate::spec::table::Table;

#[derive(LogicBlock)]
pub struct Mapper {
    pub clock: Signal<In, Clock>,
    pub enable: Signal<In, Bit>,
    pub key: Wire<In>,
    /// The table has the key.
    pub found: Signal<Out, Bit>,
    /// Zero for a key that the table lacks.
    pub value: Wire<Out>,
    rom: Rom,
}

impl Mapper {
    pub fn new(table: &Table) -> Self {
        let mut words = vec![0; 1 << table.key_bits()];
        for (&key, &value) in table.entries() {
            words[key as usize] = value << 1 | 1;
        }
        Self {
            clock: Signal::default(),
            enable: Signal::default(),
            key: Wire::new(table.key_bits()),
            found: Signal::default(),
            value: Wire::new(table.value_bits()),
            rom: Rom::new(table.value_bits() + 1, words),
        }
    }

    /// For a table with few rows or a simple rule, which is not worth block RAM.
    pub fn in_logic(self) -> Self {
        Self { rom: self.rom.in_logic(), ..self }
    }
}

impl Logic for Mapper {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, rom);
        self.rom.enable.next = self.enable.val();
        self.rom.address.next = self.key.val();
        self.found.next = self.rom.data.val().get_bit(0);
        self.value.next = self.rom.data.val() >> 1;
    }
}
