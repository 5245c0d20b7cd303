"""Finds rings: C files that call each other in a cycle. None of them can be read or tested without the others."""
from collections import defaultdict
from collections.abc import Iterator

from tools.dev.checks.objects import LIBRARY, References

# For each file, the files that it uses, each with the names that it takes from there.
FileUses = dict[str, dict[str, set[str]]]


def file_uses(references: References) -> FileUses:
    uses: FileUses = defaultdict(lambda: defaultdict(set))
    for user, symbols in references.items():
        for symbol in symbols:
            if symbol.source not in (user.source, LIBRARY):
                uses[user.source][symbol.source].add(symbol.name)
    return dict(uses)


def reachable_files(uses: FileUses, start: str) -> set[str]:
    """This includes `start` only if a cycle leads back to it."""
    reached: set[str] = set()
    waiting = [start]
    while waiting:
        new_files = uses.get(waiting.pop(), {}).keys() - reached
        reached |= new_files
        waiting += new_files
    return reached


def find_rings(uses: FileUses) -> list[tuple[str, ...]]:
    """The strongly connected components that have more than one file."""
    reachable = {file: reachable_files(uses, file) for file in uses}
    rings = set()
    for file, reached in reachable.items():
        if file in reached:
            rings.add(tuple(sorted(other for other in reached if file in reachable.get(other, ()))))
    return sorted(rings)


def ring_faults(references: References) -> Iterator[str]:
    uses = file_uses(references)
    for ring in find_rings(uses):
        lines = [f"{ring[0]}: {len(ring)} files call each other in a ring; move the shared part down"]
        for user in ring:
            for used in sorted(uses[user].keys() & set(ring)):
                lines.append(f"    {user} -> {used}: {', '.join(sorted(uses[user][used]))}")
        yield "\n".join(lines)
