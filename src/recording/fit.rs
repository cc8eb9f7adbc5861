//! The terminals of format 1 that explain a block.
//!
//! The strongest is taken out, then the next. Those stay that stand clear of what is left, and of what the stronger
//! ones can have leaked.

use super::Sample;
use super::blocks::Block;
use super::spectrum::{SHIFT_US, Spectrum};
use crate::spec::lte::pucch::{Place, SUBCARRIERS};

/// The points of a spectrum from one cyclic shift to the next; delays count in these.
pub const STEPS: i32 = 16;
pub const POINTS: i32 = STEPS * SUBCARRIERS as i32;
/// With so many terminals in a block, the sum of two neighbours can be stronger than either.
pub const CROWD: usize = 5;
/// Half the widest spacing of terminals: 8.3 us.
const FURTHEST: i32 = 3 * STEPS / 2;
const COARSE: i32 = 4;
/// A terminal so late that it lies on a neighbour's shift must explain this much more than that neighbour would.
const LATE_HANDICAP: f32 = 1.25;
/// The energy, over the noise, that is worth taking out.
const WORTH_FITTING: f32 = 14.0;
/// Noise passes one hypothesis with a chance of about e to the minus this.
const SURPRISE: f32 = 28.0;
/// The shares of its energy that a terminal may leave: by its echoes on the next shift of its cover, usually and at
/// worst, falling with the square of the distance; by a frequency error on the other covers of its shift; anywhere.
const ECHO: [f32; 2] = [0.05, 2.5];
const DRIFT: f32 = 0.02;
const ANYWHERE: f32 = 1e-4;
/// What fast fading may leave on those covers in one slot, of the energy in both: it does not fade with the terminal.
const DOPPLER: f32 = 0.3;
/// A slot with less than this share of a find's energy says nothing about its resource.
const EMPTY: f32 = 0.05;
/// In a grid of mean power 1, less than this is the rounding of the transform.
const ROUNDING: f32 = 1e-6;

/// A resource that holds a terminal.
#[derive(Clone, Copy, Debug)]
pub struct Find {
    pub resource: usize,
    places: [Place; 2],
    delay: i32,
    symbol: Sample,
    gains: [Sample; 2],
}

impl Find {
    pub fn delay_us(&self) -> f64 {
        f64::from(self.delay) * SHIFT_US / f64::from(STEPS)
    }

    pub fn energy(&self) -> f32 {
        self.gains[0].norm_sqr() + self.gains[1].norm_sqr()
    }

    /// In each slot it has next to nothing, or what the other's echo or fading can account for. Hopping parts most
    /// neighbours, but not all. Of two such, the real one is that with more in both slots.
    fn is_in_shadow_of(&self, other: &Self) -> bool {
        let explained = |slot: usize| {
            let (apart, energy) = (shifts_apart(self.point(slot), other.point(slot)), self.gains[slot].norm_sqr());
            energy < EMPTY * self.energy()
                || match self.places[slot].cover == other.places[slot].cover {
                    true => apart < 1.75,
                    false => apart < 1.25 && energy < DOPPLER * other.energy(),
                }
        };
        let both = |find: &Self| (find.gains[0] * find.gains[1]).norm_sqr();
        both(self) < both(other) && (0..2).all(explained)
    }

    fn point(&self, slot: usize) -> usize {
        point(self.places[slot].shift as i32, self.delay)
    }
}

fn point(shift: i32, delay: i32) -> usize {
    (STEPS * shift - delay).rem_euclid(POINTS) as usize
}

pub struct Fit<'a> {
    received: &'a [Spectrum; 2],
    /// What is left without the finds.
    spectra: [Spectrum; 2],
    finds: Vec<Find>,
    block: &'a Block,
    peak: &'a [Sample],
    /// The delay at which a terminal is halfway to its neighbour.
    halfway: i32,
}

impl<'a> Fit<'a> {
    pub fn new(received: &'a [Spectrum; 2], block: &'a Block, peak: &'a [Sample], delta_shift: usize) -> Self {
        let halfway = delta_shift as i32 * STEPS / 2;
        Self { received, spectra: received.clone(), finds: Vec::new(), block, peak, halfway }
    }

    /// The finds that are within 10 dB of the strongest.
    pub fn peers(&self) -> usize {
        self.finds.iter().filter(|find| self.is_prominent(find)).count()
    }

    fn is_prominent(&self, find: &Find) -> bool {
        self.finds.iter().all(|other| other.energy() < 10.0 * find.energy())
    }

    /// Each terminal at whatever delay suits it.
    pub fn one_by_one(mut self) -> Self {
        for _ in 0..2 {
            let known = self.finds.len();
            while let Some(find) = self.strongest().filter(|find| find.energy() > WORTH_FITTING * self.least_noise()) {
                self.take(find);
            }
            if self.finds.len() == known {
                break;
            }
            self.refit();
        }
        self
    }

