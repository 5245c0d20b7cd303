"""Processes that a benchmark runs beside the daemon."""
import contextlib
import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Any, Callable, Iterator

PATIENCE_S = 30


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def is_listening(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextlib.contextmanager
def started(command: list[Any], ready: Callable[[], bool], output: Any) -> Iterator["subprocess.Popen[bytes]"]:
    with subprocess.Popen(list(map(str, command)), stdout=output, stderr=subprocess.DEVNULL) as process:
        try:
            deadline = time.monotonic() + PATIENCE_S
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
    (scratch / "mosquitto.conf").write_text(f"listener {port} 127.0.0.1\nallow_anonymous true\n")
    program = shutil.which("mosquitto", path=os.environ["PATH"] + ":/usr/sbin")
    subscriber = [
        "mosquitto_sub",
        "-h",
        "127.0.0.1",
        "-p",
        port,
        *(word for topic in topics for word in ("-t", topic)),
    ]
    with started([program, "-c", scratch / "mosquitto.conf"], lambda: is_listening(port), subprocess.DEVNULL):
        with open(payloads, "w") as lines, started(subscriber, lambda: True, lines):
            yield f"mqtt://127.0.0.1:{port}"
