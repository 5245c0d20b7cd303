name: Machines that fail to start, trip, ignore their setpoint or are switched to local
site: ../lab.yaml
start: 2026-03-09T02:00
for: 24min
period: 2s
tolerate: max_import
events:
  - {at: 0s, machine: engine 1, fault: no_start, for: 3min}
  - {at: 0s, storage: battery, soc: 0.155}
  - {at: 10s, load: servers, add: 130}
  - {at: 5min, machine: engine 2, fault: stuck, power: 60, for: 2min}
  - {at: 8min, machine: engine 2, fault: local, power: 90, for: 2min}
  - {at: 18min, machine: engine 2, fault: trip, for: 1min}
expect:
  - {alarm: start_failed, subject: engine 1, within: 3min}
  - {value: units.engine.2.running, is: 1, within: 4min}
  - {alarm: not_following, subject: engine 2, from: 5min, within: 30s}
  - {alarm: not_following, active: false, from: 7min, within: 10s}
  - {alarm: local, subject: engine 2, from: 8min, within: 4s}
  - {alarm: local, active: false, from: 10min, within: 4s}
  - {alarm: tripped, subject: engine 2, from: 18min, within: 4s}
  - {alarm: fault, subject: engine 2, from: 18min, within: 4s}
  - {value: units.engine.1.running, is: 1, from: 18min, within: 5min}
  - {value: networks.grid.power, below: 401, grace: 65s}