    /// Starts from all terminals at the one delay that suits most of them, where they do not disturb each other.
    pub fn together(mut self) -> Self {
        let all = |delay| self.block.resources.iter().map(|&(n, places)| self.at(n, places, delay)).collect::<Vec<_>>();
        let merit = |finds: &Vec<Find>| finds.iter().map(|find| self.merit(find)).sum::<f32>();
        let tries = (-FURTHEST..=FURTHEST).step_by(2).map(all);
        let finds = tries.max_by(|a, b| merit(a).total_cmp(&merit(b))).unwrap_or_default();
        let mean = finds.iter().map(Find::energy).sum::<f32>() / finds.len() as f32;
        finds.into_iter().filter(|find| find.energy() > mean / 4.0).for_each(|find| self.take(find));
        (0..4).for_each(|_| self.refit());
        self.one_by_one()
    }

    /// Keeps the finds that are beyond doubt. Other blocks may have leaked `foreign` into each.
    pub fn sifted(mut self, foreign: [f32; 2]) -> Self {
        // What may be noise is noise to those that remain.
        self.finds.sort_by(|a, b| b.energy().total_cmp(&a.energy()));
        let mut certain = Vec::new();
        while let Some((noise, threshold)) = self.noise() {
            let faint = |find: &mut Find| find.energy() < threshold * noise[0].min(noise[1]);
            let Some(find) = self.finds.pop_if(faint) else {
                certain = self.finds.iter().map(|find| self.score(find, noise, foreign) > threshold).collect();
                break;
            };
            self.add(&find, 1.0);
        }
        for (find, certain) in std::mem::take(&mut self.finds).into_iter().zip(certain) {
            if certain { self.finds.push(find) } else { self.add(&find, 1.0) }
        }
        self.finds.sort_by_key(|find| find.resource);
        self
    }

    pub fn finds(self) -> Vec<Find> {
        self.finds
    }

    /// The logarithm of how much likelier the block is with the finds than as noise.
    pub fn likelihood(&self) -> f32 {
        let gain = |(left, received): (&Spectrum, &Spectrum)| {
            let share = (left.mean(0) + ROUNDING) / (received.mean(0) + ROUNDING);
            -((left.rows * SUBCARRIERS) as f32) * (share + ANYWHERE).ln()
        };
        self.spectra.iter().zip(self.received).map(gain).sum::<f32>() - WORTH_FITTING / 2.0 * self.finds.len() as f32
    }

    /// The evidence that the subframe begins where it was taken to, as a log-likelihood. A start that is whole cyclic
    /// shifts off explains as much energy, but with another resource in each slot, and with what falls outside the
    /// prefix spilled into the idle covers. Echoes change neither.
    pub fn alignment(&self) -> f32 {
        let Some((noise, _)) = self.noise() else { return 0.0 };
        let paired =
            |find: &Find| (0..2).map(|slot| find.gains[slot].norm_sqr() / noise[slot]).fold(SURPRISE, f32::min);
        let idle = |(slot, received): (usize, &Spectrum)| {
            let used =
                |row: &usize| self.finds.iter().any(|find| received.rows_of(find.places[slot].cover).contains(row));
            let idle: Vec<f32> =
                (0..received.rows).filter(|row| !used(row)).map(|row| received.row_mean(row)).collect();
            let share = idle.iter().sum::<f32>() / idle.len().max(1) as f32 / (received.mean(0) + ROUNDING);
            -((idle.len() * SUBCARRIERS) as f32) * (share + ANYWHERE).ln()
        };
        self.finds.iter().map(paired).sum::<f32>() + self.received.iter().enumerate().map(idle).sum::<f32>()
    }

    fn take(&mut self, find: Find) {
        self.add(&find, -1.0);
        self.finds.push(find);
    }

    /// Neighbours disturb each other's fits, so each is made again with the others out of the way.
    fn refit(&mut self) {
        for _ in 0..self.finds.len() {
            let old = self.finds.remove(0);
            self.add(&old, 1.0);
            self.take(self.refined(old));
        }
    }

    fn add(&mut self, find: &Find, sign: f32) {
        for (slot, spectrum) in self.spectra.iter_mut().enumerate() {
            let gain = find.gains[slot] * sign;
            spectrum.add(find.places[slot], find.point(slot), [gain, gain * find.symbol], self.peak);
        }
    }

