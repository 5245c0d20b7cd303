#include "tools/cli/command.h"

#include <errno.h>
#include <libgen.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/json.h"
#include "common/number.h"
#include "common/text.h"
#include "milp/model/formulation.h"

static atomic_bool stop_requested;

void usage_error(struct invocation *call, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "rhems %s: ", call->command->name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    call->wrong = true;
}

static void print_help(const struct command *command)
{
    printf("Usage: rhems %s %s [options]\n\n%s\n\nOptions:\n", command->name, command->operand, command->summary);
    for (const struct command_option *option = command->options; option->name; option++) {
        int width = printf("  %s %s", option->name, option->value ? option->value : "");
        printf("%*s%s\n", width < 23 ? 24 - width : 1, "", option->help);
    }
    printf("  %-22s%s\n", "--help", "print this");
    printf("\nExample:\n  %s\n", command->example);
}

static int find_option(const struct command *command, const char *name, size_t length)
{
    for (int i = 0; command->options[i].name; i++)
        if (strlen(command->options[i].name) == length && !strncmp(command->options[i].name, name, length))
            return i;
    return -1;
}

/* Returns how many further arguments the option took. */
static int take_option(struct invocation *call, const char *argument, const char *following)
{
    const struct command_option *options = call->command->options;
    const char *equals = strchr(argument, '=');
    int index = find_option(call->command, argument, strcspn(argument, "="));
    if (index < 0) {
        struct nearest_word nearest = {.word = argument};
        nearest_word_consider(&nearest, "--help");
        for (int i = 0; options[i].name; i++)
            nearest_word_consider(&nearest, options[i].name);
        usage_error(call, "unknown option %s; the nearest is %s", argument, nearest.best);
    } else if (call->values[index]) {
        usage_error(call, "%s is given twice", options[index].name);
    } else if (!options[index].value && equals) {
        usage_error(call, "%s takes no value", options[index].name);
    } else if (options[index].value && !equals && !following) {
        usage_error(call, "%s needs a value: %s", argument, options[index].value);
    } else {
        call->values[index] = !options[index].value ? "" : (equals ? equals + 1 : following);
        return options[index].value && !equals;
    }
    return 0;
}

int command_invoke(const struct command *command, int count, char **arguments)
{
    struct invocation call = {.command = command};
    for (int i = 0; i < count && !call.wrong; i++) {
        if (!strcmp(arguments[i], "--help") || !strcmp(arguments[i], "-h")) {
            print_help(command);
            return EXIT_DONE;
        }
        if (arguments[i][0] == '-')
            i += take_option(&call, arguments[i], i + 1 < count ? arguments[i + 1] : NULL);
        else if (call.operand)
            usage_error(&call, "unexpected argument '%s'", arguments[i]);
        else
            call.operand = arguments[i];
    }
    call.operand = call.operand ? call.operand : command->usual_operand;
    if (!call.operand && !call.wrong)
        usage_error(&call, "%s is missing. For example:\n  %s", command->operand, command->example);
    return call.wrong ? EXIT_BAD_INPUT : command->run(&call);
}

const char *option_text(const struct invocation *call, const char *name)
{
    int index = find_option(call->command, name, strlen(name));
    return index < 0 ? NULL : call->values[index];
}

bool option_given(const struct invocation *call, const char *name)
{
    return option_text(call, name) != NULL;
}

double option_number(struct invocation *call, const char *name, double low, double high, double fallback)
{
    const char *text = option_text(call, name);
    double value;
    if (text && number_parse(text, &value) && value >= low && value <= high)
        return value;
    if (text)
        usage_error(call, "%s: expected a number from %g to %g, found '%s'", name, low, high, text);
    return fallback;
}

int64_t option_duration(struct invocation *call, const char *name, int64_t fallback_ms)
{
    const char *text = option_text(call, name);
    int64_t duration_ms;
    if (text && duration_parse(text, &duration_ms) && duration_ms > 0)
        return duration_ms;
    if (text)
        usage_error(call, "%s: expected a duration above zero, such as 10s or 2h, found '%s'", name, text);
    return fallback_ms;
}

