"""The ARM builds under qemu-user. `make test-arm` builds them first."""
import os

import pytest

from tests.support.rhems import ROOT

EMULATORS = {"arm64": ("qemu-aarch64", "aarch64-linux-gnu"), "armhf": ("qemu-arm", "arm-linux-gnueabihf")}
UNIT_TESTS = sorted(str(path.relative_to(ROOT).with_suffix("")) for path in (ROOT / "tests").rglob("test_*.c"))
CAMPUS = ROOT / "config/examples/campus.yaml"


@pytest.fixture(params=EMULATORS)
def emulated(request, processes):
    emulator, triple = EMULATORS[request.param]
    sysroot = ROOT / "build/sysroots" / request.param
    libraries = f"LD_LIBRARY_PATH={sysroot}/lib/{triple}:{sysroot}/usr/lib/{triple}"

    command = [emulator, "-L", str(sysroot), "-E", libraries]
    environment = {**os.environ, "EMULATOR": " ".join(command)}  # for a test that starts itself again

    def run(program, *arguments):
        path = ROOT / "build" / request.param / program
        return processes.run(*command, path, *arguments, cwd=ROOT, env=environment, timeout_s=1200)

    return run


@pytest.mark.parametrize("program", UNIT_TESTS)
def test_the_unit_tests_pass(emulated, program):
    result = emulated(program)
    assert result.returncode == 0, result.stdout + result.stderr
    assert "PASSED" in result.stderr, result.stdout + result.stderr


@pytest.mark.parametrize(
    "at, first_step", [("2026-03-02T00:00", "2026-03-01T23:00:00Z"), ("2040-07-02T00:00", "2040-07-01T22:00:00Z")]
)
def test_the_campus_is_planned_as_on_this_computer(emulated, rhems, at, first_step):
    arguments = ["plan", CAMPUS, "--at", at, "--work-limit", 0.2, "--json"]
    plan, native = emulated("rhems", *arguments).json(), rhems.run(*arguments).json()

    assert plan["steps"][0]["start"] == first_step
    assert plan["steps"] == native["steps"]
    assert plan["cost"] == pytest.approx(native["cost"], rel=0.003)
    assert not plan["gave_way"]


def test_the_reference_campus_is_planned(emulated, shared):
    row = next(
        line for line in (shared / "cases/optima.csv").read_text().splitlines() if line.startswith("campus.yaml")
    )
    _, at, best = row.split(",")[:3]
    plan = emulated("rhems", "plan", shared / "cases/campus.yaml", "--at", at, "--work-limit", 0.3, "--json").json()

    assert plan["cost"] == pytest.approx(float(best), rel=0.002)
