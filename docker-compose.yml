# The paper's example: a coordinator and six agents. docs/deployment.md tells more.
#
#   docker compose up                                            watch it, and play with it
#   ALLOT_ONCE=1 docker compose up --exit-code-from coordinator  run at full speed, and exit
#   ALLOT_EXAMPLE=microgrid docker compose up                    six plants that follow a day's demand
#
# ALLOT_DOS=1 adds a denial-of-service schedule, ALLOT_PORT moves the dashboard, and ALLOT_ROUND_MS sets the pace.
# ALLOT_LOG_FORMAT=json turns the sentences of the log into JSON lines.

x-process: &process
  image: allot:${COMPOSE_PROJECT_NAME:-example}
  pull_policy: never
  init: true
  restart: on-failure
  cap_drop: [ALL]

# wget, since starting Node for every check would cost more than the run. `-Y off` keeps it from a proxy.
x-check: &check
  interval: 10s
  timeout: 5s
  start_period: 30s

x-agent: &agent
  <<: *process
  command: >-
    allot-agent --container --slice /run/secrets/slice.json --key-file /key/key --state /data
    --coordinator ws://coordinator:${ALLOT_PORT:-7400} --listen 7401
    --rejoin-seconds 30 --log-format ${ALLOT_LOG_FORMAT:-text}
  healthcheck:
    <<: *check
    test: [CMD, wget, -Y, "off", -qO/dev/null, "http://127.0.0.1:7401/healthz"]

services:
  coordinator:
    <<: *process
    command: >-
      allot-coordinator --container --roster /run/secrets/roster.json --out /data --issue-keys /keys
      --listen 0.0.0.0:${ALLOT_PORT:-7400} --serve --round-ms ${ALLOT_ROUND_MS:-100} --log-format ${ALLOT_LOG_FORMAT:-text}
    environment:
      ALLOT_ONCE: ${ALLOT_ONCE:-0}
      ALLOT_DOS: ${ALLOT_DOS:-0}
    ports: ["127.0.0.1:${ALLOT_PORT:-7400}:${ALLOT_PORT:-7400}"]
    healthcheck:
      <<: *check
      test: [CMD, wget, -Y, "off", -qO/dev/null, "http://127.0.0.1:${ALLOT_PORT:-7400}/healthz"]
    secrets: [{ source: roster, target: roster.json }]
    volumes:
      - data:/data
      - key-a1:/keys/a1
      - key-a2:/keys/a2
      - key-a3:/keys/a3
      - key-a4:/keys/a4
      - key-a5:/keys/a5
      - key-a6:/keys/a6
      # Keys go by id, and these are the microgrid's.
      - key-a1:/keys/hydro
      - key-a2:/keys/biomass
      - key-a3:/keys/gas
      - key-a4:/keys/diesel
      - key-a5:/keys/waste
      - key-a6:/keys/mill
    # So that it is stopped first, while the agents can still give it their results. It also leaves
    # them to mount the key volumes first, which makes those writable for the image's user.
    depends_on: [agent-a1, agent-a2, agent-a3, agent-a4, agent-a5, agent-a6]

  agent-a1:
    <<: *agent
    # The service that is made first builds the image for all.
    build: { context: ., args: [NODE_IMAGE] }
    secrets: [{ source: a1, target: slice.json }]
    volumes: ["key-a1:/key:ro"]

  agent-a2:
    <<: *agent
    secrets: [{ source: a2, target: slice.json }]
    volumes: ["key-a2:/key:ro"]

  agent-a3:
    <<: *agent
    secrets: [{ source: a3, target: slice.json }]
    volumes: ["key-a3:/key:ro"]

  agent-a4:
    <<: *agent
    secrets: [{ source: a4, target: slice.json }]
    volumes: ["key-a4:/key:ro"]

  agent-a5:
    <<: *agent
    secrets: [{ source: a5, target: slice.json }]
    volumes: ["key-a5:/key:ro"]

  agent-a6:
    <<: *agent
    secrets: [{ source: a6, target: slice.json }]
    volumes: ["key-a6:/key:ro"]

secrets:
  roster: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/roster.json" }
  a1: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a1.json" }
  a2: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a2.json" }
  a3: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a3.json" }
  a4: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a4.json" }
  a5: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a5.json" }
  a6: { file: "examples/compose/${ALLOT_EXAMPLE:-paper}/a6.json" }

volumes:
  data:
  key-a1:
  key-a2:
  key-a3:
  key-a4:
  key-a5:
  key-a6:
