"""The files that release 1.0.0 left. README.md says how they were made."""
import json
import lzma
import pathlib
import shutil
import tarfile

FOLDER = pathlib.Path(__file__).parent / "1.0.0"
EXAMPLES = FOLDER / "examples.tar.xz"
INTERFACE = FOLDER / "interface.json"
DATABASE = FOLDER / "rhems.db.xz"
RECORDING = FOLDER / "recording.jsonl.xz"


def unpack_inputs(folder):
    """Puts the release's examples, and the inputs that were written for these tests, side by side."""
    with tarfile.open(EXAMPLES) as archive:
        archive.extractall(folder)

    for path in [*FOLDER.glob("*.yaml"), *FOLDER.glob("*.csv")]:
        shutil.copy(path, folder)
    return folder


def example_names():
    with tarfile.open(EXAMPLES) as archive:
        return sorted(name for name in archive.getnames() if name.endswith(".yaml"))


def decompress(source, target):
    target.parent.mkdir(exist_ok=True)
    target.write_bytes(lzma.decompress(source.read_bytes()))
    return target


def interface():
    return json.loads(INTERFACE.read_text())
