//! Which USB device is the board. Many others have the same FT2232H bridge, so only its product string tells.

use super::pins::Board;
use crate::error::{Error, Result};
use std::fmt;
use std::path::Path;
use std::str::FromStr;

pub const VENDOR: &str = "0403";
pub const PRODUCT: &str = "6010";
const MAKER: &str = "Alchitry ";

/// A device's bus, and its address there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub bus: u8,
    pub address: u8,
}

impl Place {
    fn parse(bus: &str, address: &str) -> Option<Self> {
        Some(Self { bus: bus.parse().ok()?, address: address.parse().ok()? })
    }
}

impl FromStr for Place {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        text.split_once(':').and_then(|(bus, address)| Self::parse(bus, address)).ok_or("give two numbers, as in 1:7")
    }
}

/// Without leading zeros, which openFPGALoader takes for octal.
impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}", self.bus, self.address)
    }
}

/// An FT2232H that is plugged in.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bridge {
    pub place: Place,
    pub product: String,
}

impl Bridge {
    fn board(&self) -> Option<Board> {
        [Board::Cu, Board::CuV2].into_iter().find(|board| board.product() == self.product)
    }
}

/// From Linux's folder of USB devices, which needs no permission.
pub fn from_sysfs(folder: &Path) -> Result<Vec<Bridge>> {
    let bridge = |device: &Path| {
        let read = |name: &str| std::fs::read_to_string(device.join(name)).ok().map(|text| text.trim().to_owned());
        (read("idVendor")? == VENDOR && read("idProduct")? == PRODUCT).then_some(())?;
        let place = Place::parse(&read("busnum")?, &read("devnum")?)?;
        Some(Bridge { place, product: read("product").unwrap_or_default() })
    };
    let devices = folder.read_dir().map_err(Error::io("read", folder))?.flatten();
    let mut bridges: Vec<Bridge> = devices.filter_map(|device| bridge(&device.path())).collect();
    bridges.sort();
    Ok(bridges)
}

/// From the table of `openFPGALoader --scan-usb`: bus, address, identifiers, kind, maker, serial number, product.
pub fn from_scan(table: &str) -> Vec<Bridge> {
    let bridge = |line: &str| {
        let mut words = line.split_whitespace();
        let place = Place::parse(words.next()?, words.next()?)?;
        (words.next()? == format!("0x{VENDOR}:0x{PRODUCT}")).then_some(())?;
        // The product has spaces of its own, and after a long serial number only one comes before it.
        let last = line.trim_end().rsplit("  ").next()?.trim_start();
        Some(Bridge { place, product: last[last.rfind(MAKER).unwrap_or(0)..].to_owned() })
    };
    table.lines().filter_map(bridge).collect()
}

