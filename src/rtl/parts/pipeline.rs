use crate::rtl::prelude::*;

block! {
    /// The handshake of a core that takes a request on every clock and answers it `latency` enabled clocks later.
    ///
    /// The whole core stands still while `out_ready` is low.
    pub struct Pipeline(latency: u64, refused_after: u64) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        /// The core's `out_ready`.
        pub enable: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        /// The request is bad. The core finds that out a fixed number of clocks after taking it.
        pub refused: Signal<In, Bit>,
        pub out_valid: Signal<Out, Bit>,
        pub error: Signal<Out, Bit>,
        valid: Delay<bool> = Delay::new(1, latency as usize),
        bad: Delay<bool> = Delay::new(1, (latency - refused_after) as usize),
    }
}

impl Logic for Pipeline {
    #[hdl_gen]
    fn update(&mut self) {
        self.in_ready.next = self.enable.val();
        self.valid.clear.next = self.reset.val();
        self.valid.x.next = self.in_valid.val();
        self.out_valid.next = self.valid.y.val();
        self.bad.x.next = self.refused.val();
        self.error.next = self.bad.y.val();
    }
}

/// The name that [`block!`] gives the part.
pub const FIELD: &str = "pipeline";
/// Its outputs that are the block's too.
pub const OUTPUTS: [&str; 3] = ["in_ready", "out_valid", "error"];

impl Pipeline {
    /// Joins it to the block's `in_valid` and [`OUTPUTS`] in the simulator.
    #[inline]
    pub fn join(&mut self, in_valid: &Signal<In, Bit>, outputs: [&mut Signal<Out, Bit>; 3]) {
        self.in_valid.next = in_valid.val();
        self.in_valid.connect();
        for (port, own) in outputs.into_iter().zip([&self.in_ready, &self.out_valid, &self.error]) {
            port.next = own.val();
            port.connect();
        }
    }
}
