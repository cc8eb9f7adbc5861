/* The message 10110011101, with noise that has turned 4 of the signs. */
#include "harq_rm32_detector.h"

#define FRAME_METRIC 233

static const harq_rm32_detector_request frame = {
    .k = 11,
    .threshold = 100,
    .soft = {2, -8, 0, 2, -1, -10, -7, -12, 0, -14, -2, -8, -13, 2, -11, 5,
             -10, -6, -8, 9, -2, -17, 0, 19, 15, 14, 4, -21, 7, 12, -11, -5},
};
