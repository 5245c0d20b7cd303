name: A battery below its floor is steered back, and one that does not follow is left out
site: ../lab.yaml
start: 2026-03-09T02:00
for: 9min
period: 2s
events:
  - {at: 0s, storage: battery, soc: 0.145}
  - {at: 0s, load: offices, scale: 0}
  - {at: 2min, storage: battery, fault: stuck, power: -10, for: 1min}
expect:
  - {value: storages.battery.power, below: 0, to: 1min}
  - {value: storages.battery.soc, above: 0.15, within: 2min}
  - {mode: normal, from: 6s}
  - {alarm: not_following, subject: battery, from: 2min, within: 30s}
  - {value: storages.battery.setpoint, is: 0, from: 150s, to: 7min}
  - {alarm: any, active: false, at_end: true}
