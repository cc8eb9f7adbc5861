use super::coded::CodedReceiver;
use super::intake::Intake;
use super::queue::{Answer, Queue};
use super::shifts::ShiftReceiver;
use crate::rtl::prelude::*;
use crate::spec::nr::pucch::Allocation;
use crate::spec::nr::pucch::words::{Ask, WORD_BITS};
use crate::spec::nr::uci::{MAX_K, MAX_SHORT_K};
use crate::spec::signal::Multiplier;

/// What a receiver is built with.
#[derive(Clone, Copy, Debug)]
pub struct Build {
    pub formats: [bool; 3],
    /// The noise comes with each block, and is not measured.
    pub given: bool,
    /// Of format 2's detector.
    pub bank: usize,
    pub multiplier: Multiplier,
}

impl Build {
    /// Says what to do about a format that it lacks.
    pub fn require(&self, format: usize) -> Result<(), String> {
        if self.formats[format] {
            Ok(())
        } else {
            Err(format!("this build lacks format {format}; add it to --set formats"))
        }
    }

    /// For a block and its query: clocks from the first word to the answer, and to the first word of the next block.
    pub fn block_clocks(&self, allocation: &Allocation, antennas: usize, ask: &Ask) -> (u64, u64) {
        let answered = match allocation.format {
            2 => CodedReceiver::clocks(self.bank, allocation, antennas, ask),
            _ => ShiftReceiver::clocks(allocation, antennas, ask),
        };
        // The answer passes a register, and the queue shows it as settled two clocks later.
        (answered + 1 + Queue::LATENCY as u64, answered + 2)
    }

    /// For queries about a stored block of format 0 or 1: clocks from the word to the answer, and to the next word.
    pub fn stored_clocks(allocation: &Allocation, antennas: usize, ask: &Ask) -> (u64, u64) {
        let (answered, interval) = ShiftReceiver::query_clocks(allocation, antennas, ask);
        (Intake::OFFER + answered + 1 + Queue::LATENCY as u64, interval.max(Intake::OFFER + 1))
    }
}

block! {
    /// The receiver: a packet of words in, with a block to store if there is a new one and then a query; an answer out.
    pub struct Receiver(build: Build) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub in_valid: Signal<In, Bit>,
        pub in_ready: Signal<Out, Bit>,
        pub in_last: Signal<In, Bit>,
        pub word: Wire<In> = Wire::new(WORD_BITS),
        pub out_valid: Signal<Out, Bit>,
        pub out_ready: Signal<In, Bit>,
        pub error: Signal<Out, Bit>,
        pub detected: Signal<Out, Bit>,
        pub sr: Signal<Out, Bit>,
        pub timing: SignedWire<Out> = SignedWire::new(4),
        pub bits: Wire<Out> = Wire::new(MAX_K),
        intake: Intake = Intake::new(formats),
        shifts: Optional<ShiftReceiver> = Optional::when(formats[0] || formats[1], || ShiftReceiver::new(build)),
        coded: Optional<CodedReceiver> = Optional::when(formats[2], || CodedReceiver::new(build)),
        format2: Signal<Local, Bit>,
        taken: Signal<Local, Bit>,
        answered: Signal<Local, Bit>,
        found: Net<Local, Answer> = Net::new(Answer::BITS),
        writing: Flag,
        answer: Register<Answer>,
        /// The parts above are reset a clock late, and what they answer in that clock does not count.
        waking: Flag,
        queue: Queue = Queue::new(if formats[2] { MAX_K } else { MAX_SHORT_K }),
    } where {
        let formats = build.formats;
    }
}

impl Logic for Receiver {
    #[hdl_gen]
    fn update(&mut self) {
        self.intake.in_valid.next = self.in_valid.val();
        self.intake.in_last.next = self.in_last.val();
        self.intake.word.next = self.word.val();
        self.in_ready.next = self.intake.in_ready.val();
        self.intake.room.next = self.queue.room.val();
        self.intake.settled.next = self.queue.settled.val();
        self.format2.next = self.intake.form.val().format2;

        self.taken.next = false;
        self.answered.next = false;
        self.found.next = false.into();
        for _present in 0..self.shifts.count() {
            self.shifts.reset.next = self.intake.forget.val();
            self.shifts.form.next = self.intake.form.val();
            self.shifts.given_noise.next = self.intake.noise.val();
            self.shifts.entry.next = self.intake.entry.val();
            for hop in 0..2 {
                self.shifts.groups[hop].next = self.intake.groups[hop].val();
            }
            self.shifts.sequences_done.next = self.intake.sequences_done.val() && !self.format2.val();
            self.shifts.arrival.next = self.intake.arrival.val();
            self.shifts.position.next = self.intake.position.val();
            self.shifts.ask.next = self.intake.ask.val();
            self.shifts.offer.next = self.intake.offer.val();
            self.taken.next = self.shifts.taken.val();
            self.answered.next = self.shifts.answered.val();
            self.found.next = self.shifts.answer.val();
        }
        for _present in 0..self.coded.count() {
            self.coded.reset.next = self.intake.forget.val();
            self.coded.form.next = self.intake.form.val();
            self.coded.n_prb.next = self.intake.n_prb.val();
            self.coded.given_noise.next = self.intake.noise.val();
            self.coded.entry.next = self.intake.entry.val();
            self.coded.sequences_done.next = self.intake.sequences_done.val() && self.format2.val();
            self.coded.arrival.next = self.intake.arrival.val();
            self.coded.position.next = self.intake.position.val();
            self.coded.ask.next = self.intake.ask.val();
            self.coded.offer.next = self.intake.offer.val();
            self.taken.next = self.taken.val() || self.coded.taken.val();
            self.answered.next = self.answered.val() || self.coded.answered.val();
            if self.format2.val() {
                self.found.next = self.coded.answer.val();
            }
        }
        self.intake.taken.next = self.taken.val();

        self.writing.d.next = self.answered.val() || self.intake.refusal.val();
        self.answer.d.next = self.found.val();
        if self.intake.refusal.val() || !self.found.val().detected {
            self.answer.d.next = false.into();
        }
        self.answer.d.next.error = self.intake.refusal.val();
        self.waking.d.next = self.reset.val();
        if self.reset.val() || self.waking.q.val() {
            self.writing.d.next = false;
        }
        self.queue.promise.next = self.taken.val() || self.intake.refusal.val();
        self.queue.write.next = self.writing.q.val();
        self.queue.answer.next = self.answer.q.val();
        self.queue.out_ready.next = self.out_ready.val();
        self.out_valid.next = self.queue.out_valid.val();
        self.error.next = self.queue.oldest.val().error;
        self.detected.next = self.queue.oldest.val().detected;
        self.sr.next = self.queue.oldest.val().sr;
        self.timing.next = self.queue.oldest.val().timing.to_bits().into();
        self.bits.next = self.queue.oldest.val().bits.into();
    }
}
