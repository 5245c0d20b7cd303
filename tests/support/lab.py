"""One battery and a meter on a pymodbus device, and a controller for them."""
import json

from tests.support.devices import Registers
from tests.support.processes import wait_until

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
    def __init__(self, rhems, processes, broker, folder):
        self.rhems, self.broker, self.site, self.store = (
            rhems,
            broker,
            folder / "site.yaml",
            folder / "state/rhems.db",
        )
        self.device = Registers(processes, folder, {1: {0: 600, 1: 0, 2: 700, 10: 0}})
        self.topics = broker.subscribe("rhems/lab/+")
        self.write_site(500)

    def write_site(self, limit):
        self.site.write_text(SITE.format(broker=self.broker.url, device=self.device.url, limit=limit))

    def start(self, **options):
        return self.rhems.start("run", self.site, **options)

    def wait_for_setpoint(self, kw):
        wait_until(lambda: self.device.written().get(10) in range(kw, kw + 4), f"a setpoint of {kw}")

    def wait_for_alarm(self, code, active=True):
        def newest():
            alarms = {
                alarm["code"]: alarm
                for alarm in json.loads((self.topics.payloads("rhems/lab/alarms") or ["[]"])[-1])
            }
            return (code in alarms) == active and alarms.get(code, True)

        return wait_until(newest, f"the alarm {code}")

    def wait_for_state(self, accept):
        seen = len(self.topics.payloads("rhems/lab/state"))
        return wait_until(
            lambda: next(filter(accept, map(json.loads, self.topics.payloads("rhems/lab/state")[seen:])), None),
            "a state",
        )

    def edit_site(self, old, new):
        self.site.write_text(self.site.read_text().replace(old, new))

    def allow_commands(self):
        self.edit_site("solve_time: 5s", "solve_time: 5s, allow_commands: true")
