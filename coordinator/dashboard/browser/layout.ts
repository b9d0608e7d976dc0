import { layOutGraph } from '../../../src/display/layout.js';

export type Point = [x: number, y: number];

/** A few agents read best on a circle, as the paper draws them. */
const MAX_ON_CIRCLE = 12;
/** Spreading takes quadratic time, and more nodes than this are too small to click anyway. */
const MAX_TO_SPREAD = 400;
const SPREADING_SWEEPS = 60;

function fitToUnitSquare(points: Point[]): void {
  for (const axis of [0, 1]) {
    const values = points.map((point) => point[axis]);
    const [low, high] = [Math.min(...values), Math.max(...values)];
    for (const point of points) point[axis] = high - low > 1e-9 ? (point[axis] - low) / (high - low) : 0.5;
  }
}

/** Pushes crowded nodes apart, so that each can be seen and each link clicked. */
function spread(points: Point[]): void {
  const room = 0.68 / Math.sqrt(points.length);
  for (let sweep = 0; sweep < SPREADING_SWEEPS; sweep++) {
    for (const point of points) {
      for (const other of points) {
        const dx = point[0] - other[0];
        const dy = point[1] - other[1];
        const distance = Math.sqrt(dx * dx + dy * dy);
        if (distance === 0 || distance >= room) continue;
        point[0] += (dx * (room - distance)) / (2 * distance);
        point[1] += (dy * (room - distance)) / (2 * distance);
      }
    }
  }
}

/** Places nodes in the unit square. The same graph always gets the same picture. */
export function layOut(count: number, links: [number, number][]): Point[] {
  const places = count > MAX_ON_CIRCLE ? layOutGraph(count, links) : undefined;
  const points = Array.from({ length: count }, (_, i): Point => {
    const angle = (2 * Math.PI * i) / count;
    return places ? [places.x[i], places.y[i]] : [Math.sin(angle), -Math.cos(angle)];
  });
  fitToUnitSquare(points);
  if (places && count <= MAX_TO_SPREAD) spread(points);
  fitToUnitSquare(points);
  return points;
}
