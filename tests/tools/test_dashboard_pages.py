"""What the dashboard's pages say of a plant whose topics the test sends, through a real broker."""
import itertools
import json

import pytest
from selenium.webdriver.common.keys import Keys

from tests.support.dashboard import Dashboard, chromium
from tests.support.processes import wait_until

PAGES = ["overview", "energy", "machines", "events", "costs", "commands"]
KLB_KW = 300

# It is 12:00 in Chicago on a Saturday. The clocks go forward in the coming night.
NOW = "2026-03-07T18:00:00Z"


@pytest.fixture(scope="module")
def driver():
    with chromium() as started:
        yield started


@pytest.fixture
def page(driver):
    shown = Dashboard(driver)
    yield shown
    assert not [error for error in shown.errors() if error["source"] != "network"]


def released_topics():
    """A turbine with duct firing and a battery, as release 1.0.0 sends them. The long period keeps them live."""
    battery = {"capacity": 1000, "max_charge": 500, "max_discharge": 500, "min_soc": 0, "max_soc": 1}
    site = {
        "name": "works", "currency": "USD", "timezone": "America/Chicago", "period_s": 600, "allow_commands": True,
        "carriers": ["power", "steam"],
        "networks": {"grid": {"carrier": "power"}},
        "loads": {"main_hall": {"carrier": "power"}, "kiln": {"carrier": "steam"}},
        "renewables": {},
        "storages": {"battery": {"carrier": "power", **battery}},
        "units": {"turbine": {"carrier": "power", "machines": ["turbine"]}},
    }
    turbine = {
        "running": True, "run": True, "reason": "running", "flow": {"power": 900, "steam": 2400},
        "output": 900, "setpoint": 900, "second_output": 2400, "second_setpoint": 2700,
    }
    state = {
        "time": NOW, "mode": "normal", "commands": [],
        "networks": {"grid": {"power": 3000, "buy": 0.08, "peak": 3300}},
        "loads": {"main_hall": {"power": 3900}, "kiln": {"power": 2400}},
        "renewables": {},
        "storages": {"battery": {"soc": 0.5, "power": 0, "setpoint": 0, "reason": "idle"}},
        "units": {"turbine": [turbine]},
        "totals": {"today": {"cost": 12345.6, "co2_kg": 0}, "month": {"cost": 98765, "co2_kg": 0}},
    }
    plan = {
        "steps": [{"start": NOW, "hours": 5}, {"start": "2026-03-07T23:00:00Z", "hours": 5}],
        "networks": {"grid": {"import": [2800, 3100], "export": [0, 0], "buy": [0.08, 0.03]}},
        "loads": {"main_hall": {"power": [3700, 3100]}, "kiln": {"power": [2400, 0]}},
        "renewables": {},
        "storages": {"battery": {"power": [0, 0], "soc": [0.5, 0.5]}},
        "units": {"turbine": [{"on": [1, 0], "output": [900, 0], "flow": {"power": [900, 0], "steam": [2400, 0]}}]},
    }
    means = {"networks/grid/power": 2222, "loads/main_hall/power": 2972, "units/turbine/1/flow/power": 750}
    history = [{"start": "2026-03-07T17:45:00Z", "means": means}]
    return {"site": site, "state": state, "plan": plan, "history": history}


def present_topics():
    topics = released_topics()
    site = topics["site"]
    site["display_units"] = {"steam": {"power": "klb/h", "kw": KLB_KW, "energy": "klb", "kwh": KLB_KW}}
    site["networks"]["grid"]["max_import"] = 4000
    site["loads"]["main_hall"]["can_shed"] = True
    site["loads"]["kiln"]["can_shed"] = False
    site["units"]["turbine"] |= {
        "min_up_s": 7200,
        "setpoint": {"carrier": "power", "min": 600, "max": 1200},
        "second_setpoint": {"carrier": "steam", "min": 1000, "max": 3400},
    }

    peaks = [
        {"name": "on_peak", "billed": 3300, "active": False},
        {"name": "facilities", "billed": 3350, "active": True},
    ]
    topics["state"]["networks"]["grid"] |= {"max_import": 4000, "peaks": peaks}

    change = {"time": "2026-03-07T23:00:00Z", "machine": "turbine", "action": "stop", "reason": "the price falls"}
    return topics | {"schedule": {"changes": [change]}, "events": []}


