use super::samples::SamplePort;
use crate::rtl::axis::Axis;
use crate::rtl::parts::bytes::{Join, Split};
use crate::rtl::prelude::*;
use crate::spec::registers::{self as map, ADDRESS_BITS};

block! {
    /// The registers round a core, whatever the bus. A write takes one clock; a read has no side effect.
    pub struct Registers(core: Axis, identity: u32, samples: bool) {
        pub clock: Signal<In, Clock>,
        pub reset: Signal<In, Bit>,
        pub write: Signal<In, Bit>,
        pub write_address: Wire<In> = Wire::new(ADDRESS_BITS),
        pub write_data: Wire<In> = Wire::new(32),
        pub write_strobes: Wire<In> = Wire::new(4),
        pub read_address: Wire<In> = Wire::new(ADDRESS_BITS),
        pub read_data: Wire<Out> = Wire::new(32),
        pub irq: Signal<Out, Bit>,
        pub s_axis_tvalid: Optional<Signal<In, Bit>> = Optional::when(samples, Signal::default),
        pub s_axis_tready: Optional<Signal<Out, Bit>> = Optional::when(samples, Signal::default),
        pub s_axis_tdata: Optional<Bus<In>> = Optional::when(samples, || Bus::new(8 * request)),
        pub s_axis_tlast: Optional<Signal<In, Bit>> = Optional::when(samples, Signal::default),
        port: Optional<SamplePort> = Optional::when(samples, SamplePort::new),
        hands_over: Optional<Flag> = Optional::when(samples, Flag::default),
        taken: Signal<Local, Bit>,
        core: Axis = core,
        request: Vec<Reg> = regs(request, 8),
        pack: Join = Join::new(request),
        unpack: Split = Split::new(result),
        pushed: Flag,
        last: Flag,
        overrun: Flag,
        running: Flag,
        irq_enable: Reg = Reg::new(2),
        interrupt: Flag,
        written: Wire<Local> = Wire::new(ADDRESS_BITS - 2),
        read: Wire<Local> = Wire::new(ADDRESS_BITS - 2),
        control: Wire<Local> = Wire::new(4 + usize::from(samples)),
        status: Wire<Local> = Wire::new(4),
        word: Wire<Local> = Wire::new(32),
        identity: Constant<Word> = constant(identity.into()),
        // Addresses of words, not bytes.
        identity_at: Constant<Word> = at(map::IDENTITY),
        status_at: Constant<Word> = at(map::STATUS),
        control_at: Constant<Word> = at(map::CONTROL),
        irq_enable_at: Constant<Word> = at(map::IRQ_ENABLE),
        request_at: Vec<Constant<Word>> = (0..request as u64).map(|byte| at(map::REQUEST + byte)).collect(),
        result_at: Vec<Constant<Word>> = (0..result as u64).map(|byte| at(map::RESULT + byte)).collect(),
        bit_ready: Constant<Word> = constant(map::READY),
        bit_valid: Constant<Word> = constant(map::VALID),
        bit_end: Constant<Word> = constant(map::END),
        bit_overrun: Constant<Word> = constant(map::OVERRUN),
        bit_push: Constant<Word> = constant(map::PUSH),
        bit_last: Constant<Word> = constant(map::LAST),
        bit_pop: Constant<Word> = constant(map::POP),
        bit_reset: Constant<Word> = constant(map::RESET),
        bit_samples: Optional<Constant<Word>> = Optional::when(samples, || constant(map::SAMPLES)),
    } where {
        let (request, result) = (core.s_axis_tdata.width() / 8, core.m_axis_tdata.width() / 8);
        let at = |address: u64| constant(address / 4);
    }
}

impl Registers {
    /// The width of the sample port; 0 without one.
    pub fn sample_bits(&self) -> usize {
        self.port.count() * self.core.s_axis_tdata.width()
    }
}

