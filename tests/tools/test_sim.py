"""`rhems sim`, as other people's Modbus clients see it."""
import contextlib
import random
import re
import signal
import socket
import struct

import pytest
from pymodbus.client import ModbusTcpClient

from tests.support.processes import free_port, wait_until

SITE = """
version: 1
name: lab
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 4}]
simulation: {noise: 0, start_delay: 100ms}
carriers: {power: {}}
devices:
  plc: {modbus: "tcp://HOST:PORT", unit_id: 1}
  bess: {modbus: "tcp://HOST:PORT", unit_id: 2}
networks:
  grid: {carrier: power, buy: 0.25, io: {device: plc, power: {input: 0, type: f32}}}
loads:
  hall: {carrier: power, power: 123.5, io: {device: plc, power: {input: 2, type: i32, order: cdab, scale: 0.001}}}
units:
  engine:
    produces: {power: [20, 80]}
    io:
      - {device: plc, running: {discrete: 3}, output: {input: 10, type: u16}, run: {coil: 5},
         setpoint: {holding: 0, type: f32}}
storages:
  battery:
    {carrier: power, capacity: 100000, max_charge: 50, max_discharge: 50, initial_soc: 0.6,
     io: {device: bess, soc: {holding: 0, type: u16, scale: 0.001}, setpoint: {holding: 1, type: i16}}}
"""


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def site(tmp_path, port):
    path = tmp_path / "lab.yaml"
    path.write_text(SITE.replace("HOST", "127.0.0.1").replace("PORT", str(port)))
    return path


@pytest.fixture
def remote_site(tmp_path):
    path = tmp_path / "remote.yaml"
    path.write_text(SITE.replace("HOST", "plc.invalid").replace("PORT", "502"))
    return path


def modbus_client(port):
    client = ModbusTcpClient("127.0.0.1", port=port, timeout=30)
    assert client.connect()
    return contextlib.closing(client)


def frame(unit, pdu):
    return struct.pack(">HHHB", 7, 0, len(pdu) + 1, unit) + pdu


def receive_pdu(connection):
    length = struct.unpack(">HHHB", connection.recv(7, socket.MSG_WAITALL))[2]
    return connection.recv(length - 1, socket.MSG_WAITALL)


def test_mbpoll_reads_and_writes_the_sites_own_map(rhems, processes, site, port):
    def mbpoll(unit, table, address, *more, value=()):
        done = processes.run("mbpoll", "-1", "-0", "-o", 10, "-p", port, "-a", unit, "-t", table, "-r", address,
                             *more, "127.0.0.1", *value)
        assert done.returncode == 0, done.stderr
        return re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE)

    rhems.start_sim(site)
    assert mbpoll(1, "3:float", 0, "-B") == ["123.5"]
    assert mbpoll(1, "3:int", 2) == ["123500"]
    assert mbpoll(2, "4", 0, "-c", 2) == ["600", "0"]

    mbpoll(2, "4", 1, value=[40])
    assert mbpoll(1, "3:float", 0, "-B") == ["83.5"]


def test_one_client_starts_a_machine_and_another_sees_it_run(rhems, site, port):
    sim = rhems.start_sim(site, "--json")
    with modbus_client(port) as operator, modbus_client(port) as viewer:
        assert not viewer.read_discrete_inputs(3, slave=1).bits[0]
        assert not operator.write_registers(0, [0x4248, 0], slave=1).isError()
        assert not operator.write_coils(5, [True], slave=1).isError()
        wait_until(lambda: viewer.read_discrete_inputs(3, slave=1).bits[0], "the start")
        assert viewer.read_input_registers(10, slave=1).registers == [50]
        assert viewer.read_coils(5, slave=1).bits[0]
        operator.write_coil(5, False, slave=1)
        assert viewer.read_input_registers(10, slave=1).registers == [0]

    assert sim.stop(signal.SIGINT) == 0
    assert sim.json()["units"] == {"engine": {"starts": 1}}


def test_what_is_not_in_the_map_gets_its_exception(rhems, site, port):
    rhems.start_sim(site)
    with modbus_client(port) as client:
        assert client.read_input_registers(0, 5, slave=1).exception_code == 2
        assert client.read_input_registers(0, slave=2).exception_code == 2
        assert client.write_register(0, 1, slave=1).exception_code == 2  # half of a float
        assert client.write_registers(0, [1, 9], slave=2).exception_code == 2  # the first is a reading
        assert client.read_holding_registers(1, slave=2).registers == [0]
        assert client.read_holding_registers(0, 126, slave=2).exception_code == 3
        assert client.mask_write_register(address=1, and_mask=0, or_mask=0, unit=2).exception_code == 1
        assert client.read_input_registers(0, slave=9).exception_code == 11


