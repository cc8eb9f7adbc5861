//! The public blocks in a user's rust-hdl design: against the golden functions, and as `generate_verilog` writes them.

use harq_hdl::blocks::{Bank, Despreader, Encoder, Mapper, SerialBank, Spreader};
use harq_hdl::{Code, Core, CoreBlock, detect, encode};
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;
use rust_hdl::prelude::*;
use std::process::Command;

fn hamming() -> Code {
    Code::from_text(&["1000110", "0100101", "0010011", "0001111"]).unwrap()
}

fn value<const N: usize>(signal: Signed<N>) -> i64 {
    signal.bigint().try_into().unwrap()
}

macro_rules! clock_at {
    ($level:expr, $block:expr) => {
        $block.clock.next = $level.into();
        assert!(simulate(&mut $block, 100));
    };
}

/// The results of a stream block for 100 requests, behind a sink that is slow and waits for `out_valid`.
macro_rules! results {
    ($block:ident, $offer:expr, $read:expr) => {{
        let (mut rng, mut taken, mut results) = (ChaCha8Rng::seed_from_u64(1), 0, Vec::new());
        for clock in 0..4000 {
            ($block.reset.next, $block.in_valid.next) = (clock == 0, clock > 0 && taken < 100);
            $block.out_ready.next = clock > 0 && $block.out_valid.val() && rng.random();
            $offer(taken % 100);
            clock_at!(false, $block);
            taken += usize::from($block.in_valid.val() && $block.in_ready.val());
            results.extend($block.out_ready.val().then($read));
            clock_at!(true, $block);
        }
        results
    }};
}

#[test]
fn the_encoder_equals_encode_in_every_coset() {
    let code = hamming().with_cosets(&[0, 1, 2]).unwrap();
    let mut block = Encoder::<4, 7>::new(&code).unwrap();
    let request = |n: usize| (n % 5, n as u64 / 5 % 16, n % 4);
    let results = results!(
        block,
        |n| {
            let (k, message, coset) = request(n);
            (block.k.next, block.message.next, block.coset.next) = (bits(k as u64), bits(message), bits(coset as u64));
        },
        || (!block.error.val()).then(|| block.codeword.val().to_u64())
    );
    let golden = |(k, message, coset)| encode(&code.coset(coset)?, k, message % (1 << k)).ok();
    assert_eq!(results, Vec::from_iter((0..100).map(request).map(golden)));
}

#[test]
fn the_bank_equals_detect() {
    let (code, mut rng) = (hamming().with_cosets(&[0, 1, 2]).unwrap(), ChaCha8Rng::seed_from_u64(2));
    let frames: Vec<[i8; 7]> = (0..100).map(|_| std::array::from_fn(|_| rng.random_range(-8..8))).collect();
    let mut block = Bank::<4, 7, 4>::new(&code, 4).unwrap();
    let results = results!(
        block,
        |n: usize| {
            (block.k.next, block.threshold.next) = (bits(1 + n as u64 % 4), bits(n as u64 % 30));
            (0..7).for_each(|i| block.soft[i].next = signed_cast(bits(frames[n][i] as u64 & 15)));
        },
        || {
            let message = (!block.dtx.val()).then(|| block.decoded.val().to_u64());
            (message, block.coset.val().index(), value(block.metric.val()))
        }
    );
    let golden = |n: usize| detect(&code, 1 + n % 4, &frames[n], n as u16 % 30).unwrap();
    assert_eq!(results, Vec::from_iter((0..100).map(golden).map(|it| (it.message, it.coset, it.metric))));
    assert!(results.iter().any(|it| it.0.is_none()) && results.iter().any(|it| it.1 == 2));
}

#[test]
fn the_mapper_looks_up_and_holds() {
    let mut block = Mapper::<3, 5>::new([(1, 17), (6, 0)]).unwrap();
    for (enable, key, found, value) in
        [(true, 1, true, 17), (false, 2, true, 17), (true, 2, false, 0), (true, 6, true, 0)]
    {
        (block.enable.next, block.key.next) = (enable, bits(key));
        clock_at!(false, block);
        clock_at!(true, block);
        assert_eq!((block.found.val(), block.value.val().to_u64()), (found, value));
    }
}

