//! The receiver's fitted constants. `harq-hdl sweep weights` searches for better ones.

macro_rules! weights {
    ($($(#[$doc:meta])+ $name:ident = $value:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Weights {
            $($(#[$doc])+ pub $name: i64,)*
        }

        impl Weights {
            pub const FITTED: Self = Self { $($name: $value,)* };

            #[cfg(feature = "cli")]
            pub fn each(&mut self) -> Vec<(&'static str, &mut i64)> {
                vec![$((stringify!($name), &mut self.$name),)*]
            }
        }
    };
}

weights! {
    /// Shift formats, in levels. A bin counts as noise up to this far above the geometric mean of a cover's misfits.
    noise_cut = 39,
    /// In format 0, that mean is of the weaker of each two opposite shifts.
    bare_noise_cut = 34,
    /// Up to this far above the cut, a bin counts as if it were at the cut.
    noise_reach = 4,
    /// The share that counts as interference: of the next shift, whose echoes fall here;
    next_shift = -39,
    /// of the shift before;
    previous_shift = -42,
    /// and of the cover's strongest shift.
    any_shift = -60,
    /// The first two where the next shifts are no resources, and so hold only leaks.
    spaced_shift = -25,
    /// The third, there.
    spaced_any_shift = -77,
    /// The two neighbours' share is no more than this over the weaker of them.
    further_shift = 24,
    /// The first two in format 0.
    bare_next_shift = -37,
    /// The shift before, in format 0.
    bare_previous_shift = -48,
    /// A neighbour whose message is a quarter turn from the own counts so much less, and the opposite one twice that.
    quarter_turn = -11,
    /// The share of the energy on the own shift that no message explains;
    misfit = -18,
    /// of each cover's best message there;
    rival = -50,
    /// the same with long covers, where no frequency error is tried;
    long_rival = -45,
    /// and with those in two hops, which can spare more;
    hopping_rival = -42,
    /// so much more if the bin is weaker than that, and turned as a frequency error's leak is;
    drifting_rival = 22,
    /// and of the own cover's best message, for the others.
    better_message = -33,
    /// The first two in a search, half a shift off the grid, where every terminal that is on time leaks strongly;
    searched_next_shift = 0,
    /// the shift before;
    searched_previous_shift = 0,
    /// and either, where the next shift is no resource.
    searched_spaced_shift = -25,
    /// The interference that the noise already holds;
    allowance = -5,
    /// and with idle covers on the own shift.
    spaced_allowance = 0,
    /// In eighths of a nat for each branch: the prior odds against a frequency error of 2 kHz.
    offset_odds = 30,
    /// In hundredths, a factor on the scores for the bias of a noise from 12 values;
    gain_of_12 = 107,
    /// from 24;
    gain_of_24 = 93,
    /// from more;
    gain_of_many = 91,
    /// and for a given noise, whose scores rise more slowly than it alone would allow.
    gain_of_given = 101,
    /// In hundredths, the degrees of freedom that trimming leaves of 12 values.
    freedom_of_12 = 40,
    /// Coded formats, in eighths of a nat. The lead of a word over QPSK that obeys no code;
    code_lead = 18,
    /// that of an ACK over the best candidate with a NACK;
    ack_lead = 80,
    /// that of a candidate with a frequency error over the one without;
    turn_odds = 24,
    /// and the further evidence that the own values need, without the rest of the block.
    own_margin = 24,
    /// The limit takes the words as independent tries, which they are not. It is so much lower for format 2;
    sequence_relief = 1,
    /// for format 3;
    dft_relief = 4,
    /// and for NR.
    bare_relief = 4,
    /// In levels of magnitude: the energy that undoing a delay must gain, over its standard deviation in noise.
    delay_gain = 24,
    /// The same if the query expects a delay.
    searched_delay_gain = 0,
    /// The same for undoing half a turn between the reference symbols of format 3, which then is DTX.
    spin_gain = 24,
}
