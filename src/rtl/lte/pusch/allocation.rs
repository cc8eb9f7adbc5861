//! What follows from a grant. All of it is steady by the time that the beats are taken.

use super::intake::{Intake, ROUND};
use crate::rtl::datapath::{Pace, enabled_by};
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::{CELL_IDS, SUBFRAMES};
use crate::spec::lte::pusch::*;

/// The pairs of bits after which a word repeats, by [`Field::period`]. The short codes take the second.
pub const PERIODS: [usize; 3] = [16, 12, 10];
/// The rounds that the three sizes take, with what follows from them.
pub const ROUNDS: usize = 5;
/// The clock of a round on which its size starts, when the grant has settled.
const SETTLED: usize = 7;

/// One of the ACK's two words, the RI or the CQI.
#[derive(Clone, Copy)]
pub struct Field {
    pub k: Val,
    /// It uses two bits of each symbol.
    pub short: Val,
    /// A scheme codes and decodes it.
    pub foreign: Val,
    pub period: Val,
}

pub struct Allocation {
    pub bad: Val,
    pub extended: Val,
    pub n_prb: Val,
    /// Half of Qm.
    pub pairs: Val,
    pub seed: Val,
    pub n_bundled: Val,
    pub last_row: Val,
    pub columns: Val,
    pub fields: [Field; 4],
    pub dual: Val,
    pub by_position: Val,
    /// The ACK's words or positions, and the symbols of the first.
    pub parts: Val,
    pub part_size: Val,
    /// Q' of the ACK, the RI and the CQI.
    pub sizes: [Val; 3],
    pub data_symbols: Val,
}

fn is_outside(value: Val, range: std::ops::RangeInclusive<usize>) -> Val {
    (value.lt(*range.start()) | value.gt(*range.end())).reg()
}

/// Q' = min(ceil(O scale beta / 2 sum_k), most), one a round. Each list is for the RI, the ACK and the CQI.
fn sizes(intake: &Intake, [lengths, indices, most]: [[Val; 3]; 3], scale: Val, sum_k: Val) -> [Val; 3] {
    let (job, pace) =
        (intake.round.bits(0..2), Pace::new(intake.preparing & intake.clock.is(SETTLED) & intake.round.lt(3), ROUND));
    let contents = "Eight times each beta offset.";
    let beta = |key: usize| BETAS[[1, 0, 2, 2][key / 16]][key % 16] as i64;
    let beta = job.above(job.choose(&indices), 4).reg().lookup_in_logic("beta", contents, beta);
    let dividend = pace.product(pace.product(beta, job.choose(&lengths).reg(), 0, 1), scale, 0, 1);
    let divisor = sum_k << 1;
    let rounding = (divisor - 1).within(divisor.span()).reg();
    let wanted = pace.quotient((dividend + rounding).reg(), divisor).saturate(Span::unsigned(SIZE_BITS)).reg();
    let job = pace.carry(job, wanted.stage() - 1);
    let most = job.choose(&most).reg();
    let size = wanted.lt(most).reg().select(wanted, most).within(0..=MAX_ELEMENTS as i64).reg();
    assert!(2 * ROUND + SETTLED + size.stage() + ROUND / 2 < ROUNDS * ROUND, "the sizes come too late");
    [0, 1, 2].map(|n| size.hold((pace.at(wanted.stage() - 1) & job.is(n)).reg()).steady())
}

