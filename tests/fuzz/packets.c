/* The packet decoder, and the host's reading of replies. */
#include "fuzz.h"

enum { MOST_STEPS = 4 };

static void read_as_reply(hil_client *client, const uint8_t *bytes, size_t size) {
    static link_step_report reports[MOST_STEPS];
    static link_telemetry samples[MOST_STEPS];
    static link_event events[MOST_STEPS * HF_MAX_EVENTS];
    static link_plan plans[MOST_STEPS];
    static hf_gnss_solution solutions[MOST_STEPS];
    hil_block_log log = {
        .samples = samples, .events = events, .plans = plans, .solutions = solutions};
    CHECK(hil_decode(client, bytes, size, MOST_STEPS, reports, &log) <= MOST_STEPS);
    (void)hil_ends_with_status(bytes, size, 0);
}

/* Whatever is accepted encodes back to the same bytes. */
static void check_round_trip(const uint8_t *packet, size_t size) {
    link_receiver receiver = {0};
    link_sender sender = {0};
    link_message message;
    uint8_t again[LINK_MAX_PACKET_BYTES];
    const uint8_t *next = packet;
    if (link_receive(&receiver, &next, packet + size, &message) &&
        receiver.counts.discarded_bytes == 0) {
        CHECK(link_encode(&sender, &message, again) == size && memcmp(again, packet, size) == 0);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size) {
    hil_client client = {.expects_gnss = size % 2 == 1};
    if (size > 0 && data[0] >= 128) {
        read_as_reply(&client, &data[1], size - 1);
        return 0;
    }
    const uint8_t *end = data + size;
    for (int count = 0; count < 6 && data < end; ++count) {
        uint8_t packet[LINK_MAX_PACKET_BYTES];
        const size_t length = frame(&data, end, packet);
        if (length > 0) {
            check_round_trip(packet, length);
            read_as_reply(&client, packet, length);
        }
    }
    return 0;
}
