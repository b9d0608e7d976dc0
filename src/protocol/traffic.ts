export const TRAFFIC_CLASSES = ['setup', 'data', 'control', 'telemetry'] as const;
export type TrafficClass = (typeof TRAFFIC_CLASSES)[number];
export type ByClass = Record<TrafficClass | 'total', number>;

export const CLASS_INDEX: Record<TrafficClass, number> = { setup: 0, data: 1, control: 2, telemetry: 3 };
const FRAMES = TRAFFIC_CLASSES.length;

/** Bytes by class, then frames by class. */
export type Counts = number[];

export function noCounts(): Counts {
  return [0, 0, 0, 0, 0, 0, 0, 0];
}

export function countFrame(counts: Counts, classIndex: number, bytes: number, frames = 1): void {
  counts[classIndex] += bytes;
  counts[FRAMES + classIndex] += frames;
}

export function addCounts(...all: Iterable<Counts>[]): Counts {
  const total = noCounts();
  for (const some of all) for (const counts of some) for (let c = 0; c < total.length; c++) total[c] += counts[c] ?? 0;
  return total;
}

function byClass([setup, data, control, telemetry]: number[]): ByClass {
  return { setup, data, control, telemetry, total: setup + data + control + telemetry };
}

export const bytesOf = (counts: Counts): ByClass => byClass(counts);
export const framesOf = (counts: Counts): ByClass => byClass(counts.slice(FRAMES));

/** The one count that is shown for a run. Telemetry is left out, since only watching causes it. */
export const withoutTelemetry = ({ total, telemetry }: ByClass): number => total - telemetry;

/** A WebSocket frame on the wire (RFC 6455, 5.2). The side that dialled masks what it sends. */
export function wireSize(payloadBytes: number, masked: boolean): number {
  return payloadBytes + (payloadBytes < 126 ? 2 : payloadBytes < 65536 ? 4 : 10) + (masked ? 4 : 0);
}