impl Allocation {
    /// From the fields of a [`Grant`], in their order.
    pub fn new(intake: &Intake, grant: [Val; 18]) -> Self {
        let grant = grant.map(|field| intake.hold(field));
        let [cell_id, subframe, rnti, extended, shortened, n_prb, qm, sum_k, initial @ ..] = grant;
        let [n_prb_initial, n_symb_initial, i_ack, i_ri, i_cqi, n_bundled, ack_len, ri_len, cqi_len, scheme] = initial;
        let ri_size = State::new("ri_size", 0..=MAX_ELEMENTS as i64, 0.into());
        let (mut allocation, lists, scale) = enabled_by(true, || {
            let sent = !ack_len.is(0);
            let [multi_ack, by_position] = [scheme.is(MULTI_ACK), scheme.bit(2)].map(|flag| (flag & sent).reg());
            let cqi_ack = (scheme.is(CQI_ACK_20) | scheme.is(CQI_ACK_24)).reg();
            let ack = multi_ack.select(MULTI_ACK_BITS, by_position.select(POSITION_BITS, ack_len)).reg();
            let (cqi, dual) = (cqi_ack.select(CQI_ACK_BITS, cqi_len).reg(), ack.gt(BLOCK_BITS).reg());
            let field = |k: Val, short: Val, foreign: Val, period: Val| {
                let k = k.bits(0..4).within(0..=BLOCK_BITS as i64).reg();
                Field { k, short: short.reg(), foreign: foreign.reg(), period: short.select(1, period).reg() }
            };
            let (no, first) = (Val::from(false), dual.select((ack + 1).truncate(1), ack));
            let fields = [
                field(first, ack.lt(3), multi_ack | by_position, multi_ack << 1),
                field(dual.select(ack.truncate(1), 0), no, no, 0.into()),
                field(ri_len, ri_len.lt(3), no, 0.into()),
                field(cqi, no, cqi_ack, scheme.map(|it| 2 * i64::from(it == CQI_ACK_20) + i64::from(it == CQI_ACK_24))),
            ];
            let reserved =
                |index: Val, n: usize, length: Val| (index.map(|i| (BETAS[n][i] == 0).into()) & !length.is(0)).reg();
            let faults = [
                is_outside(cell_id, 0..=CELL_IDS - 1) | is_outside(subframe, 0..=SUBFRAMES - 1),
                is_outside(n_prb, BLOCKS) | is_outside(n_prb_initial, BLOCKS) | is_outside(n_symb_initial, SYMBOLS),
                (qm.bit(0) | qm.is(0) | scheme.ge(SCHEMES.len())).reg() | sum_k.is(0).reg(),
                is_outside(ack, 0..=MAX_ACK_BITS)
                    | is_outside(ri_len, 0..=BLOCK_BITS)
                    | is_outside(cqi, 0..=BLOCK_BITS),
                reserved(i_ri, 1, ri_len) | reserved(i_cqi, 2, cqi),
            ];
            let n_prb = n_prb.within(0..=*BLOCKS.end() as i64);
            let rows = ((n_prb << 1) + n_prb).reg() << 2;
            let columns = extended.above(shortened, 1).map(|key| data_columns(key >= 2, key % 2 == 1) as i64).reg();
            let parts = by_position.select(scheme.bits(0..2).map(|n| (n as i64 + 2).min(4)), dual.select(2, 1)).reg();
            let room = by_position.select(parts, 1).choose(&[rows << 2, rows << 2, rows << 1, n_prb << 4, rows]).reg();
            let rest = (rows.times(columns) - ri_size.now).within(0..=MAX_ELEMENTS as i64).reg();
            let allocation = Self {
                bad: faults.into_iter().fold(no, |any, fault| any | fault.reg()).reg(),
                pairs: qm.truncate(1),
                seed: rnti.above(subframe, 5).above(cell_id, 9),
                n_bundled: (fields[0].short & !by_position).select(n_bundled, 0).reg(),
                last_row: (rows - 1).within(rows.span()).reg(),
                part_size: no,
                sizes: [no; 3],
                data_symbols: rest,
                extended,
                n_prb,
                columns,
                fields,
                dual,
                by_position,
                parts,
            };
            let scale = n_prb_initial.times(n_symb_initial.bits(0..3).map(|n| 3 * (n as i64 + 8)));
            (allocation, [[ri_len, ack, cqi], [i_ri, i_ack, i_cqi], [rows << 2, room, rest]], scale)
        });
        let [ri, ack, cqi] = scope("size", || sizes(intake, lists, scale, sum_k));
        ri_size.set(ri);
        let [ack, ri] = [ack, ri].map(|size| size.within(0..=MAX_ELEMENTS as i64 / 3));
        allocation.sizes = [ack, ri, cqi];
        allocation.part_size = allocation.dual.select((ack + 1).truncate(1), ack).reg();
        allocation.data_symbols = (allocation.data_symbols - cqi).within(cqi.span()).reg();
        allocation
    }

    /// A property of the field of this number.
    pub fn of(&self, field: Val, property: impl Fn(Field) -> Val) -> Val {
        field.choose(&self.fields.map(property))
    }

    /// The loops of the interleaver's symbols, in the order of sending.
    pub fn loops(&self) -> [(&'static str, Val); 2] {
        [("column", (self.columns - 1).reg()), ("row", self.last_row)]
    }
}
