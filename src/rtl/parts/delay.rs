use crate::rtl::prelude::*;

block! {
    /// Carries a value alongside a pipeline: `y` is `x`, `depth` enabled clocks later.
    ///
    /// # Panics
    /// If `depth` is 0.
    pub struct Delay<V: Value>(bits: usize, depth: usize) {
        pub clock: Signal<In, Clock>,
        /// Empties the line. Tie it low for plain data, which then costs no reset.
        pub clear: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        pub x: Net<In, V> = Net::new(bits),
        pub y: Net<Out, V> = Net::new(bits),
        stage: Vec<Register<V>> = regs(depth, bits),
    } where {
        assert!(depth > 0, "a delay needs a depth of 1 or more");
    }
}

impl<W: Fields> Delay<W> {
    /// For a `word!`, which knows its width.
    pub fn by(depth: usize) -> Self {
        Self::new(W::BITS, depth)
    }
}

impl<V: Value> Logic for Delay<V> {
    #[hdl_gen]
    fn update(&mut self) {
        if self.enable.val() {
            self.stage[0].d.next = self.x.val();
            for i in 1..self.stage.len() {
                self.stage[i].d.next = self.stage[i - 1].q.val();
            }
        }
        if self.clear.val() {
            for i in 0..self.stage.len() {
                self.stage[i].d.next = false.into();
            }
        }
        for last in (self.stage.len() - 1)..self.stage.len() {
            self.y.next = self.stage[last].q.val();
        }
    }
}
