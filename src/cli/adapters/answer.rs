//! From the rows that a core gives to the one that is printed.

use crate::catalog::list_cell;
use crate::spec::lte::pucch::CODE_BITS;

/// How the core's output rows become the one that is printed.
pub enum Answer {
    /// There is one, and it is printed.
    Own,
    /// There is none. These cells are printed, and the others are empty.
    Fixed(Vec<(&'static str, String)>),
    /// Each is from a query to `pucch_rx`, whose resources have these names.
    Strongest(Vec<Vec<String>>),
}

impl Answer {
    pub fn cells(self, mut rows: Vec<Vec<String>>, outputs: &[&'static str]) -> Vec<String> {
        match self {
            Self::Own => rows.remove(0),
            Self::Fixed(cells) => {
                let cell = |name: &&str| cells.iter().find(|it| it.0 == *name).map(|it| it.1.clone());
                outputs.iter().map(|name| cell(name).unwrap_or_default()).collect()
            }
            Self::Strongest(names) => strongest(rows, &names, outputs),
        }
    }
}

pub fn unheard(with_soft: bool) -> Vec<(&'static str, String)> {
    let soft = list_cell(vec![0; if with_soft { CODE_BITS } else { 0 }]);
    vec![("detected", "0".into()), ("metric", "0".into()), ("soft", soft)]
}

/// The detection with the highest metric, under its name. Two equal ones are DTX, since either may be the false one.
fn strongest(mut rows: Vec<Vec<String>>, names: &[Vec<String>], outputs: &[&'static str]) -> Vec<String> {
    let [detected, metric, resource, soft] = ["detected", "metric", "resource", "soft"]
        .map(|name| outputs.iter().position(|&output| output == name).expect("pucch_rx has the column"));
    let number = |cell: &String| cell.parse::<usize>().expect("pucch_rx prints a number there");
    let strength = |row: &Vec<String>| (row[detected] == "1").then(|| number(&row[metric]));
    let highest = rows.iter().map(strength).max().flatten();
    let winners: Vec<usize> = (0..rows.len()).filter(|&i| strength(&rows[i]) == highest).collect();
    match (highest, &winners[..]) {
        (None, _) => rows.swap_remove(0),
        (_, &[winner]) => {
            let mut row = rows.swap_remove(winner);
            row[resource] = names[winner][number(&row[resource])].clone();
            row
        }
        _ => Answer::Fixed(unheard(!rows[0][soft].is_empty())).cells(Vec::new(), outputs),
    }
}
