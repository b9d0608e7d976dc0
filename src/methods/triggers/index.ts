import { adaptive } from './adaptive.js';
import { dynamic } from './dynamic.js';
import { periodic } from './periodic.js';
import { staticTrigger } from './static.js';

/** Their order is on the wire, so a new one goes last. */
export const triggers = { periodic, static: staticTrigger, dynamic, adaptive };
