/* The ways to move a carrier's balance, each with its room and its price. Private to controller/dispatch/. */
#ifndef RHEMS_CONTROLLER_DISPATCH_LEVERS_H
#define RHEMS_CONTROLLER_DISPATCH_LEVERS_H

#include "controller/dispatch/guide.h"

#define BALANCE_TOLERANCE_KW 0.01

/* A machine moved for a carrier that is not its own. No other carrier may then move it back. */
struct loan {
    short carrier, direction; /* of its setpoints; 0: it was not */
};

struct dispatch {
    const struct view *view;
    const struct guide *guide;
    const bool *winding_down;
    struct orders *orders;
    double *flow_kw; /* by network */
    double dumped_kw[SITE_MAX_CARRIERS];
    double excess_kw[SITE_MAX_CARRIERS]; /* supply less demand */
    struct loan loans[SITE_MAX_MACHINES];
    bool may_pass_peak, may_move_machines, may_overrule;
};

enum lever_kind { LEVER_NONE, LEVER_NETWORK, LEVER_STORAGE, LEVER_RENEWABLE, LEVER_DUMP, LEVER_MACHINE };

struct lever {
    enum lever_kind kind;
    int index, part;
    double room_kw;        /* of the carrier, always positive */
    double price;          /* for each of those kWh */
    bool lent;             /* the carrier is not one that the machine's setpoints are for */
    struct part_order end; /* a machine's setpoints with all the room used */
};

/* `direction` is 1 for more supply and -1 for less. */
struct lever cheapest_lever(const struct dispatch *dispatch, int carrier, int direction);
void lever_pull(struct dispatch *dispatch, const struct lever *lever, int carrier, int direction, double amount_kw);

/* What a renewable will give under its limit. */
double renewable_output_kw(const struct dispatch *dispatch, int renewable);

#endif
