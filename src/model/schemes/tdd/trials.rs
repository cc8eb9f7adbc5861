//! Every setup, schedule and pattern of losses, against the two rules of the scheme.

use super::ends::Pucch;
use super::{Event, Heard, Procedure, Scheme, Setup};
use crate::model::schemes::multi_ack::Receiver;
use crate::spec::schemes::aggregation::Method;
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::multi_ack::{code, columns};
use crate::spec::schemes::selection::MISTAKEN;
use crate::spec::schemes::tdd::{Mode, NO_GRANT};
use crate::spec::word_of;
use rayon::prelude::*;
use std::collections::{BTreeMap, BTreeSet, HashMap};

/// The flaws of the standard, by which a lost block is taken as acknowledged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Flaw {
    OneAckOfFour,
    CountModuloThree,
    FourMissed,
}

/// One setup for each way that the procedure can behave: it sees the configurations only through the windows.
fn distinct() -> Vec<Procedure> {
    let key = |Procedure { setup, windows, .. }: &Procedure| {
        let [mp, ms] = windows.sizes();
        // No method changes equal windows, but `virtual` orders them by DAI.
        let method = if mp == ms && setup.method != Method::Virtual { Method::Pad } else { setup.method };
        (windows.delays.clone(), setup.cross && ms > 0, setup.mode as usize, method as usize, setup.moved as usize)
    };
    Procedure::all().map(|procedure| (key(&procedure), procedure)).collect::<BTreeMap<_, _>>().into_values().collect()
}

/// Each subset of the subframes, with each PCell subframe or none as the semi-persistent one.
fn schedules(procedure: &Procedure) -> Vec<Vec<Event>> {
    let (timeline, mut all) = (procedure.timeline(), Vec::new());
    // Multi-ACK's long window goes by DAI alone, so it matters only how many subframes there are.
    let by_count = procedure.setup.mode == Mode::MultiAck && timeline.len() > 4;
    for subset in (0..1_usize << timeline.len()).filter(|subset| !by_count || (subset + 1).is_power_of_two()) {
        let event = |(n, &(cell, subframe)): (usize, &(usize, usize))| {
            let second = (procedure.setup.blocks[cell] == 2).then_some(true);
            // Two CCEs apart, so that no two assignments share a resource.
            let event = Event { cell, subframe, dai: 1, cce: 2 * n + 5, tpc: 2, sps: false, first: true, second };
            (subset >> n & 1 == 1).then_some(event)
        };
        let events: Vec<Event> = timeline.iter().enumerate().filter_map(event).collect();
        for sps in (0..=events.len()).filter(|&n| events.get(n).is_none_or(|event| event.cell == 0)) {
            let mut schedule = events.clone();
            schedule.iter_mut().enumerate().for_each(|(n, event)| event.sps = n == sps);
            procedure.count_dai(&mut schedule).unwrap();
            all.push(schedule);
        }
    }
    all
}

/// Calls `visit` with each way for the events to fare; `None` is a missed assignment.
fn each_fate(schedule: &[Event], fates: &mut Vec<Option<Event>>, visit: &mut dyn FnMut(&[Option<Event>])) {
    let Some(&event) = schedule.get(fates.len()) else { return visit(fates) };
    let decoded = (0..if event.second.is_some() { 4 } else { 2 })
        .map(|n| Some(Event { first: n & 1 == 1, second: event.second.map(|_| n & 2 == 2), ..event }));
    for fate in decoded.chain((!event.sps).then_some(None)) {
        fates.push(fate);
        each_fate(schedule, fates, visit);
        fates.pop();
    }
}

/// The flaw that accounts for a false ACK in `window`, if one does.
fn excuse(procedure: &Procedure, fates: &[Option<Event>], request: bool, window: usize) -> Option<Flaw> {
    let received: Vec<Event> = fates.iter().flatten().copied().collect();
    let (acks, missed) = (received.iter().filter(|event| event.all_decoded()).count(), fates.len() - received.len());
    let response = procedure.respond(&received, false).unwrap();
    match procedure.scheme {
        Scheme::MultiAck => (fates.len() > 4 && missed >= 4).then_some(Flaw::FourMissed),
        _ if request => (acks > 0 && (fates.len() - acks).is_multiple_of(3)).then_some(Flaw::CountModuloThree),
        Scheme::Bundled => (missed > 0 && missed % 4 == 0 && !response.missed).then_some(Flaw::FourMissed),
        _ => (response.states[window] == MISTAKEN && procedure.setup.mode == Mode::TwoCells)
            .then_some(Flaw::OneAckOfFour),
    }
}

