#!/usr/bin/env node
import { EXIT } from '../src/exit.js';
import { LAUNCHED_FLAG, reportError } from '../src/launch/briefs.js';
import { runLaunched } from './launched.js';

if (process.argv[2] === LAUNCHED_FLAG) {
  try {
    await runLaunched();
    process.exit();
  } catch (error) {
    await reportError(error);
    process.exit(EXIT.failure);
  }
}
await (await import('./by-hand.js')).runByHand();
