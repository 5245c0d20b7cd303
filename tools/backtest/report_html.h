/* A finished backtest as one web page, with the table of results and charts over time. */
#ifndef RHEMS_TOOLS_BACKTEST_REPORT_HTML_H
#define RHEMS_TOOLS_BACKTEST_REPORT_HTML_H

#include "tools/backtest/backtest.h"

void backtest_write_html(const struct backtest *backtest, FILE *out);

#endif