/// The one board that is meant, and its revision. `place` and `stated` are `--usb` and `--board`.
pub fn select(bridges: &[Bridge], place: Option<Place>, stated: Option<Board>) -> Result<(Place, Board)> {
    let seen: String = bridges.iter().map(|bridge| format!("\n  {}  {}", bridge.place, bridge.product)).collect();
    let is_meant = |bridge: &&Bridge| place.map_or(bridge.board().is_some(), |place| bridge.place == place);
    let bridge = match (&bridges.iter().filter(is_meant).collect::<Vec<_>>()[..], place) {
        ([bridge], _) => *bridge,
        ([], _) if bridges.is_empty() => {
            return Err(Error::board(
                "found no Alchitry Cu; check that it is plugged in, by a cable that carries data",
            ));
        }
        ([], None) => return Err(Error::board(format!("found no Alchitry Cu, only these FTDI devices:{seen}"))),
        ([], Some(place)) => return Err(Error::usage(format!("--usb {place} is none of these FTDI devices:{seen}"))),
        _ => return Err(Error::usage(format!("found several boards; choose one with --usb:{seen}"))),
    };
    let Bridge { place, product } = bridge;
    match (bridge.board(), stated) {
        (Some(found), Some(stated)) if found != stated => Err(Error::usage(format!(
            "--board names the {}, but the board at USB {place} is an {product}, and the wrong image would drive \
             its connector pins; leave --board out",
            stated.product()
        ))),
        (Some(board), _) => Ok((*place, board)),
        // A bridge whose EEPROM was erased has FTDI's own name.
        (None, Some(board)) if !product.starts_with(MAKER) => Ok((*place, board)),
        (None, _) if product.starts_with(MAKER) => {
            Err(Error::usage(format!("the board at USB {place} is an {product}, not an Alchitry Cu")))
        }
        (None, _) => Err(Error::usage(format!(
            "the device at USB {place} calls itself {product:?}; if it is an Alchitry Cu, \
             give its revision with --board"
        ))),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bridges(products: &[&str]) -> Vec<Bridge> {
        let bridge = |(product, address): (&&str, u8)| Bridge { place: at(address), product: product.to_string() };
        products.iter().zip(1..).map(bridge).collect()
    }

    fn at(address: u8) -> Place {
        Place { bus: 3, address }
    }

    #[test]
    fn the_product_string_gives_the_board_and_its_revision() {
        let pick = |products: &[&str], stated| select(&bridges(products), None, stated);
        assert_eq!(pick(&["Dual RS232-HS", "Alchitry Au", "Alchitry Cu"], None), Ok((at(3), Board::Cu)));
        assert_eq!(pick(&["Alchitry Cu V2", "Alchitry Au V2"], None), Ok((at(1), Board::CuV2)));
        assert_eq!(pick(&["Alchitry Cu V2"], Some(Board::CuV2)), Ok((at(1), Board::CuV2)));
    }

    #[test]
    fn a_place_picks_one_of_several_or_a_board_without_a_name() {
        let all = bridges(&["Alchitry Cu", "Alchitry Cu V2", "Dual RS232-HS"]);
        assert_eq!(select(&all, Some(at(2)), None), Ok((at(2), Board::CuV2)));
        assert_eq!(select(&all, Some(at(3)), Some(Board::Cu)), Ok((at(3), Board::Cu)));
    }

    #[test]
    fn any_doubt_is_refused() {
        let (cu, v2) = (Some(Board::Cu), Some(Board::CuV2));
        for (products, address, stated, words) in [
            (&[][..], None, None, "plugged in"),
            (&["Digilent USB Device"], None, cu, "3:1  Digilent USB Device"),
            (&["Alchitry Cu V3"], None, None, "found no Alchitry Cu"),
            (&["Alchitry Cu V2"], None, cu, "drive its connector pins"),
            (&["Alchitry Cu"], Some(1), v2, "drive its connector pins"),
            (&["Alchitry Cu", "Alchitry Cu V2"], None, v2, "several boards"),
            (&["Alchitry Cu"], Some(9), None, "--usb 3:9 is none"),
            (&["Alchitry Au"], Some(1), cu, "not an Alchitry Cu"),
            (&["Dual RS232-HS"], Some(1), None, "give its revision"),
        ] {
            let error = select(&bridges(products), address.map(at), stated).unwrap_err();
            assert!(error.to_string().contains(words), "{products:?}: {error}");
        }
    }

    #[test]
    fn the_loaders_table_is_read() {
        let table = "found 6 USB device\n\
                     Bus device vid:pid       probe type      manufacturer serial               product\n\
                     003 001    0x0403:0x6010 FTDI2232        Alchitry     FT1234AB             Alchitry Cu V2\r\n\
                     003 002    0x0403:0x6010 FTDI2232        Alchitry     A_SERIAL_NUMBER_THAT_IS_LONG Alchitry Cu\n\
                     003 003    0x0403:0x6010 FTDI2232        FTDI         none                 Dual RS232-HS\n\
                     003 004    0x0403:0x6014 ft232H          Alchitry     FT9                  Alchitry Cu\n";
        assert_eq!(from_scan(table), bridges(&["Alchitry Cu V2", "Alchitry Cu", "Dual RS232-HS"]));
    }
}
