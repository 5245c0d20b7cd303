"""Runs every check of the layout. `make layout` builds the objects and runs this. Argument: OBJECT_FOLDER"""
import sys
from pathlib import Path

from tools.dev.checks.objects import read_references
from tools.dev.checks.protocols import protocol_faults
from tools.dev.checks.purity import purity_faults
from tools.dev.checks.rings import ring_faults
from tools.dev.checks.structure import read_sources, report, structure_faults


def main(object_folder: Path) -> int:
    sources = read_sources()
    faults = list(structure_faults(sources))
    for name, text in sources.items():
        faults += protocol_faults(name, text)

    # The folder may still hold the objects of files that have since been moved.
    objects = {name: (object_folder / name).with_suffix(".o") for name in sources if name.endswith(".c")}
    references = read_references(objects)
    faults += purity_faults(references)
    faults += ring_faults(references)

    return report(faults, len(sources))


sys.exit(main(Path(sys.argv[1])))
