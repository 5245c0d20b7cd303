"""Child processes for integration tests, and waiting without fixed sleeps."""
import contextlib
import json
import pathlib
import re
import signal
import socket
import subprocess
import time

DEADLINE_S = 30
SANITIZER_REPORT = re.compile(r"ERROR: \w+Sanitizer|WARNING: ThreadSanitizer|runtime error:")


def wait_until(condition, what="the condition", timeout_s=DEADLINE_S):
    """Returns the condition's first true value."""
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        assert time.monotonic() < deadline, f"waited {timeout_s} s for {what}"
        time.sleep(0.01)
    return value


_ports_given = set()


def free_port():
    """A free loopback port that no earlier call has returned."""
    while True:
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            port = probe.getsockname()[1]
        if port not in _ports_given:
            _ports_given.add(port)
            return port


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


class Process:
    """Its output goes to files, so it never blocks and can be read while it runs."""

    def __init__(self, arguments, stem, **options):
        self.arguments = [str(argument) for argument in arguments]
        self._stdout, self._stderr = stem.with_suffix(".out"), stem.with_suffix(".err")
        with self._stdout.open("wb") as stdout, self._stderr.open("wb") as stderr:
            self._child = subprocess.Popen(self.arguments, stdin=subprocess.DEVNULL, stdout=stdout, stderr=stderr,
                                           **options)
        self.pid = self._child.pid

    @property
    def stdout(self):
        return self._stdout.read_text(errors="replace")

    @property
    def stderr(self):
        return self._stderr.read_text(errors="replace")

    @property
    def returncode(self):
        """None while it runs."""
        return self._child.poll()

    def json(self):
        return json.loads(self.stdout)

    def send_signal(self, number):
        self._child.send_signal(number)

    def wait(self, timeout_s=DEADLINE_S):
        return self._child.wait(timeout_s)

    def stop(self, number=signal.SIGTERM):
        self.send_signal(number)
        return self.wait()

    def wait_for(self, condition, what):
        """As wait_until(), but fails at once, with the log, if the process ends first."""
        def met():
            ended = self.returncode is not None
            value = condition()
            assert value or not ended, f"{self.arguments[0]} ended before {what}:\n{self.stderr}"
            return value
        return wait_until(met, what)


class Processes:
    """All that one test started."""

    def __init__(self, folder):
        self._folder = folder
        self._started = []

    def start(self, *arguments, **options):
        self._started.append(Process(arguments, self._folder / f"process-{len(self._started)}", **options))
        return self._started[-1]

    def run(self, *arguments, timeout_s=DEADLINE_S, **options):
        process = self.start(*arguments, **options)
        process.wait(timeout_s)
        return process

    def close(self):
        """Ends them, newest first. Fails if one ignores SIGTERM or a sanitizer has reported."""
        faults = []
        for process in reversed(self._started):
            process.send_signal(signal.SIGCONT)
            with contextlib.suppress(subprocess.TimeoutExpired):
                process.stop()
            if process.returncode is None:
                process.stop(signal.SIGKILL)
                faults.append(f"{process.arguments} ignored SIGTERM")
            if SANITIZER_REPORT.search(process.stderr):
                faults.append(f"{process.arguments}:\n{process.stderr}")
        assert not faults, "\n".join(faults)


def children_of(process):
    children = []
    for stat in pathlib.Path("/proc").glob("[0-9]*/stat"):
        with contextlib.suppress(FileNotFoundError, ProcessLookupError):
            if int(stat.read_text().rpartition(")")[2].split()[1]) == process.pid:
                children.append(int(stat.parent.name))
    return children
