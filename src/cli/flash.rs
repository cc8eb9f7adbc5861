//! `flash`.

use super::build::{self, ImageChoice};
use super::output::{note, say};
use crate::board::usb::{self, Place};
use crate::error::{Error, Result};
use crate::flow::programmer::{self, Programmer};
use crate::flow::tool;
use clap::Args;

#[derive(Args)]
pub struct Flash {
    #[command(flatten)]
    image: ImageChoice,
    /// What writes the flash [default: openfpgaloader; for a first Cu, iceprog if only that is installed]
    #[arg(long, value_enum, ignore_case = true)]
    programmer: Option<Programmer>,
    /// Which board, by the two numbers that lsusb gives it [default: the one Alchitry Cu plugged in]
    #[arg(long, value_name = "BUS:DEVICE")]
    usb: Option<Place>,
}

pub fn flash(arguments: &Flash) -> Result<()> {
    let image = &arguments.image;
    let core = image.settings.core(&image.core)?;
    let needed = |programmer: Programmer| [build::image_tools(), vec![programmer.tool()]].concat();
    let choose = |board| arguments.programmer.unwrap_or_else(|| Programmer::usual(board));
    tool::find_all(&needed(choose(image.board.unwrap_or_default())))?;

    let find = || usb::select(&programmer::bridges()?, arguments.usb, image.board);
    let (place, board) = find()?;
    let programmer = choose(board);
    programmer.can_write(board)?;
    tool::require(&needed(programmer))?;
    note(format!("Found an {} at USB {place}", board.product()));

    let (built, _) = build::checked_image(&core, board, image.baud)?;
    // The build takes minutes, and a USB address can be given out again.
    if find()? != (place, board) {
        return Err(Error::failed("the board was changed during the build; nothing was written, so run this again"));
    }
    programmer.write(&built.bin(), place)?;
    say(format!("The board now holds {core}; use it with `--engine board`."))
}
