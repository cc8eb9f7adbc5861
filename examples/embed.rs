//! An encoder inside a rust-hdl design of your own, which sends it every 4-bit message in turn.
//!
//! `cargo run --example embed` prints the simulated codewords; `-- --verilog` prints the whole design.

use harq_hdl::{Core, CoreBlock, Error};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
struct Beacon {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub codeword: Signal<Out, Bits<20>>,
    encoder: CoreBlock<24, 32>,
    message: DFF<Bits<4>>,
}

impl Logic for Beacon {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, message);
        self.encoder.aclk.next = self.clock.val();
        self.encoder.aresetn.next = !self.reset.val();
        // `harq-hdl list rm20_encoder` shows the fields: k from bit 0, and the message and codeword from bit 8.
        self.encoder.s_axis_tdata.next = (bit_cast::<24, 4>(self.message.q.val()) << 8) | 4;
        self.encoder.s_axis_tvalid.next = !self.reset.val();
        self.encoder.s_axis_tlast.next = true;
        self.encoder.m_axis_tready.next = true;
        if self.reset.val() {
            self.message.d.next = 0.into();
        } else if self.encoder.s_axis_tready.val() {
            self.message.d.next = self.message.q.val() + 1;
        }
        self.valid.next = self.encoder.m_axis_tvalid.val();
        self.codeword.next = self.encoder.m_axis_tdata.val().get_bits::<20>(8);
    }
}

fn main() -> Result<(), Error> {
    let mut beacon = Beacon {
        clock: Signal::default(),
        reset: Signal::default(),
        valid: Signal::default(),
        codeword: Signal::default(),
        encoder: Core::new("rm20_encoder", &[])?.block("beacon_")?,
        message: DFF::default(),
    };
    beacon.connect_all();
    if std::env::args().any(|argument| argument == "--verilog") {
        print!("{}", generate_verilog(&beacon));
        return Ok(());
    }
    for clock in 0..19 {
        beacon.reset.next = clock == 0;
        for level in [false, true] {
            beacon.clock.next = level.into();
            assert!(simulate(&mut beacon, 100));
        }
        if beacon.valid.val() {
            println!("{:05x}", beacon.codeword.val().to_u64());
        }
    }
    Ok(())
}
