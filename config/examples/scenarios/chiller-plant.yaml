name: A working day in the chiller plant, with a chiller that trips in the afternoon
site: ../chiller-plant.yaml
start: 2026-03-02T00:00
for: 24h
period: 1min
replan: 1h
events:
  - {at: 16h, machine: chiller 1, fault: trip, for: 2h}
expect:
  - {name: the header stays within its band, value: carriers.chilled_water.supply.value, above: 4, below: 7}
  - {name: no new peak is billed, value: networks.grid.peak, below: 1551, at_end: true}
  - {name: no cooling goes unserved, value: carriers.chilled_water.unserved, below: 1, at_end: true}
  - {name: no heating goes unserved, value: carriers.hot_water.unserved, below: 1, at_end: true}