def overlap(a, b):
    return a["left"] < b["right"] and b["left"] < a["right"] and a["top"] < b["bottom"] and b["top"] < a["bottom"]


def assert_apart(boxes):
    assert not [pair for pair in itertools.combinations(boxes, 2) if overlap(*pair)]


def sent_command(commands):
    command = commands.wait_for_json("rhems/works/command")
    return {key: value for key, value in command.items() if key not in ("id", "expires")}


def test_the_pages_use_local_time_peoples_words_and_each_carriers_unit(broker, page):
    page.show(broker, present_topics())

    assert "Sat 7 Mar, 12:00" in page.text("#clock")
    assert "12,346 USD" in page.text("#figures")
    assert "main hall load Demand 3,900 kW" in page.text("#flows")
    assert "steam 8.00 klb/h 9.00 klb/h" in page.texts("#machine-list tr")
    assert page.texts("#changes li") == ["17:00 in 5 h turbine stops the price falls"]

    page.go_to("energy")
    assert page.texts(".level-name") == [
        "Grid import limit 4,000 kW",
        "Billed peak (facilities) 3,350 kW",
        "Billed peak (on peak) 3,300 kW, in other hours",
    ]
    assert_apart(page.boxes(".level-name"))
    assert page.text("#supply-panel .legend") == "Now Load 3,900 kW grid 3,000 kW turbine 900 kW battery 0 kW"

    page.find("#supply svg").send_keys(Keys.ARROW_LEFT)
    page.wait_for("#supply-panel .legend", "Sat 7 Mar, 11:45 to 12:00 Load 2,972 kW grid 2,222 kW turbine 750 kW")

    page.go_to("energy/steam")
    page.wait_for("#supply-panel .legend", "Load 8.00 klb/h")


def test_a_controller_without_the_new_topics_is_still_shown(broker, page):
    page.show(broker, released_topics(), prefix="plants/one")
    assert page.texts("#changes li") == ["17:00 in 5 h turbine stops"]

    page.go_to("energy")
    assert page.texts(".level-name") == ["Billed peak 3,300 kW"]

    page.go_to("machines")
    assert page.find(".lane .ran").get_attribute("d")

    page.go_to("costs")
    assert "no totals" in page.text("main")

    page.go_to("events")
    broker.publish("plants/one/event", "not JSON")
    broker.publish("plants/one/event", json.dumps({"time": NOW, "level": "info", "message": "a new plan"}))
    page.wait_for("#log", "12:00:00 Event a new plan")

    assert "slip of units" in page.review(action="cap_import", value="3", span="60")


def test_a_cap_in_the_wrong_unit_needs_a_second_step(broker, page):
    page.show(broker, present_topics())
    commands = broker.subscribe("rhems/works/command")

    text = page.review(action="cap_import", value="3", span="120")
    assert "You typed 3 kW, but this site imports up to 3,100 kW. If you meant 3 MW, go back and type 3000." in text
    assert "Import must fall by 2,997 kW" in text
    assert "Until Sat 7 Mar, 14:00" in text

    # The turbine has 300 kW to spare, and the battery's 500 kWh give 250 kW for two hours.
    assert "About 2,447 kW cannot be replaced" in text
    assert "may shed main hall (3,900 kW)" in text
    assert not page.find("#send").is_enabled()

    page.driver.switch_to.active_element.send_keys(Keys.ENTER)
    assert not page.count("dialog[open]")

    assert "no load should have to be shed" in page.review(value="2600")
    assert page.find("#send").is_enabled()
    page.press("#back")

    page.review(value="3")
    page.find("[name=agreed]").click()
    page.press("#send")
    assert sent_command(commands) == {"command": "cap_import", "asset": "grid", "power": 3, "for": "2h"}
    assert len(commands.payloads("rhems/works/command")) == 1


