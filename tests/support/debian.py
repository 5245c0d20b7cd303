"""A minimal Debian 12 in a folder, from the mirror that this computer's apt uses. It needs root."""
import contextlib
import os
import shutil
import subprocess
from pathlib import Path

import pytest

from tests.support.processes import children_of, wait_until

PATH = "PATH=/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin"


def output(*command):
    return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()


class DebianRoot:
    def __init__(self, folder):
        if os.geteuid() != 0:
            pytest.skip("debootstrap needs root")
        self.path = Path(folder)
        self.path.mkdir(exist_ok=True)
        self.path.chmod(0o755)
        self.environment = [PATH, "HOME=/root", "LANG=C.UTF-8", "DEBIAN_FRONTEND=noninteractive"]
        mirror = output("apt-get", "indextargets", "--format", "$(REPO_URI)", "Label: Debian", "Codename: bookworm")
        output("debootstrap", "--variant=minbase", "bookworm", self.path, mirror.split()[0])
        settings = output("apt-config", "dump", "Acquire").splitlines()
        kept = [line for line in settings if "Proxy" in line or "Check-" in line]
        (self.path / "etc/apt/apt.conf.d/50host").write_text("\n".join(kept) + "\n")
        shutil.copy("/etc/hosts", self.path / "etc/hosts")
        self._init = None

    def command(self, script):
        """Runs the script in the root; once that has booted, beside its systemd."""
        if self._init:
            enter = ["nsenter", "--all", "--root", "--wd", "--target", self._init]
        else:
            mounts = 'mount -t proc proc "$0/proc" && mount --rbind /dev "$0/dev" && exec chroot "$0" "$@"'
            enter = ["unshare", "--mount", "--pid", "--fork", "--kill-child", "sh", "-c", mounts, self.path]
        return [
            str(part) for part in [*enter, "env", "-i", *self.environment, "bash", "-euo", "pipefail", "-c", script]
        ]

    def run(self, script, timeout_s=900):
        result = subprocess.run(
            self.command(script), capture_output=True, text=True, timeout=timeout_s, stdin=subprocess.DEVNULL
        )
        assert result.returncode == 0, f"{script}\n{result.stdout[-4000:]}{result.stderr[-4000:]}"
        return result.stdout.strip()

    @contextlib.contextmanager
    def booted(self, processes):
        """With a network of its own that has only loopback."""
        options = "--boot --private-network --register=no --keep-unit --quiet --console=read-only --link-journal=no"
        container = processes.start("systemd-nspawn", *options.split(), "--directory", self.path)
        try:
            container.wait_for(lambda: "Reached target" in container.stdout, "systemd to start")
            (self._init,) = children_of(container)
            wait_until(
                lambda: self.run("systemctl is-system-running || true") in ("running", "degraded"), "the boot", 90
            )
            yield self
        finally:
            self._init = None
            container.stop()
