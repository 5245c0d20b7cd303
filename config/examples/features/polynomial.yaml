# An engine given by polynomials in its fuel share x and the temperature c. `rhems check` prints how far the
# six intervals depart from them.
# rhems plan config/examples/features/polynomial.yaml --at 2026-03-02T00:00
version: 1
name: polynomial
timezone: Europe/Berlin
currency: EUR
horizon: [{step: 1h, count: 24}]
data: [{file: ../synthetic.csv, repeat: true}]
carriers: {electricity: {}, heat: {}, gas: {}}
networks:
  grid: {carrier: electricity, buy: {column: spot, offset: 0.06}, sell: spot}
  gas_main: {carrier: gas, buy: 0.045}
loads:
  buildings: {carrier: electricity, power: {column: electricity, scale: 900}}
  heating: {carrier: heat, power: {column: heat, scale: 1100}}
units:
  engine:
    varies_with: temperature
    polynomial:
      intervals: 6
      from: 0.5
      at: [-10, 5, 20, 35]
      produces:
        # 500 x (-0.08 - 0.001 c + 0.9 x + 0.5 x^2 - 0.3 x^3)
        electricity: {scale: 500, terms: [[-0.08, -0.001], 0.9, 0.5, -0.3]}
        heat: {scale: 560, terms: [0.15, 0.85]}
      consumes:
        gas: {scale: 1250, terms: [0, 1]}
    start_cost: 10
  boiler: {produces: {heat: [0, 1300]}, consumes: {gas: [0, 1430]}}
