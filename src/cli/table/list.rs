//! Lists as Python, NumPy and MATLAB print them, rewritten as values with spaces between them.

const BRACKETS: [char; 6] = ['[', ']', '(', ')', '{', '}'];

fn parts_values(c: char) -> bool {
    c.is_whitespace() || matches!(c, ',' | ';') || BRACKETS.contains(&c)
}

/// Each word, and what stands between it and the one before. Names such as `array(` and `np.float64(` are dropped.
fn words(mut text: &str) -> Vec<(&str, &str)> {
    let mut words = Vec::new();
    while let Some(start) = text.find(|c| !parts_values(c)) {
        let (gap, rest) = text.split_at(start);
        let (word, rest) = rest.split_at(rest.find(parts_values).unwrap_or(rest.len()));
        let is_name = rest.starts_with('(') && word.starts_with(|c: char| c.is_ascii_alphabetic());
        if !is_name && !word.starts_with("dtype=") {
            words.push((if words.is_empty() { "[" } else { gap }, word));
        }
        text = rest;
    }
    words
}

/// The parts of `1+2j` or `1+2i`; that of `2j` has no real one.
fn complex(word: &str) -> Option<(Option<&str>, &str)> {
    let body =
        word.strip_suffix(['j', 'i', 'J', 'I']).filter(|body| body.ends_with(|c: char| c.is_numeric() || c == '.'))?;
    let starts_part = |&(place, _): &(usize, &str)| place > 0 && !body[..place].ends_with(['e', 'E']);
    Some(match body.rmatch_indices(['+', '-']).find(starts_part) {
        Some((place, _)) => (Some(body[..place].trim_end_matches('+')), &body[place..]),
        None => (None, body),
    })
}

/// A list in the plain form.
#[derive(Debug, PartialEq)]
pub struct Plain {
    /// A complex value is its real and its imaginary part.
    pub text: String,
    pub complex: bool,
}

pub fn is_plain(text: &str) -> bool {
    text.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b' ' | b'-' | b'+' | b'e' | b'.')) && !text.contains("...")
}

pub fn plain(text: &str) -> Result<Plain, String> {
    let words = words(text);
    check(text, &words)?;
    let mut values: Vec<(&str, Option<String>)> = Vec::new();
    for (place, &(gap, word)) in words.iter().enumerate() {
        let Some((real, imaginary)) = complex(word) else {
            values.push((word, None));
            continue;
        };
        // NumPy pads the parts apart, as `1.  +2.j`, and MATLAB writes `1 + 2i`.
        let sign = values.pop_if(|(last, _)| real.is_none() && ["+", "-"].contains(last)).map(|(sign, _)| sign);
        let gap = if sign.is_some() { words[place - 1].0 } else { gap };
        let joined = real.is_none() && gap.trim().is_empty() && (sign.is_some() || imaginary.starts_with(['+', '-']));
        let real = real.or_else(|| values.pop_if(|last| joined && last.1.is_none()).map(|(real, _)| real));
        values.push((real.unwrap_or("0"), Some(format!("{}{imaginary}", sign.unwrap_or("")).replace('+', ""))));
    }
    let complex = values.iter().any(|value| value.1.is_some());
    let parts =
        values.iter().flat_map(|(real, imaginary)| [Some(*real), complex.then(|| imaginary.as_deref().unwrap_or("0"))]);
    Ok(Plain { text: parts.flatten().collect::<Vec<_>>().join(" "), complex })
}

