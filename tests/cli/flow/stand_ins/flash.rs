//! `flash`, with scripts that print what the programmers print.

use super::Desk;
use crate::support::Run;
use std::fs;

/// Keeps its arguments, and the image that the last one names.
const RECORD: &str = r#"echo "$@" >"$DESK/arguments"; for last; do :; done; cp "$last" "$DESK/sent.bin""#;
const LOADER: &str = "openFPGALoader v0.10.0";
const WRITTEN: &str = "echo 'Verifying write (May take time)'";

impl Desk {
    /// An FTDI device at an address of bus 2.
    pub fn plug(&self, address: u8, kind: &str, product: &str) {
        let (device, address) = (self.path(&format!("usb/2-{address}")), address.to_string());
        fs::create_dir_all(&device).unwrap();
        let facts = [("idVendor", "0403"), ("idProduct", kind), ("busnum", "2"), ("devnum", &address)];
        for (name, value) in facts.into_iter().chain([("product", product)]) {
            fs::write(device.join(name), format!("{value}\n")).unwrap();
        }
    }

    fn arguments(&self) -> String {
        fs::read_to_string(self.path("arguments")).unwrap()
    }
}

#[test]
fn only_one_board_of_a_known_revision_is_programmed() {
    let mut desk = Desk::bare();
    desk.tool("OPENFPGALOADER", LOADER, RECORD).tool("ICEPROG", "", RECORD).tool("YOSYS", "", "exit 1");
    let flash = |options: &str| desk.harq(&format!("flash indicator_mapper {options}")).run();
    flash("").fails(1, "found no Alchitry Cu; check that it is plugged in");
    desk.plug(3, "6010", "Dual RS232-HS");
    desk.plug(4, "6001", "Alchitry Cu");
    flash("").fails(1, "only these FTDI devices:\n  2:3  Dual RS232-HS\n");
    desk.plug(10, "6010", "Alchitry Cu V2");
    flash("").fails(1, "Found an Alchitry Cu V2 at USB 2:10");
    flash("--board cu").fails(2, "the wrong image would drive its connector pins");
    flash("--programmer iceprog").fails(2, "iceprog cannot unlock the flash of the Alchitry Cu V2");
    desk.plug(11, "6010", "Alchitry Cu");
    flash("").fails(2, "found several boards; choose one with --usb");
    flash("--usb 002:011").fails(1, "Found an Alchitry Cu at USB 2:11");
    assert!(!desk.path("arguments").exists());
}

#[test]
fn iceprog_stands_in_for_a_missing_loader_on_the_first_revision_only() {
    let mut desk = Desk::bare();
    desk.tool("YOSYS", "", "exit 1");
    let flash = || desk.harq("flash indicator_mapper").env("PATH", "").env("HARQ_OPENFPGALOADER", "").run();
    desk.plug(1, "6010", "Alchitry Cu");
    flash().fails(1, "yosys failed");
    desk.plug(1, "6010", "Alchitry Cu V2");
    flash().fails(1, "sudo apt-get install openfpgaloader");
}

#[test]
fn without_sysfs_the_loader_lists_the_devices() {
    let mut desk = Desk::bare();
    fs::remove_dir(desk.path("usb")).unwrap();
    let row = "020 009    0x0403:0x6010 FTDI2232        Alchitry     FT0000               Alchitry Cu V2";
    desk.tool("OPENFPGALOADER", LOADER, &format!("[ \"$*\" = --scan-usb ] && echo '{row}'"))
        .tool("YOSYS", "", "exit 1");
    desk.harq("flash indicator_mapper").run().fails(1, "Found an Alchitry Cu V2 at USB 20:9");
    desk.tool("OPENFPGALOADER", LOADER, "echo \"Error: can't open device with vid:vid = 0x0403:0x6010.\"");
    desk.harq("flash indicator_mapper").run().fails(1, "/etc/udev/rules.d/");
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_a_v2_gets_its_own_checked_image_from_the_loader() {
    let mut desk = Desk::new();
    desk.plug(3, "6010", "Dual RS232-HS");
    desk.plug(10, "6010", "Alchitry Cu V2");
    let flash = |desk: &mut Desk, script: &str| {
        desk.tool("OPENFPGALOADER", LOADER, script).harq("flash indicator_mapper").env("TMPDIR", scratch()).run()
    };
    flash(&mut desk, &format!("{RECORD}; {WRITTEN}; echo 'Wait for CDONE DONE'")).ok();
    assert_eq!(desk.arguments(), "-b ice40_generic --busdev-num 2:10 -f --verify image.bin\n");
    desk.harq("build indicator_mapper --board cu-v2").run().ok();
    let read = |name: &str| fs::read(desk.path(name)).unwrap();
    assert!(read("sent.bin") == read("build/indicator_mapper/alchitry_cu_v2.bin"));

    let differs = format!("{WRITTEN}; echo 'Verification failed at 4'; echo 'Wait for CDONE DONE'");
    flash(&mut desk, &differs).fails(1, "the flash does not hold what was written");
    let forbidden = "echo 'unable to open ftdi device: -4 (libusb_open() failed)'; exit 1";
    flash(&mut desk, forbidden).fails(1, r#"ATTRS{idVendor}=="0403", ATTRS{idProduct}=="6010""#);

    // The same image, read back as a chip that does nothing.
    fs::remove_file(desk.path("arguments")).unwrap();
    let ports = "input clk, input usb_rx, input rst_n, output usb_tx, output [7:0] leds";
    desk.tool("ICEBOX_VLOG", "", &format!("echo 'module chip ({ports}); assign usb_tx = 1; endmodule'"));
    let refused = flash(&mut desk, RECORD);
    for outcome in [refused, desk.harq("verify indicator_mapper --engine bitstream --board cu-v2").run()] {
        outcome.fails(1, "the simulated board: it does not answer\n");
        outcome.fails(1, "\n  yosys 0.");
        outcome.fails(1, "\n  verilator 5.");
    }
    assert!(!desk.path("arguments").exists());
}

/// For the logs that failures keep.
fn scratch() -> &'static str {
    env!("CARGO_TARGET_TMPDIR")
}

#[test]
#[ignore = "needs the FPGA tools"]
fn slow_iceprog_writes_an_image_at_2_mbaud_that_the_host_finds() {
    let mut desk = Desk::new();
    desk.plug(7, "6010", "Alchitry Cu");
    desk.tool("ICEPROG", "", &format!("{RECORD}; echo 'VERIFY OK'; echo 'cdone: high'"));
    desk.harq("flash indicator_mapper --programmer iceprog --baud 2M").run().ok();
    assert_eq!(desk.arguments(), "-d d:002/007 image.bin\n");
    let mut run = desk.harq("run indicator_mapper --engine bitstream --bin sent.bin");
    assert_eq!(run.fed("state\nAN\n").ok(), "transmit,message\n1,011\n");

    desk.harq("build indicator_mapper --baud 2M").run().ok();
    let read = |name: &str| fs::read(desk.path(name)).unwrap();
    assert!(read("sent.bin") == read("build/indicator_mapper/alchitry_cu_2mbaud.bin"));
}
