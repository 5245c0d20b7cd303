"""Modbus devices that are not ours, over TCP or a pty pair."""
import json
import pathlib
import sys

from tests.support.processes import free_port, is_listening


class Registers:
    def __init__(self, processes, folder, units, transport="tcp"):
        port = free_port()
        where, self.url = port, f"{transport}://127.0.0.1:{port}"
        if transport == "rtu":
            where, near = folder / "far", folder / "near"
            self.url = f"rtu://{near}?baud=19200&parity=none"
            pair = processes.start("socat", f"pty,raw,echo=0,link={near}", f"pty,raw,echo=0,link={where}")
            pair.wait_for(lambda: near.exists() and where.exists(), "the pty pair")
        path = folder / f"registers-{port}.json"
        path.write_text(json.dumps(units))
        self.process = processes.start(
            sys.executable, pathlib.Path(__file__).with_name("register_server.py"), path, transport, where
        )
        self.process.wait_for(
            lambda: self._has_open(where) if transport == "rtu" else is_listening(port), "pymodbus to listen"
        )

    def _has_open(self, path):
        return path.resolve() in [link.resolve() for link in pathlib.Path(f"/proc/{self.process.pid}/fd").iterdir()]

    def writes(self):
        return [json.loads(line) for line in self.process.stdout.split("\n")[:-1]]

    def written(self):
        """The last value written to each address."""
        return {write["address"] + i: value for write in self.writes() for i, value in enumerate(write["values"])}