def test_a_starting_time_is_the_sites_across_a_change_of_the_clocks(broker, page):
    page.show(broker, present_topics())
    commands = broker.subscribe("rhems/works/command")

    def review_from(time):
        page.go_to("commands")
        page.fill(action="out_of_service")
        page.driver.execute_script("arguments[0].value = arguments[1]", page.find("[name=from]"), time)
        return page.review(span="120")

    assert "never show" in review_from("2026-03-08T02:30")
    page.press("#back")

    assert "From Sun 8 Mar, 01:00 Until Sun 8 Mar, 04:00" in review_from("2026-03-08T01:00")
    page.press("#send")
    assert sent_command(commands)["from"] == "2026-03-08T07:00:00Z"


@pytest.mark.parametrize(
    "action, consequence, keys",
    [
        ("stop", "replace 900 kW of power and 8.00 klb/h of steam", {"asset": "turbine", "run": False}),
        ("shed", "About 1,950 kWh of its demand is not served", {"asset": "main_hall", "shed": True}),
    ],
)
def test_stop_and_shed_say_what_is_lost(broker, page, action, consequence, keys):
    page.show(broker, present_topics())
    commands = broker.subscribe("rhems/works/command")

    assert consequence in page.review(action=action, span="30")
    assert page.count("[name=asset] option") == 1
    page.press("#send")
    assert sent_command(commands) == {"command": "override", "for": "30min", **keys}


def test_shadow_mode_puts_rhems_beside_the_plant(broker, page):
    topics = present_topics()
    topics["state"]["mode"] = "shadow"
    topics["state"]["storages"]["battery"]["setpoint"] = -400
    page.show(broker, topics)

    assert "only watches" in page.text("#notice")
    assert "The plant does rhems would" in page.text("#comparison")
    assert "battery 50 % idle ≠ charge 400 kW" in page.texts("#comparison tr")
    assert "power 900 kW 900 kW" in page.texts("#comparison tr")
    assert "turbine would stop" in page.text("#changes")
    assert "the plant does not move" in page.review(action="stop", span="30")


def test_savings_are_named_by_their_kind_and_never_added_across_kinds(broker, page):
    def day(date, saving=None, kind=None):
        grid = {"import": 24000, "export": 0, "peak": 3000}
        totals = {"cost": 1500, "co2_kg": 9000, "hours": 24, "networks": {"grid": grid}}
        return {"date": date, "saving": saving, "saving_kind": kind, **totals}

    page.show(broker, present_topics() | {"periods": {"days": [day("2026-03-07")], "months": []}})
    page.go_to("costs")
    assert "Saving none yet" in page.text("#figures")

    days = [day("2026-03-01", 70, "predicted"), day("2026-03-02", 110, "predicted")]
    days += [day("2026-03-03", -20, "achieved"), day("2026-03-07")]
    broker.publish("rhems/works/periods", json.dumps({"days": days, "months": []}))
    page.wait_for("#figures", "Predicted saving 180 USD")
    assert "Achieved saving −20 USD" in page.text("#figures")

    page.go_to("costs/weeks")
    page.wait_for("#totals", "2 Mar to 8 Mar 4,500 USD 110 USD on 1 of 3 days −20 USD on 1 of 3 days")
    assert "27,000 kg 72,000 kWh peak 3,000 kW 72 h" in page.text("#totals")
    assert "23 Feb to 1 Mar 1,500 USD 70 USD" in page.text("#totals")


def test_the_event_log_is_filtered_and_keeps_text_as_text(broker, page):
    events = [
        {"time": "2026-03-07T16:00:00Z", "level": "error", "kind": "alarm", "message": "turbine tripped"},
        {"time": "2026-03-07T17:00:00Z", "level": "info", "kind": "command", "message": "stop", "by": "<b>ann</b>"},
    ]
    page.show(broker, present_topics() | {"events": events})
    page.go_to("events")

    command, alarm = "Sat 7 Mar, 11:00:00 Command stop <b>ann</b>", "Sat 7 Mar, 10:00:00 Alarm turbine tripped"
    assert page.texts("#log tbody tr") == [command, alarm]

    page.go_to("events/alarms")
    wait_until(lambda: page.texts("#log tbody tr") == [alarm], "only the alarm")

    page.go_to("events/all")
    page.fill(search="ANN")
    wait_until(lambda: page.texts("#log tbody tr") == [command], "only the command")


