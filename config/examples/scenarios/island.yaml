name: The grid opens, loads go in order of their cost, and come back
site: ../lab.yaml
start: 2026-03-09T02:00
for: 13min
events:
  - {at: 30s, network: grid, fault: open, for: 11min}
  - {at: 7min, machine: engine 2, fault: trip}
  - {at: 7min, storage: battery, soc: 0.2}
expect:
  - {alarm: island, from: 30s, within: 2s}
  - {value: loads.chargers.shed, is: 1, from: 30s, within: 3s}
  - {value: units.engine.1.running, is: 1, from: 30s, within: 30s}
  - {name: the engines bring the offices back, value: loads.offices.shed, is: 0, from: 1min, within: 5min}
  - {name: they go again when an engine is lost, value: loads.offices.shed, is: 1, from: 7min, within: 1min}
  - {name: the servers never go without, value: loads.servers.power, below: 153, grace: 10s}
  - {value: loads.offices.shed, is: 0, from: 690s, within: 10s}
  - {value: loads.chargers.shed, is: 0, from: 690s, within: 20s}
  - {alarm: island, active: false, from: 695s}
