//! `cpanch_best`. A row is one terminal's frame.

use super::{BAD_MAC_ID, ROLES, mac_id, mac_id_field};
use crate::catalog::row::flag_cell;
use crate::catalog::{BadCell, Column, Design, Entry, Interface, Model, Rng, Row, Timing};
use crate::model::cpanch::policy::{Evidence, Hysteresis, Standing};
use crate::rtl::axis;
use crate::rtl::cpanch::BestStation;
use crate::rtl::ports::Ports;
use crate::spec::beat::{Beat, Packet};
use crate::spec::cpanch::{AVERAGE_FRACTION, ENERGY_BITS, POWER_BITS, Role, TERMINALS};
use crate::spec::layout::{Draft, Field, Layout};
use crate::spec::signed_range;
use rand::Rng as _;
use rand::seq::IndexedRandom;

pub const BEST: Entry = Entry {
    name: "cpanch_best",
    summary: "cdma2000 best-station choice: a station's role, with hysteresis and a changeover period",
    parameters: &[],
    variants: &[],
    build: |_| Box::new(BestCore::new()),
};

const TIMING: Timing = Timing { interval: BestStation::LATENCY + 1, latency: BestStation::LATENCY + axis::LATENCY };
/// In the order of their numbers. Each is also the column and the field that the method reads.
const METHODS: [&str; 3] = ["deficit", "power_bits", "told"];
/// What `run` takes for an empty cell.
const DEFAULTS: Hysteresis = Hysteresis { enter: 2, leave: 6, shift: 3, changeover: 4 };

struct BestCore {
    interface: Interface,
}

impl BestCore {
    fn new() -> Self {
        let request = Layout::request([
            mac_id_field(),
            Field::unsigned("method", 2, "0 deficit, 1 power_bits, 2 told; a change restarts the average"),
            Field::flag("told", "The station is told that it is the best"),
            Field::signed("deficit", ENERGY_BITS, "The power-control target less the energy received"),
            Field::unsigned("power_bits", POWER_BITS, "The frame's commands: 0 up, 1 down; ups less downs is averaged"),
            Field::signed("enter", ENERGY_BITS, "The station becomes best at an average of this or less"),
            Field::signed("leave", ENERGY_BITS, "It stays best up to this, which must not be below enter"),
            Field::unsigned("shift", 3, "Each frame has a weight of 2^-shift in the average"),
            Field::unsigned("changeover", 8, "The frames for which a new verdict has the role changing"),
        ]);
        let result = Layout::result([
            Field::flag("best", "The verdict, to be passed to the terminal; 0 after an error"),
            Field::unsigned("role", 2, "0 secondary, 1 best, 2 changing; 2 after an error, as it is never silent"),
            Field::signed("average", ENERGY_BITS + AVERAGE_FRACTION, "In 256ths; 0 when told, and after an error"),
        ]);
        let optional = METHODS.into_iter().chain(["enter", "leave", "shift", "changeover", "mac_id"]);
        let interface = Interface {
            request,
            result,
            inputs: [Column::required("method")].into_iter().chain(optional.map(Column::optional)).collect(),
            outputs: vec!["role", "best", "average"],
            rate: format!("one verdict every {} clocks, from {TERMINALS} clocks after reset", TIMING.interval),
            latency: format!("{} clocks", TIMING.latency),
        };
        Self { interface }
    }

    fn draft(&self, terminal: usize, method: usize, rule: Hysteresis) -> Draft<'_> {
        let beat = self.interface.request.beat().set("mac_id", terminal).set("method", method);
        beat.set("enter", rule.enter)
            .set("leave", rule.leave)
            .set("shift", rule.shift)
            .set("changeover", rule.changeover)
    }

    /// A good request with numbers from `number`. Most are for three terminals that keep to a method each.
    fn random(&self, rng: &mut Rng, number: impl Fn(&mut Rng) -> i64) -> Draft<'_> {
        let method = rng.random_range(0..METHODS.len());
        let terminal = *[method, method, method, 0, rng.random_range(0..TERMINALS)].choose(rng).expect("not empty");
        let (a, b) = (number(rng), number(rng));
        let changeover = if rng.random_ratio(1, 30) { 255 } else { rng.random_range(0..4) };
        let rule = Hysteresis { enter: a.min(b), leave: a.max(b), shift: rng.random_range(0..8), changeover };
        let bits = *[0, u16::MAX, rng.random(), rng.random()].choose(rng).expect("not empty");
        let beat = self.draft(terminal, method, rule).set("told", rng.random_ratio(1, 4));
        beat.set("deficit", number(rng)).set("power_bits", u64::from(bits))
    }

    fn usual(&self, rng: &mut Rng) -> Draft<'_> {
        self.random(rng, |rng| rng.random_range(-6..=6))
    }

    /// `None` if the method or the limits are bad.
    fn read(&self, beat: &Beat) -> Option<(Evidence, Hysteresis)> {
        let get = |name| self.interface.request.get::<i64>(beat, name);
        let (shift, changeover) = (get("shift") as usize, get("changeover") as u64);
        let rule = Hysteresis { enter: get("enter"), leave: get("leave"), shift, changeover };
        let kinds = [
            Evidence::Deficit(get("deficit")),
            Evidence::PowerBits(get("power_bits") as u64),
            Evidence::Told(get("told") == 1),
        ];
        kinds.get(get("method") as usize).filter(|_| rule.enter <= rule.leave).map(|&evidence| (evidence, rule))
    }
}

