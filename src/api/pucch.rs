//! Typed requests to the PUCCH receivers, and a channel to send a transmitter's elements through.
//!
//! ```
//! use harq_hdl::pucch::{Cell, Channel, Format, Query};
//! use harq_hdl::{Core, Engine, cores::pucch_tx};
//!
//! let (transmitter, receiver) = (Core::new("pucch_tx", &[])?, Core::new("pucch_rx", &[])?);
//! let cell = Cell::default().with_cell_id(150).with_subframe(2);
//! let ack = cell.transmission(Format::F1a, 3).with_ack(1);
//! let pucch_tx::Response { i, q, .. } = transmitter.start(Engine::Model)?.send(&ack)?;
//!
//! let block = Channel::new(1).with_snr_db(3.0).with_antennas(2).lte(i.into_iter().zip(q))?;
//! let request = Query::new(Format::F1a, &[3]).request(&receiver, &cell, Some(&block))?;
//! let heard = receiver.start(Engine::Model)?.send(&request)?;
//! assert_eq!((heard.detected, heard.ack), (true, 1));
//! # Ok::<(), harq_hdl::Error>(())
//! ```
//!
//! The members are the columns of `harq-hdl run`, and are checked as those are.

pub use super::channel::{Channel, Fading};
use super::cores::{CoreRequest, nr_pucch_rx, pucch_rx, pucch_tx, pucch3_rx};
use crate::catalog::received::SAMPLES;
use crate::catalog::{Core, list_cell};
use crate::error::{Error, Result};

