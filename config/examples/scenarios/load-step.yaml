name: Steps of load and sun are held inside the grid's limits
site: ../lab.yaml
start: 2026-03-09T12:00
for: 4min
events:
  - {at: 30s, load: offices, add: 300, for: 1min}
  - {at: 2min, storage: battery, soc: 0.95}
  - {at: 2min, load: servers, scale: 0}
  - {at: 2min, load: offices, scale: 0.1, for: 1min}
  - {at: 2min, load: chargers, scale: 0}
expect:
  - {value: networks.grid.power, above: -51, below: 401, grace: 2s}
  - {value: renewables.pv.limit, below: 100, from: 2min, within: 3s}
  - {value: renewables.pv.limit, above: 200, from: 3min, within: 30s}
  - {mode: normal, from: 5s}
