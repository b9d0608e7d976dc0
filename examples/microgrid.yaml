version: 1
name: microgrid
description: >-
  Six plants of a made-up island grid follow a day, in MW. A round is half a minute, so an hour is 120 rounds.
  Each profile is the load at that plant's site, every two hours from midnight.
times: ['00:00', '02:00', '04:00', '06:00', '08:00', '10:00', '12:00', '14:00', '16:00', '18:00', '20:00', '22:00', '24:00']
units: {allocation: MW, price: EUR/MWh}

track: 1e-3 # rest while prices agree to within 0.1%
spread: smooth
periodRounds: 240
stop: {rounds: 2880}
topology: {graphs: [ring]}

agents:
  - id: hydro
    cost: {type: quadratic, a: 0.5, b: 30}
    min: 2
    max: 40
    profile: [12, 11, 11, 13, 16, 17, 17, 16, 17, 20, 19, 15, 12]
  - id: biomass
    cost: {type: quadratic, a: 0.7, b: 36}
    min: 0
    max: 25
    profile: [8, 7, 7, 9, 12, 12, 12, 12, 13, 16, 15, 11, 8]
  - id: gas
    cost: {type: quadratic, a: 0.35, b: 40}
    min: 0
    max: 50
    profile: [14, 13, 13, 15, 19, 21, 21, 20, 21, 24, 22, 17, 14]
  - id: diesel
    cost: {type: quadratic, a: 0.8, b: 46}
    min: 0
    max: 25
    profile: [6, 5, 5, 6, 8, 9, 9, 9, 9, 10, 9, 7, 6]
  - id: waste
    cost: {type: quadratic, a: 1, b: 28}
    min: 3
    max: 24
    demand: 9
  - id: mill
    cost: {type: quadratic, a: 0.9, b: 38}
    min: 0
    max: 20
    demand: 4

events:
  - {round: 840, agent: mill, demand: 16} # 07:00, the mill starts
  - {round: 1440, agent: mill, demand: 8} # 12:00, it slows for an hour
  - {round: 1560, agent: mill, demand: 16}
  - {round: 1800, agent: waste, max: 6} # 15:00, a boiler trips
  - {round: 2040, agent: mill, demand: 4} # 17:00, the mill stops
  - {round: 2460, agent: waste, max: 24} # 20:30, the boiler is back
