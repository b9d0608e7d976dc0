version: 1
name: day-ahead
description: >-
  Tomorrow's dispatch of a made-up region, in MW. Each of the 24 coordinates is one hour,
  and a single number stands for the same value in every hour.
times: ['00:00', '01:00', '02:00', '03:00', '04:00', '05:00', '06:00', '07:00', '08:00', '09:00', '10:00', '11:00', '12:00', '13:00', '14:00', '15:00', '16:00', '17:00', '18:00', '19:00', '20:00', '21:00', '22:00', '23:00']
units: {allocation: MW, price: EUR/MWh, energy: MWh}
notes:
  - Every unit is on all day; starting and stopping units is not modelled.

agents:
  - id: coal
    cost: {type: quadratic, a: 0.012, b: 19, c: 280}
    min: 60
    max: 240
    ramp: {up: 15, down: 20, from: 200} # MW an hour, from 200 MW at midnight
    demand: [140, 136, 135, 135, 136, 142, 156, 179, 200, 207, 201, 196, 196, 198, 197, 198, 208, 227, 246, 249, 230, 199, 169, 150]

  - id: gas
    cost: {type: piecewise-linear, points: [[0, 0], [60, 1440], [120, 3120], [160, 4560]]}
    min: 0
    max: 160
    ramp: 40
    demand: [113, 110, 109, 109, 110, 115, 126, 145, 162, 168, 163, 158, 159, 160, 160, 160, 168, 184, 199, 201, 186, 161, 137, 121]

  - id: solar
    cost: {type: linear, b: 0}
    min: 0
    max: [0, 0, 0, 0, 0, 0, 0, 13, 35, 59, 82, 99, 109, 109, 99, 82, 59, 35, 13, 0, 0, 0, 0, 0]
    demand: 0

  - id: wind
    cost: {type: linear, b: 1.5}
    min: 0
    max: [81, 91, 92, 85, 75, 69, 68, 68, 63, 51, 36, 26, 25, 29, 33, 31, 27, 26, 34, 48, 62, 69, 70, 69]
    demand: 15

  # Trades with the neighbouring region at an hourly price; a negative allocation is an export.
  - id: interconnector
    cost:
      type: quadratic
      a: 0.05
      b: [25, 24, 24, 24, 24, 25, 26, 28, 29, 30, 29, 29, 29, 29, 29, 29, 30, 31, 33, 33, 32, 29, 27, 25]
    min: -50
    max: 80
    demand: 0

  - id: peaker
    cost: {type: quadratic, a: 0.08, b: 27}
    min: 0
    max: 90
    demand: [40, 39, 39, 39, 39, 41, 45, 51, 57, 59, 58, 56, 56, 57, 56, 57, 59, 65, 70, 71, 66, 57, 48, 43]

  # Charges below 0 and discharges above. It ends the day with at least the 60 MWh that it began with.
  - id: battery
    cost: {type: quadratic, a: 0.002}
    min: -40
    max: 40
    storage: {capacity: 160, initial: 60, chargeEfficiency: 0.95, dischargeEfficiency: 0.95}
    demand: 0

topology:
  graphs: [ring]