/// Refuses what could be read in two ways, and what has lost values.
fn check(text: &str, words: &[(&str, &str)]) -> Result<(), String> {
    if text.contains("...") {
        return Err("the list was printed with \"...\" in place of values; save list(x), or use numpy.save".into());
    }
    if text.matches(['[', '(', '{']).count() != text.matches([']', ')', '}']).count() {
        return Err("the brackets do not match".into());
    }
    for (place, _) in text.match_indices('(').filter(|&(place, _)| !text[..place].ends_with(char::is_alphanumeric)) {
        let inside = &text[place + 1..];
        let (number, after) = inside.split_at(inside.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(0));
        if !number.is_empty() && after.starts_with(')') {
            return Err(format!(
                "({number:.20}) may stand for a negative number; write it as {number:.20} or -{number:.20}"
            ));
        }
    }
    let skips = |gap: &str| gap.matches([',', ';']).count() > 1;
    let gap = if text.starts_with([',', ';']) { Some(0) } else { words.iter().position(|(gap, _)| skips(gap)) };
    if let Some(place) = gap {
        return Err(format!("value {} is missing", place + 1));
    }
    let inside_complex =
        |word: &str| ["+", "-"].contains(&word) || complex(word).is_some_and(|parts| parts.0.is_none());
    let ends_line = |gap: &str| gap.contains(',') && gap.contains('\n');
    let loose =
        |(gap, word): &(&str, &str)| *gap != "," && !gap.contains(BRACKETS) && !ends_line(gap) && !inside_complex(word);
    match words.iter().position(|(gap, _)| *gap == ",").filter(|_| words.iter().any(loose)) {
        Some(place) => Err(format!(
            "\"{},{}\" could be one value or two; write numbers with a decimal point, as in \"0.5 -1.25\" or \
             \"[0.5, -1.25]\"",
            words[place - 1].1.chars().take(20).collect::<String>(),
            words[place].1.chars().take(20).collect::<String>()
        )),
        None => Ok(()),
    }
}

fn is_number(word: &str) -> bool {
    word.replace('\u{2212}', "-").parse::<f64>().is_ok() || complex(word).is_some() || ["+", "-", "..."].contains(&word)
}

/// Whether there is nothing but numbers, with whatever parts them.
pub fn is_numeric(text: &str) -> bool {
    words(text).iter().all(|(_, word)| is_number(word))
}

/// Whether it is meant as a list of numbers, though a few may be bad.
pub fn is_mostly_numeric(text: &str) -> bool {
    let words = words(text);
    5 * words.iter().filter(|(_, word)| is_number(word)).count() > 4 * words.len()
}

pub fn is_empty(text: &str) -> bool {
    words(text).is_empty()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn real_lists_in_every_spelling() {
        for text in [
            "1 -2 3 4",
            "1,-2,3,4",
            "1, -2, 3, 4,",
            "[ 1 -2\n  3  4]",
            "[1,-2,\n 3,4]",
            "(1, -2, 3, 4)",
            "[1;-2;3;4]",
            "[[1,-2], [3,4]]",
            "array([ 1, -2,  3,  4], dtype=int8)",
            "[np.int64(1), np.int64(-2), np.int64(3), np.int64(4)]",
        ] {
            assert_eq!(plain(text), Ok(Plain { text: "1 -2 3 4".into(), complex: false }), "{text}");
        }
    }

    #[test]
    fn complex_lists_in_every_spelling() {
        for (text, parts) in [
            ("1+2j -3-4i", "1 2 -3 -4"),
            ("[(1+2j), 4j, -4j, 5]", "1 2 0 4 0 -4 5 0"),
            ("[ 1.  +2.j  -3.5 -4.j ]", "1. 2. -3.5 -4."),
            ("1.5 + 2i  -3 - 4i", "1.5 2 -3 -4"),
            ("1 + 2i,-3 - 4i", "1 2 -3 -4"),
            (" (1e+00-2.5e-01j)  (1e-1+-2e0j)", "1e+00 -2.5e-01 1e-1 -2e0"),
        ] {
            assert_eq!(plain(text), Ok(Plain { text: parts.into(), complex: true }), "{text}");
        }
    }

    #[test]
    fn what_is_ambiguous_or_incomplete_is_refused() {
        for (text, words) in [
            ("0,5 1,5", "\"0,5\" could be one value or two"),
            ("[3; 0,5]", "with a decimal point"),
            ("[1 2 ... 7 8]", "in place of values"),
            ("1,2,,4", "value 3 is missing"),
            ("[1 2", "brackets do not match"),
        ] {
            assert!(plain(text).unwrap_err().contains(words), "{text}");
        }
    }
}
