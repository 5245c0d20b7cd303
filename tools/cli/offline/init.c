#include <errno.h>
#include <string.h>

#include "tools/cli/command.h"

extern const char starter_site[] __attribute__((visibility("hidden")));
__asm__(".pushsection .rodata\nstarter_site: .incbin \"config/examples/starter.yaml\"\n.byte 0\n.popsection");

static int init(struct invocation *call)
{
    FILE *file = fopen(call->operand, "wxe");
    if (!file && errno == EEXIST) {
        usage_error(call, "%s exists already, and is left as it is; name another file", call->operand);
        return EXIT_BAD_INPUT;
    }
    bool written = file && fputs(starter_site, file) != EOF;
    if (!file || fclose(file) != 0 || !written) {
        fprintf(stderr, "rhems init: cannot write %s: %s\n", call->operand, strerror(errno));
        if (file)
            remove(call->operand);
        return EXIT_FAILED;
    }
    printf("Wrote %s, in shadow mode. Describe your plant in it, then: rhems check %s\n", call->operand,
           call->operand);
    return EXIT_DONE;
}

const struct command init_command = {
    .name = "init",
    .operand = "[FILE]",
    .usual_operand = "site.yaml",
    .summary =
        "Write a commented starter site file.\nIt is site.yaml unless you name another. No file is overwritten.",
    .example = "rhems init site.yaml",
    .run = init,
};
