/**
 * A curve of straight pieces along which neither x nor y falls. As the derivative of a convex function of x, a vertical
 * piece is a kink, and the curve goes straight down from its first vertex and straight up from its last: the domain ends there.
 */
export class Polyline {
  x: Float64Array = new Float64Array(16);
  y: Float64Array = new Float64Array(16);
  length = 0;

  get left(): number {
    return this.x[0];
  }

  get right(): number {
    return this.x[this.length - 1];
  }

  clear(): this {
    this.length = 0;
    return this;
  }

  /** Adds a vertex. Where rounding has put it before or below the last one, it is moved level with that. */
  push(x: number, y: number): void {
    const n = this.length;
    if (n > 0) {
      if (x <= this.x[n - 1] && y <= this.y[n - 1]) return;
      if (x < this.x[n - 1]) x = this.x[n - 1];
      if (y < this.y[n - 1]) y = this.y[n - 1];
    }
    if (n === this.x.length) [this.x, this.y] = [doubled(this.x), doubled(this.y)];
    this.x[n] = x;
    this.y[n] = y;
    this.length = n + 1;
  }

  yAt(x: number): number {
    return interpolate(this.x, this.y, this.length, firstFrom(this.x, this.length, x), x);
  }

  /** Where y is 0, which is where the function is least. */
  root(): number {
    return interpolate(this.y, this.x, this.length, firstFrom(this.y, this.length, 0), 0);
  }

  /** Becomes the part of `whole` from `low` to `high`, or its nearer end if that part is empty. */
  clip(whole: Polyline, low: number, high: number): this {
    const { x, y, length } = whole;
    const from = Math.min(Math.max(low, whole.left), whole.right);
    const to = Math.max(Math.min(high, whole.right), from);
    let k = 0;
    while (k < length && x[k] <= from) k++;
    this.clear().push(from, interpolate(x, y, length, k, from));
    for (; k < length && x[k] < to; k++) this.push(x[k], y[k]);
    if (to > from) this.push(to, interpolate(x, y, length, k, to));
    return this;
  }

  /** Becomes the derivative of A(x) + B(x), for two functions with the same domain. */
  add(a: Polyline, b: Polyline): this {
    this.clear();
    for (let i = 0, j = 0; i < a.length || j < b.length;) {
      if (j === b.length || (i < a.length && a.x[i] < b.x[j])) this.push(a.x[i], interpolate(b.x, b.y, b.length, j, a.x[i]) + a.y[i++]);
      else if (i < a.length && a.x[i] === b.x[j]) this.push(b.x[j], a.y[i++] + b.y[j++]);
      else this.push(b.x[j], interpolate(a.x, a.y, a.length, i, b.x[j]) + b.y[j++]);
    }
    return this;
  }

  /** Becomes the derivative of the least A(x − w) + B(w), and writes the best w for each x to `share`. */
  convolve(a: Polyline, b: Polyline, share: Polyline): this {
    this.clear();
    share.clear();
    for (let i = 0, j = 0; i < a.length || j < b.length;) {
      const aFirst = j === b.length || (i < a.length && a.y[i] < b.y[j]);
      const y = aFirst ? a.y[i] : b.y[j];
      const rest = aFirst || (i < a.length && a.y[i] === y) ? a.x[i++] : interpolate(a.y, a.x, a.length, i, y);
      const w = aFirst ? interpolate(b.y, b.x, b.length, j, y) : b.x[j++];
      this.push(rest + w, y);
      share.push(rest + w, w);
    }
    return this;
  }
}

function doubled(values: Float64Array): Float64Array {
  const longer = new Float64Array(2 * values.length);
  longer.set(values);
  return longer;
}

function firstFrom(values: Float64Array, length: number, least: number): number {
  let k = 0;
  while (k < length && values[k] < least) k++;
  return k;
}

/** v at a point between vertices k − 1 and k, and level beyond the ends. It works from the nearer vertex, as the other may be very far off. */
function interpolate(u: Float64Array, v: Float64Array, length: number, k: number, at: number): number {
  if (k === 0) return v[0];
  if (k === length) return v[k - 1];
  const behind = at - u[k - 1];
  const ahead = u[k] - at;
  const rise = v[k] - v[k - 1];
  return behind < ahead ? v[k - 1] + rise * (behind / (behind + ahead)) : v[k] - rise * (ahead / (behind + ahead));
}
