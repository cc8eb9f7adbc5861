//! Tables that are given at run time, and the parameter that picks among the built-in ones.

use super::*;
use crate::Engine;
use crate::catalog::{Core, Design};
use crate::model::schemes::selection::{resolve, select};
use crate::spec::schemes::indicator::Answer;
use crate::spec::schemes::selection::{Choice, states};

/// Sends the number of leading ACKs, plus `offset`.
fn leading_acks(name: &str, answers: usize, offset: u64) -> Selection {
    let rule = |state: Vec<Answer>| {
        let count = state.iter().take_while(|&&answer| answer == Answer::Ack).count() as u64;
        (state, Some(Choice::from_code((count + offset) % 16, true)))
    };
    Selection::new(name, &states(answers).map(rule).collect::<Vec<_>>()).unwrap()
}

#[test]
fn tables_given_at_run_time_work_in_hardware() {
    for lengths in [&[1][..], &[6, 3]] {
        let tables = Tables::new(lengths.iter().map(|&n| leading_acks(&format!("of_{n}"), n, 3)).collect()).unwrap();
        let designs: [Box<dyn Design>; 2] =
            [SelectorCore { tables: tables.clone() }.into(), ResolverCore { tables }.into()];
        for design in designs {
            assert_eq!(design.interface().inputs[0].required, lengths.len() > 1);
            assert!(Core::custom("mine", design).verify(Engine::Rtl).unwrap() > 100);
        }
    }
}

#[test]
fn an_impossible_list_of_tables_is_refused() {
    let refusal = |tables| Tables::new(tables).unwrap_err().to_string();
    assert!(refusal(Vec::new()).contains("there are 0 tables"));
    assert!(refusal(vec![leading_acks("a", 2, 0), leading_acks("A", 3, 0)]).contains("two tables have the name A"));
    let many = (0..18).map(|n| leading_acks(&n.to_string(), 5 + n % 2, n as u64 / 2));
    assert!(refusal(many.collect()).contains("2^17 words"));
}

#[test]
fn every_table_can_be_built_alone() {
    for table in selection::all() {
        let settings = Settings::parse(&[TABLES], &[&format!("tables={}", table.name)]).unwrap();
        assert_eq!(Tables::built_in(&settings).0.len(), 1);
    }
    assert!(TABLES.values.split(' ').all(|value| Core::new(SELECTOR.name, &[&format!("tables={value}")]).is_ok()));
}

#[test]
fn no_listed_table_acknowledges_a_lost_block() {
    for table in selection::all().iter().filter(|table| table.window.is_none()) {
        for state in states(table.answers) {
            let acked = resolve(table, select(table, &state), &vec![true; table.answers]);
            assert!(state.iter().zip(acked).all(|(&answer, ack)| answer == Answer::Ack || !ack), "{}", table.name);
        }
    }
}
