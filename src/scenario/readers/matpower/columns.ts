/** The layout of MATPOWER's matrices. Columns are numbered from 1, as in case files. */

export const BUS = { number: 1, type: 2, load: 3, reactiveLoad: 4, shunt: 5, area: 7 } as const;
export const GEN = { bus: 1, status: 8, max: 9, min: 10 } as const;
/** RAMP_30, RAMP_10 and RAMP_AGC, each with the minutes in which a generator moves that far. */
export const RAMP_MINUTES: ReadonlyMap<number, number> = new Map([
  [19, 30],
  [18, 10],
  [17, 1],
]);
export const BRANCH = { from: 1, to: 2, status: 11 } as const;
/** The columns of a branch that only power flow reads. */
export const ELECTRICAL = { resistance: 3, reactance: 4, rating: 6, tap: 9, shift: 10, minAngle: 12, maxAngle: 13 } as const;
export const DC_LINE = { from: 1, to: 2, status: 3, min: 10, max: 11, loss: 16, lossShare: 17 } as const;
export const GENCOST = { model: 1, startup: 2, shutdown: 3, count: 4, data: 5 } as const;

export const ISOLATED = 4;
export const PIECEWISE = 1;
export const POLYNOMIAL = 2;

export type MatrixName = 'bus' | 'gen' | 'gencost' | 'branch' | 'switch' | 'dcline' | 'dclinecost';

/** Whether a column bears on what is read from a case. */
export const MATTERS: Record<MatrixName, (column: number) => boolean> = {
  bus: (column) => [BUS.number, BUS.type, BUS.load, BUS.shunt].some((used) => used === column),
  gen: (column) => Object.values<number>(GEN).includes(column),
  gencost: (column) => column !== GENCOST.startup && column !== GENCOST.shutdown,
  branch: (column) => Object.values<number>(BRANCH).includes(column),
  switch: () => true,
  dcline: () => true,
  dclinecost: () => true,
};

const from = (first: number, names: string): [string, number][] => names.split(' ').map((name, index) => [name, first + index]);

/** What each of MATPOWER's index functions returns, in order, under the usual names. */
export const INDEX_FUNCTIONS = new Map([
  [
    'idx_bus',
    [
      ...from(1, 'PQ PV REF NONE'),
      ...from(1, 'BUS_I BUS_TYPE PD QD GS BS BUS_AREA VM VA BASE_KV ZONE VMAX VMIN LAM_P LAM_Q MU_VMAX MU_VMIN'),
    ],
  ],
  [
    'idx_gen',
    [
      ...from(1, 'GEN_BUS PG QG QMAX QMIN VG MBASE GEN_STATUS PMAX PMIN'),
      ...from(22, 'MU_PMAX MU_PMIN MU_QMAX MU_QMIN'),
      ...from(11, 'PC1 PC2 QC1MIN QC1MAX QC2MIN QC2MAX RAMP_AGC RAMP_10 RAMP_30 RAMP_Q APF'),
    ],
  ],
  [
    'idx_brch',
    [
      ...from(1, 'F_BUS T_BUS BR_R BR_X BR_B RATE_A RATE_B RATE_C TAP SHIFT BR_STATUS'),
      ...from(14, 'PF QF PT QT MU_SF MU_ST'),
      ...from(12, 'ANGMIN ANGMAX'),
      ...from(20, 'MU_ANGMIN MU_ANGMAX'),
    ],
  ],
  ['idx_cost', [...from(1, 'PW_LINEAR POLYNOMIAL'), ...from(1, 'MODEL STARTUP SHUTDOWN NCOST COST')]],
]);

export const USUAL_INDICES: ReadonlyMap<string, number> = new Map([...INDEX_FUNCTIONS.values()].flat());
