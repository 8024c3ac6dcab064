/* Each handles the server's message. */
#ifndef LINK_HANDLERS_H
#define LINK_HANDLERS_H

#include "session.h"

/* steps.c */
void link_hold_measurement(link_server *server);
link_want link_take_step(link_server *server);

/* requests.c */
link_want link_obey(link_server *server);

/* receivers.c, whose every call is behind LINK_HAS_GNSS. */
void link_start_gnss(link_server *server);
void link_stop_gnss(link_server *server);
hf_status link_take_gnss_table(link_server *server);
void link_hold_gnss(link_server *server);
void link_fill_from_gnss(link_server *server);
void link_send_solution(link_server *server, double time_s);
void link_forget_gnss_input(link_server *server);

/* radio.c */
void link_hear(link_server *server);
hf_status link_send_broadcast(link_server *server);

#endif
