use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;

word! {
    /// The result of a request.
    pub struct Answer {
        pub error: bool = 0..1,
        pub detected: bool = 1..2,
        pub sr: bool = 2..3,
        /// Two's complement
        pub timing: usize = 3..7,
        pub bits: usize = 7..18,
    }
}

block! {
    /// Holds answers until they are taken. Each is promised a place when its work begins, so no pipeline ever stalls.
    pub struct Queue(message_bits: usize) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub promise: Signal<In, Bit>,
        /// There is room for a promise, even after the few that this does not show yet.
        pub room: Signal<Out, Bit>,
        /// Every promise up to two clocks ago has been kept.
        pub settled: Signal<Out, Bit>,
        pub write: Signal<In, Bit>,
        pub answer: Net<In, Answer> = Net::new(Answer::BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub oldest: Net<Out, Answer> = Net::new(Answer::BITS),
        answers: Ram<Word> = Ram::new(Answer::default().get_my_offset_bits() + message_bits, 4),
        promised: Reg = Reg::new(4),
        written: Reg = Reg::new(4),
        read: Reg = Reg::new(4),
        waiting: Reg = Reg::new(4),
        all_kept: Flag,
        offered: Flag,
    }
}

impl Queue {
    pub const LATENCY: usize = 2;
}

impl Logic for Queue {
    #[hdl_gen]
    fn update(&mut self) {
        self.promised.d.next = self.promised.q.val() + self.promise.val().to_bits();
        self.written.d.next = self.written.q.val() + self.write.val().to_bits();
        self.waiting.d.next = self.promised.q.val() - self.read.q.val();
        self.room.next = !self.waiting.q.val().get_bit(3);
        self.all_kept.d.next = self.promised.q.val() == self.written.q.val();
        self.settled.next = self.all_kept.q.val();

        self.answers.write_enable.next = self.write.val();
        self.answers.write_address.next = self.written.q.val();
        self.answers.write_data.next = self.answer.val().into();
        self.answers.read_enable.next = self.out_ready.val();
        self.answers.read_address.next = self.read.q.val();
        if self.out_ready.val() {
            self.offered.d.next = self.read.q.val() != self.written.q.val();
            if self.read.q.val() != self.written.q.val() {
                self.read.d.next = self.read.q.val() + 1;
            }
        }
        if self.reset.val() {
            self.promised.d.next = 0.into();
            self.written.d.next = 0.into();
            self.read.d.next = 0.into();
            self.offered.d.next = false;
        }
        self.out_valid.next = self.offered.q.val();
        self.oldest.next = self.answers.read_data.val().into();
    }
}
