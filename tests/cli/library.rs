//! The public Rust interface, with rust-hdl as a user's design has it.

use harq_hdl::cores::{detector, encoder, indicator_mapper, walsh_spreader};
use harq_hdl::{Bus, Code, Core, CoreBlock, Engine, ErrorKind, detect, encode};
use rand::{Rng, SeedableRng};
use rust_hdl::prelude::*;
use std::process::Command;

#[test]
fn a_session_refuses_bad_rows_and_carries_on() {
    let core = Core::new("indicator_mapper", &[]).unwrap();
    let mut session = core.start(Engine::Rtl).unwrap();
    assert_eq!(session.row(&[("state", "AB")]).unwrap_err().kind(), ErrorKind::Usage);
    assert!(session.row(&[("status", "AN")]).unwrap_err().to_string().contains("no column \"status\""));
    assert_eq!(session.row(&[("state", "AN")]).unwrap()["message"], "011");
}

#[test]
fn typed_requests_give_typed_results() {
    let core = Core::new("walsh_spreader", &[]).unwrap();
    let cover = walsh_spreader::Cover::default().with_length(4).with_index(1);
    let requests = [false, true].map(|bit| walsh_spreader::Request::default().with_cover(cover).with_data(bit));
    let results = core.start(Engine::Rtl).unwrap().send_all(&requests).unwrap();
    assert_eq!(core.requests(&[("length", "4"), ("index", "1"), ("bits", "01")]), Ok(requests.to_vec()));
    assert_eq!(results[0].chip, [false, true, false, true]);
    assert_eq!(results[1].chip, [true, false, true, false]);
}

#[test]
fn a_session_refuses_bad_requests_and_carries_on() {
    let core = Core::new("rm20_detector", &[]).unwrap();
    let mut session = core.start(Engine::Rtl).unwrap();
    let good = || detector::Request::default().with_k(2).with_soft(vec![-1; 20]);
    let refusals = [
        (session.send(&good().with_soft(vec![1; 19])).err(), "field soft: there are 19 values; there must be 20"),
        (session.send(&good().with_soft(vec![32; 20])).err(), "32 is out of range; it must be -32 to 31"),
        (session.send_all(&[good(), good().with_k(14)]).err(), "refused request 2 as bad: k=14"),
        (session.send(&indicator_mapper::Request::default()).err(), "takes another type of request"),
    ];
    for (error, words) in refusals.map(|(error, words)| (error.unwrap(), words)) {
        assert!(error.kind() == ErrorKind::Usage && error.to_string().contains(words), "{error}");
    }
    assert_eq!(session.send(&good()).unwrap().decoded, 1);
}

#[test]
fn the_golden_functions_equal_the_cores_of_their_code() {
    let mut rng = rand_chacha::ChaCha8Rng::seed_from_u64(1);
    let short = Code::new(6, &[0b001101, 0b010110, 0b100011]).unwrap().with_cosets(&[0, 1, 2]).unwrap();
    for code in [Code::rm20(), Code::rm32(), short] {
        // `detect` is plain maximum likelihood, and so is the core of a short code.
        let settings = &["soft_bits=8", "false_alarm=off"][..if code.n() < 7 { 1 } else { 2 }];
        let cores = (Core::encoder("own", &code).unwrap(), Core::detector("own", &code, settings).unwrap());
        let (mut sender, mut receiver) = (cores.0.start(Engine::Model).unwrap(), cores.1.start(Engine::Model).unwrap());
        // Faint frames are full of ties, and the last is the loudest there is.
        for (k, range) in (1..=code.max_k()).flat_map(|k| [0..=0, -1..=1, -128..=127, -128..=-128].map(|it| (k, it))) {
            let message = rng.random_range(0..1 << k);
            let sent = sender.send(&encoder::Request::default().with_k(k).with_message(message)).unwrap();
            assert_eq!(encode(&code, k, message), Ok(sent.codeword));

            let soft: Vec<i8> = (0..code.n()).map(|_| rng.random_range(range.clone())).collect();
            let (found, frame) = (detect(&code, k, &soft, 2).unwrap(), soft.iter().map(|&it| it.into()).collect());
            let core =
                receiver.send(&detector::Request::default().with_k(k).with_threshold(2).with_soft(frame)).unwrap();
            let message = (!core.dtx).then_some(core.decoded);
            assert_eq!((found.message, found.coset, found.metric), (message, core.coset, core.metric), "{soft:?}");
        }
    }
}

