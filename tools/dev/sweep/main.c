/* Runs random awkward plants through the control core, and reports those that it fails to hold.
 *
 * The exit status is 0 if all pass, 1 if any fails, and 2 if the sweep itself could not run. */
#include <errno.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

#include "common/number.h"
#include "tools/dev/sweep/run.h"

enum { EXIT_PASSED, EXIT_FAILED, EXIT_BROKEN };
enum { MAX_ARGUMENT = 1000000000, FOLDER_MODE = 0755 };

static const char usage[] =
    "Usage: sweep FOLDER FIRST_SEED [COUNT [FAMILY]]\n"
    "Runs COUNT seeds, or only those among them of one FAMILY: import, export, island or header.\n"
    "Without COUNT, it runs one seed and leaves its site file, events and trace in FOLDER.\n";

struct request {
    struct run_options options;
    int first_seed, count;
    const char *family; /* NULL: all */
};

struct tally {
    int plants, failed_plants;
    int failures[CRITERION_COUNT];
};

static bool parse_count(const char *text, int *count)
{
    double value;
    if (!number_parse(text, &value) || value < 0 || value > MAX_ARGUMENT || value != floor(value))
        return false;

    *count = (int)value;
    return true;
}

static bool is_family(const char *name)
{
    for (int i = 0; i < FAMILY_COUNT; i++) {
        if (strcmp(name, family_names[i]) == 0)
            return true;
    }
    return false;
}

static bool parse_request(int argc, char **argv, struct request *request)
{
    if (argc < 3 || argc > 5)
        return false;

    *request = (struct request){.options = {.folder = argv[1], .traced = argc == 3}, .count = 1};
    if (argc == 5)
        request->family = argv[4];

    if (argc >= 4 && !parse_count(argv[3], &request->count))
        return false;
    if (request->family && !is_family(request->family))
        return false;
    return parse_count(argv[2], &request->first_seed) && request->count > 0;
}

static void report_case(const struct sweep_case *drawn, const struct findings *findings, struct tally *tally)
{
    bool failed = false;

    for (int i = 0; i < CRITERION_COUNT; i++) {
        const struct finding *finding = &findings->of[i];
        if (!finding->failed)
            continue;

        printf("seed %d (%s, %.0f kW, %.1f s of delay): %s at %d s: %s\n", drawn->seed, family_names[drawn->family],
               drawn->size_kw, drawn->delay_ms / 1000.0, criterion_names[i], finding->at_s, finding->detail);
        tally->failures[i]++;
        failed = true;
    }

    tally->plants++;
    if (failed)
        tally->failed_plants++;
}

static void print_table(const struct tally *tallies)
{
    printf("\n| Family | Plants | Failed |");
    for (int i = 0; i < CRITERION_COUNT; i++)
        printf(" %s |", criterion_names[i]);

    printf("\n|---|---|---|");
    for (int i = 0; i < CRITERION_COUNT; i++)
        printf("---|");

    for (int family = 0; family < FAMILY_COUNT; family++) {
        const struct tally *tally = &tallies[family];
        printf("\n| %s | %d | %d |", family_names[family], tally->plants, tally->failed_plants);
        for (int i = 0; i < CRITERION_COUNT; i++)
            printf(" %d |", tally->failures[i]);
    }
    printf("\n");
}

int main(int argc, char **argv)
{
    struct request request;
    if (!parse_request(argc, argv, &request)) {
        fputs(usage, stderr);
        return EXIT_BROKEN;
    }

    if (mkdir(request.options.folder, FOLDER_MODE) != 0 && errno != EEXIST) {
        perror(request.options.folder);
        return EXIT_BROKEN;
    }

    /* The solver runs in a forked process, which must not inherit buffered lines. */
    setlinebuf(stdout);

    struct tally tallies[FAMILY_COUNT] = {0};
    int status = EXIT_PASSED;
    for (int seed = request.first_seed; seed < request.first_seed + request.count; seed++) {
        struct sweep_case drawn = case_draw(seed);
        if (request.family && strcmp(request.family, family_names[drawn.family]) != 0)
            continue;

        struct findings findings;
        if (!run_case(&drawn, &request.options, &findings))
            return EXIT_BROKEN;

        report_case(&drawn, &findings, &tallies[drawn.family]);
        if (tallies[drawn.family].failed_plants > 0)
            status = EXIT_FAILED;
    }

    if (request.options.traced)
        printf("The site file, the events and the trace are in %s.\n", request.options.folder);
    else
        print_table(tallies);
    return status;
}
