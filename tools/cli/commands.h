/* All subcommands of `rhems`. Each is defined in the file of its name. */
#ifndef RHEMS_TOOLS_CLI_COMMANDS_H
#define RHEMS_TOOLS_CLI_COMMANDS_H

#include "tools/cli/command.h"

/* In offline/: these work on files, and open no connection. */
extern const struct command backtest_command;
extern const struct command bill_command;
extern const struct command check_command;
extern const struct command design_command;
extern const struct command export_command;
extern const struct command fit_command;
extern const struct command forecast_command;
extern const struct command init_command;
extern const struct command plan_command;
extern const struct command profiles_command;
extern const struct command report_command;
extern const struct command scada_command;
extern const struct command series_command;

/* In field/: these work with devices, which may be real, simulated or recorded. */
extern const struct command hil_command;
extern const struct command probe_command;
extern const struct command replay_command;
extern const struct command run_command;
extern const struct command sim_command;
extern const struct command status_command;

#endif
