/* A flight in progress, sent well-framed packets of any content. It must still answer a poll. */
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    static hil_loopback loopback;
    static uint8_t reply[8192];
    static hf_flight started;
    if (!started.has_stepped) {
        start_flight(&started);
    }
    memset(&loopback, 0, sizeof loopback);
    hil_loopback_boot(&loopback, reply, sizeof reply);
    memcpy(&loopback.server.flight, &started, sizeof started);

    loopback.retained.gnss = hf_gnss_parameters_default();
    loopback.server.has_gnss =
        hf_gnss_init(&loopback.server.gnss, &loopback.retained.gnss) == HF_OK;

    uint8_t packet[LINK_MAX_PACKET_BYTES];
    for (const uint8_t *end = data + size; data < end;) {
        (void)hil_loopback_serve(&loopback, packet, frame(&data, end, packet));
    }
    const uint8_t poll = LINK_POLL;
    const uint8_t *next = &poll;
    const size_t length = hil_loopback_serve(&loopback, packet, frame(&next, next + 1, packet));
    CHECK(hil_ends_with_status(reply, length, 0));
    return 0;
}
