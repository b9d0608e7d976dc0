interface Alarm {
  at: number;
  order: number;
  ring: () => void;
}

const before = (a: Alarm, b: Alarm): boolean => a.at < b.at || (a.at === b.at && a.order < b.order);

/** Virtual time, in milliseconds. Alarms set for the same moment ring in the order in which they were set. */
export class Clock {
  now = 0;
  private readonly heap: Alarm[] = [];
  private count = 0;

  get nextAt(): number | undefined {
    return this.heap[0]?.at;
  }

  after(ms: number, ring: () => void): void {
    this.at(this.now + ms, ring);
  }

  at(at: number, ring: () => void): void {
    const { heap } = this;
    const alarm = { at, order: this.count++, ring };
    let slot = heap.length;
    for (; slot > 0 && before(alarm, heap[(slot - 1) >> 1]); slot = (slot - 1) >> 1) heap[slot] = heap[(slot - 1) >> 1];
    heap[slot] = alarm;
  }

  ringNext(): void {
    const { heap } = this;
    const first = heap[0];
    const last = heap.pop()!;
    let slot = 0;
    for (let child = 1; child < heap.length; child = 2 * slot + 1) {
      if (child + 1 < heap.length && before(heap[child + 1], heap[child])) child++;
      if (!before(heap[child], last)) break;
      heap[slot] = heap[child];
      slot = child;
    }
    if (heap.length > 0) heap[slot] = last;
    this.now = first.at;
    first.ring();
  }
}
