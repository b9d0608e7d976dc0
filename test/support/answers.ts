/** A problem whose answer can be worked out on paper, and a way to read values off a drawn chart. */

/**
 * The battery fills at night from the cheap plant, and empties at dusk, when the dear one's marginal cost is 10 + 2 × 20.
 * So cheap gives 45, 50, 50 and dear 0, 10, 20; the battery gives −25, 0, 20 and holds 20, 20, 0; the prices are 10, 30, 50.
 */
export const CHEAP_AND_DEAR = {
  times: ['night', 'noon', 'dusk'],
  units: { allocation: 'MW', price: '€/MWh', energy: 'MWh' },
  constraints: { co2: { max: 200 } },
  stop: { tolerance: 1e-8 },
  agents: [
    { id: 'cheap', cost: { type: 'linear', b: 10 }, min: 0, max: 50, demand: [20, 60, 90], uses: { co2: 1 } },
    { id: 'dear', cost: { type: 'quadratic', a: 1, b: 10 }, min: 0, max: [0, 99, 99], demand: 0 },
    {
      id: 'battery',
      cost: { type: 'linear', b: 0 },
      min: -30,
      max: 30,
      demand: 0,
      storage: { capacity: 20, initial: 0, chargeEfficiency: 0.8 },
    },
  ],
};

/**
 * By series, what the browser has drawn in the middle of each of `count` periods, or with `atEnds` just before its end, as read
 * against the labels of the chart's own axis. An area gives its signed thickness, and a line its height.
 */
export function drawnValues(chart, count, atEnds = false) {
  return chart.evaluate(
    (svg, [count, along]) => {
      const ticks = [...svg.querySelectorAll('text[text-anchor=end]')].map((text) => [
        Number(text.getAttribute('y')),
        Number(text.textContent.replace('−', '-').replaceAll(',', '')),
      ]);
      const [[y0, v0], [y1, v1]] = [ticks[0], ticks.at(-1)];
      const valueAt = (y) => v0 + ((y - y0) * (v1 - v0)) / (y1 - y0);
      const { x: left, width } = svg.querySelector('.grid').getBBox();
      const heights = Array.from({ length: 2400 }, (_, k) => k / 10);
      const read = (path, t) => {
        const x = left + (width * (t + along)) / count;
        if (path.getAttribute('fill') !== 'none') {
          const inside = heights.filter((y) => path.isPointInFill({ x, y })).map(valueAt);
          return inside.reduce((sum, value) => sum + Math.sign(value) * (valueAt(0) - valueAt(0.1)), 0);
        }
        const points = Array.from({ length: 3001 }, (_, k) => path.getPointAtLength((path.getTotalLength() * k) / 3000));
        return valueAt(points.reduce((best, point) => (Math.abs(point.x - x) < Math.abs(best.x - x) ? point : best)).y);
      };
      const paths = [...svg.querySelectorAll('path[data-series]')];
      return Object.fromEntries(
        paths.map((path) => [path.dataset.series, Array.from({ length: count }, (_, t) => Math.round(read(path, t)) + 0)]),
      );
    },
    [count, atEnds ? 1 : 0.5],
  );
}
