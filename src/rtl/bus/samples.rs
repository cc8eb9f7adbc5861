use crate::rtl::datapath::Queue;
use crate::rtl::prelude::*;
use crate::spec::registers::QUEUED_WORDS;

datapath! {
    /// Joins the words that a CPU writes and a stream of samples. The words wait in a queue, so that a slot's list can
    /// be written while the grid before is still arriving.
    pub struct SamplePort {
        pub reset: Signal<In, Bit>,
        pub pushed: Signal<In, Bit>,
        pub pushed_word: Wire<In> = Wire::new(32),
        pub pushed_last: Signal<In, Bit>,
        /// A packet of samples follows the word; `pushed_last` is then for the last of those.
        pub hands_over: Signal<In, Bit>,
        pub sample_valid: Signal<In, Bit>,
        pub sample_last: Signal<In, Bit>,
        pub core_ready: Signal<In, Bit>,
    } -> {
        pub room: Signal<Out, Bit> = room,
        pub sample_ready: Signal<Out, Bit> = streaming & core_ready,
        /// The core is offered the sample, and not `word`.
        pub streaming: Signal<Out, Bit> = streaming,
        pub valid: Signal<Out, Bit> = valid,
        pub word: Wire<Out> = word,
        pub last: Signal<Out, Bit> = streaming.select(sample_last & ends.hold(!streaming), ends & !is_followed),
    } where {
        let entry = [pushed_word, pushed_last, hands_over];
        let queue = Queue::new("words", &entry, QUEUED_WORDS, 1);
        let ([word, ends, is_followed], room) = ([0, 1, 2].map(|n| queue.head[n]), queue.room);
        let state = State::new("streaming", Span::FLAG, 0.into()).with_reset();
        let (streaming, valid) = (state.now, state.now.select(sample_valid, queue.valid));
        let taken = (valid & core_ready).steady();
        state.set(taken.select(streaming.select(!sample_last, is_followed), streaming));
        queue.close(pushed & room, &entry, taken & !streaming);
    }
}
