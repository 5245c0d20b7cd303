name: Clock steps and an unset clock break no minimum time
site: ../lab.yaml
start: 2026-03-09T02:00
for: 14min
period: 2s
events:
  - {at: 10s, command: {command: override, asset: engine 1, run: true, for: 1min}}
  - {at: 90s, clock: +3h}
  - {at: 3min, clock: -5h}
  - {at: 4min, clock: unset, for: 2min}
  - {at: 5min, controller: crash, for: 4s}
expect:
  - {alarm: clock, subject: step, from: 90s, within: 4s}
  - {mode: normal, from: 100s, to: 3min}
  - {mode: normal, from: 190s, to: 4min}
  - {mode: fallback, from: 250s, to: 5min}
  - {alarm: clock, subject: unset, from: 310s, to: 6min}
  - {mode: normal, from: 370s}
  - {name: min_up runs its ten minutes, value: units.engine.1.running, is: 1, from: 40s, to: 10min}
  - {alarm: any, active: false, at_end: true}
