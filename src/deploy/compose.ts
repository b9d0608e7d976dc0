import { IMAGE_FOLDER } from './image.js';
import type { Deployment, Part, Plan } from './plan.js';
import { containerFiles, PORT } from './services.js';

/** An agent's wait for the coordinator, which is started last: this, and a second for each agent. */
const REJOIN_SECONDS = 30;

const PROJECT_IMAGE = 'allot:${COMPOSE_PROJECT_NAME:-deployment}';

/** A Compose project, for one machine. */
export function composeProject(plan: Plan, { image }: { image?: string }): Deployment {
  // The coordinator is then stopped first, while the agents can still give it their results.
  const coordinatorKeys = { ports: [`127.0.0.1:${PORT}:${PORT}`], depends_on: plan.agents.map(({ name }) => name) };
  // The service that is made first builds the image for all. Without BuildKit, each that had `build` would build it anew.
  const build = { context: `./${IMAGE_FOLDER}`, args: ['NODE_IMAGE'] };
  const service = (part: Part): object => ({
    ...(image === undefined ? { image: PROJECT_IMAGE, pull_policy: 'never', ...(part === plan.agents[0] && { build }) } : { image }),
    restart: 'on-failure',
    ...(part === plan.coordinator && coordinatorKeys),
  });
  const flags = (part: Part): string[] => [
    ...(part === plan.coordinator ? [] : [`--rejoin-seconds ${REJOIN_SECONDS + plan.agents.length}`]),
    '--log-format ${ALLOT_LOG_FORMAT:-text}',
  ];
  const up = `docker compose up${image === undefined ? ' --build' : ''}`;
  return {
    files: containerFiles(plan, { file: 'docker-compose.yml', service, flags, image }),
    steps: ['# Solve, and stay up:', up, '# Or solve, and exit:', `ALLOT_ONCE=1 ${up} --exit-code-from coordinator`],
  };
}
