"""Processes that a benchmark runs beside the daemon."""
import contextlib
import json
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable, Iterator

START_TIMEOUT_S = 30


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def started(
    command: list[Any], ready: Callable[[], bool] = lambda: True, output: Any = subprocess.DEVNULL
) -> Iterator["subprocess.Popen[bytes]"]:
    """Yields the process once it is ready, and ends it afterwards."""
    arguments = [str(word) for word in command]
    with subprocess.Popen(arguments, stdout=output, stderr=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + START_TIMEOUT_S
            while not ready():
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"{command} did not get ready")
                time.sleep(0.01)

            yield process
        finally:
            process.terminate()


@contextlib.contextmanager
def broker(scratch: Path, payloads: Path, *topics: str) -> Iterator[str]:
    """Yields its URL. What is published on the topics goes to the file, a line each."""
    port = free_port()
    settings = scratch / "mosquitto.conf"
    settings.write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")

    subscriber = ["mosquitto_sub", "-h", "127.0.0.1", "-p", port]
    for topic in topics:
        subscriber += ["-t", topic]

    with started([program, "-c", settings], lambda: is_listening(port)):
        with open(payloads, "w") as lines, started(subscriber, output=lines):
            yield f"mqtt://127.0.0.1:{port}"


def read_payloads(payloads: Path) -> list[Any]:
    """A line that is still being written is left out."""
    complete_lines = payloads.read_text().split("\n")[:-1]
    return [json.loads(line) for line in complete_lines]
