"""The README's first commands, as written, in a minimal Debian 12 that has only make and git."""
import os
import re
import shutil
import subprocess

from tests.support.debian import DebianRoot, output
from tests.support.rhems import ROOT


def share_npm_settings(root):
    """Only what this computer needs to reach its registry."""
    if shutil.which("npm"):
        root.environment.append("npm_config_registry=" + output("npm", "config", "get", "registry"))
    if authority := os.environ.get("NODE_EXTRA_CA_CERTS"):
        shutil.copy(authority, root.path / "root/authority.crt")
        root.environment.append("NODE_EXTRA_CA_CERTS=/root/authority.crt")


def test_the_two_commands(tmp_path):
    commands = re.search(r"```sh\n(.*?)```", (ROOT / "README.md").read_text(), re.DOTALL)[1].splitlines()
    assert [command.split("#")[0].strip() for command in commands] == ["make demo", "make test"]

    root = DebianRoot(tmp_path / "debian")
    share_npm_settings(root)
    output("git", "clone", "--quiet", "--bare", f"file://{ROOT}", root.path / "root/rhems.git")
    root.run("apt-get install -y --no-install-recommends make git; git clone file:///root/rhems.git /root/rhems")
    for command in commands:
        subprocess.run(root.command(f"cd /root/rhems; {command}"), check=True, stdin=subprocess.DEVNULL)
    assert (root.path / "root/rhems/build/dashboard/index.html").exists()

    shutil.rmtree(root.path)
