"""Reads what each function and variable of the product refers to, from its object files.

The objects must be compiled with -ffunction-sections and -fdata-sections, as `make layout` does."""
import os
import re
import subprocess
from pathlib import Path
from typing import NamedTuple

LIBRARY = ""  # in place of a source file, for a symbol that the product does not define

# The compiler names a section for the one function or variable in it, such as .text.NAME or .data.rel.ro.NAME.
SECTION_PREFIX = re.compile(r"^\.(text|rodata|t?bss|t?data(\.rel(\.ro)?(\.local)?)?)\.")


class Symbol(NamedTuple):
    source: str
    name: str


References = dict[Symbol, set[Symbol]]


def defined_symbols(path: Path) -> dict[str, bool]:
    """Maps each name to whether other files can use it."""
    listing = subprocess.check_output(["nm", "--defined-only", "--format=posix", path], text=True)
    rows = [line.split() for line in listing.splitlines()]
    return {name: kind.isupper() for name, kind, *_ in rows}


def relocations(path: Path) -> list[tuple[str, str]]:
    """Pairs of the name that refers and the name that it refers to."""
    in_english = {**os.environ, "LC_ALL": "C"}
    listing = subprocess.check_output(["objdump", "--reloc", path], text=True, env=in_english)

    pairs = []
    user = ""
    for line in listing.splitlines():
        heading = re.match(r"RELOCATION RECORDS FOR \[(.*)\]", line)
        record = re.match(r"[0-9a-f]+ +R_\w+ +([\w.]+)", line)
        if heading:
            user = SECTION_PREFIX.sub("", heading[1])
        elif record:
            pairs.append((user, SECTION_PREFIX.sub("", record[1])))
    return pairs


def read_references(objects: dict[str, Path]) -> References:
    """`objects` maps each source file's name to its object file."""
    defined = {source: defined_symbols(path) for source, path in objects.items()}
    exporters = {name: source for source, names in defined.items() for name, public in names.items() if public}

    references: References = {Symbol(source, name): set() for source, names in defined.items() for name in names}
    for source, path in objects.items():
        for user, used in relocations(path):
            # What is left with a dot is a section without a name of its own, such as the string constants.
            if user not in defined[source] or used.startswith("."):
                continue

            home = source if used in defined[source] else exporters.get(used, LIBRARY)
            references[Symbol(source, user)].add(Symbol(home, used))
    return references
