use super::wiring::Wiring;
use crate::rtl::prelude::*;

block! {
    /// Fixed wiring from a table: each output is one of the inputs, or zero.
    pub struct Route<V: Value>(widths: &[usize], sources: Vec<Option<usize>>) {
        pub x: Vec<Net<In, V>> = widths.iter().map(|&bits| Net::new(bits)).collect(),
        pub y: Vec<Net<Out, V>> = sources.iter().map(|source| Net::new(source.map_or(1, |i| widths[i]))).collect(),
    } with {
        _sources: Vec<Option<usize>> = sources,
    }
}

impl<V: Value> Logic for Route<V> {
    fn update(&mut self) {
        for (y, source) in self.y.iter_mut().zip(&self._sources) {
            y.next = source.map_or(V::default(), |i| self.x[i].val());
        }
    }

    fn connect(&mut self) {
        self.y.iter_mut().for_each(Logic::connect);
    }

    fn hdl(&self) -> Verilog {
        let mut wiring = Wiring::default();
        for (j, source) in self._sources.iter().enumerate() {
            match source {
                Some(i) => wiring.connect(&format!("y${j}"), &format!("x${i}")),
                None => wiring.tie(&format!("y${j}"), 0),
            }
        }
        wiring.done()
    }
}