type Cells = Vec<(&'static str, String)>;

/// A struct with a default and a setter for each member, and after `=>` what makes its cell.
macro_rules! settings {
    ($(
        $(#[doc = $summary:literal])+
        pub struct $name:ident { $($(#[doc = $about:literal])+ $field:ident: $type:ty = $usual:expr => $text:expr,)+ }
    )+) => {$(
        $(#[doc = $summary])+
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        pub struct $name {
            $($(#[doc = $about])+ pub $field: $type,)+
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($field: $usual,)+ }
            }
        }

        impl $name {
            pastey::paste! {$(
                #[doc = concat!("The same with another `", stringify!($field), "`.")]
                #[must_use]
                pub fn [<with_ $field>](self, $field: $type) -> Self {
                    Self { $field, ..self }
                }
            )+}

            fn cells(&self) -> Cells {
                vec![$((stringify!($field), ($text as fn(&$type) -> String)(&self.$field)),)+]
            }
        }
    )+};
}

fn text(value: &impl ToString) -> String {
    value.to_string()
}

fn flag(value: &bool) -> String {
    text(&u8::from(*value))
}

fn list(values: &impl AsRef<[usize]>) -> String {
    list_cell(values.as_ref())
}

/// An LTE PUCCH format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Format {
    F1 = 0,
    F1a = 1,
    F1b = 2,
    F2 = 4,
    F2a = 5,
    F2b = 6,
}

/// LTE's cyclic prefix.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Prefix {
    Normal,
    Extended,
}

/// NR's pucch-GroupHopping.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum GroupHopping {
    Neither,
    Enable,
    Disable,
}

fn name(choice: &impl std::fmt::Debug) -> String {
    format!("{choice:?}").to_lowercase()
}

settings! {
    /// An LTE cell in one subframe.
    pub struct Cell {
        /// 0 to 503
        cell_id: usize = 0 => text,
        /// 0 to 9
        subframe: usize = 0 => text,
        /// The uplink's resource blocks
        n_prb: usize = 50 => text,
        /// The cyclic prefix
        cp: Prefix = Prefix::Normal => name,
        /// Sequence-group hopping
        group_hopping: bool = false => flag,
        /// The last symbol is left for sounding
        shortened: bool = false => flag,
        /// Cyclic-shift spacing, 1 to 3
        delta_shift: usize = 2 => text,
        /// Cyclic shifts for format 1 in the mixed block
        n_cs: usize = 0 => text,
        /// Blocks for format 2
        n_rb_2: usize = 0 => text,
    }

    /// How hard any receiver listens.
    pub struct Search {
        /// The delay to search on each side
        timing_window_us: f64 = 0.0 => text,
        /// 0 to 3
        strictness: usize = 1 => text,
    }

    /// What `pucch_rx` is asked.
    pub struct Query {
        /// The format
        format: Format = Format::F1a => |format| name(format)[1..].into(),
        /// Up to 4 candidates in one block
        n_pucch: Vec<usize> = vec![0] => list,
        /// Formats 2 to 2b: the C-RNTI
        rnti: u16 = 0 => text,
        /// And the report's length
        cqi_len: usize = 0 => text,
    }

    /// What `pucch3_rx` is asked.
    pub struct Format3Query {
        /// The resource
        n_pucch: usize = 0 => text,
        /// The C-RNTI
        rnti: u16 = 0 => text,
        /// 1 to 22
        n_bits: usize = 1 => text,
    }

    /// Where and when an NR PUCCH is sent. A format ignores the members that it does not use.
    pub struct Allocation {
        /// 0 to 4
        format: usize = 1 => text,
        /// The numerology
        mu: usize = 0 => text,
        /// In the frame
        slot: usize = 0 => text,
        /// In the slot
        start_symbol: usize = 0 => text,
        /// The length
        n_symbols: usize = 14 => text,
        /// The second half of the symbols is another hop
        hopping: bool = false => flag,
        /// pucch-GroupHopping
        group_hopping: GroupHopping = GroupHopping::Neither => name,
        /// The hopping identity in formats 0 and 1, otherwise the scrambling identity
        n_id: usize = 0 => text,
        /// Formats 2 and 3: resource blocks
        n_prb: usize = 1 => text,
        /// Format 2: the first of them, counted from common resource block 0
        prb: usize = 0 => text,
        /// That of the second hop
        prb_hop: usize = 0 => text,
        /// Format 2: the reference signal's identity
        n_id0: u16 = 0 => text,
        /// From format 2 on: the C-RNTI
        rnti: u16 = 0 => text,
        /// Formats 3 and 4: the hopping identity
        n_id_hop: usize = 0 => text,
        /// Additional DM-RS
        add_dmrs: bool = false => flag,
        /// pi/2-BPSK
        pi2_bpsk: bool = false => flag,
        /// Format 4's spreading factor
        n_sf: usize = 2 => text,
    }

    /// What `nr_pucch_rx` is asked.
    pub struct NrQuery {
        /// Formats 0 and 1: the cyclic shifts of up to 4 candidates
        shift: Vec<usize> = vec![0] => list,
        /// Formats 1 and 4: their covers; one goes with every shift
        cover: Vec<usize> = vec![0] => list,
        /// 0 is a scheduling request alone
        n_bits: usize = 1 => text,
        /// Format 0: a request may come with the bits
        sr_occasion: bool = false => flag,
    }
}

/// What the antennas received of one allocation.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Block {
    /// For each antenna, I and Q in 12 bits: symbol by symbol, lowest subcarrier first.
    pub antennas: Vec<Vec<[i64; 2]>>,
    /// The rms of the noise in one of those values, for a core that is built with `noise=given`.
    pub noise: f64,
}

impl Block {
    /// Without a figure for the noise.
    pub fn new(antennas: Vec<Vec<[i64; 2]>>) -> Self {
        Self { antennas, noise: 0.0 }
    }
}

/// A query with a [`Search`] of its own.
#[derive(Clone, Debug, PartialEq)]
pub struct Searched<Q>(Q, Search);

fn request<R: CoreRequest>(core: &Core, cells: [Cells; 3], block: Option<&Block>) -> Result<R> {
    let mut cells = cells.concat();
    match block {
        Some(Block { antennas, .. }) if !(1..=SAMPLES.len()).contains(&antennas.len()) => {
            return Err(Error::usage(format!("the block has {} antennas; give 1 to 4", antennas.len())));
        }
        Some(Block { antennas, noise }) => {
            cells.extend(SAMPLES.into_iter().zip(antennas.iter().map(|antenna| list_cell(antenna.as_flattened()))));
            cells.push(("noise", text(noise)));
        }
        None => cells.push(("re", "stored".into())),
    }
    let is_read = |name: &str| core.design().interface().inputs.iter().any(|column| column.name == name);
    let cells: Vec<_> = cells.iter().filter(|cell| is_read(cell.0)).map(|(name, text)| (*name, &text[..])).collect();
    Ok(core.requests(&cells)?.remove(0))
}

macro_rules! queries {
    ($($query:ty: $place:ty => $core:ident),+) => {$(
        impl $query {
            /// The request for a build of its core. Without a block it asks about the last one that the core got.
            pub fn request(&self, core: &Core, place: &$place, block: Option<&Block>) -> Result<$core::Request> {
                self.clone().with_search(Search::default()).request(core, place, block)
            }

            /// With a timing search, or another strictness.
            pub fn with_search(self, search: Search) -> Searched<Self> {
                Searched(self, search)
            }
        }

        impl Searched<$query> {
            /// As that of the query alone.
            pub fn request(&self, core: &Core, place: &$place, block: Option<&Block>) -> Result<$core::Request> {
                request(core, [self.0.cells(), self.1.cells(), place.cells()], block)
            }
        }
    )+};
}
queries!(Query: Cell => pucch_rx, Format3Query: Cell => pucch3_rx, NrQuery: Allocation => nr_pucch_rx);

impl Query {
    /// For these candidates.
    pub fn new(format: Format, n_pucch: &[usize]) -> Self {
        Self { format, n_pucch: n_pucch.into(), ..Self::default() }
    }
}

impl Cell {
    /// A request to `pucch_tx` in this cell, which still lacks its bits.
    pub fn transmission(&self, format: Format, n_pucch: usize) -> pucch_tx::Request {
        let Self { cell_id, subframe, n_prb, cp, group_hopping, shortened, delta_shift, n_cs, n_rb_2 } = *self;
        let place = pucch_tx::Request { format: format as usize, n_pucch, n_prb, n_cs, n_rb_2, ..Default::default() };
        let extended_cp = cp == Prefix::Extended;
        pucch_tx::Request { cell_id, subframe, extended_cp, group_hopping, shortened, delta_shift, ..place }
    }
}
