# The scenario behind recording.jsonl.xz. It has every operator command with each of its keys.
name: Every command, a clock step and a restart
site: lab.yaml
start: 2026-03-09T10:00
for: 4min
period: 2s
tolerate: [max_import, max_export]
events:
  - {at: 10s, command: {id: first, command: override, asset: battery, setpoint: -50, for: 1min}}
  - {at: 12s, command: {command: override, asset: engine, machine: 1, run: true, for: 1min}}
  - {at: 14s, command: {command: override, asset: engine 1, setpoint: 80, until: 2026-03-09T10:02}}
  - {at: 16s, command: {command: override, asset: pv, setpoint: 20, for: 20s}}
  - {at: 18s, command: {command: override, asset: chargers, shed: true, for: 20s}}
  - {at: 24s, command: {command: acknowledge, code: load_shed, subject: chargers}}
  - {at: 26s, command: {command: cancel, target: first}}
  - {at: 28s, command: {command: out_of_service, asset: engine 2, from: 2026-03-09T10:01, for: 6h}}
  - {at: 30s, command: {command: cap_import, asset: grid, power: 300, from: 2026-03-09T10:01, for: 6h}}
  - {at: 32s, command: {command: hold_level, asset: battery, soc: 0.7, by: 2026-03-09T14:00}}
  - {at: 34s, command: {command: replan}}
  - {at: 36s, command: {command: override, asset: battery, setpoint: 900}, refused: true}
  - {at: 50s, command: {command: mode, mode: rules, for: 10s}}
  - {at: 64s, command: {command: mode, mode: manual, for: 10s}}
  - {at: 78s, command: {command: mode, mode: shadow}}
  - {at: 84s, command: {command: mode, mode: auto}}
  - {at: 88s, command: {command: mode, mode: fallback}}
  - {at: 92s, command: {command: mode, mode: normal}}
  - {at: 2min, clock: +1h}
  - {at: 150s, controller: crash, for: 4s}
  - {at: 3min, network: grid, fault: open, for: 20s}
  - {at: 210s, machine: engine 1, fault: trip}
expect:
  - {alarm: clock, subject: step, from: 2min, within: 6s}
  - {alarm: tripped, subject: engine 1, from: 210s, within: 6s}