def test_a_large_plant_fits_every_width_and_a_phone_shows_alarms_and_machines_first(broker, page):
    topics = present_topics()
    site, state = topics["site"], topics["state"]
    site["carriers"] += [f"carrier_with_a_long_name_{i}" for i in range(6)]
    for i in range(20):
        name = f"a_machine_with_a_very_long_name_in_the_east_wing_{i}"
        flows = dict.fromkeys(site["carriers"][i % 6:][:3], 12345)
        site["units"][name] = {"carrier": "power", "machines": [name]}
        state["units"][name] = [{"running": True, "run": True, "reason": "running", "flow": flows, "output": 12345}]

    alarm = {"code": "trip", "subject": "turbine", "severity": "critical", "since": NOW, "message": "it tripped"}
    page.show(broker, topics | {"alarms": [alarm | {"acknowledged": False}]})

    for width in (1400, 820, 390):
        page.set_width(width)
        for name in reversed(PAGES):
            page.go_to(name)
            fits = f"return document.documentElement.scrollWidth <= {width}"
            wait_until(lambda: page.driver.execute_script(fits), f"{name} to fit {width} pixels")

        labels = page.boxes("#flows .card, #flows .bus-name")
        assert len(labels) == 25 + 8
        assert_apart(labels)

    tops = [page.boxes(part)[0]["top"] for part in ("#alarms", "#equipment", "#figures", "#flows")]
    assert tops == sorted(tops)


def test_data_that_cannot_be_drawn_does_not_pass_for_live(broker, page):
    page.show(broker, present_topics())
    broker.publish("rhems/works/state", json.dumps({"time": NOW, "mode": "normal"}))
    page.wait_for("#banner", "cannot be shown")

    page.open("about:blank")
    assert page.errors()


def contrast(first, second):
    """By the formula of WCAG 2, for colours such as #1a222c."""

    def luminance(colour):
        shares = [byte / 255 for byte in bytes.fromhex(colour[1:])]
        linear = [share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares]
        return 0.2126 * linear[0] + 0.7152 * linear[1] + 0.0722 * linear[2]

    darker, lighter = sorted([luminance(first), luminance(second)])
    return (lighter + 0.05) / (darker + 0.05)


def test_the_theme_follows_the_system_or_the_switch_and_its_text_has_contrast(broker, page):
    def colour(name):
        script = "return getComputedStyle(document.body).getPropertyValue(arguments[0])"
        return page.driver.execute_script(script, f"--{name}")

    def check_theme(theme):
        page.find(f"html[data-theme={theme}]")
        grounds = ["page", "panel", "raised", "red-tint", "amber-tint", "shadow-tint"]
        for ink, ground in itertools.product(["text", "dim", "accent", "red", "amber", "shadow"], grounds):
            assert contrast(colour(ink), colour(ground)) >= 4.5, (theme, ink, ground)

    page.show(broker, present_topics())
    check_theme("light")
    page.set_system_theme("dark")
    check_theme("dark")

    page.wait_for("#theme", "Light")
    page.press("#theme")
    page.driver.refresh()
    page.find("html[data-theme=light]")


def test_a_retained_state_does_not_pass_for_live(broker, page):
    topics = present_topics()
    page.show(broker, topics)
    broker.publish("rhems/works/state", json.dumps(topics["state"]), "-r")

    # The event is sent after the retained topics, so the page has had them all once it shows the event.
    page.go_to("events")
    page.driver.refresh()
    page.wait_for("h1", "works")
    broker.publish("rhems/works/event", json.dumps({"time": NOW, "level": "info", "message": "a new plan"}))
    page.wait_for("#log", "a new plan")
    assert page.text("#banner") == "Waiting for the controller"
