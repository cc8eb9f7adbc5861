/* Decodes one noisy frame in a LiteX SoC, sleeping until the core's interrupt, and prints the message. */
#include "frame.h"
#include "generated/csr.h"
#include "generated/mem.h"
#include "generated/soc.h"

#define DETECTOR ((volatile uint32_t *)HARQ_RM32_DETECTOR_BASE)
#define CONSOLE (*(volatile uint32_t *)CSR_HOST_CHARACTER_ADDR)
#define EXIT (*(volatile uint32_t *)CSR_HOST_EXIT_ADDR)

/* PicoRV32's own instruction: sleeps until an interrupt is pending, and gives all that are. */
static uint32_t wait_for_interrupts(void) {
    uint32_t pending = 0;
    __asm__ volatile(".insn r 0x0b, 4, 4, %0, x0, x0" : "=r"(pending));
    return pending;
}

static int decode(void) {
    harq_rm32_detector_result result;
    if (DETECTOR[HARQ_RM32_DETECTOR_IDENTITY / 4] != HARQ_RM32_DETECTOR_IDENTITY_VALUE) return 1;
    DETECTOR[HARQ_RM32_DETECTOR_IRQ_ENABLE / 4] = HARQ_RM32_DETECTOR_STATUS_VALID;
    if (harq_rm32_detector_send(DETECTOR, &frame) != 1) return 2;
    if (wait_for_interrupts() != 1u << HARQ_RM32_DETECTOR_INTERRUPT) return 3;
    if (!harq_rm32_detector_receive(DETECTOR, &result)) return 4;
    if (result.error || result.dtx || result.metric != FRAME_METRIC) return 5;

    for (const char *text = "decoded "; *text; text++) CONSOLE = *text;
    for (int i = 0; i < frame.k; i++) CONSOLE = '0' + (result.decoded >> i & 1);
    CONSOLE = '\n';
    return 0;
}

__attribute__((section(".start"), noreturn)) void start(void) {
    for (;;) EXIT = decode();
}
