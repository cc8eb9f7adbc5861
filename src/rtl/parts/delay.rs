//! Carries a value alongside a pipeline: `y` is `x`, `depth` enabled clocks later.

use crate::rtl::prelude::*;

#[derive(LogicBlock)]
pub struct Delay<V: Value> {
    pub clock: Signal<In, Clock>,
    /// Empties the line. Tie it low for plain data, which then costs no reset.
    pub clear: Signal<In, Bit>,
    pub enable: Signal<In, Bit>,
    pub x: Net<In, V>,
    pub y: Net<Out, V>,
    stage: Vec<Register<V>>,
}

impl<V: Value> Delay<V> {
    /// # Panics
    /// If `depth` is 0.
    pub fn new(bits: usize, depth: usize) -> Self {
        assert!(depth > 0, "a delay needs a depth of 1 or more");
        Self {
            clock: Signal::default(),
            clear: Signal::default(),
            enable: Signal::default(),
            x: Net::new(bits),
            y: Net::new(bits),
            stage: regs(depth, bits),
        }
    }
}

impl<V: Value> Logic for Delay<V> {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.stage.len() {
            self.stage[i].clock.next = self.clock.val();
            self.stage[i].d.next = self.stage[i].q.val();
        }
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