def test_broken_clients_do_not_disturb_the_others(rhems, site, port):
    rhems.start_sim(site)
    request, generator = frame(2, bytes([3, 0, 0, 0, 1])), random.Random(1)
    with contextlib.ExitStack() as stack:
        halting, wrong, garbled = (stack.enter_context(socket.create_connection(("127.0.0.1", port)))
                                   for _ in range(3))
        halting.sendall(request[:9])
        wrong.sendall(b"GET / HTTP/1.0\r\n\r\n")
        assert wrong.recv(1) == b""
        for _ in range(2000):
            function = generator.choice([1, 2, 3, 4, 5, 6, 15, 16, 43])
            body = bytes(generator.choice([0, 0, 0, 1, 2, 4, 5, 255]) for _ in range(generator.randrange(10)))
            garbled.sendall(frame(1, bytes([function]) + body))
            assert receive_pdu(garbled)[0] & 0x7F == function
        halting.sendall(request[9:] + request)
        assert [receive_pdu(halting), receive_pdu(halting)] == [bytes([3, 2]) + struct.pack(">H", 600)] * 2


def test_a_timed_run_prints_a_table_in_local_time_and_a_summary(rhems, site):
    done = rhems.run("sim", site, "--start", "2026-03-29T00:00", "--speed", 1e6, "--for", "4h", "--every", "1h")
    assert done.returncode == 0

    rows = [line.split() for line in done.stdout.splitlines() if line.startswith("03-29")]
    assert [row[1] for row in rows] == ["00:00", "01:00", "03:00", "04:00", "05:00"]
    assert rows[0][2:] == ["0.250", "124", "124", "0", "60"]
    assert re.search(r"Cost +123\.50 EUR", done.stdout)


def test_the_whole_campus_fits_the_table(rhems, shared):
    sim = rhems.start_rig(shared / "cases/campus.yaml", "--start", "2017-01-18", "--speed", 1e5, "--every", "10min")
    sim.wait_for(lambda: sim.stdout.count("local time") > 1, "a repeated heading")

    assert sim.stop() == 0
    assert max(map(len, sim.stdout.splitlines())) <= 100
    assert "leaves out" not in sim.stdout


def test_a_violation_is_reported_and_fails_the_run(rhems, site, port):
    sim = rhems.start_sim(site)
    with modbus_client(port) as client:
        client.write_register(1, 51, slave=2)

    assert sim.stop() == 1
    assert "storages.battery.setpoint: 51 was written; the equipment takes -50 to 50" in sim.stdout


def test_on_a_rig_the_audit_begins_at_the_first_write(rhems, remote_site):
    sim = rhems.start_rig(remote_site, "--start", "2026-03-02T00:00Z", "--speed", 36000, "--for", "1h",
                          "--every", "1h", "--json")
    sim.wait_for(lambda: "03-02 04:00" in sim.stderr, "three hours without a controller")
    with modbus_client(sim.rig["ports"][1]) as client:
        client.write_register(1, 40, slave=2)
    assert sim.wait() == 0

    audit = sim.json()
    assert audit["from"] >= "2026-03-02T03:00"
    assert audit["hours"] == 1
    assert audit["networks"]["grid"]["import_kwh"] == pytest.approx(83.5)
    assert not sim.rig_path.exists()


def test_an_address_that_is_not_loopback_is_refused(rhems, remote_site):
    done = rhems.run("sim", remote_site)
    assert done.returncode == 2
    assert re.search(r"remote.yaml:10: plc: plc.invalid is not a loopback address.*--rig", done.stderr)


def test_a_port_in_use_is_named(rhems, site, port):
    rhems.start_sim(site)
    done = rhems.run("sim", site)

    assert done.returncode == 2
    assert f"cannot listen on 127.0.0.1:{port}: Address already in use" in done.stderr


def test_the_rig_file_never_replaces_another_file(rhems, site):
    before = site.read_text()
    done = rhems.run("sim", site, "--rig", site)

    assert done.returncode == 2
    assert "not overwritten" in done.stderr
    assert site.read_text() == before
