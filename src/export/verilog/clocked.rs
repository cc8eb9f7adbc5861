//! A module's registers as one `always` block: assignments that share a guard share its `if`, and a state machine is
//! a `case`.

use super::text::indented;

/// A condition, as it is printed.
#[derive(Clone, PartialEq)]
pub struct Test {
    pub text: String,
    pub negated: String,
    /// The net and the value, if it asks for a state of an enumeration.
    pub state: Option<(String, String)>,
}

enum Statement {
    Set { register: usize, text: String },
    If { test: Test, then: Statements, otherwise: Statements },
}

#[derive(Default)]
pub struct Statements(Vec<Statement>);

impl Statements {
    /// Adds an assignment, under tests that each hold or fail. It overrides the earlier ones to its register.
    pub fn add(&mut self, guards: &[(Test, bool)], register: usize, text: String) {
        let Some(((wanted, holds), inner)) = guards.split_first() else {
            return self.0.push(Statement::Set { register, text });
        };
        // Non-blocking assignments to different registers may come in any order.
        let free = self.0.iter().rposition(|statement| statement.sets(register)).unwrap_or(0);
        let shares = |statement: &Statement| matches!(statement, Statement::If { test, .. } if test == wanted);
        let place = self.0[free..].iter().position(shares).map_or(self.0.len(), |place| free + place);
        if place == self.0.len() {
            self.0.push(Statement::If { test: wanted.clone(), then: Self::default(), otherwise: Self::default() });
        }
        if let Statement::If { then, otherwise, .. } = &mut self.0[place] {
            if *holds { then } else { otherwise }.add(inner, register, text);
        }
    }

    /// What follows `if (...)`, a label or `always @(...)`.
    pub fn block(&self) -> String {
        match &self.0[..] {
            [] => " ;".into(),
            [Statement::Set { text, .. }] => format!(" {text}"),
            _ => format!(" begin\n{}\nend", indented(&self.lines())),
        }
    }

    fn lines(&self) -> String {
        let (mut lines, mut rest) = (Vec::new(), &self.0[..]);
        while let Some(first) = rest.first() {
            let (text, taken) = case(rest).unwrap_or_else(|| (first.text(), 1));
            lines.push(text);
            rest = &rest[taken..];
        }
        lines.join("\n")
    }
}

impl Statement {
    fn sets(&self, wanted: usize) -> bool {
        match self {
            Statement::Set { register, .. } => *register == wanted,
            Statement::If { then, otherwise, .. } => then.0.iter().chain(&otherwise.0).any(|one| one.sets(wanted)),
        }
    }

    fn text(&self) -> String {
        match self {
            Statement::Set { text, .. } => text.clone(),
            Statement::If { test, then, otherwise } => match (&then.0[..], &otherwise.0[..]) {
                (_, []) => format!("if ({}){}", test.text, then.block()),
                ([], _) => format!("if ({}){}", test.negated, otherwise.block()),
                (_, [Statement::If { .. }]) => {
                    format!("if ({}){}\nelse {}", test.text, then.block(), otherwise.lines())
                }
                _ => format!("if ({}){}\nelse{}", test.text, then.block(), otherwise.block()),
            },
        }
    }

    /// The net, the state, and what happens in it and in the others.
    fn arm(&self) -> Option<(&str, &str, &Statements, &Statements)> {
        let Statement::If { test: Test { state: Some((net, state)), .. }, then, otherwise } = self else { return None };
        Some((net, state, then, otherwise))
    }
}

/// A `case` for the tests of one net's states that open `statements`, and how many statements it stands for.
/// They are either one chain of `else if`, or several without an `else`.
fn case(statements: &[Statement]) -> Option<(String, usize)> {
    let (net, state, then, mut default) = statements[0].arm()?;
    let (mut arms, mut taken) = (vec![(state, then)], 1);
    let chained = !default.0.is_empty();
    loop {
        let next = if chained { default.0.first().filter(|_| default.0.len() == 1) } else { statements.get(taken) };
        let Some((other, state, then, otherwise)) = next.and_then(Statement::arm) else { break };
        if other != net || arms.iter().any(|(seen, _)| *seen == state) || !(chained || otherwise.0.is_empty()) {
            break;
        }
        arms.push((state, then));
        default = otherwise;
        taken += usize::from(!chained);
    }
    let several = arms.len() > 1;
    arms.push(("default", default));
    let arms: Vec<String> = arms.iter().map(|(label, then)| format!("{label}:{}", then.block())).collect();
    several.then(|| (format!("case ({net})\n{}\nendcase", indented(&arms.join("\n"))), taken))
}
