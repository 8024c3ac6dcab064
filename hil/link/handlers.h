/* Each handles the server's message. */
#ifndef LINK_HANDLERS_H
#define LINK_HANDLERS_H

#include "session.h"

/* steps.c */
void link_hold_measurement(link_server *server);
link_want link_take_step(link_server *server);

/* requests.c */
link_want link_obey(link_server *server);

/* radio.c */
void link_hear(link_server *server);
hf_status link_send_broadcast(link_server *server);

#endif