    /// The terminal on a resource and at a delay that explains most.
    fn at(&self, resource: usize, places: [Place; 2], delay: i32) -> Find {
        let halves = |slot: usize| self.spectra[slot].halves(places[slot], point(places[slot].shift as i32, delay));
        let ([pilots0, data0], [pilots1, data1]) = (halves(0), halves(1));
        let lean = data0 * pilots0.conj() + data1 * pilots1.conj();
        let symbol =
            if lean.re.abs() >= lean.im.abs() { Sample::ONE * lean.re.signum() } else { Sample::I * lean.im.signum() };
        let gains = [pilots0 + data0 * symbol.conj(), pilots1 + data1 * symbol.conj()];
        Find { resource, places, delay, symbol, gains }
    }

    fn merit(&self, find: &Find) -> f32 {
        find.energy() / if find.delay.abs() > self.halfway { LATE_HANDICAP } else { 1.0 }
    }

    /// Of those that do not lie on top of an earlier find: two so close could fit anything between them.
    fn best(&self, finds: impl Iterator<Item = Find>, merit: impl Fn(&Find) -> f32) -> Option<Find> {
        let (mut best, mut most) = (None, -1.0);
        for find in finds {
            let collides = |other: &Find, slot: usize| {
                other.places[slot].cover == find.places[slot].cover
                    && shifts_apart(other.point(slot), find.point(slot)) < 0.5
            };
            if merit(&find) > most && !self.finds.iter().any(|other| collides(other, 0) || collides(other, 1)) {
                (best, most) = (Some(find), merit(&find));
            }
        }
        best
    }

    fn refined(&self, find: Find) -> Find {
        let at = |step| self.at(find.resource, find.places, find.delay + step);
        self.best((1 - COARSE..COARSE).map(at), Find::energy).unwrap_or_else(|| at(0))
    }

    fn strongest(&self) -> Option<Find> {
        let free = self.block.resources.iter().filter(|(n, _)| self.finds.iter().all(|find| find.resource != *n));
        let steps = -FURTHEST / COARSE..FURTHEST / COARSE + 1;
        let tries = free.flat_map(|&(n, places)| steps.clone().map(move |step| self.at(n, places, step * COARSE)));
        self.best(tries, |find| self.merit(find)).map(|find| self.refined(find))
    }

    /// The shifts that hold only format 1 and noise. In a mixed block, one on each side is left empty.
    fn shifts(&self) -> std::ops::Range<i32> {
        -1..(self.block.shifts + 1).min(SUBCARRIERS - 1) as i32
    }

    /// The noise if all terminals are found already, or that in the unused cover if it is less.
    fn least_noise(&self) -> f32 {
        let mean = |first: fn(&Spectrum) -> usize| {
            let (mut sum, mut count) = (0.0, 0.0);
            for spectrum in &self.spectra {
                for (row, shift) in
                    (first(spectrum)..spectrum.rows).flat_map(|row| self.shifts().map(move |s| (row, s)))
                {
                    (sum, count) = (sum + spectrum.power(row, point(shift, 0)), count + 1.0);
                }
            }
            sum / count
        };
        let strongest = self.finds.first().map_or(0.0, Find::energy);
        mean(|_| 0).min(mean(Spectrum::unused)) + ROUNDING + ANYWHERE / WORTH_FITTING * strongest
    }

    /// The noise of each slot, and how far above it a find must be. The places where the strongest terminal
    /// leaves most of its echoes and its drift do not count.
    fn noise(&self) -> Option<([f32; 2], f32)> {
        let strongest = self.finds.iter().max_by(|a, b| a.energy().total_cmp(&b.energy()))?;
        let [first, second] = [0, 1].map(|slot| {
            let (spectrum, place) = (&self.spectra[slot], strongest.places[slot]);
            let (mut sum, mut count) = (0.0, 1.0 - self.finds.len() as f32);
            for (row, shift) in (0..spectrum.rows).flat_map(|row| self.shifts().map(move |shift| (row, shift))) {
                let own_cover = spectrum.rows_of(place.cover).contains(&row);
                let point = point(shift, strongest.delay);
                if shifts_apart(point, strongest.point(slot)) > f32::from(u8::from(own_cover)) {
                    (sum, count) = (sum + spectrum.power(row, point), count + 1.0);
                }
            }
            (sum, count.max(1.0))
        });
        let values = first.1 + second.1;
        let noise = [first, second].map(|(sum, count)| (sum / count).max((first.0 + second.0) / values) + ROUNDING);
        // The tail of the ratio of one noise value to the mean of many.
        Some((noise, values * (SURPRISE / values).exp_m1()))
    }

