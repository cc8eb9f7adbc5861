use super::*;
use crate::model::random::seeded;
use rand::Rng as _;

#[test]
fn a_clean_word_of_any_size_is_decoded_by_any_list_and_silence_is_dtx() {
    let rng = &mut seeded(1);
    for n_bits in (12..=359).step_by(7).chain(12..21) {
        let e = n_bits + 11 + (rng.random_range(0..2000) >> rng.random_range(0..6));
        let (message, list) = (Vec::from_iter((0..n_bits).map(|_| rng.random())), 1 << rng.random_range(0..4));
        let soft: Vec<i64> = encode(&message, e).unwrap().into_iter().map(|bit| if bit { -9 } else { 9 }).collect();
        assert_eq!(decode(n_bits, &soft, list), Some(Some(message)), "{n_bits} in {e}");
        assert_eq!(decode(n_bits, &vec![0; e], list), Some(None), "{n_bits} in {e}");
    }
}
