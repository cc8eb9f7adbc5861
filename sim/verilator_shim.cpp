// Steps a device for the Rust bench, which loads this as a shared library.
// On a little-endian host a Verilator port of any width is its bytes, lowest first.
#include <cstring>
#include <mutex>

#include "Vdevice.h"

#define EXPORT extern "C" __attribute__((visibility("default")))

// Models share Verilator's default context, which threads may not change at the same time.
static std::mutex context;

// Verilator 4 wants this even of a design that never asks for the time.
double sc_time_stamp() { return 0; }

EXPORT Vdevice* device_create() {
    const std::lock_guard<std::mutex> lock(context);
    Verilated::randReset(2);
    Verilated::randSeed(1);
    return new Vdevice;
}

EXPORT void device_tick(Vdevice* device, const void* inputs, size_t input_bytes, void* before, void* after,
                        size_t output_bytes) {
    std::memcpy(&device->inputs, inputs, input_bytes);
    device->clock = 0;
    device->eval();
    std::memcpy(before, &device->outputs, output_bytes);
    device->clock = 1;
    device->eval();
    std::memcpy(after, &device->outputs, output_bytes);
}

EXPORT void device_destroy(Vdevice* device) {
    const std::lock_guard<std::mutex> lock(context);
    delete device;
}
