use super::tables::Winner;
use crate::rtl::prelude::*;
use crate::spec::schemes::cqi_ack::CQI_BITS;

word! {
    /// A hypothesis: its pass above its lane.
    pub struct Hypothesis {
        /// The CQI, first bit lowest, up to the bits that the delta escape sets.
        pub lower: usize = 0..5,
        pub delta: usize = 5..CQI_BITS,
        pub group: usize = CQI_BITS..CQI_BITS + 3,
    }
}

word! {
    /// What a hypothesis needs to know of its request.
    pub struct Note {
        pub ack_design: usize = 0..2,
        pub schedule: usize = 2..5,
        /// The one in force.
        pub escape: usize = 5..7,
    }
}

block! {
    /// The key under which the tables have a hypothesis's meaning. No register.
    pub struct Reading {
        pub hypothesis: Net<In, Hypothesis>,
        pub note: Net<In, Note>,
        pub key: Net<Out, Winner>,
    }
}

impl Logic for Reading {
    #[hdl_gen]
    fn update(&mut self) {
        self.key.next.ack_design = self.note.val().ack_design;
        self.key.next.schedule = self.note.val().schedule;
        self.key.next.escapes = self.note.val().escape != 0;
        self.key.next.marked = (self.hypothesis.val().delta == 7)
            && ((self.note.val().escape == 2)
                || ((self.note.val().escape == 1) && (self.hypothesis.val().lower == 31)));
        self.key.next.group = self.hypothesis.val().group;
    }
}
