use super::words::{Bin, LEVEL_BITS, Mode, NOISE_BITS, Site, int};
use crate::rtl::parts::ram::Ram;
use crate::rtl::prelude::*;
use crate::spec::lte::pucch::receiver::{ALIKE_BITS, ALIKE_VOTES, SPARSE_LEVEL, SPARSE_ROW, SPARSE_VOTES};
use crate::spec::signal::ANGLE_BITS;

const VOTE_BITS: usize = 13;

block! {
    /// Lets the bins vote: those of a first pass on whether the antennas are alike, or all of a decoded word's on
    /// whether the block is sparse.
    pub struct Ballot {
        pub clock: Signal<In, Clock>,
        pub mode: Net<In, Mode>,
        pub start: Signal<In, Bit>,
        pub valid: Signal<In, Bit>,
        pub row: Wire<In> = Wire::new(3),
        pub site: Net<In, Site>,
        pub bin: Net<In, Bin>,
        /// A clock after the bin: it is one of those, and its row exists.
        pub present: Signal<In, Bit>,
        /// A clock later again: its size.
        pub size: Wire<In> = Wire::new(8),
        /// From the branch's third row on: the level of its mean energy, or after the first pass of its noise.
        pub level: Wire<In> = Wire::new(NOISE_BITS),
        pub alike: Signal<Out, Bit>,
        pub sparse: Signal<Out, Bit>,
        /// The first antenna's angles.
        angles: Ram<Word> = Ram::new(ALIKE_BITS, 7),
        place: Wire<Local> = Wire::new(7),
        coarse: Wire<Local> = Wire::new(ALIKE_BITS),
        angle: Reg = Reg::new(ALIKE_BITS),
        may_vote: Flag,
        between: Reg = Reg::new(ALIKE_BITS),
        before: Reg = Reg::new(ALIKE_BITS),
        change: Wire<Local> = Wire::new(ALIKE_BITS),
        wide: Vec<SignedWire<Local>> = wires(2, LEVEL_BITS),
        bar: SignedReg = SignedReg::new(LEVEL_BITS),
        voting: Flag,
        counting: Flag,
        in_favour: Flag,
        vote: SignedWire<Local> = SignedWire::new(4),
        /// One less than the sum, so that its sign is the result.
        votes: SignedReg = SignedReg::new(VOTE_BITS),
        carried: Signal<Local, Bit>,
        found_alike: Flag,
        found_sparse: Flag,
        fine_bits: Constant<Word> = constant((ANGLE_BITS - ALIKE_BITS) as u64),
        first_row: Constant<Word> = constant(SPARSE_ROW as u64),
        below_level: Constant<Int> = int(-SPARSE_LEVEL),
        against: Constant<Int> = int(-1),
        for_alike: Constant<Int> = int(ALIKE_VOTES),
        for_sparse: Constant<Int> = int(SPARSE_VOTES),
    } with {
        _sign: usize = VOTE_BITS - 1,
    }
}

impl Logic for Ballot {
    #[hdl_gen]
    fn update(&mut self) {
        self.place.next = (self.row.val() << 4) | self.site.val().shift;
        self.coarse.next = self.bin.val().angle.to_bits() >> self.fine_bits.val();
        self.angles.write_enable.next = self.valid.val() && !self.site.val().antenna;
        self.angles.write_address.next = self.place.val();
        self.angles.write_data.next = self.coarse.val();
        self.angles.read_enable.next = true;
        self.angles.read_address.next = self.place.val();
        self.angle.d.next = self.coarse.val();
        self.may_vote.d.next = self.site.val().antenna;
        if self.mode.val().decoded {
            self.may_vote.d.next = self.mode.val().has_ack && (self.row.val() >= self.first_row.val());
        }

        self.between.d.next = self.angle.q.val() - self.angles.read_data.val();
        self.voting.d.next = self.may_vote.q.val() && self.present.val();
        self.wide[0].next = self.level.val().into();
        self.bar.d.next = self.wide[0].val() + self.below_level.val();

        self.change.next = self.between.q.val() - self.before.q.val();
        self.in_favour.d.next = ((self.change.val() >> 1) == 0) || ((self.change.val() >> 1) == 7);
        self.wide[1].next = (self.size.val() << 1).into();
        if self.mode.val().decoded {
            self.in_favour.d.next = self.wide[1].val() < self.bar.q.val();
        }
        self.counting.d.next = self.voting.q.val();
        if self.voting.q.val() {
            self.before.d.next = self.between.q.val();
        }

        self.vote.next = self.against.val();
        if self.in_favour.q.val() {
            self.vote.next = self.for_alike.val();
            if self.mode.val().decoded {
                self.vote.next = self.for_sparse.val();
            }
        }
        if self.counting.q.val() {
            self.votes.d.next = self.votes.q.val() + self.vote.val();
        }
        if self.start.val() {
            self.before.d.next = 0.into();
            self.votes.d.next = self.against.val();
        }
        for sign in self._sign..(self._sign + 1) {
            self.carried.next = !self.votes.q.val().get_bit(sign);
        }
        self.found_sparse.d.next = self.mode.val().decoded && self.carried.val();
        if !self.mode.val().decoded {
            self.found_alike.d.next = self.carried.val();
        }
        self.alike.next = self.found_alike.q.val();
        self.sparse.next = self.found_sparse.q.val();
    }
}
