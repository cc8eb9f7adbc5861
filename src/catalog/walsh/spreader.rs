//! `walsh_spreader`.

use super::Cover;
use crate::catalog::prelude::*;
use crate::model::walsh::spread;
use crate::rtl::walsh::Spreader;
use crate::spec::walsh::MAX_LENGTH;

pub const SPREADER: Entry =
    Entry::new("walsh_spreader", "Spreads bits with a Walsh cover of 2 to 128 chips, natural or OVSF order", |_| {
        Core.into()
    });

fields! {
    /// One bit.
    pub struct Request -> Response {
        /// Its cover
        cover: Cover = Cover::fields(),
        /// The bit to spread
        data: bool = flag(),
    }

    /// Its chips.
    pub struct Response {
        /// One chip; 0 after an error
        chip: Vec<bool> = flag().per_beat(),
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(), Response::fields(), &["length index bits [order]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Spreader::new(MAX_LENGTH))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        const DELAY: u64 = Spreader::LATENCY - 1 + axis::LATENCY;
        let count = |request: &Request| Timing::streaming(request.cover.length, DELAY);
        Clocks::new("one chip per clock", format!("{DELAY} + length clocks to the last chip"), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| Some(Response { chip: spread(&request.cover.chips()?, request.data) })
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (cover, bits) = (Cover::read(row)?, row.bits("bits")?);
        if bits.is_empty() {
            return Err(BadCell::new("bits", "there are no bits"));
        }
        Ok(bits.into_iter().map(|data| Request { cover, data }).collect())
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![chips = result.chip.iter().map(|&chip| if chip { '1' } else { '0' }).collect::<String>()]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        Request { cover: Cover::random(rng), data: rng.random() }
    }

    fn corners(&self, _: &mut Rng) -> Vec<Request> {
        Cover::all().flat_map(|cover| [false, true].map(|data| Request { cover, data })).collect()
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        Cover::unknown().map(|cover| Request { cover, data: true }).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request { cover: Cover::LONGEST, data: false }, format!("symbols/s of {MAX_LENGTH} chips"))
    }
}
