use crate::board::protocol::CHECKSUM;
use crate::rtl::encoder::Encoder;
use crate::rtl::prelude::*;
use crate::spec::code::Code;

block! {
    /// The protocol's CRC, a byte per clock, before its final inversion.
    /// A CRC is a linear code, so this is the encoder.
    pub struct Checksum {
        pub clock: Signal<In, Clock>,
        pub clear: Signal<In, Bit>,
        pub enable: Signal<In, Bit>,
        pub data: Wire<In> = Wire::new(8),
        pub value: Wire<Out> = Wire::new(16),
        divider: Encoder = Encoder::new(&Code::new(16, (0..8).map(remainder).collect(), 0)),
        state: Reg = Reg::new(16),
        start: Constant<Word> = constant(CHECKSUM.algorithm.init.into()),
    } where {
        let remainder = |bit: u8| {
            let mut digest = CHECKSUM.digest_with_initial(0);
            digest.update(&[1 << bit]);
            u64::from(digest.finalize() ^ CHECKSUM.algorithm.xorout)
        };
    }
}

impl Logic for Checksum {
    #[hdl_gen]
    fn update(&mut self) {
        self.divider.message.next = self.data.val() ^ (self.state.q.val() >> 8);
        if self.clear.val() {
            self.state.d.next = self.start.val();
        } else if self.enable.val() {
            self.state.d.next = (self.state.q.val() << 8) ^ self.divider.codeword.val();
        }
        self.value.next = self.state.q.val();
    }
}
