//! `ca_mapper` and `ca_resolver`: two TDD cells with any two window sizes.

pub mod mapper;
pub mod resolver;

pub use {mapper::MAPPER, resolver::RESOLVER};

use crate::catalog::prelude::*;
use crate::catalog::two_cells::{pack_blocks, read_blocks, unpack_blocks};
use crate::model::schemes::aggregation::Fit;
use crate::spec::schemes::aggregation::{MAX_WINDOW, Method};

fields! {
    /// The two cells' windows, and how they are fitted to one table.
    #[derive(Copy)]
    pub struct Shape {
        /// 0 pad, 1 remap, 2 remap_swapped, 3 lookup, 4 virtual
        method: usize = unsigned(3),
        /// Mp and Ms: 0 to 4, but not both 0
        sizes: [usize; 2] = unsigned(3).times(2),
        /// Bit 0: the PCell has two codewords in a subframe. Bit 1: the SCell has
        two_blocks: u64 = unsigned(2),
    }
}

impl Shape {
    const LONGEST: Shape = Shape { method: 0, sizes: [MAX_WINDOW; 2], two_blocks: 0 };

    /// `column` takes the blame for two empty windows.
    fn read(row: &Row<'_>, sizes: [usize; 2], column: &'static str) -> Result<Self, BadCell> {
        let method = row.choice("method", &Method::ALL)? as usize;
        let shape = Self { method, sizes, two_blocks: pack_blocks(read_blocks(row)?) };
        shape.fit().map(|_| shape).ok_or_else(|| BadCell::new(column, "neither cell has a window"))
    }

    fn fit(self) -> Option<Fit> {
        Fit::new(Method::ALL.get(self.method)?.1, self.sizes, unpack_blocks(self.two_blocks))
    }

    /// Every value of the fields that is good, or every one that is bad.
    fn all(good: bool) -> Vec<Self> {
        let shape = |n: usize| Self { method: n & 7, sizes: [n >> 3 & 7, n >> 6 & 7], two_blocks: n as u64 >> 9 };
        (0..1 << 11).map(shape).filter(|shape| shape.fit().is_some() == good).collect()
    }

    /// For each of a cell's codewords, its place among the eight that the cell has in a field.
    fn places(self, cell: usize) -> impl Iterator<Item = usize> {
        (0..2 * self.sizes[cell]).step_by(3 - unpack_blocks(self.two_blocks)[cell])
    }
}
