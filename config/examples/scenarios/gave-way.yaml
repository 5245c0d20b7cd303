name: A level that the battery cannot reach in time is alarmed until the command is cancelled
site: ../lab.yaml
start: 2026-03-09T02:00
for: 3min
period: 2s
events:
  # The battery needs half an hour to get there.
  - {at: 30s, command: {id: fill, command: hold_level, asset: battery, soc: 0.95, by: 2026-03-09T02:15}}
  - {at: 2min, command: {command: cancel, target: fill}}
expect:
  - {alarm: gave_way, active: false, to: 30s}
  - {alarm: gave_way, subject: example-lab, from: 1min, to: 2min}
  - {name: it charges at full power meanwhile, value: storages.battery.power, below: -170, from: 1min, to: 2min}
  - {alarm: gave_way, active: false, from: 150s}
