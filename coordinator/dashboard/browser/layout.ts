export type Point = [x: number, y: number];

/** A few agents read best on a circle, as the paper draws them; very many would take too long any other way. */
const MAX_ON_CIRCLE = 12;
const MAX_BY_STRESS = 400;
const SWEEPS = 150;
const SPREADING_SWEEPS = 60;

function hopsFrom(start: number, neighbours: number[][]): number[] {
  const hops = neighbours.map(() => -1);
  const queue = [start];
  hops[start] = 0;
  for (const node of queue) {
    for (const next of neighbours[node]) {
      if (hops[next] >= 0) continue;
      hops[next] = hops[node] + 1;
      queue.push(next);
    }
  }
  const beyond = hops[queue[queue.length - 1]] + 1;
  return hops.map((count) => (count < 0 ? beyond : count));
}

/** Stress majorisation: moves each node in turn to where its distances best match its hop counts. */
function relax(points: Point[], hops: number[][]): void {
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    points.forEach((point, i) => {
      let [x, y, weights] = [0, 0, 0];
      for (let j = 0; j < points.length; j++) {
        if (j === i) continue;
        const dx = point[0] - points[j][0];
        const dy = point[1] - points[j][1];
        const stretch = hops[i][j] / (Math.sqrt(dx * dx + dy * dy) || 1);
        const weight = 1 / hops[i][j] ** 2;
        x += weight * (points[j][0] + stretch * dx);
        y += weight * (points[j][1] + stretch * dy);
        weights += weight;
      }
      point[0] = x / weights;
      point[1] = y / weights;
    });
  }
}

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
  const points = Array.from({ length: count }, (_, i): Point => [
    Math.sin((2 * Math.PI * i) / count),
    -Math.cos((2 * Math.PI * i) / count),
  ]);
  if (count > MAX_ON_CIRCLE && count <= MAX_BY_STRESS) {
    const neighbours = points.map((): number[] => []);
    for (const [a, b] of links) {
      neighbours[a].push(b);
      neighbours[b].push(a);
    }
    relax(
      points,
      points.map((_, start) => hopsFrom(start, neighbours)),
    );
    fitToUnitSquare(points);
    spread(points);
  }
  fitToUnitSquare(points);
  return points;
}
