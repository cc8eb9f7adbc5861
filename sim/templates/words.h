/* Each function above writes one word and returns 1, or returns -1 if a value is out of its range.
 *
 * This one sends words, each as the first of a beat, until the core is not ready, and returns how many it has sent.
 * The last of `count` goes with `ending`: 0, or CONTROL_LAST, CONTROL_SAMPLES or both. */
static inline unsigned @MODULE@_send_words(volatile uint32_t *base, const uint32_t *words, unsigned count,
                                           uint32_t ending) {
    const uint32_t *word = words;
    if (count == 0) return 0;
    for (const uint32_t *last = words + count - 1; word != last; word++) {
        if (!(base[@UPPER@_STATUS / 4] & @UPPER@_STATUS_READY)) return (unsigned)(word - words);
        base[@UPPER@_REQUEST / 4] = *word;
        base[@UPPER@_CONTROL / 4] = @UPPER@_CONTROL_PUSH;
    }
    if (!(base[@UPPER@_STATUS / 4] & @UPPER@_STATUS_READY)) return count - 1;
    base[@UPPER@_REQUEST / 4] = *word;
    base[@UPPER@_CONTROL / 4] = @UPPER@_CONTROL_PUSH | ending;
    return count;
}

