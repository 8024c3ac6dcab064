/* What the flight side of the link holds, and what its parts all do with it. */
#ifndef LINK_SESSION_H
#define LINK_SESSION_H

#include "packets.h"
#include "user_law.h"

/* Memory that outlives a reset. What it holds at power-on does not matter. */
typedef struct {
    uint32_t request; /* the last one carried out */
    uint32_t result;
    uint32_t newest;  /* of the numbers that have come */
    uint32_t missing; /* a bit for each of the numbers before that which has not */
    uint32_t warm_restarts;
    uint32_t has_snapshot; /* or else the room holds a checkpoint, which a host may have sent */
    union {
        hf_snapshot snapshot;
        uint8_t checkpoint[HF_CHECKPOINT_BYTES];
    };
#if LINK_HAS_GNSS
    hf_gnss_parameters gnss; /* zeros while there are none */
#endif
} link_retained;

typedef struct {
    void (*send)(void *context, const uint8_t *bytes, size_t size);
    uint32_t (*lap)(void);             /* the cost since the last call; may be null */
    link_resources (*resources)(void); /* may be null */
    void *context;
    link_retained *retained;
    link_law law; /* null, unless a user's is built in */
} link_port;

typedef struct {
    link_port port;
    hf_flight flight;
    hf_history history; /* as last read, since the flight's own may be damaged until it steps */
    hf_input inbox;     /* its ages hold time tags until the step comes */
    hf_output output;
    uint32_t cost;
    uint32_t law_cost; /* the part of it that was the user's law's */
    bool is_halted;
    double checkpoint_due_s;
    link_message message; /* the one received, and then each reply */
    link_receiver receiver;
    link_sender sender;
#if LINK_HAS_GNSS
    bool has_gnss;
    link_gnss_input raw;
    hf_gnss_solution solution;
    hf_gnss gnss;
#endif
} link_server;

typedef enum {
    LINK_WANTS_BYTES = 0,
    LINK_WANTS_CALL = 1, /* a packet was handled, and there may be more */
    LINK_WANTS_RESET = 2,
    LINK_WANTS_HANG = 3 /* an injected fault, for the watchdog to find */
} link_want;

/* Send the server's message. */
void link_reply(link_server *server, link_apid apid, uint32_t number);

/* Write what a warm restart needs to the retained memory. The flight must be sound. */
void link_save(link_server *server);

#endif
