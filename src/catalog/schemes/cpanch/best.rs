//! `cpanch_best`. A row is one terminal's frame.

use super::{BAD_MAC_ID, MAC_IDS, ROLES};
use crate::catalog::prelude::*;
use crate::model::schemes::cpanch::policy::{Evidence, Hysteresis, Standing};
use crate::rtl::schemes::cpanch::BestStation;
use crate::spec::schemes::cpanch::{AVERAGE_FRACTION, ENERGY_BITS, POWER_BITS, Role, TERMINALS};

pub const BEST: Entry = Entry::new(
    "cpanch_best",
    "cdma2000 best-station choice: a station's role, with hysteresis and a changeover period",
    |_| Core.into(),
);

/// In the order of their numbers. Each is also the column and the field that the method reads.
const METHODS: [&str; 3] = ["deficit", "power_bits", "told"];

fields! {
    /// What a station knows of one terminal's frame.
    pub struct Request -> Response {
        /// The terminal, 0 to 63
        mac_id: usize = unsigned(8),
        /// 0 deficit, 1 power_bits, 2 told; a change restarts the average
        method: usize = unsigned(2),
        /// The station is told that it is the best
        told: bool = flag(),
        /// The power-control target less the energy received
        deficit: i64 = signed(ENERGY_BITS),
        /// The frame's commands: 0 up, 1 down; ups less downs is averaged
        power_bits: u64 = unsigned(POWER_BITS),
        /// The station becomes best at an average of this or less
        enter: i64 = signed(ENERGY_BITS),
        /// It stays best up to this, which must not be below enter
        leave: i64 = signed(ENERGY_BITS),
        /// Each frame has a weight of 2^-shift in the average
        shift: usize = unsigned(3),
        /// The frames for which a new verdict has the role changing
        changeover: u64 = unsigned(8),
    }

    /// The station's standing with that terminal.
    pub struct Response {
        /// The verdict, to be passed to the terminal; 0 after an error
        best: bool = flag(),
        /// 0 secondary, 1 best, 2 changing; 2 after an error, as it is never silent
        role: usize = unsigned(2),
        /// In 256ths; 0 when told, and after an error
        average: i64 = signed(ENERGY_BITS + AVERAGE_FRACTION),
    }
}

/// What `run` takes for an empty cell.
fn defaults() -> Request {
    Request { enter: 2, leave: 6, shift: 3, changeover: 4, ..Request::default() }
}

/// A good request with numbers from `number`. Most are for three terminals that keep to a method each.
fn random(rng: &mut Rng, number: impl Fn(&mut Rng) -> i64) -> Request {
    let method = rng.random_range(0..METHODS.len());
    let mac_id = pick(&[method, method, method, 0, rng.random_range(0..TERMINALS)], rng);
    let (a, b) = (number(rng), number(rng));
    Request {
        mac_id,
        method,
        enter: a.min(b),
        leave: a.max(b),
        changeover: if rng.random_ratio(1, 30) { 255 } else { rng.random_range(0..4) },
        shift: rng.random_range(0..8),
        power_bits: pick(&[0, u16::MAX, rng.random(), rng.random()], rng).into(),
        told: rng.random_ratio(1, 4),
        deficit: number(rng),
    }
}

struct Core;

impl Typed for Core {
    type Request = Request;

    fn outline(&self) -> Outline {
        let inputs = "method [deficit] [power_bits] [told] [enter] [leave] [shift] [changeover] [mac_id]";
        Outline::new(Request::fields(), Response::fields(), &[inputs])
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(BestStation::new())
    }

    fn clocks(&self) -> Clocks<'_, Request> {
        let interval = BestStation::LATENCY + 1;
        let rate = format!("one verdict every {interval} clocks, from {TERMINALS} clocks after reset");
        Clocks::fixed(rate, interval, BestStation::LATENCY)
    }

    fn model(&self) -> impl FnMut(&Request) -> Option<Response> {
        let mut terminals = [Standing::default(); TERMINALS];
        move |&Request { mac_id, method, told, deficit, power_bits, enter, leave, shift, changeover }| {
            let kinds = [Evidence::Deficit(deficit), Evidence::PowerBits(power_bits), Evidence::Told(told)];
            let standing = terminals.get_mut(mac_id).filter(|_| enter <= leave)?;
            let role = standing.update(*kinds.get(method)?, Hysteresis { enter, leave, shift, changeover }) as usize;
            Some(Response { best: standing.best, role, average: standing.average })
        }
    }

    fn refusal(&self, _: &Request) -> Response {
        Response::default().with_role(Role::Changing as usize)
    }

    fn read(&self, row: &Row<'_>) -> Result<Vec<Request>, BadCell> {
        let method = row.choice("method", &[0, 1, 2].map(|method| (METHODS[method], method)))?;
        let (column, usual, energies) = (METHODS[method], defaults().with_method(method), || signed_range(ENERGY_BITS));
        let evidence = match method {
            _ if row.text(column).is_empty() => return Err(BadCell::new(column, "the row's method needs it")),
            0 => usual.with_deficit(row.integer(column, energies())?),
            1 => usual.with_power_bits(row.word(column, POWER_BITS)?),
            _ => usual.with_told(row.flag(column)?),
        };
        let enter = row.integer_or("enter", evidence.enter, energies())?;
        let leave = row.integer_or("leave", evidence.leave, energies())?;
        if enter > leave {
            return Err(BadCell::new("leave", format!("{leave} is below enter, which is {enter}")));
        }
        let shift = row.number_or("shift", evidence.shift, 0..=7)?;
        let changeover = row.number_or("changeover", evidence.changeover as usize, 0..=255)? as u64;
        Ok(vec![Request { mac_id: row.number_or("mac_id", 0, MAC_IDS)?, enter, leave, shift, changeover, ..evidence }])
    }

    fn cells(&self, _: &Request, result: &Response) -> Cells {
        cells![
            role = ROLES.iter().find(|&&(_, role)| role as usize == result.role).map(|role| role.0),
            best = result.best,
            average = result.average as f64 / f64::from(1 << AVERAGE_FRACTION),
        ]
    }

    fn typical(&self, rng: &mut Rng) -> Request {
        random(rng, |rng| rng.random_range(-6..=6))
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Request> {
        let (lowest, highest) = signed_range(ENERGY_BITS).into_inner();
        (0..1000).map(|_| random(rng, |rng| pick(&[lowest, lowest + 1, -1, 0, 1, highest], rng))).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Request> {
        let (lowest, highest) = signed_range(ENERGY_BITS).into_inner();
        let mut requests = vec![self.typical(rng).with_method(METHODS.len())];
        requests.extend(BAD_MAC_ID.map(|mac_id| self.typical(rng).with_mac_id(mac_id)));
        let limits = [(1, 0), (0, -1), (highest, lowest)];
        requests.extend(limits.map(|(enter, leave)| Request { enter, leave, ..self.typical(rng) }));
        requests
    }

    fn benchmark(&self) -> (Request, String) {
        (defaults(), "verdicts/s".into())
    }
}
