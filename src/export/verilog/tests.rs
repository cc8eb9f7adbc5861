//! What a reviewer of the Verilog can count on. The benches check that it is right.

use super::text::{comment, wrapped};
use crate::catalog::Core;
use crate::export::Export;
use crate::export::tests::defaults;

fn verilog(name: &str) -> String {
    Export::plain(&Core::new(name, &[]).unwrap()).verilog()
}

#[test]
fn every_module_says_what_it_is_and_every_rom_what_it_holds() {
    for core in defaults() {
        let verilog = Export::plain(&core).verilog();
        let long = verilog.lines().find(|line| line.len() > 120 && line.contains("//"));
        assert_eq!(long, None, "{core}");
        for module in verilog.split_inclusive("endmodule\n").filter(|text| text.contains("\nmodule ")) {
            let (heading, body) = module.split_once("\nmodule ").unwrap();
            let (name, source) = (body.split(' ').next().unwrap(), heading.rsplit_once(" in ").unwrap().1);
            assert!(std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join(source).is_file(), "{name}: {source}");
            assert!(!heading.contains("Source: Rom ") || heading.contains("// Contents: "), "{name} says nothing");
            assert!(body.matches("always @").count() <= 1, "{name} has its registers apart");
        }
    }
}

#[test]
fn modules_are_named_for_their_blocks_and_ports_keep_their_comments() {
    let verilog = verilog("rm32_detector");
    for wanted in [
        "module harq_rm32_detector_parity_delay (",
        "// Source: ArgMax in src/rtl/correlator/arg_max.rs\nmodule harq_rm32_detector_arg_max (",
        "    // Empties the line. Tie it low for plain data, which then costs no reset.\n    input  wire clear,",
        "input  wire signed [5:0] soft_0,",
    ] {
        assert!(verilog.contains(wanted), "{wanted}");
    }
}

#[test]
fn a_state_machine_is_a_case_and_a_field_has_its_name() {
    assert!(verilog("rm32_tester").contains("case (step_q)"));
    let verilog = verilog("indicator_mapper");
    assert!(verilog.contains("// message [5:0], k [8:6]\n"));
    assert!(verilog.contains("assign mapper_value_k = mapper_value[8:6];"));
}

#[test]
fn a_comment_loses_its_links_and_sections_and_wraps_as_a_comment() {
    let doc = " As [`Fit`](super::Fit) and\n [`Plan`] say.\n\n More.\n\n # Panics\n Never.\n";
    assert_eq!(comment(doc), "// As `Fit` and `Plan` say.\n// More.\n");
    let words = "word ".repeat(22);
    assert_eq!(wrapped(&format!("    // {words}and more")), format!("    // {words}and\n    // more\n"));
}
