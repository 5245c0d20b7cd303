name: Frozen readings are found out, and steady ones are not suspected
site: ../lab.yaml
start: 2026-03-09T02:00
for: 200s
events:
  - {at: 10s, load: offices, add: 100}
  - {at: 30s, device: meter, fault: frozen, for: 40s}
  - {at: 35s, load: chargers, add: 40, for: 40s}
  - {at: 2min, device: switchgear, fault: frozen, for: 30s}
expect:
  - {alarm: frozen, subject: grid, from: 35s, within: 12s}
  - {name: the battery does not run away, value: storages.battery.power, above: -50, below: 130}
  - {name: the load meters stand in, value: networks.grid.power, below: 401, from: 50s, to: 70s}
  - {alarm: frozen, active: false, from: 73s}
  - {alarm: device, subject: switchgear, from: 2min, within: 16s}
  - {alarm: any, active: false, at_end: true}
