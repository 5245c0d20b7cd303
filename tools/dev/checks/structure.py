"""Checks that includes point one way, that each header states its job, and that no function is left unused."""
import re
import sys
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parents[3]
MAY_USE = {
    "common": {"common"},
    "config": {"common"},
    "forecast": {"common", "config"},
    "milp": {"common", "config"},
    "io": {"common", "config"},
    "controller": {"common", "config", "forecast", "milp", "io"},
    "tools": {"common", "config", "forecast", "milp", "io", "controller"},
}
# Where each library, and what is impure, may be included.
ONLY_IN = {
    "lpsolve/": ["milp/lp/solver.c"],
    "MQTTAsync": ["io/mqtt/"],
    "modbus": ["io/modbus/", "tools/sim/"],
    "sqlite3": ["io/database/"],
    "yaml": ["config/yaml/"],
}
NEVER_IN = {
    "io/": ["controller/core/", "controller/dispatch/", "controller/operator/", "controller/persist/"],
    "milp/model/": ["milp/verify/"],
    "milp/lp/": ["milp/verify/"],
    "milp/search/": ["milp/verify/", "milp/model/"],
}


def include_faults(name: str, text: str) -> Iterator[str]:
    folder = name.split("/")[0]
    for number, line in enumerate(text.splitlines(), 1):
        found = re.match(r'#include ([<"])(.*)[>"]', line)
        if not found:
            continue
        included = found[2]
        if found[1] == "<":
            wrong = any(included.startswith(key) and not name.startswith(tuple(at)) for key, at in ONLY_IN.items())
        else:
            wrong = included.split("/")[0] not in {folder, *MAY_USE[folder]}
            wrong |= any(included.startswith(key) and name.startswith(tuple(at)) for key, at in NEVER_IN.items())
            private = re.search(r"Private\s+(?:\* )?to\s+(?:\* )?([\w/]+/)", (ROOT / included).read_text())
            wrong |= private is not None and not name.startswith(private[1])
        if wrong:
            yield f"{name}:{number}: may not include {included}"


def faults(sources: dict[str, str]) -> Iterator[str]:
    tests = [path.read_text() for path in (ROOT / "tests").rglob("*.c")]
    uses = Counter(word for text in [*sources.values(), *tests] for word in re.findall(r"\w+", text))
    for name, text in sources.items():
        yield from include_faults(name, text)
        if not name.endswith(".h"):
            continue
        if not text.startswith("/*"):
            yield f"{name}:1: a header begins with a comment that says what it is for"
        for inline, function in re.findall(r"^(static inline )?\w[\w ]*[ *](\w+)\(", text, re.MULTILINE):
            if uses[function] < (2 if inline else 3):
                yield f"{name}: nothing calls {function}()"


def main() -> int:
    paths = [
        path for folder in MAY_USE for path in (ROOT / folder).rglob("*.[ch]") if "node_modules" not in path.parts
    ]
    found = list(faults({str(path.relative_to(ROOT)): path.read_text() for path in sorted(paths)}))
    print("\n".join(found) or f"{len(paths)} C files keep to the layout")
    return int(bool(found))


if __name__ == "__main__":
    sys.exit(main())
