//! The flow for a design that nearly fills the HX8K. With the usual one, nextpnr misses the clock or never finishes.

use super::chip::{Chip, MAP_ICE40_RAM, WRITE};

/// A board image of more logic cells than this takes this flow.
pub const CROWDED: u64 = Chip::Hx8k.capacity().logic_cells * 85 / 100;
/// The most that it saves, and so by which the usual flow may overfill the chip.
pub const SAVING_PERCENT: u64 = 4;
/// About what the UART and its bridge add to a core.
#[cfg(feature = "cli")]
pub const BRIDGE_CELLS: u64 = 550;

/// On a carry chain a comparison takes two cells a bit, and in LUTs about one.
pub const COMPARE: &str = include_str!("compare.v");
pub const COMPARE_FILE: &str = "compare.v";
/// A tile's eight cells share their enable and their reset, so rare ones leave cells that nothing can use.
const FEWER_CONTROLS: &str = "dfflegalize -cell $_DFF_?_ 0 -cell $_DFFE_?P_ 0 -cell $_SDFF_?P?_ 0 \
                              -cell $_SDFFCE_?P?P_ 0 -mince 8 -minsrst 4";
/// Cells that find no room near their place should be those with time to spare.
pub const PLACER: &[&str] = &["--placer-heap-timingweight", "40", "--placer-heap-critexp", "4"];

/// In place of [`Chip::synthesis`].
pub fn synthesis() -> String {
    let run = |steps: &str| format!("synth_ice40 -top top -run {steps}");
    let steps = [
        &run(":coarse"),
        &format!("opt_expr; opt_clean; wreduce t:$lt t:$le t:$gt t:$ge; techmap -map {COMPARE_FILE}"),
        &run("coarse:map_ram"),
        MAP_ICE40_RAM,
        &run("map_ram:map_ffs"),
        FEWER_CONTROLS,
        &run("map_ffs:"),
        WRITE,
    ];
    steps.join("; ")
}