/// Checks one schedule, and returns the flaws that showed.
fn check(procedure: &Procedure, schedule: &[Event]) -> BTreeSet<Flaw> {
    let Ok(listening) = procedure.listen(schedule) else {
        assert_eq!((procedure.setup.mode, procedure.lengths()[0], schedule.len()), (Mode::MultiAck, 4, 3));
        return BTreeSet::new();
    };
    let (slots, window) = (procedure.bundle(schedule).unwrap().slots, listening.scheduled.len());
    let words = (window > 0).then(|| Receiver::new(&code(columns(window)), &listening.scheduled, false).hypotheses);
    let full = schedule.len() == procedure.timeline().len();
    let (mut flaws, mut verdicts) = (BTreeSet::new(), HashMap::new());
    each_fate(schedule, &mut Vec::new(), &mut |fates| {
        let received: Vec<Event> = fates.iter().flatten().copied().collect();
        for request in [false, true] {
            // Rule 1: `respond` sees only what was received, and panics if it needs any other resource.
            let heard = match procedure.respond(&received, request).unwrap().pucch {
                None => Heard::Nothing,
                Some(Pucch { codeword: Some(word), resource, .. }) => {
                    // Only a terminal that has nothing but its semi-persistent PDSCH goes where nobody listens.
                    if listening.resources[0] != Some(resource) {
                        assert!(received.len() == 1 && received[0].sps);
                        continue;
                    }
                    let (_, report) = words.iter().flatten().find(|(other, _)| *other == word).unwrap();
                    Heard::Acks(word_of(report.state.iter().map(|&answer| answer == Answer::Ack)))
                }
                Some(pucch) if request => Heard::Request(pucch.two_bits()),
                Some(pucch) => {
                    let channel = listening.resources.iter().position(|&resource| resource == Some(pucch.resource));
                    // Only a bundle that lacks its last assignment goes where nobody listens.
                    assert!(channel == Some(pucch.channel) || (procedure.lengths() == [0, 0] && fates.contains(&None)));
                    channel.map_or(Heard::Nothing, |channel| Heard::Channel(channel, pucch.two_bits()))
                }
            };
            // Rule 2.
            let resend = verdicts.entry(heard).or_insert_with(|| procedure.resend(schedule, heard).unwrap());
            for (n, (fate, again)) in fates.iter().zip(&*resend).enumerate() {
                let lost = fate.map_or([true, schedule[n].second.is_some()], |e| [!e.first, e.second == Some(false)]);
                if (lost[0] && !again[0]) || (lost[1] && !again[1]) {
                    let flaw = excuse(procedure, fates, request, slots[n].0);
                    flaws.insert(
                        flaw.unwrap_or_else(|| panic!("{procedure:?}\n{schedule:?}\n{fates:?}\nsr: {request}")),
                    );
                }
            }
            // Resending everything would keep both rules. Some tables do lose ACKs of a window that is not full.
            let faultless = full && fates.iter().all(|fate| fate.is_some_and(|event| event.all_decoded()));
            assert!(!faultless || !resend.as_flattened().contains(&true), "{procedure:?}\n{schedule:?}");
        }
    });
    flaws
}

/// The same on the PUSCH, with the schedule's own DAI and without a grant.
fn check_on_pusch(procedure: &Procedure, schedule: &[Event]) -> BTreeSet<Flaw> {
    let on_scell = schedule.iter().filter(|event| event.cell == 1).count();
    let (own_dai, mut flaws) = ((on_scell.max(schedule.len() - on_scell) + 3) % 4 + 1, BTreeSet::new());
    for (dai, expected) in [own_dai, NO_GRANT].map(|dai| (dai, procedure.ack_field(schedule, dai).unwrap())) {
        each_fate(schedule, &mut Vec::new(), &mut |fates| {
            let received: Vec<Event> = fates.iter().flatten().copied().collect();
            let sent = procedure.ack_field(&received, dai).unwrap();
            assert!(sent.length == expected.length || received.is_empty(), "{procedure:?}\n{fates:?}");
            // Under another mask the receiver hears DTX.
            let heard = if sent.n_bundled % 4 == expected.n_bundled % 4 { sent.bits(&received) } else { 0 };
            let (resend, missed) = (expected.resend(schedule, heard), fates.len() - received.len());
            for (n, (fate, again)) in fates.iter().zip(&resend).enumerate() {
                let lost = fate.map_or([true, schedule[n].second.is_some()], |e| [!e.first, e.second == Some(false)]);
                if (lost[0] && !again[0]) || (lost[1] && !again[1]) {
                    flaws.insert(match (procedure.scheme, missed) {
                        (Scheme::TwoCells(_), 3..) => Flaw::OneAckOfFour,
                        (Scheme::Bundled, 4 | 8) => Flaw::FourMissed,
                        _ => panic!("{procedure:?}\n{schedule:?}\n{fates:?}\nul_dai: {dai}"),
                    });
                }
            }
            let faultless = fates.iter().all(|fate| fate.is_some_and(|event| event.all_decoded()));
            assert!(!faultless || !resend.as_flattened().contains(&true), "{procedure:?}\n{schedule:?}\n{dai}");
        });
    }
    flaws
}

#[test]
fn on_the_pusch_every_good_window_is_acknowledged_and_no_lost_block_but_for_two_flaws() {
    let is_standard = |it: &Procedure| it.setup.method == Method::Pad && it.setup.mode != Mode::MultiAck;
    let procedures: Vec<Procedure> = distinct().into_iter().filter(is_standard).flat_map(with_blocks).collect();
    assert_eq!(all_flaws(&procedures, check_on_pusch), [Flaw::OneAckOfFour, Flaw::FourMissed].into());
}

fn with_blocks(procedure: Procedure) -> impl Iterator<Item = Procedure> {
    // Longer windows AND their codewords before anything else.
    let short = procedure.timeline().len() <= 4;
    let blocks = if short { &[[1, 1], [1, 2], [2, 1], [2, 2]][..] } else { &[[1, 1]] };
    blocks.iter().map(move |&blocks| Procedure::new(Setup { blocks, ..procedure.setup }).unwrap())
}

fn all_flaws(procedures: &[Procedure], check: fn(&Procedure, &[Event]) -> BTreeSet<Flaw>) -> BTreeSet<Flaw> {
    let each =
        |procedure| schedules(procedure).into_par_iter().flat_map_iter(move |schedule| check(procedure, &schedule));
    procedures.par_iter().flat_map(each).collect()
}

#[test]
fn no_unknown_resource_and_no_false_ack_but_for_the_three_flaws() {
    let procedures: Vec<Procedure> = distinct().into_iter().flat_map(with_blocks).collect();
    assert_eq!(all_flaws(&procedures, check), [Flaw::OneAckOfFour, Flaw::CountModuloThree, Flaw::FourMissed].into());
}
