/* A finished backtest as JSON and as plain text. docs/backtest.md lists the fields. */
#ifndef RHEMS_TOOLS_BACKTEST_REPORT_H
#define RHEMS_TOOLS_BACKTEST_REPORT_H

#include <jansson.h>

#include "tools/backtest/backtest.h"

json_t *backtest_json(const struct backtest *backtest);
void backtest_write_text(const struct backtest *backtest, FILE *out);

#endif
