/* Lists a subframe's terminals, has the DMA send its grid, and prints each one's answer. */
#include "harq_lte_subframe_rx.h"

#define RECEIVER ((volatile uint32_t *)0x10000000)
#define CONSOLE (*(volatile uint32_t *)0x20000000)
#define EXIT (*(volatile uint32_t *)0x20000004)
#define CLOCKS ((const volatile uint32_t *)0x20000008)
/* Writing it sends so many samples of the grid. */
#define DMA (*(volatile uint32_t *)0x2000000c)

enum { N_PRB = 6, TERMINALS = 4, WORDS = 2 + 4 * TERMINALS };

/* Those of subframe.csv, and one that is silent. */
static const uint16_t resources[TERMINALS] = {3, 22, 7, 11};

static void print(const char *text) {
    while (*text) CONSOLE = *text++;
}

static int write_list(uint32_t *words) {
    static const harq_lte_subframe_rx_extent extent = {.terminals = TERMINALS, .n_prb = N_PRB};
    static const harq_lte_subframe_rx_subframe cell = {.cell_id = 150, .subframe = 4, .delta_shift = 2};
    static const harq_lte_subframe_rx_ask format_1a = {.format = 1, .strictness = 1};
    int fits = harq_lte_subframe_rx_pack_extent(&extent, words++) == 1;
    fits &= harq_lte_subframe_rx_pack_subframe(&cell, words++) == 1;
    for (unsigned n = 0; n < TERMINALS; n++) {
        const harq_lte_subframe_rx_handle handle = {n};
        const harq_lte_subframe_rx_resources listed = {.first = resources[n]};
        fits &= harq_lte_subframe_rx_pack_handle(&handle, words++) == 1;
        fits &= harq_lte_subframe_rx_pack_ask(&format_1a, words++) == 1;
        fits &= harq_lte_subframe_rx_pack_resources(&listed, words++) == 1;
        *words++ = 0;
    }
    return fits;
}

/* The clocks of the two writes for each word, without the look at STATUS that makes them safe. */
static uint32_t bare_writes(const uint32_t *words) {
    const uint32_t before = *CLOCKS;
    for (unsigned n = 0; n < WORDS; n++) {
        RECEIVER[HARQ_LTE_SUBFRAME_RX_REQUEST / 4] = words[n];
        RECEIVER[HARQ_LTE_SUBFRAME_RX_CONTROL / 4] = HARQ_LTE_SUBFRAME_RX_CONTROL_PUSH;
    }
    const uint32_t clocks = *CLOCKS - before;
    RECEIVER[HARQ_LTE_SUBFRAME_RX_CONTROL / 4] = HARQ_LTE_SUBFRAME_RX_CONTROL_RESET;
    return clocks;
}

static int receive(void) {
    const uint32_t then_samples = HARQ_LTE_SUBFRAME_RX_CONTROL_SAMPLES | HARQ_LTE_SUBFRAME_RX_CONTROL_LAST;
    uint32_t words[WORDS];
    if (!write_list(words)) return 1;
    const uint32_t bare = bare_writes(words), before = *CLOCKS;
    if (harq_lte_subframe_rx_send_words(RECEIVER, words, WORDS, then_samples) != WORDS) return 2;
    /* cppcheck-suppress unsignedLessThanZero ; the counter runs by itself */
    if (2 * (*CLOCKS - before) > 3 * bare) return 3;
    DMA = 14 * 12 * N_PRB;

    for (;;) {
        harq_lte_subframe_rx_result result;
        while (!harq_lte_subframe_rx_receive(RECEIVER, &result)) {
        }
        if (result.tlast) return result.error ? 4 : 0;
        print("terminal ");
        CONSOLE = '0' + result.handle;
        print(result.status ? ": refused\n" : !result.detected ? ": DTX\n" : result.ack ? ": ACK\n" : ": NACK\n");
    }
}

__attribute__((section(".start"), noreturn)) void start(void) {
    for (;;) EXIT = receive();
}
