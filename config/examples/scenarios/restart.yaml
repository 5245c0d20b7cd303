name: A crash or a restart forgets nothing and bumps nothing
site: ../lab.yaml
start: 2026-03-09T02:00
for: 5min
events:
  - {at: 5s, load: offices, add: 150}
  - {at: 10s, command: {command: override, asset: engine 1, setpoint: 80, for: 1min}}
  - {at: 10s, command: {command: out_of_service, asset: engine 2, for: 1h}}
  - {at: 15s, controller: crash, for: 3s}
  - {at: 100s, controller: crash, for: 5s}
  - {at: 4min, controller: stop, for: 5s}
tolerate: max_import
expect:
  - {name: a start under way is seen through, value: units.engine.1.running, is: 1, from: 10s, within: 22s}
  - {name: the override is remembered, value: units.engine.1.output, is: 80, from: 35s, to: 69s}
  - {name: so is min_up, value: units.engine.1.running, is: 1, from: 35s}
  - {value: units.engine.starts, below: 1}
  - {name: the battery carries on through the crash, value: networks.grid.power, below: 401, from: 10s, to: 4min}
  - {name: a stop idles it, value: storages.battery.power, is: 0, from: 241s, to: 244s}
  - {mode: normal, at_end: true}
