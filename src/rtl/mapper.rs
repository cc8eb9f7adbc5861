use super::parts::rom::Rom;
use super::prelude::*;
use crate::spec::table::Table;

block! {
    /// The mapper: any table, as a ROM. One look-up per enabled clock; latency 1.
    pub struct Mapper<K: Packable = Word, V: Packable = Word>(table: &Table) {
        pub clock: Signal<In, Clock>,
        pub enable: Signal<In, Bit>,
        pub key: Net<In, K> = Net::new(table.key_bits()),
        /// The table has the key.
        pub found: Signal<Out, Bit>,
        /// Zero for a key that the table lacks.
        pub value: Net<Out, V> = Net::new(table.value_bits()),
        rom: Rom = Rom::new(table.value_bits() + 1, words),
    } where {
        let mut words = vec![0; 1 << table.key_bits()];
        for (&key, &value) in table.entries() {
            words[key as usize] = value << 1 | 1;
        }
    }
}

impl<K: Packable, V: Packable> Mapper<K, V> {
    /// For a table with few rows or a simple rule, which is not worth block RAM.
    pub fn in_logic(self) -> Self {
        Self { rom: self.rom.in_logic(), ..self }
    }
}

impl<K: Packable, V: Packable> Logic for Mapper<K, V> {
    #[hdl_gen]
    fn update(&mut self) {
        self.rom.address.next = self.key.val().into();
        self.found.next = self.rom.data.val().get_bit(0);
        self.value.next = (self.rom.data.val() >> 1).into();
    }
}
