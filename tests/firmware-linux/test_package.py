"""The packages that `make deb` has built: their form, and their life on a booted Debian."""
import json
import re
import shutil

import pytest

from tests.support.debian import DebianRoot, output
from tests.support.processes import Processes, wait_until
from tests.support.rhems import ROOT

VERSION = re.search(r"VERSION := (\S+)", (ROOT / "Makefile").read_text())[1]
MACHINES = {"amd64": 62, "arm64": 183, "armhf": 40}


def package(arch=None):
    return ROOT / f"build/rhems_{VERSION}_{arch or output('dpkg', '--print-architecture')}.deb"


@pytest.mark.parametrize("arch", MACHINES)
def test_each_package_has_its_own_binary_and_nothing_for_lintian(processes, tmp_path, arch):
    lintian = processes.run("lintian", "--fail-on", "error,warning", package(arch), timeout_s=300)
    assert lintian.returncode == 0, lintian.stdout

    output("dpkg-deb", "--extract", package(arch), tmp_path)
    assert (tmp_path / "usr/bin/rhems").read_bytes()[18] == MACHINES[arch]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    debian = DebianRoot(tmp_path_factory.mktemp("debian"))
    shutil.copy(package(), debian.path / "root/rhems.deb")
    debian.run("apt-get install -y --no-install-recommends /root/rhems.deb")
    yield debian
    shutil.rmtree(debian.path)


def test_with_only_its_dependencies_it_runs_the_demo(root):
    shown = root.run("cd /; rhems-demo --for 2h")

    assert "03-09 01:30" in shown
    assert "mosquitto is not installed" in shown
    assert root.run("id -nG rhems") == "rhems dialout"


@pytest.fixture(scope="module")
def booted(root, tmp_path_factory):
    root.run(
        "apt-get install -y --no-install-recommends systemd dbus mosquitto mosquitto-clients socat procps curl"
    )
    with root.booted(Processes(tmp_path_factory.mktemp("boot"))):
        root.run("systemd-run --unit plant rhems sim /etc/rhems/site.yaml")
        yield root


def service(root, name):
    return root.run(f"systemctl show --value --property {name} rhems")


def wait_for_mode(root, mode):
    wait_until(lambda: service(root, "StatusText") == mode, f"the mode {mode}", 90)


def test_the_units_verify_and_are_locked_down(booted):
    units = "rhems.service rhems-fetch.service rhems-fetch.timer rhems-report.service rhems-report.timer"
    assert (
        booted.run(f"cd /lib/systemd/system; systemd-analyze verify --man=no --recursive-errors=no {units} 2>&1")
        == ""
    )

    booted.run("systemd-analyze security --threshold=25 rhems.service rhems-fetch.service rhems-report.service")


def test_the_service_starts_in_shadow_plans_and_reloads(booted):
    wait_for_mode(booted, "shadow")
    assert json.loads(booted.run("mosquitto_sub -t rhems/my-site/plan -C 1 -W 60"))["steps"]

    assert "my-site is in shadow mode" in booted.run("rhems status /etc/rhems/site.yaml || true")

    pid = service(booted, "MainPID")
    assert " / ro," in booted.run(f"grep ' / / ' /proc/{pid}/mountinfo || grep ' / ro,' /proc/{pid}/mountinfo")

    booted.run("echo 'wrong: 1' >>/etc/rhems/site.yaml; ! systemctl reload rhems")
    wait_until(
        lambda: "unknown key 'wrong'" in booted.run("journalctl -u rhems -p err"), "the error in the journal"
    )
    booted.run("sed -i '$d; s/shadow: true/shadow: false/' /etc/rhems/site.yaml; systemctl reload rhems")
    wait_for_mode(booted, "normal")
    assert service(booted, "MainPID") == pid
    assert "planned 30 steps" in booted.run("journalctl -u rhems -p info..info")


def test_the_watchdog_restarts_a_loop_that_stands_still(booted):
    booted.run(
        "mkdir -p /run/systemd/system/rhems.service.d; cd /run/systemd/system/rhems.service.d;"
        "printf '[Service]\\nWatchdogSec=5\\nRestartSec=0\\n' >quick.conf;"
        "systemctl daemon-reload; systemctl restart rhems"
    )
    pid = service(booted, "MainPID")
    booted.run(f"kill -STOP {pid}")
    wait_until(lambda: service(booted, "MainPID") not in (pid, "0"), "the restart", 60)

    assert "Watchdog timeout" in booted.run("journalctl -u rhems")


def test_the_fetch_service_downloads_into_the_data_folder(booted):
    booted.run(
        "printf 'HTTP/1.0 200 OK\\r\\n\\r\\n"
        "time,price\\n2026-03-02T00:00Z,1\\n2026-03-02T01:00Z,2\\n' >/root/reply;"
        "systemd-run socat TCP-LISTEN:8000,bind=127.0.0.1,fork 'SYSTEM:sed -n /^.$/q; cat /root/reply';"
        "echo 'prices.csv http://127.0.0.1:8000/' >>/etc/rhems/fetch.list"
    )
    wait_until(lambda: booted.run("systemctl start rhems-fetch && echo done || true"), "the download")

    assert booted.run("rhems series /var/lib/rhems/data/prices.csv").endswith("01:00:00Z,2")


def test_the_report_service_saves_the_month(booted):
    assert booted.run("systemctl is-active rhems-report.timer") == "active"

    # The service would take a quarter of an hour to record its first row, so a fast scenario records some.
    booted.run(
        "systemctl stop rhems; cd /var/lib/rhems; mkdir /root/kept; mv rhems.db* /root/kept;"
        "printf 'site: /etc/rhems/site.yaml\\nstart: 2026-03-02\\nfor: 2h\\n' >/tmp/hours.yaml;"
        "printf 'period: 1min\\nreplan: 1h\\n' >>/tmp/hours.yaml;"
        "runuser -u rhems -- rhems hil /tmp/hours.yaml --state-dir /var/lib/rhems; systemctl start rhems-report;"
        "rm rhems.db*; mv /root/kept/* .; systemctl start rhems"
    )
    assert json.loads(booted.run("cat /var/lib/rhems/reports/2026-03.json"))["saving_kind"] == "achieved"


def test_an_upgrade_and_a_removal_keep_the_site_file_and_the_history(booted):
    booted.run("echo '# mine' >>/etc/rhems/site.yaml")
    before = booted.run("cat /etc/rhems/site.yaml; stat -c %i /var/lib/rhems/rhems.db")
    pid = service(booted, "MainPID")
    booted.run(
        "cd /root; dpkg-deb -R rhems.deb next; sed -i 's/^Version: .*/&.1/' next/DEBIAN/control;"
        "dpkg-deb -b next next.deb; dpkg -i next.deb"
    )
    assert service(booted, "ActiveState") == "active"
    assert service(booted, "MainPID") != pid

    booted.run("dpkg --remove rhems; ! pgrep -u rhems")
    assert booted.run("cat /etc/rhems/site.yaml; stat -c %i /var/lib/rhems/rhems.db") == before
    assert "history is kept" in booted.run("dpkg --purge rhems; test -s /var/lib/rhems/rhems.db -a ! -e /etc/rhems")
