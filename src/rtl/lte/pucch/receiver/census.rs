use super::tables::{self, Holding, StepKey};
use super::words::{Mode, Site};
use crate::rtl::lte::pucch::tables::{Spot, Spots, rom};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::rom::Rom;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::SUBCARRIERS;

block! {
    /// Says which bins are samples of the noise: those that the standard leaves empty.
    pub struct Census {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        pub n_cs: Wire<In> = Wire::new(3),
        /// The places of a decoded word.
        pub spots: Net<In, Spots>,
        pub valid: Signal<In, Bit>,
        pub row: Wire<In> = Wire::new(3),
        pub site: Net<In, Site>,
        /// A clock later: the bin is of the first pass or of a decoded word, and its row exists.
        pub present: Signal<Out, Bit>,
        /// Two clocks later.
        pub counts: Signal<Out, Bit>,
        key: Net<Local, StepKey>,
        /// What each row holds.
        contents: Mapper<StepKey, Holding> = Mapper::new(&tables::contents()).in_logic(),
        /// Each shift modulo 3.
        thirds: Rom = rom(4, 2, |shift| shift % 3).in_logic(),
        shift: Wire<Local> = Wire::new(4),
        own: Net<Local, Spot>,
        cover: Wire<Local> = Wire::new(2),
        first_pass: Flag,
        wanted: Flag,
        odd: Flag,
        /// The bin counts whatever its row; or only if no terminal has it.
        anyway: Flag,
        if_empty: Flag,
        empty: Signal<Local, Bit>,
        counted: Flag,
        last_shift: Constant<Word> = constant(SUBCARRIERS as u64 - 1),
    }
}

impl Logic for Census {
    #[hdl_gen]
    fn update(&mut self) {
        self.shift.next = self.site.val().shift.into();
        self.key.next = false.into();
        self.key.next.step = self.row.val().into();
        self.key.next.extended = self.mode.val().extended;
        self.key.next.short = self.mode.val().shortened && self.site.val().slot;
        self.key.next.symbols = self.mode.val().symbols;
        self.contents.key.next = self.key.val();
        self.thirds.address.next = self.shift.val();
        self.first_pass.d.next = self.valid.val() && (self.site.val().pass == 0);
        self.wanted.d.next = self.valid.val() && ((self.site.val().pass == 0) || self.mode.val().decoded);
        self.odd.d.next = self.shift.val().get_bit(0);
        self.own.next = self.spots.val().first.to_bits().into();
        if self.site.val().slot {
            self.own.next = self.spots.val().second.to_bits().into();
        }
        // A short slot with no spacing has no empty bin, so all of them stand in.
        self.anyway.d.next = self.mode.val().symbols || (self.key.val().short && (self.mode.val().delta_shift == 1));
        self.if_empty.d.next = true;
        if self.mode.val().mixed {
            self.anyway.d.next = (self.shift.val() == self.n_cs.val()) || (self.shift.val() == self.last_shift.val());
            self.if_empty.d.next = self.shift.val() < self.n_cs.val();
        }
        if self.mode.val().decoded {
            self.if_empty.d.next = self.shift.val() == self.own.val().shift;
        }

        self.cover.next = self.contents.value.val().cover.into();
        self.empty.next = ((self.mode.val().delta_shift == 2) && (self.cover.val().get_bit(0) != self.odd.q.val()))
            || ((self.mode.val().delta_shift == 3) && (self.cover.val() != self.thirds.data.val()));
        if !self.contents.value.val().owned {
            self.empty.next = true;
        }
        if self.mode.val().decoded {
            self.empty.next = self.cover.val().any() || !(self.contents.value.val().owned || self.mode.val().has_ack);
        }
        self.present.next = self.wanted.q.val() && self.contents.value.val().present;
        self.counted.d.next = self.first_pass.q.val()
            && self.contents.value.val().present
            && (self.anyway.q.val() || (self.if_empty.q.val() && self.empty.val()));
        self.counts.next = self.counted.q.val();
    }
}