#[test]
fn a_bad_code_or_message_is_refused_with_its_cause() {
    let code = || Code::new(4, &[3, 12]).unwrap();
    let refusals = [
        (Code::new(65, &[1]).err(), "a code must have 2 to 64"),
        (Code::new(4, &[]).err(), "there are 0 rows"),
        (Code::new(4, &[16]).err(), "row 1 is longer than 4"),
        (Code::new(4, &[3, 5, 6]).err(), "row 3 is a sum of rows above it"),
        (Code::from_text(&["101", "12"]).err(), "row 2 is \"12\""),
        (code().with_cosets(&[1, 2]).err(), "coset 2 has the same words as coset 1"),
        (encode(&code(), 3, 0).err(), "k is 3; it must be 1 to 2"),
        (encode(&code(), 1, 2).err(), "more than k = 1 bits"),
        (detect(&code(), 0, &[0; 4], 0).err(), "k is 0"),
        (detect(&code(), 1, &[0; 5], 0).err(), "a frame has 4"),
        (Core::encoder("my code", &code()).err(), "not a plain identifier"),
    ];
    for (error, words) in refusals {
        assert!(error.as_ref().unwrap().to_string().contains(words), "{error:?}");
    }
}

#[test]
fn a_core_from_a_code_is_that_of_its_file_on_any_bus() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("six.toml");
    std::fs::write(&path, "version = 1\nname = 'six'\n[code]\nrows = ['111000', '001110']\n").unwrap();
    let from_file = Core::new(&format!("{}:detector", path.display()), &["bank=2"]).unwrap();
    let core = Core::detector("six", &Code::from_text(&["111000", "001110"]).unwrap(), &["bank=2"]).unwrap();
    let files = core.export("soc_", Bus::Wishbone).unwrap();
    assert_eq!(files, from_file.export("soc_", Bus::Wishbone).unwrap());
    assert!(files[0].0.ends_with("soc_six_detector.v") && files[0].1.contains("wb_ack_o"));
    assert!(files.iter().any(|(path, _)| path.ends_with("soc_six_detector.h")));
}

#[test]
fn a_port_that_is_not_there_is_an_error_of_the_board() {
    let port = tempfile::tempdir().unwrap().path().join("absent");
    let error = Core::new("rm20_encoder", &[]).unwrap().connect(&port).err().unwrap();
    assert!(error.kind() == ErrorKind::Board && error.to_string().contains("absent"), "{error:?}");
}

#[test]
fn a_block_of_the_wrong_width_is_refused_with_the_right_one() {
    let error = Core::new("rm32_detector", &[]).unwrap().block::<8, 8>("x_").err().unwrap();
    assert!(error.to_string().contains("CoreBlock<216, 40>"), "{error}");
}

#[test]
fn a_block_decodes_in_the_rust_hdl_simulator() {
    let core = Core::new("rm32_detector", &[]).unwrap();
    let mut block: CoreBlock<216, 40> = core.block("x_").unwrap();
    // k = 1, and every soft value -1.
    block.s_axis_tdata.next =
        core.request_field("soft").unwrap().fold(1.into(), |data: Bits<216>, i| data.replace_bit(i, true));
    // The first result waits on the port.
    (block.s_axis_tvalid.next, block.m_axis_tready.next) = (true, false);
    for clock in 0..60 {
        block.aresetn.next = clock > 0;
        for level in [false, true] {
            block.aclk.next = level.into();
            assert!(simulate(&mut block, 10));
        }
    }
    let field = |name| block.m_axis_tdata.val().to_u64() >> core.result_field(name).unwrap().start & 0x7ff;
    assert!(block.m_axis_tvalid.val());
    assert_eq!((field("decoded"), field("metric")), (1, 32));
}

#[test]
#[ignore = "needs iverilog"]
fn the_embedding_example_is_the_same_in_rust_and_in_verilog() {
    let output = |command: &mut Command| {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    };
    let example = |arguments: &[&str]| {
        output(Command::new(env!("CARGO")).args(["run", "--quiet", "--example", "embed", "--"]).args(arguments))
    };
    let bench = "module bench; reg clock = 0, reset; wire valid; wire [19:0] codeword; integer i;
        top beacon (.clock(clock), .reset(reset), .valid(valid), .codeword(codeword));
        initial for (i = 0; i < 17; i = i + 1) begin
            #1 {clock, reset} = {1'b0, i == 0};
            #1 clock = 1;
            #1 if (valid) $display(\"%h\", codeword);
        end endmodule\n";
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("all.v"), example(&["--verilog"]) + bench).unwrap();
    output(Command::new("iverilog").args(["-g2005", "-o", "bench", "all.v"]).current_dir(&folder));
    let codewords = example(&[]);
    assert!(codewords.starts_with("00000\nfffff\n") && codewords.lines().count() == 16);
    assert_eq!(output(Command::new("vvp").arg("bench").current_dir(&folder)), codewords);
}