int64_t option_time(struct invocation *call, const char *name, const struct zone *zone, int64_t fallback_ms)
{
    const char *text = option_text(call, name);
    int64_t time_ms = fallback_ms;
    const char *wrong = text ? zone_parse(zone, text, &time_ms) : NULL;
    if (wrong)
        usage_error(call, "%s: '%s' %s", name, text, wrong);
    return wrong ? fallback_ms : time_ms;
}

bool report_errors(const struct invocation *call, struct diagnostics *errors)
{
    bool any = errors->count > 0;
    diagnostics_print(errors, stderr);
    if (any && option_given(call, "--json")) {
        json_t *list = json_array();
        for (int i = 0; i < errors->count && i < DIAGNOSTICS_KEPT; i++)
            json_array_append_new(list, json_pack("{so si so}", "file", json_text(errors->kept[i].file), "line",
                                                  errors->kept[i].line, "cause", json_text(errors->kept[i].cause)));
        json_print(json_pack("{sb so}", "valid", false, "errors", list));
    }
    diagnostics_release(errors);
    return any;
}

struct site *load_site(const struct invocation *call)
{
    struct diagnostics errors = {0};
    struct site *site = site_load(call->operand, &errors);
    if (site)
        formulation_check_size(site, &errors);
    if (!report_errors(call, &errors))
        return site;
    site_destroy(site);
    return NULL;
}

static void request_stop(int signal_number)
{
    (void)signal_number;
    stop_requested = 1;
}

const atomic_bool *catch_stop_signals(void)
{
    struct sigaction action = {.sa_handler = request_stop};
    sigaction(SIGINT, &action, NULL);
    sigaction(SIGTERM, &action, NULL);
    signal(SIGPIPE, SIG_IGN);
    signal(SIGXFSZ, SIG_IGN);
    return &stop_requested;
}

static atomic_bool reload_asked;

static void ask_reload(int number)
{
    (void)number;
    reload_asked = 1;
}

atomic_bool *catch_reload_signal(void)
{
    sigaction(SIGHUP, &(struct sigaction){.sa_handler = ask_reload}, NULL);
    return &reload_asked;
}

void refuse_study(const struct site *site, struct diagnostics *errors)
{
    if (site->study.given)
        diagnostics_add(errors, site->path, site->study.line,
                        "this is a sizing study; 'rhems design --site FILE' writes the plant as built");
}

static void say_unwritable(const struct invocation *call, const char *option)
{
    fprintf(stderr, "rhems %s: cannot write %s: %s\n", call->command->name, option_text(call, option),
            strerror(errno));
}

FILE *output_open(const struct invocation *call, const char *option)
{
    FILE *file = fopen(option_text(call, option), "we");
    if (!file)
        say_unwritable(call, option);
    return file;
}

bool output_close(const struct invocation *call, const char *option, FILE *file)
{
    bool failed = ferror(file);
    if (fclose(file) == 0 && !failed)
        return true;
    say_unwritable(call, option);
    return false;
}

void check_output(struct invocation *call, const char *option)
{
    const char *path = option_text(call, option);
    if (!path)
        return;
    struct stat output, input;
    char *copy = memory_text(path);
    bool exists = stat(path, &output) == 0;
    if (exists && stat(call->operand, &input) == 0 && input.st_dev == output.st_dev &&
        input.st_ino == output.st_ino)
        usage_error(call, "%s: that would overwrite %s", option, call->operand);
    else if (exists && S_ISDIR(output.st_mode))
        usage_error(call, "%s: %s is a folder; name a file", option, path);
    else if (access(exists ? path : dirname(copy), W_OK) != 0)
        usage_error(call, "%s: cannot write %s: %s", option, path, strerror(errno));
    free(copy);
}
