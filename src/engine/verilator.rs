//! Verilator, compiled to a shared library so that a clock costs one call. Registers power up at random.

use super::device::{Device, Outputs, Sources};
use crate::board::image::{Image, constraints};
use crate::board::pins::Board;
use crate::board::protocol::Baud;
use crate::catalog::Core;
use crate::error::{Error, Result};
use crate::files;
use crate::flow::tool::{self, COMPILER, ICEBOX_VLOG, MAKE, Tool, VERILATOR};
use crate::flow::{bitstream, cache};
use crate::interrupt::Scratch;
use crate::progress;
use crate::spec::beat::Beat;
use libloading::Library;
use std::ffi::c_void;
use std::path::{Path, PathBuf};

pub const TOOLS: [Tool; 3] = [VERILATOR, COMPILER, MAKE];

const SHIM: &str = include_str!("../../sim/verilator_shim.cpp");
const LIBRARY: &str = "device.so";
const OPTIONS: &str = "--cc --exe --top-module device --prefix Vdevice -Mdir . -O3 --x-initial unique \
                       --x-assign unique -Wno-fatal -Wno-lint -Wno-style -DNO_ICE40_DEFAULT_ASSIGNMENTS \
                       -CFLAGS -fPIC -CFLAGS -fvisibility=hidden -LDFLAGS -shared -o device.so device.v shim.cpp";

type Create = unsafe extern "C" fn() -> *mut c_void;
type Tick = unsafe extern "C" fn(*mut c_void, *const u8, usize, *mut u8, *mut u8, usize);
type Destroy = unsafe extern "C" fn(*mut c_void);

pub struct Verilated {
    model: *mut c_void,
    tick: Tick,
    destroy: Destroy,
    input_bytes: usize,
    output_bytes: usize,
}

impl Verilated {
    pub fn compile(sources: &Sources) -> Result<Self> {
        Self::cached(sources, &[], |_| Ok(sources.verilog.clone()))
    }

    /// The chip that a `.bin` configures. `core` only names its pins.
    pub fn chip(bin: &Path, core: &Core, board: Board) -> Result<Self> {
        let (bits, pins) = (files::read(bin)?, constraints(&Image::new(core, board, Baud::default())));
        let key = [bits.as_slice(), pins.as_bytes(), ICEBOX_VLOG.stamp()?.as_bytes()].concat();
        Self::cached(&Sources::board(String::new()), &key, |folder| {
            let chip =
                progress::step("Unpacking the bitstream (icebox_vlog)", || bitstream::unpack(folder, &bits, &pins));
            let chip = chip.and_then(|chip| old_style_ports(&chip)).map_err(|error| error.at(bin.display()))?;
            Ok(Sources::board(bitstream::cell_models(folder)? + &chip).verilog)
        })
    }

    fn cached(sources: &Sources, key: &[u8], verilog: impl FnOnce(&Path) -> Result<String>) -> Result<Self> {
        let recipe = recipe()? + &sources.verilog;
        let folder = cache::folder("verilator", &[key, recipe.as_bytes()], |folder| {
            let verilog = verilog(folder)?;
            progress::step("Compiling the simulation (verilator)", || {
                build(&verilog, Some(&runtime()?), folder, |name| name == LIBRARY)
            })
        })?;
        let path = folder.join(LIBRARY);
        Self::load(&path, sources).map_err(|cause| {
            Error::tool(format!("cannot load {}: {cause}; delete its folder and try again", path.display()))
        })
    }

    fn load(path: &Path, sources: &Sources) -> std::result::Result<Self, libloading::Error> {
        // SAFETY: `build` made the library from the shim, whose functions have these types. It is never unloaded,
        // since Verilator's runtime leaves threads and thread-local destructors behind.
        unsafe {
            let library = Box::leak(Box::new(Library::new(path)?));
            Ok(Self {
                tick: *library.get::<Tick>("device_tick")?,
                destroy: *library.get::<Destroy>("device_destroy")?,
                model: library.get::<Create>("device_create")?(),
                input_bytes: sources.input_bytes,
                output_bytes: sources.output_bytes,
            })
        }
    }
}

