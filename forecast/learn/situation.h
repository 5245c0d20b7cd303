/* How things stood at each row's anchor: what all steps of one forecast share. */
#ifndef RHEMS_FORECAST_LEARN_SITUATION_H
#define RHEMS_FORECAST_LEARN_SITUATION_H

#include "forecast/learn/advice.h"

enum { RECENT_WINDOWS = 8, MAX_PEERS = 2, PEER_WINDOWS = 3, ADVISED_WINDOWS = 2 };

/* Arrays go by row. */
struct situation {
    float *recent[RECENT_WINDOWS];                  /* anomalies over the last day, the latest first */
    float *peers[MAX_PEERS * PEER_WINDOWS];         /* other carriers' loads feel the same weather */
    float *advised[ADVISER_COUNT][ADVISED_WINDOWS]; /* the advice's anomaly of late; or NULL */
    float *missed[ADVISER_COUNT]; /* by how much the latest level passed the advice and its bias */
    int peer_count;
    float *latest, *day_level, *week_level;
    float **alike; /* alike[row][i]: how much the day before row + i ran like the one before this row */
    bool guessed;  /* the latest anomaly is from the first guess */
    bool dormant;  /* it has been at zero for days */
};

struct situation situation_create(struct arena *arena, const struct subject *subject);

#endif
