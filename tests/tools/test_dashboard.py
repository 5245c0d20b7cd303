"""The dashboard with a real controller and a real broker."""
import re
import signal

import pytest

from tests.support.dashboard import Dashboard, chromium, serve
from tests.support.examples import replaced
from tests.support.processes import free_port, is_listening, wait_until
from tests.support.rhems import ROOT

NAME = "<img src=x onerror=alert(1)>"
PAGES = ["overview", "energy", "machines", "events", "costs", "commands"]


@pytest.fixture(scope="module")
def driver():
    with chromium() as started:
        yield started


@pytest.fixture
def page(driver):
    return Dashboard(driver)


def test_a_command_reaches_the_register_and_trouble_is_shown(lab, page):
    lab.allow_commands()
    lab.edit_site("  battery:", f'  "{NAME}":')
    page.open(serve(lab.broker))
    daemon = lab.start()
    page.wait_for("#stores", NAME)
    assert page.find("#flows .elided").get_attribute("textContent") == NAME
    page.go_to("energy")
    page.wait_for("#charts", NAME)

    assert "Allowed range −400 kW to 400 kW" in page.review(action="set", value="333", span="10")
    page.press("#send")
    lab.wait_for_setpoint(333)
    page.wait_for("#result", "Accepted")
    page.wait_for("#in-force", f"{NAME} is set to discharge 333 kW")

    page.press("#in-force button")
    page.press("#send")
    lab.wait_for_setpoint(200)

    for name in PAGES:
        page.go_to(name)
        assert not page.count("img")
    assert not page.errors()

    page.review(action="set", value="100", span="10")
    daemon.send_signal(signal.SIGSTOP)
    page.wait_for("#banner", "STALE")
    assert "not live" in page.text("#banner")
    assert not page.find("#send").is_enabled()
    assert not page.find("#command button").is_enabled()

    daemon.stop(signal.SIGKILL)
    page.wait_for("#banner", "OFFLINE")
    lab.broker.stop()
    page.wait_for("#banner", "No connection")


def test_a_carrier_is_shown_and_commanded_in_its_own_unit(lab, page):
    lab.allow_commands()
    lab.edit_site("{power: {}}", "{power: {unit: ton}, other: {unit: MW}}")
    lab.edit_site("max_discharge: 400", "max_discharge: 110 ton")
    points = "device: bess, power: {holding: 1, type: i16}, limit: {holding: 11, type: u16}"
    pv = f"{{carrier: other, power: 0, max_power: 50, io: {{{points}}}}}"
    lab.edit_site("loads: {", f"renewables: {{pv: {pv}}}\nloads: {{")
    page.open(serve(lab.broker))
    lab.start()

    # The meter reads 700 kW, and the price is 0.2 for a kWh.
    page.wait_for("#flows", "199 ton")
    page.wait_for("#figures", "Buys at 0.703")
    page.go_to("energy")
    page.wait_for("#charts", "Supply and load, ton")

    assert "111 ton is outside the allowed range of −113 ton to 110 ton" in page.review(value="111", span="10")
    assert not page.find("#send").is_enabled()
    page.press("#back")

    assert "110 ton, which is 387 kW" in page.review(value="110")
    page.press("#send")
    lab.wait_for_setpoint(387)
    page.wait_for("#in-force", "110 ton")
    commands = lab.topics.wait_for_json("rhems/lab/state", lambda state: state["commands"])["commands"]
    assert commands[0]["value"] == pytest.approx(110 * 12000 / 3412.141633, abs=1e-4)

    page.fill(asset="pv")
    page.wait_for("#fields", "in MW")
    assert page.find("[name=value]").get_attribute("value") == ""
    assert not page.errors()


def serve_with_roles(lab, processes, folder):
    """Each user of the packaged access list has the password "secret"."""
    (folder / "users").write_text("rhems:secret\nviewer:secret\noperator:secret\n")
    assert processes.run("mosquitto_passwd", "-U", folder / "users").returncode == 0

    (folder / "password").write_text("secret\n")
    lab.edit_site("mqtt: {", "mqtt: {username: rhems, password_file: password, ")
    access = f"password_file {folder}/users\nallow_anonymous false\nacl_file {ROOT}/firmware-linux/broker/acl\n"
    return serve(lab.broker, access)


def test_a_wrong_password_and_a_viewer_are_told_and_an_operator_is_logged(lab, page, processes, tmp_path):
    lab.allow_commands()
    page.open(serve_with_roles(lab, processes, tmp_path))
    lab.start()

    page.wait_for("#banner", "Sign in")
    assert page.text("#login-error") == ""
    page.sign_in("viewer", "guess")
    page.wait_for("#login-error", "password is wrong")

    page.sign_in("viewer", "secret")
    page.review(action="set", value="333", span="10")
    page.press("#send")
    page.wait_for("#result", "The user viewer may watch, but may not send commands")

    page.driver.refresh()
    page.sign_in("operator", "secret")
    page.review(action="set", value="250", span="10")
    page.press("#send")
    lab.wait_for_setpoint(250)

    # A level has a time in the key that names the sender of other commands.
    page.review(action="hold_level", value="61", span="50")
    page.press("#send")
    page.wait_for("#in-force", "battery is to reach 61 %")

    page.go_to("events/commands")
    wait_until(lambda: page.texts("#log tbody td:last-child") == ["operator", "operator"], "both commands")
    assert "Set battery to 250 kW, for 10 min" in page.text("#log")
    assert "Bring battery to 61 % by" in page.text("#log")

    page.go_to("events/modes")
    page.wait_for("#log", "The mode is now “Automatic”")


def test_it_loads_over_tls_with_the_shipped_settings(lab, page, processes, tmp_path):
    new_key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", "gateway.key"]
    processes.run("openssl", "req", "-x509", *new_key, "-subj", "/CN=gateway", "-out", "gateway.crt", cwd=tmp_path)
    plain_address = serve(lab.broker).split("/")[2]
    port = free_port()

    settings = (ROOT / "firmware-linux/broker/stunnel.conf").read_text()
    settings = replaced(settings, "accept = 8443", f"accept = 127.0.0.1:{port}")
    settings = replaced(settings, "127.0.0.1:8080", plain_address).replace("/etc/mosquitto/certs", str(tmp_path))
    # Only root can change the user.
    (tmp_path / "stunnel.conf").write_text(re.sub(r"(?m)^set[ug]id .*", "", settings))
    processes.start("stunnel4", tmp_path / "stunnel.conf").wait_for(lambda: is_listening(port), "stunnel")

    lab.start()
    page.open(f"https://127.0.0.1:{port}/")
    page.wait_for("#stores", "battery")
