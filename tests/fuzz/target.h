/* What libFuzzer calls. `make fuzz` runs each target. */
#ifndef RHEMS_TESTS_FUZZ_TARGET_H
#define RHEMS_TESTS_FUZZ_TARGET_H

#include <stddef.h>
#include <stdint.h>

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size); // NOLINT(readability-identifier-naming)

#endif
