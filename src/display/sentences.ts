/** The log as people read it. A message that has no sentence here still shows all that it holds. */
import type { LogLevel } from '../output/log.js';
import { grouped, listed, plural, significant } from '../output/format.js';

/** The details that the sentences use. Each message has its own few. */
interface Details {
  agent: string;
  agents: number;
  allocation?: number[];
  broadcasts: number;
  coordinator: string;
  deadLinks: number;
  islands: string[][];
  link: string[];
  linksDown: string[];
  method: string;
  missing: string[];
  reason: string;
  residual?: number;
  round: number;
  rounds: number;
  status: string;
}

const named = (id: string): string => JSON.stringify(id);

const SENTENCES = new Map<string, (details: Details) => string>(
  Object.entries<(details: Details) => string>({
    'waiting for agents': ({ missing }) => `Waiting for ${listed(missing.map(named))} to connect`,
    'waiting for the coordinator': ({ coordinator, reason }) => `Waiting for the coordinator at ${coordinator} (${reason})`,
    'lost the coordinator': ({ reason }) => `Lost the coordinator (${reason}), and dialling it again`,
    'rounds begin': ({ round, agents, method, deadLinks }) =>
      `From round ${grouped(round)}: ${plural(agents, 'agent')}, the ${method} method${deadLinks > 0 ? `, ${plural(deadLinks, 'link')} lost` : ''}`,
    progress: ({ round, broadcasts, residual }) =>
      `Round ${grouped(round)}: ${plural(broadcasts, 'broadcast')} so far${residual === undefined ? '' : `, residual ${significant(residual, 2)}`}`,
    'rounds rest': ({ round, status }) => `The rounds stop in round ${grouped(round)}: ${status}`,
    'the demand cannot be met': ({ round }) => `By round ${grouped(round)} the demand has passed what the agents can give`,
    'the demand can be met again': ({ round }) => `By round ${grouped(round)} the demand can be met again`,
    'a link carries false data': ({ link, round }) =>
      `By round ${grouped(round)} the link between ${link.map(named).join(' and ')} has carried false data`,
    'swarm is resting': () => 'The swarm rests until something changes',
    'run ended': ({ status, rounds }) => `The run ended after ${plural(rounds, 'round')}: ${status}`,
    'at the optimum': ({ allocation }) =>
      `At the optimum${allocation ? `, with an allocation of ${allocation.map((x) => significant(x, 6)).join(', ')}` : ''}`,
    'agent joined': ({ agent }) => `Agent ${named(agent)} has joined`,
    'agent left': ({ agent }) => `Agent ${named(agent)} has left, with its demand`,
    'agent out of reach': ({ agent }) => `Agent ${named(agent)} is out of reach`,
    'agent declared gone': ({ agent }) => `Agent ${named(agent)} is declared gone, and its demand with it`,
    'agent reports a change': ({ agent, linksDown }) =>
      `Agent ${named(agent)} ${linksDown.length > 0 ? `has lost its link to ${listed(linksDown.map(named))}` : 'reports a change'}`,
    'swarm is split': ({ islands }) =>
      `The swarm is split into ${plural(islands.length, 'island')}: ${listed(islands.map((island) => `{${listed(island)}}`))}`,
    'swarm is whole again': () => 'The swarm is whole again',
  }),
);

function inWords(value: unknown): string {
  if (Array.isArray(value)) return listed(value.map(inWords));
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.entries(value)
    .flatMap(([key, part]) => (part === undefined ? [] : [`${key} ${inWords(part)}`]))
    .join(', ');
}

function plainSentence(message: string, { reason, ...rest }: Partial<Details>): string {
  const facts = inWords(rest);
  return `${message[0].toUpperCase()}${message.slice(1)}${facts && ` (${facts})`}${reason === undefined ? '' : `: ${reason}`}`;
}

/** Ids and reasons come from other people, and must not begin a line of their own or steer the terminal. */
const escaped = (text: string): string =>
  text.replace(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);

/** One line, without its end. */
export function sentenceOf(level: LogLevel, message: string, details: object = {}): string {
  const text = SENTENCES.get(message)?.(details as Details) ?? plainSentence(message, details);
  return escaped(`${level === 'warn' ? 'warning: ' : ''}${text}${/[.?]$/.test(text) ? '' : '.'}`);
}
