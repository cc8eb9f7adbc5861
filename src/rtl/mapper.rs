use super::parts::rom::Rom;
use super::prelude::*;
use crate::spec::table::Table;

block! {
    /// The mapper: any table, as a ROM. One look-up per enabled clock; latency 1.
    pub struct Mapper(table: &Table) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub key: Wire<In> = Wire::new(table.key_bits()),
        /// The table has the key.
        pub found: Signal<Out, Bit>,
        /// Zero for a key that the table lacks.
        pub value: Wire<Out> = Wire::new(table.value_bits()),
        rom: Rom = Rom::new(table.value_bits() + 1, words),
    } where {
        let mut words = vec![0; 1 << table.key_bits()];
        for (&key, &value) in table.entries() {
            words[key as usize] = value << 1 | 1;
        }
    }
}

impl Mapper {
    /// For a table with few rows or a simple rule, which is not worth block RAM.
    pub fn in_logic(self) -> Self {
        Self { rom: self.rom.in_logic(), ..self }
    }
}

impl Logic for Mapper {
    #[hdl_gen]
    fn update(&mut self) {
        self.rom.address.next = self.key.val();
        self.found.next = self.rom.data.val().get_bit(0);
        self.value.next = self.rom.data.val() >> 1;
    }
}
