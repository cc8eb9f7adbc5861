//! The name that a mistyped one was meant to be.

use strsim::{damerau_levenshtein, jaro_winkler};

/// The nearest of `names`, unless none is anything like `text`.
pub fn nearest<'a>(text: &str, names: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let text: String = text.trim().to_lowercase().replace([' ', '-'], "_").chars().take(64).collect();
    let likeness = |name: &str| jaro_winkler(&text, name) - 0.02 * damerau_levenshtein(&text, name) as f64;
    let is_short_for = |name: &str| {
        let mut letters = name.chars();
        text.len() >= 3
            && text.chars().next() == letters.next()
            && text.chars().skip(1).all(|c| letters.any(|it| it == c))
    };
    let alike = |name: &&str| {
        jaro_winkler(&text, name) >= 0.7 || 3 * damerau_levenshtein(&text, name) <= name.len() || is_short_for(name)
    };
    names.into_iter().filter(alike).min_by(|a, b| likeness(b).total_cmp(&likeness(a)))
}

/// For the end of a message: the nearest name, or else where to find them all.
pub fn suggestion<'a>(text: &str, names: impl IntoIterator<Item = &'a str>, otherwise: &str) -> String {
    nearest(text, names).map_or_else(|| otherwise.into(), |name| format!("did you mean {name}?"))
}

/// Whether `text`, which may well be meant as it is, is just a slip of the finger away from `name`.
pub fn is_slip(text: &str, name: &str) -> bool {
    name.len() >= 4 && text.len() <= 64 && damerau_levenshtein(text, name) <= 1 + name.len() / 9
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn slips_and_short_forms_find_their_name_and_other_words_none() {
        let names = ["rm20_detector", "rm32_detector", "rm32_encoder", "message", "k", "bank", "soft_bits"];
        for (text, name) in [
            ("rm32_detecter", Some("rm32_detector")),
            ("RM32-Encoder", Some("rm32_encoder")),
            ("msg", Some("message")),
            ("bnak", Some("bank")),
            ("softbits", Some("soft_bits")),
            ("viterbi", None),
            ("", None),
        ] {
            assert_eq!(nearest(text, names), name, "{text}");
        }
    }
}
