/* The flight side of the link: one flight core, driven by packets. It does no I/O of its own. */
#ifndef LINK_SERVER_H
#define LINK_SERVER_H

#include "packets.h"

/* Memory that outlives a reset. What it holds at power-on does not matter. */
typedef struct {
    uint32_t request;
    uint32_t result;
    uint32_t warm_restarts;
    uint8_t checkpoint[HF_CHECKPOINT_BYTES];
} link_retained;

typedef struct {
    void (*send)(void *context, const uint8_t *bytes, size_t size);
    uint32_t (*lap)(void);             /* the cost since the last call; may be null */
    link_resources (*resources)(void); /* may be null */
    void *context;
    link_retained *retained;
} link_port;

typedef struct {
    link_port port;
    hf_flight flight;
    hf_input inbox; /* its ages hold time tags until the step comes */
    hf_output output;
    uint32_t cost;
    bool is_halted;
    double checkpoint_due_s;
    link_message message; /* the one received, and then each reply */
    link_receiver receiver;
    link_sender sender;
    uint8_t packet[LINK_MAX_PACKET_BYTES];
} link_server;

typedef enum {
    LINK_WANTS_BYTES = 0,
    LINK_WANTS_CALL = 1, /* a packet was handled, and there may be more */
    LINK_WANTS_RESET = 2,
    LINK_WANTS_HANG = 3 /* an injected fault, for the watchdog to find */
} link_want;

/* Start warm if the retained checkpoint is sound, or else wait for LINK_START. */
void link_server_boot(link_server *server, const link_port *port);

/* Take bytes from *next on, and handle at most one packet. */
link_want link_server_take(link_server *server, const uint8_t **next, const uint8_t *end);

/* For server.c and requests.c. */
void link_server_send(link_server *server, link_apid apid, uint32_t number);
hf_status link_server_save(link_server *server);
link_want link_server_obey(link_server *server);

#endif
