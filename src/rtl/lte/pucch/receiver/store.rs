use super::reader::Cut;
use super::tables::{self, Called, WitnessKey};
use super::words::{Bin, Mode, Site};
use crate::rtl::mapper::Mapper;
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{PILOT_ROW, ROWS};
use crate::spec::word::Fields;

block! {
    /// The bins, in a RAM for each row.
    ///
    /// All rows are read on a terminal's own shift. Its two then go on to the neighbours while the others hold, so that
    /// four clocks give six bins and four witnesses.
    pub struct Store {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        pub write: Signal<In, Bit>,
        pub row: Wire<In> = Wire::new(3),
        pub write_site: Net<In, Site>,
        pub bin: Net<In, Bin>,
        /// With the first `site` and with `cover`; `cut` follows a clock later.
        pub reads: Signal<In, Bit>,
        pub site: Net<In, Site>,
        pub cover: Wire<In> = Wire::new(2),
        pub cut: Net<In, Cut>,
        /// Two clocks after `reads`, with the first of each of these.
        pub gives: Signal<Out, Bit>,
        pub pilot: Net<Out, Bin>,
        pub data: Net<Out, Bin>,
        pub witness: Wire<Out> = Wire::new(8),
        pub called: Net<Out, Called>,
        rows: Vec<Ram<Word>> = (0..ROWS).map(|_| Ram::new(Bin::BITS, Site::BITS)).collect(),
        /// Bit n is set n + 1 clocks after `reads`.
        beats: Reg = Reg::new(3),
        key: Net<Local, WitnessKey>,
        /// The witnesses of each cover.
        witnesses: Mapper<WitnessKey, Called> = Mapper::new(&tables::called()),
        pilot_row: Wire<Local> = Wire::new(3),
        data_row: Wire<Local> = Wire::new(3),
        witness_row: Wire<Local> = Wire::new(3),
        read: Vec<Wire<Local>> = wires(3, Bin::BITS),
        seen: Net<Local, Bin>,
        read_pilot: Register<Bin>,
        read_data: Register<Bin>,
        read_witness: Reg = Reg::new(8),
        read_called: Register<Called>,
        first_pilot: Constant<Word> = constant(PILOT_ROW as u64),
    }
}

impl Logic for Store {
    #[hdl_gen]
    fn update(&mut self) {
        self.beats.d.next = (self.beats.q.val() << 1) | self.reads.val().to_bits();
        self.key.next = false.into();
        self.key.next.number = ((self.beats.q.val().get_bit(0) || self.beats.q.val().get_bit(2)).to_bits()
            | ((self.beats.q.val() >> 1).any().to_bits() << 1))
            .into();
        self.key.next.cover = self.cover.val().into();
        if !self.mode.val().decoded {
            self.key.next.delta_shift = self.mode.val().delta_shift;
        }
        self.key.next.extended = self.mode.val().extended;
        self.key.next.short = self.mode.val().shortened && self.site.val().slot;
        self.witnesses.key.next = self.key.val();

        self.pilot_row.next = self.first_pilot.val() | self.cut.val().pilot;
        self.data_row.next = self.cut.val().data_row.into();
        self.witness_row.next = self.witnesses.value.val().row.into();
        for lane in 0..3 {
            self.read[lane].next = 0.into();
        }
        for r in 0..self.rows.len() {
            self.rows[r].write_enable.next = self.write.val() && (self.row.val() == r);
            self.rows[r].write_address.next = self.write_site.val().into();
            self.rows[r].write_data.next = self.bin.val().into();
            self.rows[r].read_enable.next =
                self.reads.val() || (self.pilot_row.val() == r) || (self.data_row.val() == r);
            self.rows[r].read_address.next = self.site.val().into();
            if self.pilot_row.val() == r {
                self.read[0].next = self.read[0].val() | self.rows[r].read_data.val();
            }
            if self.data_row.val() == r {
                self.read[1].next = self.read[1].val() | self.rows[r].read_data.val();
            }
            if self.witness_row.val() == r {
                self.read[2].next = self.read[2].val() | self.rows[r].read_data.val();
            }
        }
        self.read_pilot.d.next = self.read[0].val().into();
        self.read_data.d.next = self.read[1].val().into();
        self.seen.next = self.read[2].val().into();
        self.read_witness.d.next = self.seen.val().size.into();
        self.read_called.d.next = self.witnesses.value.val();

        self.gives.next = self.beats.q.val().get_bit(1);
        self.pilot.next = self.read_pilot.q.val();
        self.data.next = self.read_data.q.val();
        self.witness.next = self.read_witness.q.val();
        self.called.next = self.read_called.q.val();
    }
}
