/* What the harnesses share. Each mends its input's checksum, or no input would get past it. */
#ifndef TESTS_FUZZ_H
#define TESTS_FUZZ_H

#include <string.h>

#include "../c/check.h"
#include "client.h"
#include "common/fields.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

/* The harness's own sums are neither worth guiding by nor checking. */
#define UNWATCHED __attribute__((no_sanitize("coverage", "address", "undefined"), noinline, unused))

UNWATCHED static uint32_t crc16(const uint8_t *bytes, size_t size) {
    uint32_t crc = 0xFFFF;
    for (size_t bit = 0; bit < 8 * size; ++bit) {
        const uint32_t in = (uint32_t)bytes[bit / 8] >> (7U - bit % 8U);
        crc = ((crc << 1U) ^ ((((crc >> 15U) ^ in) & 1U) * 0x1021U)) & 0xFFFFU;
    }
    return crc;
}

/* Frame a packet of the identifier in the first byte, around as many more as it holds.
 * Returns its size, or zero, and moves *data past what was used. */
static inline size_t frame(const uint8_t **data, const uint8_t *end, uint8_t *packet) {
    const uint32_t apid = *(*data)++ % LINK_APID_COUNT;
    const size_t size = link_packet_bytes(apid);
    if (size > 0) {
        const size_t left = (size_t)(end - *data);
        const size_t used = left < size - 8 ? left : size - 8;
        memset(packet, 0, size);
        put_whole(apid < LINK_STEP_REPORT ? apid + 0x1000 : apid, 2, packet);
        put_whole(0xC000, 2, &packet[2]);
        put_whole((uint32_t)size - 7, 2, &packet[4]);
        memcpy(&packet[6], *data, used);
        put_whole(crc16(packet, size - 2), 2, &packet[size - 2]);
        *data += used;
    }
    return size;
}

/* One step of a made-up pair, 500 m apart. */
static inline hf_input plain_input(double time_s) {
    const double angle = 1.078e-3 * time_s;
    const double c = cos(angle);
    const double s = sin(angle);
    return (hf_input){
        .time_s = time_s,
        .present = HF_SENSOR_BIT(HF_SENSOR_CHIEF_FIX) | HF_SENSOR_BIT(HF_SENSOR_RELATIVE_POSITION),
        .chief_fix_eci = {7e6 * c, 0.0, 7e6 * s, -7546.0 * s, 0.0, 7546.0 * c},
        .relative_position_eci_m = {-500.0 * s, 0.0, 500.0 * c},
    };
}

/* A flight that is trusted, and has guidance to run. */
static inline void start_flight(hf_flight *flight) {
    hf_parameters parameters = hf_parameters_default();
    parameters.navigation.convergence_time_s = 0.0;
    parameters.control.law = HF_LAW_IMPULSIVE;
    parameters.control.target_roe_m[1] = 500.0;
    CHECK(hf_flight_init(flight, &parameters) == HF_OK);
    for (int step = 0; step < 10; ++step) {
        const hf_input input = plain_input(step);
        hf_output output;
        CHECK(hf_flight_step(flight, &input, &output) == HF_OK);
    }
}

#endif
