/* Decodes one noisy frame through the generated header, and prints the message. */
#include "frame.h"

#define DETECTOR ((volatile uint32_t *)0x10000000)
#define CONSOLE (*(volatile uint32_t *)0x20000000)
#define EXIT (*(volatile uint32_t *)0x20000004)

/* 32 does not fit six bits. */
static const harq_rm32_detector_request too_loud = {.k = 11, .soft = {32}};

static int decode(void) {
    harq_rm32_detector_result result;
    if (DETECTOR[HARQ_RM32_DETECTOR_IDENTITY / 4] != HARQ_RM32_DETECTOR_IDENTITY_VALUE) return 1;
    if (harq_rm32_detector_send(DETECTOR, &too_loud) != -1) return 2;
    if (harq_rm32_detector_send(DETECTOR, &frame) != 1) return 3;
    while (!harq_rm32_detector_receive(DETECTOR, &result)) {
    }
    if (result.error || result.dtx || result.metric != FRAME_METRIC) return 4;

    for (const char *text = "decoded "; *text; text++) CONSOLE = *text;
    for (int i = 0; i < frame.k; i++) CONSOLE = '0' + (result.decoded >> i & 1);
    CONSOLE = '\n';
    return 0;
}

__attribute__((section(".start"), noreturn)) void start(void) {
    for (;;) EXIT = decode();
}
