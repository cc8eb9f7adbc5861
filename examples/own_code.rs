//! A code of your own through encoder, spreader, despreader and bank, in the rust-hdl simulator.
//!
//! Run it with `cargo run --example own_code`. `examples/embed.rs` shows blocks inside a larger design.

use harq_hdl::blocks::{Despreader, Encoder, SerialBank, Spreader};
use harq_hdl::{Code, Error};
use rust_hdl::prelude::*;

fn decode_all() -> Result<Vec<u64>, Error> {
    let hamming = Code::from_text(&["1000110", "0100101", "0010011", "0001111"])?;
    let (mut encoder, mut spreader) = (Encoder::<4, 7>::new(&hamming)?, Spreader::new(8)?);
    let (mut despreader, mut bank) = (Despreader::<2, 6>::new(8)?, SerialBank::<4, 6>::new(&hamming, 4)?);
    (encoder.k.next, bank.k.next) = (4.into(), 4.into());
    (spreader.length.next, spreader.index.next) = (8.into(), 5.into());
    (despreader.length.next, despreader.index.next) = (8.into(), 5.into());
    (encoder.in_valid.next, spreader.out_ready.next, bank.out_ready.next) = (true, true, true);

    let (mut messages, mut sent, mut received, mut decoded) = (0, 0, 0, Vec::new());
    for clock in 0..1000 {
        // The spreader takes a codeword bit by bit. The channel inverts every chip of one bit in each word.
        encoder.message.next = bits(messages % 16);
        encoder.out_ready.next = spreader.in_ready.val() && sent % 7 == 6;
        spreader.in_valid.next = encoder.out_valid.val();
        spreader.data.next = encoder.codeword.val().get_bit(sent % 7);
        despreader.in_valid.next = spreader.out_valid.val();
        despreader.in_last.next = spreader.out_last.val();
        despreader.soft_value.next = signed(if spreader.chip.val() ^ (sent % 7 == 3) { -1 } else { 1 });
        despreader.out_ready.next = bank.in_ready.val();
        bank.in_valid.next = despreader.out_valid.val();
        bank.in_last.next = received % 7 == 6;
        bank.soft_value.next = despreader.symbol.val();

        macro_rules! settle {
            ($level:expr, $($block:ident),+) => {$(
                ($block.clock.next, $block.reset.next) = ($level.into(), clock == 0);
                assert!(simulate(&mut $block, 10));
            )+};
        }
        settle!(false, encoder, spreader, despreader, bank);
        if clock > 0 {
            messages += u64::from(encoder.in_ready.val());
            sent += usize::from(spreader.in_valid.val() && spreader.in_ready.val());
            received += usize::from(bank.in_valid.val() && bank.in_ready.val());
            decoded.extend(bank.out_valid.val().then(|| bank.decoded.val().to_u64()));
        }
        settle!(true, encoder, spreader, despreader, bank);
    }
    Ok(decoded.into_iter().take(16).collect())
}

fn main() -> Result<(), Error> {
    println!("{:?}", decode_all()?);
    Ok(())
}

#[test]
fn every_message_survives_a_wrong_bit() {
    assert_eq!(decode_all().unwrap(), Vec::from_iter(0..16));
}
