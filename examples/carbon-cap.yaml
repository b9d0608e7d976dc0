version: 1
name: carbon-cap
description: >-
  Five made-up plants meet a night, a day and an evening of demand, in MW, and may emit 7,000 tonnes of CO2 in all.
  The cap's price is what one more tonne would save: the carbon tax that would give the same dispatch.
times: [night, day, evening]
units: {allocation: MW, price: EUR per MW and block}

constraints:
  co2: {max: 7000}

# The blocks last 8, 12 and 4 hours, so costs and emissions are per MW and block. Only its owner knows a plant's emissions.
agents:
  - id: lignite
    cost: {type: quadratic, a: [0.08, 0.12, 0.04], b: [120, 180, 60]}
    min: 50
    max: 250
    demand: [120, 170, 200]
    uses: {co2: [8.8, 13.2, 4.4]}

  - id: coal
    cost: {type: quadratic, a: [0.12, 0.18, 0.06], b: [168, 252, 84]}
    min: 0
    max: 200
    demand: [90, 130, 150]
    uses: {co2: [6.8, 10.2, 3.4]}

  - id: gas
    cost: {type: quadratic, a: [0.16, 0.24, 0.08], b: [256, 384, 128]}
    min: 0
    max: 260
    demand: [80, 120, 140]
    uses: {co2: [3, 4.5, 1.5]}

  - id: biomass
    cost: {type: quadratic, a: [0.8, 1.2, 0.4], b: [360, 540, 180]}
    min: 0
    max: 80
    demand: [30, 40, 50]

  - id: wind
    cost: {type: linear, b: 0}
    min: 0
    max: [70, 45, 55]
    demand: 0
