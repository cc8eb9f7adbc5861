//! An encoder inside a rust-hdl design of your own, which sends it every 4-bit message in turn.
//!
//! `cargo run --example embed` prints the simulated codewords; `-- --verilog` prints the whole design.

use harq_hdl::blocks::Encoder;
use harq_hdl::{Code, Error};
use rust_hdl::prelude::*;

#[derive(LogicBlock)]
struct Beacon {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub valid: Signal<Out, Bit>,
    pub codeword: Signal<Out, Bits<20>>,
    encoder: Encoder<13, 20>,
    message: DFF<Bits<13>>,
}

impl Logic for Beacon {
    #[hdl_gen]
    fn update(&mut self) {
        dff_setup!(self, clock, message);
        clock!(self, clock, encoder);
        self.encoder.reset.next = self.reset.val();
        self.encoder.k.next = 4.into();
        self.encoder.coset.next = 0.into();
        self.encoder.message.next = self.message.q.val();
        self.encoder.in_valid.next = true;
        self.encoder.out_ready.next = true;
        if self.reset.val() {
            self.message.d.next = 0.into();
        } else if self.encoder.in_ready.val() {
            self.message.d.next = self.message.q.val() + 1;
        }
        self.valid.next = self.encoder.out_valid.val();
        self.codeword.next = self.encoder.codeword.val();
    }
}

fn main() -> Result<(), Error> {
    let mut beacon = Beacon {
        clock: Signal::default(),
        reset: Signal::default(),
        valid: Signal::default(),
        codeword: Signal::default(),
        encoder: Encoder::new(&Code::rm20())?,
        message: DFF::default(),
    };
    beacon.connect_all();
    if std::env::args().any(|argument| argument == "--verilog") {
        print!("{}", generate_verilog(&beacon));
        return Ok(());
    }
    for clock in 0..17 {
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
