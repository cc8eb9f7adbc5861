//! The receiver's fitted constants. `harq-hdl sweep weights` searches for better ones.

/// Each weight has its value, and the step by which the search moves it. A step is towards more ACKs.
macro_rules! weights {
    ($($(#[$doc:meta])+ $name:ident = $value:literal by $step:literal,)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub struct Weights {
            $($(#[$doc])+ pub $name: i64,)*
        }

        impl Weights {
            pub const FITTED: Self = Self { $($name: $value,)* };
        }

        #[cfg(feature = "cli")]
        impl Weights {
            pub const STEPS: &[(&str, i64)] = &[$((stringify!($name), $step),)*];

            pub fn values(self) -> Vec<i64> {
                vec![$(self.$name,)*]
            }

            /// With more on the weight at that place.
            pub fn plus(mut self, place: usize, more: i64) -> Self {
                *[$(&mut self.$name,)*][place] += more;
                self
            }
        }
    };
}

weights! {
    /// Shift formats, in levels. A misfit counts as noise up to this far above the geometric mean of a cover's.
    noise_cut = 34 by -1,
    /// Up to this far above the cut, it counts as if it were at the cut.
    noise_reach = 16 by -1,
    /// A bin whose best message is this far above the cut holds a terminal.
    occupied = 17 by -1,
    /// The share that counts as interference: of the next shift, whose echoes fall here;
    next_shift = -36 by -3,
    /// of the shift before;
    previous_shift = -60 by -3,
    /// of either in a search, half a shift off the grid, where every terminal that is on time leaks strongly;
    searched_shift = 17 by -3,
    /// and of the cover's strongest shift;
    any_shift = -60 by -3,
    /// the same with long covers, where no frequency error is tried.
    long_any_shift = -74 by -3,
    /// The neighbours' share where the next shifts are no resources, and so hold only leaks;
    spaced_shift = -21 by -3,
    /// that in a search;
    searched_spaced_shift = -13 by -3,
    /// and the strongest shift's there.
    spaced_any_shift = -78 by -3,
    /// The two neighbours' share is no more than this over the weaker of them.
    further_shift = 27 by -2,
    /// A neighbour whose message is a quarter turn from the own counts so much less, and the opposite one twice that.
    quarter_turn = -21 by -1,
    /// The share of the energy on the own shift that no message explains;
    misfit = -15 by -3,
    /// of the best message there on a cover that is no resource;
    idle_cover = -30 by -3,
    /// and on one that is;
    rival = -64 by -3,
    /// the same at another frequency in NR, whose symbols alternate;
    alternating_rival = -22 by -3,
    /// and with long covers;
    long_rival = -47 by -3,
    /// so much more if the bin is weaker than that, and turned as a frequency error's leak is;
    drifting_rival = 18 by -1,
    /// and of the own cover's best message, for the others.
    better_message = -30 by -3,
    /// The interference that the noise already holds;
    allowance = -17 by 1,
    /// and with idle covers on the own shift.
    spaced_allowance = -1 by 1,
    /// In eighths of a nat: the prior odds against a frequency error of 2 kHz;
    offset_odds = 17 by 4,
    /// and more for each branch, which may pick its own message there.
    branch_odds = 18 by 1,
    /// The limit is so much lower;
    shift_relief = 1 by 1,
    /// and for four antennas so much more, as they count as alike when any two are.
    alike_relief = 14 by 1,
    /// In hundredths, a factor on the scores for the bias of a measured noise;
    gain = 88 by 1,
    /// the same in format 0;
    bare_gain = 108 by 1,
    /// and for a given noise, whose scores rise more slowly than it alone would allow.
    given_gain = 102 by 1,
    /// Coded formats: the last factor again;
    coded_given_gain = 107 by 1,
    /// and the one on what a word's bits are worth, as a long word has nearer neighbours.
    bits_gain = 133 by -4,
    /// In eighths of a nat. A word that only its own values show must lead QPSK that obeys no code by so much,
    own_lead = 22 by -4,
    /// and pass the limit by so much.
    own_margin = 24 by -4,
    /// The lead of a word that stands out of the whole block, in format 2;
    sequence_lead = -37 by -4,
    /// in format 3;
    dft_lead = -5 by -4,
    /// and in NR.
    bare_lead = -47 by -4,
    /// The limit takes the words as independent tries, which they are not. It is so much lower for format 2;
    sequence_relief = 3 by 1,
    /// for format 3;
    dft_relief = 4 by 1,
    /// and for NR.
    bare_relief = -5 by 1,
    /// The lead of an ACK over the best candidate with a NACK;
    ack_lead = 148 by -8,
    /// and that of a candidate that turns over the one that does not.
    turn_odds = 90 by 8,
    /// In levels of magnitude: the energy that undoing a delay must gain, over its standard deviation in noise.
    delay_gain = 24 by -2,
    /// The same if the query expects a delay.
    searched_delay_gain = 0 by -2,
    /// The same for undoing half a turn between the reference symbols of format 3, which then is DTX.
    spin_gain = 24 by 2,
}