#[test]
fn a_block_that_cannot_be_built_says_what_would_do() {
    let refusals = [
        (Encoder::<4, 8>::new(&hamming()).err(), "N is 8; it must be 7"),
        (Mapper::<2, 2>::new([(4, 0)]).err(), "(4, 0) does not fit"),
        (Mapper::<2, 2>::new([(1, 0), (1, 1)]).err(), "the key 1 comes twice"),
        (Spreader::new(12).err(), "12, not a power of two"),
        (Despreader::<6, 9>::new(8).err(), "M is 9; it must be 10 to 64"),
        (Bank::<4, 7, 1>::new(&hamming(), 4).err(), "S is 1; it must be 2 to 13"),
        (SerialBank::<3, 6>::new(&hamming(), 4).err(), "K is 3; it must be 4"),
    ];
    for (error, words) in refusals {
        assert!(error.as_ref().unwrap().to_string().contains(words), "{error:?}");
    }
}

/// Every kind of block, one of them twice, on inputs taken from one word.
#[derive(LogicBlock)]
struct All {
    pub clock: Signal<In, Clock>,
    pub reset: Signal<In, Bit>,
    pub noise: Signal<In, Bits<32>>,
    /// The results on offer, or zeros.
    pub seen: [Signal<Out, Bits<32>>; 8],
    encoders: [Encoder<4, 7>; 2],
    mapper: Mapper<3, 5>,
    spreader: Spreader,
    despreader: Despreader<4, 12>,
    bank: Bank<4, 7, 4>,
    serial: SerialBank<1, 4>,
    core: CoreBlock<24, 32>,
}

impl Logic for All {
    #[hdl_gen]
    fn update(&mut self) {
        clock!(self, clock, mapper, spreader, despreader, bank, serial);
        for i in 0..8 {
            self.seen[i].next = 0.into();
        }
        for i in 0..2 {
            self.encoders[i].clock.next = self.clock.val();
            self.encoders[i].reset.next = self.reset.val();
            self.encoders[i].in_valid.next = self.noise.val().get_bit(0);
            self.encoders[i].out_ready.next = self.noise.val().get_bit(2);
            self.encoders[i].k.next = 4.into();
            self.encoders[i].coset.next = 0.into();
            self.encoders[i].message.next = self.noise.val().get_bits::<4>(4);
        }
        if self.encoders[0].out_valid.val() {
            self.seen[0].next = bit_cast::<32, 7>(self.encoders[0].codeword.val());
        }
        if self.encoders[1].out_valid.val() {
            self.seen[1].next = bit_cast::<32, 7>(self.encoders[1].codeword.val());
        }
        self.mapper.enable.next = true;
        self.mapper.key.next = self.noise.val().get_bits::<3>(0);
        self.seen[2].next = bit_cast::<32, 5>(self.mapper.value.val());

        self.spreader.reset.next = self.reset.val();
        self.spreader.in_valid.next = true;
        self.spreader.out_ready.next = self.despreader.in_ready.val();
        self.spreader.length.next = 4.into();
        self.spreader.index.next = 1.into();
        self.spreader.ovsf.next = true;
        self.spreader.data.next = self.noise.val().get_bit(9);
        if self.spreader.out_valid.val() && self.spreader.chip.val() {
            self.seen[3].next = 1.into();
        }
        self.despreader.reset.next = self.reset.val();
        self.despreader.in_valid.next = self.spreader.out_valid.val();
        self.despreader.in_last.next = self.spreader.out_last.val();
        self.despreader.out_ready.next = self.noise.val().get_bit(10);
        self.despreader.length.next = 4.into();
        self.despreader.index.next = 3.into();
        self.despreader.ovsf.next = false;
        self.despreader.soft_value.next = signed_cast(self.noise.val().get_bits::<4>(12));
        if self.despreader.out_valid.val() {
            self.seen[4].next = bit_cast::<32, 12>(unsigned_cast(self.despreader.symbol.val()));
        }

        self.bank.reset.next = self.reset.val();
        self.bank.in_valid.next = true;
        self.bank.out_ready.next = self.noise.val().get_bit(31);
        self.bank.k.next = 1.into();
        self.bank.threshold.next = 0.into();
        for i in 0..7 {
            self.bank.soft[i].next = signed_cast(self.noise.val().get_bits::<4>(16));
        }
        self.bank.soft[0].next = signed_cast(self.noise.val().get_bits::<4>(0));
        self.bank.soft[5].next = signed_cast(self.noise.val().get_bits::<4>(4));
        if self.bank.out_valid.val() {
            self.seen[5].next = bit_cast::<32, 24>(unsigned_cast(self.bank.metric.val()));
        }
        self.serial.reset.next = self.reset.val();
        self.serial.in_valid.next = true;
        self.serial.in_last.next = self.noise.val().get_bit(20);
        self.serial.out_ready.next = true;
        self.serial.k.next = 1.into();
        self.serial.threshold.next = 0.into();
        self.serial.soft_value.next = signed_cast(self.noise.val().get_bits::<4>(24));
        if self.serial.out_valid.val() && !self.serial.coset.val().any() {
            self.seen[6].next = bit_cast::<32, 24>(unsigned_cast(self.serial.metric.val()));
        }

        self.core.aclk.next = self.clock.val();
        self.core.aresetn.next = !self.reset.val();
        self.core.s_axis_tvalid.next = !self.reset.val();
        self.core.s_axis_tlast.next = true;
        self.core.s_axis_tdata.next = self.noise.val().get_bits::<24>(0) & 0xff_ff07;
        self.core.m_axis_tready.next = true;
        if self.core.m_axis_tvalid.val() {
            self.seen[7].next = self.core.m_axis_tdata.val();
        }
    }
}

