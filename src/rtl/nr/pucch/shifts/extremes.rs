use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

pub const SIZE_BITS: usize = 8;

block! {
    /// Keeps the greatest and the least size written to each address. An address may come again after four clocks.
    pub struct Extremes(address_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub address: Wire<In> = Wire::new(address_bits),
        pub write: Signal<In, Bit>,
        /// Forgets what the address held.
        pub first: Signal<In, Bit>,
        pub size: Wire<In> = Wire::new(SIZE_BITS),
        /// What the address held, two clocks later.
        pub old_most: Wire<Out> = Wire::new(SIZE_BITS),
        pub old_least: Wire<Out> = Wire::new(SIZE_BITS),
        /// And with the new size, three clocks later.
        pub most: Wire<Out> = Wire::new(SIZE_BITS),
        pub least: Wire<Out> = Wire::new(SIZE_BITS),
        pairs: Ram<Word> = Ram::new(2 * SIZE_BITS, address_bits),
        old: Reg = Reg::new(2 * SIZE_BITS),
        fresh: Delay<bool> = Delay::new(1, 2),
        late_size: Delay<Word> = Delay::new(SIZE_BITS, 2),
        greatest: Reg = Reg::new(SIZE_BITS),
        smallest: Reg = Reg::new(SIZE_BITS),
        writing: Delay<bool> = Delay::new(1, Self::LATENCY),
        late_address: Delay<Word> = Delay::new(address_bits, Self::LATENCY),
    }
}

impl Extremes {
    pub const LATENCY: usize = 3;
}

impl Logic for Extremes {
    #[hdl_gen]
    fn update(&mut self) {
        self.pairs.read_enable.next = true;
        self.pairs.read_address.next = self.address.val();
        self.old.d.next = self.pairs.read_data.val();
        self.old_most.next = self.old.q.val() >> 8;
        self.old_least.next = self.old.q.val();
        self.fresh.x.next = self.first.val();
        self.late_size.x.next = self.size.val();
        self.greatest.d.next = self.old_most.val();
        if self.fresh.y.val() || (self.late_size.y.val() > self.old_most.val()) {
            self.greatest.d.next = self.late_size.y.val();
        }
        self.smallest.d.next = self.old_least.val();
        if self.fresh.y.val() || (self.late_size.y.val() < self.old_least.val()) {
            self.smallest.d.next = self.late_size.y.val();
        }
        self.most.next = self.greatest.q.val();
        self.least.next = self.smallest.q.val();
        self.writing.x.next = self.write.val();
        self.late_address.x.next = self.address.val();
        self.pairs.write_enable.next = self.writing.y.val();
        self.pairs.write_address.next = self.late_address.y.val();
        self.pairs.write_data.next = (self.greatest.q.val() << 8) | self.smallest.q.val();
    }
}
