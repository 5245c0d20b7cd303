"""Sums gcovr's JSON summary by folder. `make coverage` runs this. Usage: python3 -m tools.dev.coverage FILE"""
import json
import sys
from collections import Counter, defaultdict
from pathlib import Path

MEASURES = {"line": "Lines", "function": "Functions", "branch": "Branches"}


def sum_by_folder(summary: Path) -> dict[str, Counter[str]]:
    folders: dict[str, Counter[str]] = defaultdict(Counter)
    for file in json.loads(summary.read_text())["files"]:
        counts = {key: count for key, count in file.items() if key.endswith(("_covered", "_total"))}
        folders[str(Path(file["filename"]).parent)].update(counts)
    return dict(sorted(folders.items()))


def format_row(title: str, counts: Counter[str]) -> str:
    row = f"{title:28}"
    for measure in MEASURES:
        covered = counts[f"{measure}_covered"]
        total = counts[f"{measure}_total"]
        percent = 100 * covered / max(total, 1)
        row += f"{percent:8.1f} % of {total:<6}"
    return row.rstrip()


def main(summary: Path) -> None:
    folders = sum_by_folder(summary)

    print(f"{'Folder':32}" + "".join(f"{title:20}" for title in MEASURES.values()).rstrip())
    for folder, counts in folders.items():
        print(format_row(folder, counts))
    print(format_row("All", sum(folders.values(), Counter())))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
