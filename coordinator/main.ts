#!/usr/bin/env node
import { LAUNCHED_FLAG } from '../src/launch/briefs.js';
import { playPart } from '../src/launch/launched.js';
import { runLaunched } from './launched.js';

if (process.argv[2] === LAUNCHED_FLAG) await playPart(runLaunched);
await (await import('./by-hand.js')).runByHand();
