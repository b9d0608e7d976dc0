#!/usr/bin/env node
import { explain } from '../src/exit.js';
import { LAUNCHED_FLAG } from '../src/launch/briefs.js';
import { playPart } from '../src/launch/launched.js';
import { runLaunched } from './launched.js';

if (process.argv[2] === LAUNCHED_FLAG) await playPart(runLaunched);
try {
  await (await import('./by-hand.js')).runByHand(process.argv.slice(2));
  process.exit();
} catch (error) {
  process.exit(explain('allot-agent', error));
}