/// Verilator's own object files take longer to compile than most designs, so they are compiled once.
fn runtime() -> Result<PathBuf> {
    cache::folder("verilator-runtime", &[recipe()?.as_bytes()], |folder| {
        let empty = "module device (input clock, input inputs, output outputs); assign outputs = inputs; endmodule";
        build(empty, None, folder, |name| name.starts_with("verilated") && name.ends_with(".o"))
    })
}

fn recipe() -> Result<String> {
    tool::find_all(&TOOLS)?;
    Ok([SHIM, OPTIONS, &VERILATOR.stamp()?, &COMPILER.stamp()?].concat())
}

/// Builds in the system's temporary folder, since Verilator's makefiles refuse a path with a space in it.
/// The files that `wanted` picks go to `results`.
fn build(verilog: &str, runtime: Option<&Path>, results: &Path, wanted: fn(&str) -> bool) -> Result<()> {
    let jobs = format!("-j{}", std::thread::available_parallelism().map_or(1, usize::from));
    let mut options = [&jobs, "-f", "Vdevice.mk", "OPT_FAST=-O1", "OPT_GLOBAL=-O1"].map(String::from).to_vec();
    // Otherwise the compiler is the one that Verilator was installed with.
    if COMPILER.named().is_some() {
        let compiler = COMPILER.path()?;
        options.extend(["CXX", "LINK"].map(|role| format!("{role}='{}'", compiler.display())));
    }
    Scratch::temporary()?.keep_on_failure(|folder| {
        files::write(&folder.join("device.v"), verilog)?;
        files::write(&folder.join("shim.cpp"), SHIM)?;
        VERILATOR.run(folder, "verilator.log", OPTIONS.split(' '))?;
        runtime.map_or(Ok(()), |runtime| copy_files(runtime, folder, |_| true))?;
        MAKE.run(folder, "make.log", options)?;
        copy_files(folder, results, wanted)
    })
}

fn copy_files(from: &Path, to: &Path, wanted: fn(&str) -> bool) -> Result<()> {
    let entries = from.read_dir().map_err(Error::io("read", from))?.flatten();
    let mut chosen = entries.filter(|entry| wanted(&entry.file_name().to_string_lossy()));
    chosen.try_for_each(|entry| files::copy(&entry.path(), &to.join(entry.file_name())))
}

/// icebox_vlog declares ports in the header and again as nets. Verilator allows that only in the older style.
fn old_style_ports(chip: &str) -> Result<String> {
    let parts = chip.split_once("module chip (").and_then(|(_, rest)| rest.split_once(");"));
    let (ports, body) = parts.ok_or_else(|| Error::tool("icebox_vlog wrote no module `chip`"))?;
    let names: Vec<&str> = ports.split(',').filter_map(|port| port.split_whitespace().last()).collect();
    Ok(format!("module chip ({} );\n{};{body}", names.join(" , "), ports.replace(',', ";")))
}

impl Device for Verilated {
    fn tick(&mut self, inputs: &Beat) -> Result<[Outputs; 2]> {
        let (inputs, mut before, mut after) = (inputs.to_bytes(), [0; Beat::BYTES], [0; Beat::BYTES]);
        // SAFETY: the model lives until `drop`, and no layout is wider than the buffers.
        unsafe {
            (self.tick)(
                self.model,
                inputs.as_ptr(),
                self.input_bytes,
                before.as_mut_ptr(),
                after.as_mut_ptr(),
                self.output_bytes,
            );
        }
        Ok([before, after].map(|bytes| Beat::from_bytes(&bytes).into()))
    }
}

impl Drop for Verilated {
    fn drop(&mut self) {
        // SAFETY: the model came from this library's `device_create` and is not used again.
        unsafe { (self.destroy)(self.model) }
    }
}
