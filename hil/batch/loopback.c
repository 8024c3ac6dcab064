#include <string.h>

#include "client.h"

static void collect(void *context, const uint8_t *bytes, size_t size) {
    hil_loopback *loopback = context;
    if (size <= loopback->reply_capacity - loopback->reply_size) {
        memcpy(&loopback->reply[loopback->reply_size], bytes, size);
        loopback->reply_size += size;
    }
}

void hil_loopback_boot(hil_loopback *loopback, uint8_t *reply, size_t reply_capacity) {
    const link_port port = {.send = collect,
                            .context = loopback,
                            .retained = &loopback->retained,
                            .law = loopback->law};
    loopback->reply = reply;
    loopback->reply_capacity = reply_capacity;
    link_server_boot(&loopback->server, &port);
}

size_t hil_loopback_serve(hil_loopback *loopback, const uint8_t *bytes, size_t size) {
    const uint8_t *end = bytes + size;
    loopback->reply_size = 0;
    for (link_want want = LINK_WANTS_CALL; want != LINK_WANTS_BYTES;) {
        want = link_server_take(&loopback->server, &bytes, end);
        if (want == LINK_WANTS_RESET || want == LINK_WANTS_HANG) {
            hil_loopback_boot(loopback, loopback->reply, loopback->reply_capacity);
            loopback->server.is_halted = true; /* steps chained to a lost one are not taken */
        }
    }
    return loopback->reply_size;
}