impl Logic for Registers {
    #[hdl_gen]
    fn update(&mut self) {
        self.written.next = self.write_address.val() >> 2;
        self.control.next = 0.into();
        if self.write.val() && self.write_strobes.val().get_bit(0) {
            if self.written.val() == self.control_at.val() {
                self.control.next = self.write_data.val();
            }
            if self.written.val() == self.irq_enable_at.val() {
                self.irq_enable.d.next = self.write_data.val();
            }
        }
        for i in 0..self.request.len() {
            if self.write.val()
                && self.write_strobes.val().get_bit(i & 3)
                && (self.written.val() == self.request_at[i].val())
            {
                // A beat on offer must not change.
                if self.pushed.q.val() {
                    self.overrun.d.next = true;
                } else {
                    self.request[i].d.next = self.write_data.val() >> (8 * (i & 3));
                }
            }
            if self.reset.val() {
                self.request[i].d.next = 0.into();
            }
            self.pack.bytes[i].next = self.request[i].q.val();
        }
        self.taken.next = self.core.s_axis_tready.val();
        for _present in 0..self.port.count() {
            self.taken.next = self.port.room.val();
        }
        if self.taken.val() {
            self.pushed.d.next = false;
        }
        if (self.control.val() & self.bit_push.val()).any() {
            if self.pushed.q.val() {
                self.overrun.d.next = true;
            } else {
                self.pushed.d.next = true;
                self.last.d.next = (self.control.val() & self.bit_last.val()).any();
                for _present in 0..self.port.count() {
                    self.hands_over.d.next = (self.control.val() & self.bit_samples.val()).any();
                }
            }
        }
        self.running.d.next = true;
        if self.reset.val() || (self.control.val() & self.bit_reset.val()).any() {
            self.running.d.next = false;
            self.pushed.d.next = false;
            self.overrun.d.next = false;
        }

        self.core.aresetn.next = self.running.q.val();
        self.core.s_axis_tvalid.next = self.pushed.q.val();
        self.core.s_axis_tdata.next = self.pack.whole.val();
        for _present in 0..self.core.s_axis_tlast.count() {
            self.core.s_axis_tlast.next = self.last.q.val();
        }
        for _present in 0..self.port.count() {
            self.port.reset.next = !self.running.q.val();
            self.port.pushed.next = self.pushed.q.val();
            self.port.pushed_last.next = self.last.q.val();
            self.port.hands_over.next = self.hands_over.q.val();
            self.port.sample_valid.next = self.s_axis_tvalid.val();
            self.port.sample_last.next = self.s_axis_tlast.val();
            self.port.core_ready.next = self.core.s_axis_tready.val();
            self.port.pushed_word.next = 0.into();
            for i in 0..self.request.len().min(4) {
                self.port.pushed_word.next = self.port.pushed_word.val() | (self.request[i].q.val() << (8 * i));
                self.pack.bytes[i].next = self.port.word.val() >> (8 * i);
            }
            self.s_axis_tready.next = self.port.sample_ready.val();
            self.core.s_axis_tvalid.next = self.port.valid.val();
            self.core.s_axis_tlast.next = self.port.last.val();
            if self.port.streaming.val() {
                self.core.s_axis_tdata.next = self.s_axis_tdata.val();
            }
        }
        self.core.m_axis_tready.next = (self.control.val() & self.bit_pop.val()).any();
        self.unpack.whole.next = self.core.m_axis_tdata.val();

        self.status.next = 0.into();
        if self.core.m_axis_tvalid.val() && self.running.q.val() {
            self.status.next = self.bit_valid.val() | self.bit_end.val();
            for _present in 0..self.core.m_axis_tlast.count() {
                if !self.core.m_axis_tlast.val() {
                    self.status.next = self.bit_valid.val();
                }
            }
        }
        if !self.pushed.q.val() {
            self.status.next = self.status.val() | self.bit_ready.val();
        }
        if self.overrun.q.val() {
            self.status.next = self.status.val() | self.bit_overrun.val();
        }
        self.interrupt.d.next = (self.status.val() & self.irq_enable.q.val()).any();
        if self.reset.val() {
            self.irq_enable.d.next = 0.into();
            self.interrupt.d.next = false;
        }
        self.irq.next = self.interrupt.q.val();

        self.read.next = self.read_address.val() >> 2;
        self.word.next = 0.into();
        if self.read.val() == self.identity_at.val() {
            self.word.next = self.identity.val();
        } else if self.read.val() == self.status_at.val() {
            self.word.next = self.status.val();
        } else if self.read.val() == self.irq_enable_at.val() {
            self.word.next = self.irq_enable.q.val();
        }
        for i in 0..self.result_at.len() {
            if self.running.q.val() && (self.read.val() == self.result_at[i].val()) {
                self.word.next = self.word.val() | (self.unpack.bytes[i].val() << (8 * (i & 3)));
            }
        }
        self.read_data.next = self.word.val();
    }
}
