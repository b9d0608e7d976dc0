/** Columns that dispatch in one period does not use, but that bear on the answer: what each is, in words for a note. */

export const TOPICS = {
  commitment: 'switching units on and off is not modelled, so every unit in service runs',
  investment: 'building capacity and its yearly costs are not modelled, so capacities stay as given',
  reserve: 'reserves and regulation are not modelled',
  emissions: 'emissions are neither priced nor capped',
  valve: 'they look like valve-point terms, which are not convex and were left out',
  zones: 'prohibited zones are not convex and were left out',
  ramps: 'ramp limits bind only from a present output, in a single period, or between the periods of --horizon',
  setPoint: 'a set point or a present output does not bind the dispatch',
  availability: 'each unit may run up to its max; --columns max-share=COLUMN scales that',
  storage: 'storage and limits on energy are not modelled, so such a unit runs like any other',
  mustRun: 'each unit runs at its min or more, and no unit is held above that',
  losses: 'losses are not modelled',
  grid: 'all units are on one bus, with no line limits',
  coefficients: 'they look like further coefficients, such as those of emissions, and are not in the cost',
  cost: 'this cost or price is not in the cost; --columns variable=COLUMN adds one that is per unit of output',
  included: 'the cost is taken to include them already',
  fuelUse: 'fuel use changes the cost only together with a fuel price',
  rival: 'another column gives the same thing',
  /** Known to have no bearing, so only named. */
  label: undefined,
} as const;

export type Topic = keyof typeof TOPICS;

/** Tried in order on a heading's words, with spaces between them. */
const PATTERNS: [Topic, RegExp][] = [
  ['label', /^q ?(g|min|max|set)|^(min|max) ?q$|reactive|volt|^v ?(g|m|min|max|set)|^(lat|lon|lng|[xy]$)|^(m ?|s ?)?base|inertia|damping/],
  ['emissions', /emis|co ?2|carbon|\bno ?x|\bso ?[2x]|ghg|pollut|sul(f|ph)ur/],
  ['valve', /valve|ripple/],
  ['zones', /prohib|\bpoz|forbidden/],
  ['commitment', /start|shut|commit|\b(up|down|dn|on|off) ?time|\bmin(imum)? ?(up|down|dn|on|off|run time)\b|\b(hot|cold|warm)|stand ?by/],
  ['commitment', /^(m(in)? ?[ud]t|[ud]t|t ?(on|off|up|down)|su|sd|suc|sdc|[hc]sc|u ?(0|ini\w*))$|\bini\w* ?(stat|hour|on)/],
  ['ramps', /ramp|gradient|爬坡/],
  ['reserve', /reserv(?!oir)|regul|\b(up|down|dn) ?(reg|cap|cost|price)|\breg\b|spin/],
  [
    'investment',
    /capital|capex|invest|\binv\b|extend|overnight|annu|lcoe|leveli[sz]ed|\bfom\b|fix\w* ?o ?(and )?m|p ?nom ?(min|max|opt|mod)/,
  ],
  ['storage', /stor(age|ed)|pump|charg|\bsoc\b|reservoir|inflow|\be ?sum|max ?hours|round ?trip/],
  ['mustRun', /must/],
  ['losses', /\bloss|penalty ?factor/],
  ['availability', /avail|cap\w* ?factor|^cf$|derat|outage|^e?for\b|is ?variable/],
  ['setPoint', /^p ?(g|set|gen)?$|\binj|set ?point|^(output|dispatch|generation)$/],
  ['grid', /bus\b|\bnode|\bzone|\barea\b|\bregion/],
  ['label', /year|date|\bage\b|life|cumul|\bmtt[fr]|weight|\brank|\border\b|\bid\b|\bcode\b|^index$|^unnamed/],
  ['cost', /cost|price|tariff|\btax|subsid|revenue|profit|\bfee\b|\bbid|offer|kost|\bopex/],
  ['fuelUse', /consum[op]|consomm|verbrauch|heat ?rate|\bb?sfc|fuel (use|rate)|effici?en|eficien|rend[ei]m|расход|кпд|[煤热]耗|效率/],
];

export function topicOf(words: string[]): Topic | undefined {
  const text = words.join(' ');
  return PATTERNS.find(([, pattern]) => pattern.test(text))?.[0];
}
