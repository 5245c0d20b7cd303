"""The program under test."""
import json
import os
import pathlib

ROOT = pathlib.Path(__file__).resolve().parents[2]


class Rhems:
    def __init__(self, processes, folder):
        self._processes = processes
        self._folder = folder
        self._rigs = 0
        self.path = pathlib.Path(os.environ.get("RHEMS", ROOT / "build/rhems")).resolve()

    def run(self, *arguments, **options):
        """Returns the ended process: see its returncode, stdout, stderr and json()."""
        return self._processes.run(self.path, *arguments, **options)

    def start(self, *arguments, **options):
        return self._processes.start(self.path, *arguments, **options)

    def start_plain(self, *arguments, **options):
        """The build without sanitizers, which cannot share a process with a preloaded library."""
        return self._processes.start(ROOT / "build/rhems", *arguments, **options)

    def start_sim(self, site, *arguments):
        """Returns once the simulator listens."""
        process = self.start("sim", site, *arguments)
        process.wait_for(lambda: "Simulating" in process.stderr, "the simulator to listen")
        return process

    def start_rig(self, site, *arguments):
        """As start_sim(), with --rig. The process also has `rig_path`, and the file's content as `rig`."""
        self._rigs += 1
        path = self._folder / f"rig-{self._rigs}.json"
        process = self.start_sim(site, "--rig", path, *arguments)
        process.rig_path, process.rig = path, json.loads(path.read_text())
        return process
