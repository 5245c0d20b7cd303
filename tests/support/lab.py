"""One battery and a meter on a pymodbus device, and a controller for them."""
import json

from tests.support.devices import Registers
from tests.support.examples import replaced
from tests.support.processes import wait_until

# The battery's holding registers, and the meter's.
SOC, BATTERY_POWER, GRID_POWER, SETPOINT = 0, 1, 2, 10

# The controller keeps import a few kW under its limit.
SETPOINT_MARGIN_KW = 3

SITE = """version: 1
name: lab
horizon: [{{step: 15min, count: 4}}]
control: {{period: 100ms, stale_after: 2s, solve_time: 5s}}
mqtt: {{url: "{broker}"}}
devices: {{bess: {{modbus: "{device}", unit_id: 1}}}}
carriers: {{power: {{}}}}
networks: {{grid: {{carrier: power, buy: 0.2, max_import: {limit},
                  io: {{device: bess, power: {{holding: 2, type: i16}}}}}}}}
loads: {{site: {{carrier: power, power: 300}}}}
storages:
  battery:
    {{carrier: power, capacity: 9000, max_charge: 400, max_discharge: 400, final_soc: 0.6, wear_cost: 0.5,
      io: {{device: bess, soc: {{holding: 0, type: u16, scale: 0.001}}, power: {{holding: 1, type: i16}},
           setpoint: {{holding: 10, type: i16}}}}}}
"""


class Lab:
    """The meter always reads 700 kW. So with the limit of 500 kW, the controller asks the battery for 200 kW."""

    def __init__(self, rhems, processes, broker, folder):
        self.rhems = rhems
        self.broker = broker
        self.site = folder / "site.yaml"
        self.database = folder / "state/rhems.db"
        self.device = Registers(processes, folder, {1: {SOC: 600, BATTERY_POWER: 0, GRID_POWER: 700, SETPOINT: 0}})
        self.topics = broker.subscribe("rhems/lab/+")
        self.write_site(500)

    def write_site(self, import_limit):
        self.site.write_text(SITE.format(broker=self.broker.url, device=self.device.url, limit=import_limit))

    def edit_site(self, old, new):
        self.site.write_text(replaced(self.site.read_text(), old, new))

    def allow_commands(self):
        self.edit_site("solve_time: 5s", "solve_time: 5s, allow_commands: true")

    def start(self, **options):
        return self.rhems.start("run", self.site, **options)

    def setpoint_kw(self):
        """The last that was written, or None."""
        return self.device.written().get(SETPOINT)

    def wait_for_setpoint(self, power_kw):
        accepted = range(power_kw, power_kw + SETPOINT_MARGIN_KW + 1)
        wait_until(lambda: self.setpoint_kw() in accepted, f"a setpoint of {power_kw}")

    def active_alarms(self):
        """By code; None until the daemon has published its alarms."""
        payloads = self.topics.payloads("rhems/lab/alarms")
        if not payloads:
            return None
        return {alarm["code"]: alarm for alarm in json.loads(payloads[-1])}

    def wait_for_alarm(self, code):
        return wait_until(lambda: (self.active_alarms() or {}).get(code), f"the alarm {code}")

    def wait_for_alarm_to_clear(self, code):
        def is_clear():
            alarms = self.active_alarms()
            return alarms is not None and code not in alarms

        wait_until(is_clear, f"the alarm {code} to clear")

    def wait_for_state(self, accept):
        """Only a state that arrives after this call counts."""
        old_count = len(self.topics.payloads("rhems/lab/state"))

        def first_accepted():
            for payload in self.topics.payloads("rhems/lab/state")[old_count:]:
                state = json.loads(payload)
                if accept(state):
                    return state
            return None

        return wait_until(first_accepted, "a state")
