use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

block! {
    /// Some words for each of the 64 terminals, and the handshake of a core that updates one terminal per request.
    ///
    /// The core holds its request while its logic settles, so one request is served at a time.
    /// After reset the ledger spends 64 clocks on zeroing its RAM, and takes no request.
    ///
    /// The result is offered `latency` clocks after the request.
    pub struct Ledger(count: usize, bits: usize, latency: u64) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        /// While it is high the core stores its request's fields.
        pub in_ready: Signal<Out, Bit>,
        pub mac_id: Wire<In> = Wire::new(8),
        /// Another field is out of range. Read from the clock after the request.
        pub refused: Signal<In, Bit>,
        /// The terminal's words, from the second clock after the request.
        pub stored: Vec<Wire<Out>> = wires(count, bits),
        /// Written as a good result leaves.
        pub updated: Vec<Wire<In>> = wires(count, bits),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        words: Vec<Ram<Word>> = (0..count).map(|_| Ram::new(bits, 6)).collect(),
        word: Vec<Reg> = regs(count, bits),
        terminal: Reg = Reg::new(8),
        wiping: Flag,
        idle: Flag,
        settled: Delay<bool> = Delay::new(1, latency as usize - 1),
        giving: Flag,
        bad: Flag,
    }
}

impl Logic for Ledger {
    #[hdl_gen]
    fn update(&mut self) {
        for i in 0..self.words.len() {
            self.words[i].read_enable.next = self.idle.q.val();
            self.words[i].read_address.next = self.mac_id.val();
            self.word[i].d.next = self.words[i].read_data.val();
            self.stored[i].next = self.word[i].q.val();
            self.words[i].write_enable.next = self.giving.q.val() && self.out_ready.val() && !self.bad.q.val();
            self.words[i].write_address.next = self.terminal.q.val();
            self.words[i].write_data.next = self.updated[i].val();
            if self.wiping.q.val() {
                self.words[i].write_enable.next = true;
                self.words[i].write_data.next = 0.into();
            }
        }
        self.bad.d.next = self.refused.val() || (self.terminal.q.val() >> 6).any();
        self.settled.clear.next = self.reset.val();
        self.settled.enable.next = true;
        self.settled.x.next = self.idle.q.val() && self.in_valid.val();

        if self.idle.q.val() {
            self.idle.d.next = !self.in_valid.val();
            self.terminal.d.next = self.mac_id.val();
        }
        if self.settled.y.val() {
            self.giving.d.next = true;
        }
        if self.giving.q.val() && self.out_ready.val() {
            self.giving.d.next = false;
            self.idle.d.next = true;
        }
        if self.wiping.q.val() {
            self.terminal.d.next = self.terminal.q.val() + 1;
            self.wiping.d.next = self.terminal.q.val() != 63;
            self.idle.d.next = self.terminal.q.val() == 63;
        }
        if self.reset.val() {
            self.terminal.d.next = 0.into();
            self.wiping.d.next = true;
            self.idle.d.next = false;
            self.giving.d.next = false;
        }

        self.in_ready.next = self.idle.q.val();
        self.out_valid.next = self.giving.q.val();
        self.error.next = self.bad.q.val();
    }
}