fn signed(row: &Row<'_>, column: &'static str) -> Result<i64, BadCell> {
    match row.integers(column, signed_range(ENERGY_BITS))?[..] {
        [value] => Ok(value),
        ref values => Err(BadCell::new(column, format!("there are {} values; there must be 1", values.len()))),
    }
}

impl Design for BestCore {
    fn interface(&self) -> &Interface {
        &self.interface
    }

    fn hardware(&self) -> Box<dyn Ports> {
        Box::new(BestStation::new())
    }

    fn model(&self) -> Model<'_> {
        let Interface { request, result, .. } = &self.interface;
        let mut terminals = [Standing::default(); TERMINALS];
        Box::new(move |packet| {
            let standing = terminals.get_mut(request.get::<usize>(&packet[0], "mac_id"));
            let Some((standing, (evidence, rule))) = standing.zip(self.read(&packet[0])) else {
                return vec![result.beat().set("error", true).set("role", Role::Changing as usize).done()];
            };
            let beat = result.beat().set("role", standing.update(evidence, rule) as usize);
            vec![beat.set("best", standing.best).set("average", standing.average).done()]
        })
    }

    fn requests(&self, row: &Row<'_>) -> Result<Vec<Packet>, BadCell> {
        let method = row.choice("method", &[0, 1, 2].map(|method| (METHODS[method], method)))?;
        let column = METHODS[method];
        let evidence = match method {
            _ if row.text(column).is_empty() => return Err(BadCell::new(column, "the row's method needs it")),
            0 => signed(row, column)?,
            1 => row.word(column, POWER_BITS)? as i64,
            _ => row.number(column, 0..=1)? as i64,
        };
        let rule = Hysteresis {
            enter: row.or("enter", DEFAULTS.enter, |column| signed(row, column))?,
            leave: row.or("leave", DEFAULTS.leave, |column| signed(row, column))?,
            shift: row.or("shift", DEFAULTS.shift, |column| row.number(column, 0..=7))?,
            changeover: row.or("changeover", DEFAULTS.changeover, |column| Ok(row.number(column, 0..=255)? as u64))?,
        };
        if rule.enter > rule.leave {
            return Err(BadCell::new("leave", format!("{} is below enter, which is {}", rule.leave, rule.enter)));
        }
        let terminal = row.or("mac_id", 0, |_| mac_id(row))?;
        Ok(vec![vec![self.draft(terminal, method, rule).set(column, evidence).done()]])
    }

    fn cells(&self, _: &[Packet], results: &[Packet]) -> Vec<String> {
        let (result, beat) = (&self.interface.result, &results[0][0]);
        let average = result.get::<i64>(beat, "average") as f64 / f64::from(1 << AVERAGE_FRACTION);
        let role = ROLES.iter().find(|&&(_, role)| role as usize == result.get::<usize>(beat, "role"));
        vec![role.map_or("", |role| role.0).into(), flag_cell(result.get(beat, "best")), average.to_string()]
    }

    fn typical(&self, rng: &mut Rng) -> Packet {
        vec![self.usual(rng).done()]
    }

    fn corners(&self, rng: &mut Rng) -> Vec<Packet> {
        let (lowest, highest) = signed_range(ENERGY_BITS).into_inner();
        let extreme = |rng: &mut Rng| *[lowest, lowest + 1, -1, 0, 1, highest].choose(rng).expect("not empty");
        (0..1000).map(|_| vec![self.random(rng, extreme).done()]).collect()
    }

    fn bad(&self, rng: &mut Rng) -> Vec<Packet> {
        let (lowest, highest) = signed_range(ENERGY_BITS).into_inner();
        let mut drafts = vec![self.usual(rng).set("method", METHODS.len())];
        drafts.extend(BAD_MAC_ID.map(|terminal| self.usual(rng).set("mac_id", terminal)));
        for (enter, leave) in [(1, 0), (0, -1), (highest, lowest)] {
            drafts.push(self.usual(rng).set("enter", enter).set("leave", leave));
        }
        drafts.into_iter().map(|draft| vec![draft.done()]).collect()
    }

    fn timing(&self, _: &Packet) -> Timing {
        TIMING
    }

    fn benchmark(&self) -> (Packet, String) {
        (vec![self.draft(0, 0, DEFAULTS).done()], "verdicts/s".into())
    }
}