#[test]
#[ignore = "needs iverilog"]
fn a_design_of_every_block_is_the_same_in_rust_and_in_verilog() {
    let mut all = All {
        clock: Signal::default(),
        reset: Signal::default(),
        noise: Signal::default(),
        seen: Default::default(),
        encoders: [(); 2].map(|()| Encoder::new(&hamming()).unwrap()),
        mapper: Mapper::new([(1, 17), (6, 3)]).unwrap(),
        spreader: Spreader::new(4).unwrap(),
        despreader: Despreader::new(4).unwrap(),
        bank: Bank::new(&hamming(), 4).unwrap(),
        serial: SerialBank::new(&Code::new(2, &[3]).unwrap(), 2).unwrap(),
        core: Core::new("rm20_encoder", &[]).unwrap().block("mine_").unwrap(),
    };
    all.connect_all();
    let (mut rng, mut steps, mut rows) = (ChaCha8Rng::seed_from_u64(3), String::new(), Vec::new());
    let seen = (0..8).map(|i| format!("all.seen${i}")).collect::<Vec<_>>().join(", ");
    for clock in 0..300 {
        let (reset, noise) = (clock == 0, rng.random::<u32>());
        (all.reset.next, all.noise.next) = (reset, bits(noise.into()));
        clock_at!(false, all);
        clock_at!(true, all);
        rows.push(all.seen.each_ref().map(|seen| seen.val().to_u64()));
        steps += &format!("#1 {{clock, reset, noise}} = {{2'd{}, 32'd{noise}}}; #1 clock = 1;\n", u8::from(reset));
        steps += &format!("#1 $display(\"[{}]\", {seen});\n", ["%0d"; 8].join(", "));
    }
    for i in 0..8 {
        assert!(rows.iter().any(|row| row[i] != 0), "output {i} shows nothing");
    }
    assert!([4, 5].iter().all(|&i| rows.iter().any(|row| row[i] >> 11 & 1 == 1)), "no value is negative");

    let folder = tempfile::tempdir().unwrap();
    let bench =
        "module bench; reg clock, reset; reg [31:0] noise; top all (.clock(clock), .reset(reset), .noise(noise));";
    let text = format!("{}{bench}\ninitial begin\n{steps}end endmodule\n", generate_verilog(&all));
    std::fs::write(folder.path().join("all.v"), text).unwrap();
    let output = |program, arguments: &[&str]| {
        let output = Command::new(program).args(arguments).current_dir(&folder).output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    output("iverilog", &["-g2005", "-o", "bench", "all.v"]);
    assert_eq!(output("vvp", &["bench"]), rows.iter().map(|row| format!("{row:?}\n")).collect::<String>());
}
