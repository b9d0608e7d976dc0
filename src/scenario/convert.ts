import type { ScenarioInput } from './input.js';

const KEY_ORDER = ['$schema', 'version', 'name', 'description', 'notes', 'dimension', 'times', 'units', 'seed', 'constraints', 'agents'];
/** The lists that people edit an item at a time, so each item gets a line. */
const LISTED_KEYS = ['notes', 'agents', 'faults', 'graphs'];
const LINKS_PER_LINE = 6;

/** A scenario as text, with a line for each agent. It reads back as the same scenario. */
export async function formatScenario(input: ScenarioInput, format: 'json' | 'yaml'): Promise<string> {
  const ordered = { ...Object.fromEntries(KEY_ORDER.map((key) => [key, undefined])), ...input };
  return format === 'json' ? `${jsonBlock(ordered, '')}\n` : yamlText(ordered);
}

const definedEntries = (object: object): [string, unknown][] => Object.entries(object).filter(([, value]) => value !== undefined);

function jsonBlock(object: object, indent: string): string {
  const inner = `${indent}  `;
  const members = definedEntries(object).map(([key, value]) => {
    if (key === 'topology') return `"topology": ${jsonBlock(value as object, inner)}`;
    if (!LISTED_KEYS.includes(key)) return `${JSON.stringify(key)}: ${jsonLine(value)}`;
    const items = (value as unknown[]).map((item) =>
      key === 'graphs' && Array.isArray(item) ? jsonLinks(item, `${inner}  `) : jsonLine(item),
    );
    return `"${key}": ${enclose('[', items, ']', inner)}`;
  });
  return enclose('{', members, '}', indent);
}

function jsonLinks(links: unknown[], indent: string): string {
  const lines: string[] = [];
  for (let start = 0; start < links.length; start += LINKS_PER_LINE)
    lines.push(
      links
        .slice(start, start + LINKS_PER_LINE)
        .map(jsonLine)
        .join(', '),
    );
  return enclose('[', lines, ']', indent);
}

function enclose(open: string, lines: string[], close: string, indent: string): string {
  return lines.length === 0 ? open + close : `${open}\n${lines.map((line) => `${indent}  ${line}`).join(',\n')}\n${indent}${close}`;
}

function jsonLine(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(jsonLine).join(', ')}]`;
  if (typeof value === 'object' && value !== null) {
    return `{${definedEntries(value)
      .map(([key, member]) => `${JSON.stringify(key)}: ${jsonLine(member)}`)
      .join(', ')}}`;
  }
  return JSON.stringify(value === Infinity || value === -Infinity ? String(value) : value);
}

async function yamlText(input: object): Promise<string> {
  const { Document, isCollection, isSeq } = await import('yaml');
  const document = new Document(input, { aliasDuplicateObjects: false });
  const itemsOf = (node: unknown): unknown[] => (isSeq(node) ? node.items : []);
  const oneLiners = [
    ...itemsOf(document.get('agents')),
    ...itemsOf(document.get('faults')),
    ...itemsOf(document.getIn(['topology', 'graphs'])).flatMap((graph) => (isSeq(graph) ? graph.items : [graph])),
    document.getIn(['topology', 'switching']),
  ];
  for (const node of oneLiners) if (isCollection(node)) node.flow = true;
  return document.toString({ lineWidth: 0, flowCollectionPadding: false });
}
