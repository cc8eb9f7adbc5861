//! A window's answers on the PCell's PUSCH: TS 36.213 7.3.2.1 and 7.3.2.2.

use super::{Event, Procedure, Refusal, Scheme};
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::selection::class;
use crate::spec::schemes::tdd::{Mode, NO_GRANT};
use crate::spec::word_of;

/// How a list of events goes into the ACK field.
#[derive(Clone, Debug, Default)]
pub struct AckField {
    /// 0 if nothing is sent.
    pub length: usize,
    /// 0 unless the bits are masked by it.
    pub n_bundled: usize,
    /// A DAI shows that an assignment of a bundle was missed.
    pub missed: bool,
    /// For each event, the bit of each codeword; or, by class, its place among its cell's four.
    places: Vec<[usize; 2]>,
    /// The answers from which each cell's class follows, if the bits are two classes.
    by_class: Option<usize>,
    /// A lone codeword answers for both.
    twice: bool,
}

impl Procedure {
    /// `ul_dai` is 1 to 4, or [`NO_GRANT`].
    pub fn ack_field(&self, events: &[Event], ul_dai: usize) -> Result<AckField, Refusal> {
        let (bundle, setup, sizes) = (self.bundle(events)?, &self.setup, self.windows.sizes());
        let refuse = |cause: &str| Err(("ul_dai", cause.to_owned()));
        match self.scheme {
            _ if ul_dai > NO_GRANT => return refuse("it must be 1 to 4, or none"),
            Scheme::MultiAck => return refuse("multi-ACK's word goes on the PUSCH as it is; leave this out"),
            Scheme::TwoCells(fit) if fit.method != Method::Pad => return refuse("the PUSCH has only the method pad"),
            _ => {}
        }
        // The grants of configuration 0 have no DAI.
        let dai = Some(ul_dai).filter(|&dai| dai != NO_GRANT && setup.configurations[0] != 0);
        let has_sps = |cell: usize| usize::from(events.iter().any(|event| event.sps && event.cell == cell));
        let count = |event: &Event| if sizes[event.cell] == 1 { 0 } else { event.dai - 1 };
        let in_order = |event: &Event| if event.sps { 0 } else { count(event) + has_sps(event.cell) };
        let slots = || bundle.slots.iter().map(|(cell, slot)| (*cell, slot.start));

        let mut field = AckField::default();
        let mut room = [usize::MAX; 2];
        match (self.scheme, dai) {
            (Scheme::Bundled, _) => {
                field.missed = dai.map_or(bundle.missed, |dai| dai % 4 != events.len() % 4);
                let n_bundled = dai.map_or(events.len(), |dai| dai + 2 * usize::from(field.missed));
                field.n_bundled = if setup.mode == Mode::Bundling { n_bundled } else { 0 };
                (field.length, field.places) = (setup.blocks[0], vec![[0, 1]; events.len()]);
            }
            (Scheme::TwoCells(fit), _) if dai.unwrap_or(fit.m()) > 2 => {
                let m = dai.unwrap_or(fit.m());
                field.places = events.iter().map(|event| [4 * event.cell + in_order(event); 2]).collect();
                (field.length, field.by_class, room) = (4, Some(m), [m; 2]);
            }
            (Scheme::TwoCells(fit), None) => {
                let bit = |cell, i| fit.channels().position(|channel| channel == (cell, i)).unwrap_or(0);
                let second = |cell: usize| usize::from(fit.m() == 1 && setup.blocks[cell] == 2);
                field.places = slots().map(|(cell, i)| [bit(cell, i), bit(cell, i + second(cell))]).collect();
                (field.length, field.twice) = (fit.channels().count(), true);
            }
            (_, None) => (field.length, field.places) = (sizes[0], slots().map(|(_, i)| [i; 2]).collect()),
            (scheme, Some(dai)) => {
                let two_cells = matches!(scheme, Scheme::TwoCells(_));
                room = if two_cells { sizes.map(|size| size.min(dai)) } else { [dai, 0] };
                let each = |cell: usize| if two_cells && dai == 1 { setup.blocks[cell] } else { 1 };
                let widths = [0, 1].map(|cell| room[cell] * each(cell));
                let first =
                    |event: &Event| if event.sps { widths[0] - 1 } else { event.cell * widths[0] + count(event) };
                let second = |event: &Event| if event.sps { 0 } else { each(event.cell) - 1 };
                field.places = events.iter().map(|event| [first(event), first(event) + second(event)]).collect();
                field.length = widths[0] + widths[1];
            }
        }
        for (n, event) in events.iter().enumerate().filter(|_| room[0] != usize::MAX) {
            let same = |other: &Event| other.cell == event.cell && in_order(other) == in_order(event);
            if in_order(event) >= room[event.cell] || events[..n].iter().any(same) {
                return refuse("a downlink DAI comes twice, or counts more assignments than this");
            }
        }
        Ok(if events.is_empty() && dai.is_none_or(|dai| dai == 4) { AckField::default() } else { field })
    }
}

impl AckField {
    /// What the terminal sends, o_0 lowest. A bit is ACK if it answers something, all of which was decoded.
    pub fn bits(&self, events: &[Event]) -> u64 {
        let mut answers = [Answer::Dtx; 8];
        for (event, places) in events.iter().zip(&self.places) {
            let results = [Some(event.first), event.second.or(self.twice.then_some(event.first))];
            for (&place, ack) in places.iter().zip(results).filter_map(|(place, ack)| Some((place, ack?))) {
                answers[place] = if ack && answers[place] != Answer::Nack { Answer::Ack } else { Answer::Nack };
            }
        }
        match self.by_class {
            Some(m) => word_of(
                [0, 4].map(|first| class(&answers[first..first + m])).into_iter().flat_map(|v| [v >= 2, v % 2 == 1]),
            ),
            None => word_of(answers.map(|answer| answer == Answer::Ack && !self.missed)),
        }
    }

    /// For each event of the schedule, whether each codeword must be sent again. DTX is no bits set.
    pub fn resend(&self, schedule: &[Event], heard: u64) -> Vec<[bool; 2]> {
        let acked = |cell: usize, place: usize| match self.by_class {
            None => heard >> place & 1 == 1,
            Some(_) => {
                let scheduled = schedule.iter().filter(|event| event.cell == cell).count() as u64;
                let v = 2 * (heard >> (2 * cell) & 1) + (heard >> (2 * cell + 1) & 1);
                // Four ACKs have the class of one. More ACKs than assignments show that the word is wrong.
                (v == 1 && scheduled == 4) || ((place as u64 % 4) < v && v <= scheduled)
            }
        };
        let again = |(event, places): (&Event, &[usize; 2])| {
            [!acked(event.cell, places[0]), event.second.is_some() && !acked(event.cell, places[1])]
        };
        schedule.iter().zip(&self.places).map(again).collect()
    }
}
