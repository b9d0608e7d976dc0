#!/usr/bin/env node
import { EXIT, explain } from '../src/exit.js';
import { type AgentBrief, awaitBrief, LAUNCHED_FLAG, reportError } from '../src/launch/briefs.js';
import { createLog } from '../src/log.js';
import { keyFromText } from '../src/net/keys.js';
import { LOOPBACK } from '../src/net/settings.js';
import { withInfiniteLimits } from '../src/store/records.js';
import { AgentRuntime } from './runtime.js';

async function runLaunched(): Promise<void> {
  const { spec, key, logFile, ...brief } = await awaitBrief<AgentBrief>();
  const listen = { host: LOOPBACK, port: 0 };
  const runtime = await AgentRuntime.start({ ...brief, spec: withInfiniteLimits(spec), key: () => keyFromText(key), listen, log: createLog(spec.id, logFile) });
  await runtime.ended;
}

const launched = process.argv[2] === LAUNCHED_FLAG;
try {
  await (launched ? runLaunched() : (await import('./by-hand.js')).runByHand(process.argv.slice(2)));
  process.exit();
} catch (error) {
  if (launched) await reportError(error);
  process.exit(launched ? EXIT.failure : explain('allot-agent', error));
}
