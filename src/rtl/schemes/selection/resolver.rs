use super::fold::{Fold, UnfoldKey};
use super::roms::{Entry, InverseRows, Pages};
use crate::rtl::mapper::Mapper;
use crate::rtl::prelude::*;
use crate::spec::schemes::selection::{MAX_ANSWERS, Sent};

word! {
    /// What travels beside the look-ups.
    struct Notes {
        scheduled: usize = 0..MAX_ANSWERS,
        folded: bool = 8..9,
        four: bool = 9..10,
    }
}

block! {
    /// The resolver: the word heard and the schedule in, the ACKs and what to resend out. One result per clock.
    pub struct Resolver(pages: &Pages<'_>) {
        ..pipeline(6, 1),
        pub table: Wire<In> = Wire::new(8),
        pub dtx: Signal<In, Bit>,
        pub resource: Wire<In> = Wire::new(2),
        pub bits: Wire<In> = Wire::new(2),
        pub scheduled: Wire<In> = Wire::new(MAX_ANSWERS),
        pub acked: Wire<Out> = Wire::new(MAX_ANSWERS),
        pub resend: Wire<Out> = Wire::new(MAX_ANSWERS),
        /// Each table's length, kind and page.
        directory: Mapper<Word, Entry> = Mapper::new(&pages.directory()),
        rows: InverseRows = InverseRows::new(pages),
        /// A cell's two ACK flags to those of its subframes.
        unfolds: Vec<Mapper<UnfoldKey>> =
            (0..pages.folds()).map(|_| Mapper::new(&Fold::inverse(Fold::STANDARD))).collect(),
        silent: Delay<bool> = Delay::new(1, 3),
        /// By stage: 1 holds the request, 2 the key, 3 and 4 its ACKs, 5 the cells' ACKs, 6 the result.
        heard_1: Register<Sent>,
        sent_1: Reg = Reg::new(MAX_ANSWERS),
        page_2: Reg = Reg::new(pages.page_bits()),
        heard_2: Register<Sent>,
        listed_2: Reg = Reg::new(pages.answers()),
        notes_4: Delay<Notes> = Delay::by(3),
        notes_5: Register<Notes>,
        notes_6: Reg = Reg::new(MAX_ANSWERS),
        acks_4: Reg = Reg::new(pages.answers()),
        acks_5: Reg = Reg::new(pages.answers()),
        acks_6: Reg = Reg::new(MAX_ANSWERS),
        key: Net<Local, UnfoldKey>,
        sent: Wire<Local> = Wire::new(MAX_ANSWERS),
        listed: Wire<Local> = Wire::new(pages.answers()),
        acks: Wire<Local> = Wire::new(MAX_ANSWERS),
        possible: Signal<Local, Bit>,
        schedule: Wire<Local> = Wire::new(MAX_ANSWERS),
    }
}

impl Logic for Resolver {
    #[hdl_gen]
    fn update(&mut self) {
        self.directory.key.next = self.table.val();
        self.rows.page.next = self.page_2.q.val();
        self.rows.heard.next = self.heard_2.q.val();
        self.rows.scheduled.next = self.listed_2.q.val();
        self.silent.x.next = self.dtx.val();
        self.pipeline.refused.next = !self.directory.found.val();

        // An unknown table has no answers, so nothing of it is acknowledged or sent again.
        self.sent.next = self.sent_1.q.val() & self.directory.value.val().answers;
        self.notes_4.x.next.scheduled = self.sent.val().into();
        self.notes_4.x.next.folded = self.directory.value.val().folded;
        self.notes_4.x.next.four = self.directory.value.val().four;
        self.listed.next = self.sent.val();
        if self.directory.value.val().folded {
            self.listed.next = 15.into();
        }

        self.acks.next = 0.into();
        self.possible.next = true;
        self.schedule.next = self.notes_4.y.val().scheduled.into();
        self.key.next = false.into();
        for cell in 0..self.unfolds.len() {
            self.key.next.scheduled = self.schedule.val().get_bits::<3>(3 * cell).into();
            if self.notes_4.y.val().four {
                self.key.next.scheduled = self.schedule.val().get_bits::<4>(4 * cell).into();
            }
            self.key.next.acks = self.acks_4.q.val().get_bits::<2>(2 * cell).into();
            self.key.next.fold = self.notes_4.y.val().four.into();
            self.unfolds[cell].key.next = self.key.val();
            self.possible.next = self.possible.val() && self.unfolds[cell].found.val();
            if self.notes_5.q.val().four {
                self.acks.next = self.acks.val() | (self.unfolds[cell].value.val() << (4 * cell));
            } else {
                self.acks.next = self.acks.val() | (self.unfolds[cell].value.val() << (3 * cell));
            }
        }

        if self.out_ready.val() {
            self.heard_1.d.next.bits = self.bits.val().into();
            self.heard_1.d.next.resource = self.resource.val().into();
            self.sent_1.d.next = self.scheduled.val();
            self.page_2.d.next = self.directory.value.val().page.into();
            self.heard_2.d.next = self.heard_1.q.val();
            if !self.directory.value.val().two_bits {
                self.heard_2.d.next.bits = self.heard_1.q.val().bits & 1;
            }
            self.listed_2.d.next = self.listed.val();
            self.acks_4.d.next = self.rows.acked.val();
            if self.silent.y.val() {
                self.acks_4.d.next = 0.into();
            }
            self.acks_5.d.next = self.acks_4.q.val();
            self.notes_5.d.next = self.notes_4.y.val();
            self.notes_6.d.next = self.notes_5.q.val().scheduled.into();
            if !self.notes_5.q.val().folded {
                self.acks_6.d.next = self.acks_5.q.val();
            } else if self.possible.val() {
                self.acks_6.d.next = self.acks.val();
            } else {
                self.acks_6.d.next = 0.into();
            }
        }

        self.acked.next = self.acks_6.q.val();
        self.resend.next = self.notes_6.q.val() & !self.acks_6.q.val();
    }
}
