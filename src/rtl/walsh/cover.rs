use crate::rtl::prelude::*;
use crate::spec::walsh::MAX_LENGTH;

block! {
    /// Checks a length and an index, and gives the natural row that they name. No register.
    ///
    /// # Panics
    /// Unless `max_length` is a power of two from 2 to 128.
    pub struct Cover(max_length: usize) {
        pub length: Wire<In> = Wire::new(8),
        pub index: Wire<In> = Wire::new(8),
        pub ovsf: Signal<In, Bit>,
        pub row: Wire<Out> = Wire::new(bits),
        /// `length - 1`
        pub last_chip: Wire<Out> = Wire::new(bits),
        pub bad: Signal<Out, Bit>,
        mirrored: Wire<Local> = Wire::new(8),
        natural: Wire<Local> = Wire::new(bits),
        mask: Wire<Local> = Wire::new(bits),
        known: Signal<Local, Bit>,
    } with {
        _stages: usize = bits,
    } where {
        assert!(
            max_length.is_power_of_two() && (2..=MAX_LENGTH).contains(&max_length),
            "the longest cover is {max_length}; it must be a power of two from 2 to {MAX_LENGTH}"
        );
        let bits = max_length.ilog2() as usize;
    }
}

impl Logic for Cover {
    #[hdl_gen]
    fn update(&mut self) {
        self.mirrored.next = 0.into();
        for i in 0..8 {
            self.mirrored.next = self.mirrored.val() | (self.index.val().get_bit(i).to_bits() << (7 - i));
        }
        self.natural.next = 0.into();
        self.mask.next = 0.into();
        self.known.next = false;
        for log in 1..(self._stages + 1) {
            // A good length has one bit set, so these cases can be ORed instead of chained.
            if self.length.val().get_bit(log) {
                // An OVSF index is the natural one with its bits reversed.
                self.natural.next = self.natural.val() | (self.mirrored.val() >> (8 - log));
                self.mask.next = self.mask.val() | ((1 << log) - 1);
            }
            self.known.next =
                self.known.val() || ((self.length.val() == (1 << log)) && !(self.index.val() >> log).any());
        }
        if self.ovsf.val() {
            self.row.next = self.natural.val();
        } else {
            self.row.next = self.index.val();
        }
        self.last_chip.next = self.mask.val();
        self.bad.next = !self.known.val();
    }
}
