/* `rhems init`: writes a starter site file. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "tools/cli/commands.h"

/* The assembler embeds the example file as a string, so that the program needs no installed copy of it. */
extern const char starter_site[] __attribute__((visibility("hidden")));
__asm__(".pushsection .rodata\n"
        "starter_site: .incbin \"config/examples/starter.yaml\"\n"
        ".byte 0\n"
        ".popsection");

static void print_write_error(const char *path)
{
    fprintf(stderr, "rhems init: cannot write %s: %s\n", path, strerror(errno));
}

static int run_init(struct invocation *call)
{
    const char *path = call->operand;

    /* The "x" makes it fail if the file exists. */
    FILE *file = fopen(path, "wxe");
    if (!file && errno == EEXIST) {
        usage_error(call, "%s exists already, and is left as it is; name another file", path);
        return EXIT_BAD_INPUT;
    }
    if (!file) {
        print_write_error(path);
        return EXIT_FAILED;
    }

    bool written = fputs(starter_site, file) != EOF;
    bool closed = fclose(file) == 0;
    if (!written || !closed) {
        print_write_error(path);
        remove(path);
        return EXIT_FAILED;
    }

    printf("Wrote %s, in shadow mode. Describe your plant in it, then: rhems check %s\n", path, path);
    return EXIT_DONE;
}

const struct command init_command = {
    .name = "init",
    .operand = "[FILE]",
    .default_operand = "site.yaml",
    .summary = "Write a commented starter site file.\n"
               "It is site.yaml unless you name another. No file is overwritten.",
    .example = "rhems init site.yaml",
    .run = run_init,
};
