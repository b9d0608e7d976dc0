import { adaptiveTrigger } from './adaptive.js';
import { dynamicTrigger } from './dynamic.js';
import { periodicTrigger } from './periodic.js';
import { staticTrigger } from './static.js';

export const triggers = { periodic: periodicTrigger, static: staticTrigger, dynamic: dynamicTrigger, adaptive: adaptiveTrigger };
