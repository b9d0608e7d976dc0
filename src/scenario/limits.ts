/** The most that a scenario may hold. Each is far above real use, and is checked before the work that it bounds. */
export const LIMITS = {
  fileBytes: 128 * 2 ** 20,
  /** YAML takes tens of times the memory and time of JSON to parse. */
  yamlBytes: 16 * 2 ** 20,
  nesting: 64,
  agents: 100_000,
  dimension: 10_000,
  /** Agents × dimension, and separately the numbers in all profiles. */
  values: 10_000_000,
  /** The side of a matrix Q, whose check takes cubic time. */
  matrixSide: 1_000,
  polynomialDegree: 20,
  curvePoints: 10_000,
  graphs: 10_000,
  /** Over all graphs together. */
  links: 2_000_000,
  buses: 1_000_000,
  branches: 2_000_000,
  areas: 1_000,
  /** Of a grid by areas: its buses, branches, generators, transfers and stores, times its periods. */
  areaValues: 1_000_000,
  /** The ties between two areas, times the periods. Each has two prices, which must all fit into one frame. */
  tiePeriods: 15_000,
  constraints: 10_000,
  faults: 100_000,
  events: 2_000_000,
  /** A spreadsheet may export all its 1,048,576 rows, blank or not. */
  tableLines: 2_000_000,
  tableColumns: 1_000,
  sheets: 1_000,
  idLength: 200,
  /** Lists, objects and plain values in the options of one cost module. */
  optionValues: 1_000_000,
} as const;
