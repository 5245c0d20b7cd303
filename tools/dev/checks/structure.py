"""Checks that includes point one way, that each header states its job, and that no function is left unused.

These checks need no build, and can be run alone. `make layout` runs them with the others."""
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]

# The top folders that each top folder may include from, besides itself.
MAY_USE: dict[str, set[str]] = {
    "common": set(),
    "config": {"common"},
    "forecast": {"common", "config"},
    "milp": {"common", "config"},
    "io": {"common", "config"},
    "controller": {"common", "config", "forecast", "milp", "io"},
    "tools": {"common", "config", "forecast", "milp", "io", "controller"},
}

# The only places that may include each library's headers.
ONLY_IN = {
    "lpsolve/": ["milp/lp/solver.c"],
    "MQTTAsync": ["io/mqtt/"],
    "modbus": ["io/modbus/", "tools/sim/"],
    "sqlite3": ["io/database/"],
    "yaml": ["config/yaml/"],
}

# The places that may not include from each folder.
NEVER_IN = {
    "io/": [
        "controller/assets/",
        "controller/core/",
        "controller/dispatch/",
        "controller/operator/",
        "controller/persist/",
        "controller/planning/",
    ],
    "milp/model/": ["milp/verify/"],
    "milp/lp/": ["milp/verify/"],
    "milp/search/": ["milp/verify/", "milp/model/"],
}

PRIVATE_TO = re.compile(r"Private\s+(?:\* )?to\s+(?:\* )?([\w/]+/)")
DECLARED_FUNCTION = re.compile(r"^(static inline )?\w[\w ]*[ *](\w+)\(", re.MULTILINE)


def may_include_library(name: str, header: str) -> bool:
    for prefix, places in ONLY_IN.items():
        if header.startswith(prefix):
            return name.startswith(tuple(places))
    return True


def may_include_own(name: str, header: str) -> bool:
    folder = name.split("/")[0]
    if header.split("/")[0] not in {folder, *MAY_USE[folder]}:
        return False

    for prefix, places in NEVER_IN.items():
        if header.startswith(prefix) and name.startswith(tuple(places)):
            return False

    private = PRIVATE_TO.search((ROOT / header).read_text())
    return private is None or name.startswith(private[1])


def include_faults(name: str, text: str) -> Iterator[str]:
    for number, line in enumerate(text.splitlines(), 1):
        include = re.match(r'#include ([<"])(.*)[>"]', line)
        if not include:
            continue

        delimiter, header = include.groups()
        may_include = may_include_library if delimiter == "<" else may_include_own
        if not may_include(name, header):
            yield f"{name}:{number}: may not include {header}"


def header_faults(name: str, text: str, word_counts: Counter[str]) -> Iterator[str]:
    if not text.startswith("/*"):
        yield f"{name}:1: a header begins with a comment that says what it is for"

    for inline, function in DECLARED_FUNCTION.findall(text):
        # An inline function is named once without being called; any other, in its declaration and its definition.
        uses_without_a_call = 1 if inline else 2
        if word_counts[function] <= uses_without_a_call:
            yield f"{name}: nothing calls {function}()"


def structure_faults(sources: dict[str, str]) -> Iterator[str]:
    tests = [path.read_text() for path in (ROOT / "tests").rglob("*.c")]
    word_counts: Counter[str] = Counter()
    for text in [*sources.values(), *tests]:
        word_counts.update(re.findall(r"\w+", text))

    for name, text in sources.items():
        yield from include_faults(name, text)
        if name.endswith(".h"):
            yield from header_faults(name, text, word_counts)


def read_sources() -> dict[str, str]:
    """The text of each C file of the product, by its path from the root."""
    sources = {}
    for folder in sorted(MAY_USE):
        for path in sorted((ROOT / folder).rglob("*.[ch]")):
            if "node_modules" not in path.parts:
                sources[str(path.relative_to(ROOT))] = path.read_text()
    return sources


def report(faults: list[str], file_count: int) -> int:
    """Returns the exit status."""
    if faults:
        print("\n".join(faults))
        return 1

    print(f"{file_count} C files keep to the layout")
    return 0


def main() -> int:
    sources = read_sources()
    return report(list(structure_faults(sources)), len(sources))


if __name__ == "__main__":
    sys.exit(main())
