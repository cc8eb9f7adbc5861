//! `walsh_despreader`.

use super::Cover;
use crate::catalog::prelude::*;
use crate::model::walsh::{despread, spread};
use crate::rtl::walsh::Despreader;
use crate::spec::walsh::MAX_LENGTH;

pub const DESPREADER: Entry =
    Entry::new("walsh_despreader", "Correlates soft chips with a Walsh cover of 2 to 128 chips", |settings| {
        Core { soft_bits: settings.number(&SOFT_BITS) }.into()
    })
    .with(&[SOFT_BITS], &["soft_bits=2", "soft_bits=8"]);

fields! {
    /// One symbol's chips.
    pub struct Request(soft_bits: usize) -> Response {
        /// Their cover
        cover: Cover = Cover::fields(),
        /// One chip; the other fields count in the first beat only
        soft: Vec<i64> = signed(soft_bits).per_beat(),
    }

    /// The symbol.
    pub struct Response {
        /// The symbol is 0
        dtx: bool = flag(),
        /// The bit: 1 for a negative symbol
        data: bool = flag(),
        /// The sum of the chips times the cover's signs; 0 after an error
        symbol: i64 = signed(24),
    }
}

fn symbol(cover: Cover, rng: &mut Rng) -> Vec<bool> {
    spread(&cover.chips().expect("the cover exists"), rng.random())
}

struct Core {
    soft_bits: usize,
}

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        Outline::new(Request::fields(self.soft_bits), Response::fields(), &["length index soft [order]"])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(Despreader::new(MAX_LENGTH, self.soft_bits))
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        const DELAY: u64 = Despreader::LATENCY - 1 + axis::LATENCY;
        let count = |request: &Request| Timing::streaming(request.soft.len(), DELAY);
        Clocks::new("one chip per clock", format!("{DELAY} + length clocks"), count)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        |request| {
            let symbol = despread(&request.cover.chips()?, &request.soft)?;
            Some(Response { dtx: symbol == 0, data: symbol < 0, symbol })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_dtx(true)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let (cover, soft) = (Cover::read(row)?, row.soft("soft", self.soft_bits)?);
        if soft.is_empty() || soft.len() % cover.length != 0 {
            let cause = format!("there are {} values; each symbol has {}", soft.len(), cover.length);
            return Err(BadCell::new("soft", cause));
        }
        Ok(soft.chunks(cover.length).map(|symbol| Request { cover, soft: symbol.into() }).collect())
    }

    fn cells(&self, _: &Request, &Response { dtx, data, symbol }: &Response) -> Cells {
        cells![bits = if dtx { 'x' } else { ['0', '1'][usize::from(data)] }, symbols = symbol]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        let cover = Cover::random(rng);
        Request { cover, soft: noisy(&symbol(cover, rng), self.soft_bits, rng) }
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let loud = |cover| Request { cover, soft: full_scale(&symbol(cover, rng), self.soft_bits) };
        let mut requests: Vec<Request> = Cover::all().map(loud).collect();
        for cover in Cover::lengths().map(|length| Cover::natural(length, 0)) {
            let frames = extreme_frames(cover.length, self.soft_bits, rng);
            requests.extend(frames.into_iter().map(|soft| Request { cover, soft }));
        }
        requests
    }

    fn bad(&self, _: &mut Rng) -> Vec<Request> {
        let unknown = Cover::unknown().map(|cover| Request { cover, soft: vec![1; cover.length.clamp(1, 8)] });
        let wrong_lengths = Cover::lengths().flat_map(|length| {
            let counts = [1, length - 1, length + 1, length + MAX_LENGTH];
            counts.map(|chips| Request { cover: Cover::natural(length, 1), soft: vec![-1; chips] })
        });
        unknown.chain(wrong_lengths).collect()
    }

    fn benchmark(&self) -> (Request, String) {
        (Request { cover: Cover::LONGEST, soft: vec![1; MAX_LENGTH] }, format!("symbols/s of {MAX_LENGTH} chips"))
    }
}
