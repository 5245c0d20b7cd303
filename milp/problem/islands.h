/* Decides which machines hold each island, and how much room its formers should keep. Private to milp/problem/. */
#ifndef RHEMS_MILP_PROBLEM_ISLANDS_H
#define RHEMS_MILP_PROBLEM_ISLANDS_H

#include "milp/problem/problem.h"

/* Call this once the machines' availability and the carriers' values are known. */
void problem_add_islands(struct problem *problem, bool live);

#endif