    /// The energy of a find in a slot that neither a stronger terminal nor a signal of another kind accounts for:
    /// with the usual doubts, and with the worst.
    fn own_energy(&self, find: &Find, slot: usize, noise: f32) -> [f32; 2] {
        let (received, place, here) = (&self.received[slot], find.places[slot], find.point(slot));
        let (energy, mut doubts) = (find.gains[slot].norm_sqr(), [0.0; 2]);
        for other in self.finds.iter().filter(|other| other.energy() > find.energy()) {
            let (there, strength) = (other.point(slot), other.energy());
            let apart = shifts_apart(here, there).max(0.5);
            // Echoes that reach this far show more strongly beside the terminal itself.
            let beside = [-1, 1].map(|side| (there as i32 + side * STEPS).rem_euclid(POINTS) as usize);
            let spread = beside.iter().flat_map(|&point| received.rows_of(place.cover).map(|row| (row, point)));
            let spread = 4.0 * spread.map(|(row, point)| received.power(row, point)).sum::<f32>();
            for (doubt, echo) in doubts.iter_mut().zip(ECHO) {
                *doubt += ANYWHERE * strength / 2.0
                    + match other.places[slot].cover == place.cover {
                        true => (echo * strength).min(spread) / (apart * apart),
                        false if apart < 1.0 => DRIFT * other.gains[slot].norm_sqr(),
                        false => 0.0,
                    };
            }
        }
        // A terminal leaves only noise on its own shift. Format 2 and bursts leave more than they seem to give, unless
        // false finds on the other covers have taken that.
        let left = [self.spectra[slot].column(here), received.column(here) - energy];
        [0, 1].map(|worst| (energy - doubts[worst] - 3.0 * (left[worst] - 10.0 * noise).max(0.0)).max(0.0))
    }

    /// The energy of a find that is beyond doubt, over the noise.
    fn score(&self, find: &Find, noise: [f32; 2], foreign: [f32; 2]) -> f32 {
        // In a crowd every terminal lies where some other leaks.
        if self.peers() < CROWD && self.finds.iter().any(|other| find.is_in_shadow_of(other)) {
            return 0.0;
        }
        // A slot of format 2 can look like format 1. Its other slot then stands unexplained on one shift.
        let columns =
            self.spectra.iter().flat_map(|left| (0..4 * SUBCARRIERS).map(|n| left.column(n * COARSE as usize)));
        let mixed = self.block.shifts < SUBCARRIERS;
        let exposed = mixed || self.is_prominent(find);
        let stranger =
            if exposed { (columns.fold(0.0, f32::max) - 16.0 * noise[0].min(noise[1])).max(0.0) } else { 0.0 };
        let [[usual0, worst0], [usual1, worst1]] = [0, 1].map(|slot| {
            let ([usual, worst], left) = (self.own_energy(find, slot, noise[slot]), &self.spectra[slot]);
            // Format 3 fills one cover on all shifts, and the highest of those is no terminal.
            let on_cover =
                left.rows_of(find.places[slot].cover).map(|row| left.row_mean(row)).iter().sum::<f32>() / 2.0;
            let noise = if exposed && !mixed { noise[slot].max(on_cover / 1.25) } else { noise[slot] };
            [usual, worst - 1.5 * stranger].map(|energy| (energy - foreign[slot]).max(0.0) / noise)
        });
        // Neighbours change from slot to slot, so a ghost is seldom in both.
        (usual0 + usual1).min(3.0 * usual0.min(usual1)).max(worst0 + worst1)
    }
}

fn shifts_apart(a: usize, b: usize) -> f32 {
    let apart = a.abs_diff(b) as i32;
    apart.min(POINTS - apart) as f32 / STEPS as f32
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A cover, a shift and an energy for each slot.
    fn find(slots: [(usize, usize, f32); 2]) -> Find {
        let places = slots.map(|(cover, shift, _)| Place { cover, shift, odd: false });
        Find { resource: 0, places, delay: 0, symbol: Sample::ONE, gains: slots.map(|slot| slot.2.sqrt().into()) }
    }

    #[test]
    fn a_ghost_is_in_the_shadow_of_its_terminal_and_an_equal_neighbour_is_not() {
        let terminal = find([(1, 2, 14.0), (0, 7, 12.0)]);
        let fading_then_echo = find([(2, 2, 5.5), (0, 6, 2.0)]);
        let one_strong_echo = find([(1, 1, 30.0), (0, 4, 0.1)]);
        for ghost in [fading_then_echo, one_strong_echo] {
            assert!(ghost.is_in_shadow_of(&terminal) && !terminal.is_in_shadow_of(&ghost), "{ghost:?}");
        }
        for neighbour in [find([(2, 2, 12.0), (0, 6, 12.0)]), find([(1, 1, 1.0), (0, 4, 1.0)])] {
            assert!(!neighbour.is_in_shadow_of(&terminal), "{neighbour:?}");
        }
    }
}
