"""The layout checks, each on a case that it must refuse and on one that it must accept."""
import subprocess
from collections import Counter

import pytest

from tools.dev.checks.objects import read_references
from tools.dev.checks.protocols import protocol_faults
from tools.dev.checks.purity import purity_faults
from tools.dev.checks.rings import ring_faults
from tools.dev.checks.structure import header_faults, include_faults

HEADERS = ["math.h", "pthread.h", "stdio.h", "stdlib.h", "sys/socket.h", "time.h"]


@pytest.fixture
def compiled(tmp_path):
    """Compiles {file name: C text} as `make layout` does, and returns the references. Nothing is linked or run."""

    def compile_all(sources):
        includes = "".join(f"#include <{header}>\n" for header in HEADERS)
        objects = {name: tmp_path / f"{number}.o" for number, name in enumerate(sources)}
        for name, text in sources.items():
            command = ["cc", "-O0", "-ffunction-sections", "-fdata-sections", "-c", "-xc", "-o", objects[name], "-"]
            subprocess.run(command, input=includes + text, text=True, check=True)
        return read_references(objects)

    return compile_all


@pytest.mark.parametrize(
    "call, symbol",
    [
        ("socket(AF_INET, SOCK_STREAM, 0)", "socket"),
        ('fopen("state", "r")', "fopen"),
        ("time(NULL)", "time"),
        ("pthread_mutex_lock(argument)", "pthread_mutex_lock"),
        ("rand()", "rand"),
    ],
)
@pytest.mark.parametrize("folder", ["assets", "core", "planning", "telemetry", "new_folder"])
def test_the_core_may_not_call_what_is_impure(compiled, folder, call, symbol):
    references = compiled({f"controller/{folder}/a.c": f"void step(void *argument) {{ {call}; }}"})

    assert list(purity_faults(references)) == [
        f"controller/{folder}/a.c: the pure core may not need {symbol} (step -> {symbol})"
    ]


def test_the_core_may_not_reach_a_clock_through_other_files_and_tables(compiled):
    references = compiled(
        {
            "controller/core/a.c": "long ask(void); long step(void) { return ask(); }",
            "common/b.c": "static long now(void) { return time(NULL); }"
            "static long (*table[])(void) = {now};"
            "long ask(void) { return table[0](); }",
        }
    )

    (fault,) = purity_faults(references)
    assert fault.endswith("(step -> ask -> table -> now -> time)")


def test_the_core_may_use_the_pure_part_of_a_file_that_has_an_impure_one(compiled):
    references = compiled(
        {
            "controller/core/a.c": "double root(double); double step(double x) { return root(x); }",
            "common/b.c": "double root(double x) { return sqrt(x); } long now(void) { return time(NULL); }",
        }
    )

    assert list(purity_faults(references)) == []


def test_the_daemon_may_read_a_clock_but_the_core_may_not_ask_it_to(compiled):
    daemon = {"controller/daemon/b.c": "long now(void) { return time(NULL); }"}
    core = {"controller/core/a.c": "long now(void); long step(void) { return now(); }"}

    assert list(purity_faults(compiled(daemon))) == []
    assert len(list(purity_faults(compiled(daemon | core)))) == 1


def calls(caller, callee):
    return f"void {callee}(void); void {caller}(void) {{ {callee}(); }}"


def test_a_ring_is_named_with_its_calls_and_without_the_files_around_it(compiled):
    ring = {"a.c": calls("a", "b"), "b.c": calls("b", "c"), "c.c": calls("c", "a") + calls("other", "below")}
    around = {"above.c": calls("above", "a"), "below.c": "void below(void) {}"}

    (fault,) = ring_faults(compiled(ring | around))

    assert fault.startswith("a.c: 3 files call each other in a ring")
    assert fault.splitlines()[1:] == ["    a.c -> b.c: b", "    b.c -> c.c: c", "    c.c -> a.c: a"]


def test_recursion_and_a_static_function_of_the_same_name_are_no_ring(compiled):
    sources = {"a.c": calls("a", "b"), "b.c": "static void a(void) { a(); } void b(void) { a(); }"}

    assert list(ring_faults(compiled(sources))) == []


@pytest.mark.parametrize("name", ["controller/daemon/a.c", "io/field/a.h"])
@pytest.mark.parametrize(
    "line", ['#include "io/modbus/codec.h"', "int register_count;", "x = device->sunspec;", "case TABLE_COILS:"]
)
def test_a_modbus_name_is_refused_outside_its_driver(name, line):
    text = f"/* Two\n * lines. */\n{line}\n"

    (fault,) = protocol_faults(name, text)

    assert fault.startswith(f"{name}:3: ")
    assert list(protocol_faults("io/modbus/a.c", text)) == []
    assert list(protocol_faults("io/field/drivers.c", text)) == []


def test_comments_messages_and_longer_words_are_no_modbus_names():
    text = '/* Modbus, for example. */ log("its old register"); bool registered, virtual, demand_register;'

    assert list(protocol_faults("controller/daemon/a.c", text)) == []


@pytest.mark.parametrize(
    "name, included, fault_count",
    [
        ("common/a.c", '"config/site.h"', 1),
        ("controller/assets/a.c", '"io/field/field.h"', 1),
        ("controller/daemon/a.c", '"io/field/field.h"', 0),
        ("controller/daemon/a.c", "<modbus/modbus.h>", 1),
        ("io/modbus/a.c", "<modbus/modbus.h>", 0),
    ],
)
def test_an_include_must_point_down(name, included, fault_count):
    assert len(list(include_faults(name, f"#include {included}"))) == fault_count


@pytest.mark.parametrize(
    "text, uses, faults",
    [
        ("/* A job. */\nvoid work(void);", 3, []),
        ("/* A job. */\nvoid work(void);", 2, ["a.h: nothing calls work()"]),
        ("void work(void);", 3, ["a.h:1: a header begins with a comment that says what it is for"]),
    ],
)
def test_a_header_states_its_job_and_declares_nothing_unused(text, uses, faults):
    assert list(header_faults("a.h", text, Counter(work=uses))) == faults
