/** Union-find over the numbers from 0 up to a size. */
export class DisjointSets {
  /** How many sets there are now. */
  count: number;
  private readonly parent: Int32Array;

  constructor(size: number) {
    this.count = size;
    this.parent = new Int32Array(size).map((_, member) => member);
  }

  /** The smallest member of the set that holds `member`. */
  find(member: number): number {
    const { parent } = this;
    while (parent[member] !== member) {
      parent[member] = parent[parent[member]];
      member = parent[member];
    }
    return member;
  }

  /** Merges two sets; false if they were already one. */
  union(a: number, b: number): boolean {
    const rootA = this.find(a);
    const rootB = this.find(b);
    if (rootA === rootB) return false;
    this.parent[Math.max(rootA, rootB)] = Math.min(rootA, rootB);
    this.count--;
    return true;
  }
}

/** The connected components, each in ascending order, ordered by their smallest nodes. */
export function components(count: number, links: Iterable<readonly [number, number, ...unknown[]]>): number[][] {
  const sets = new DisjointSets(count);
  for (const [a, b] of links) sets.union(a, b);
  const byRoot = new Map<number, number[]>();
  for (let node = 0; node < count; node++) {
    const root = sets.find(node);
    if (root === node) byRoot.set(root, [node]);
    else byRoot.get(root)!.push(node);
  }
  return [...byRoot.values()];
}

/** The groups in which each node can reach every other along the links' directions, ordered like `components`. After Kosaraju. */
export function strongComponents(count: number, links: readonly (readonly [number, number, ...unknown[]])[]): number[][] {
  const [onward, back] = [0, 1].map(() => Array.from({ length: count }, (): number[] => []));
  for (const [a, b] of links) {
    onward[a].push(b);
    back[b].push(a);
  }
  const finished: number[] = [];
  const seen = new Set<number>();
  const isNew = (node: number): boolean => !seen.has(node) && !!seen.add(node);
  for (let root = 0; root < count; root++) {
    for (const path = isNew(root) ? [root] : []; path.length > 0;) {
      const next = onward[path.at(-1)!].pop();
      if (next === undefined) finished.push(path.pop()!);
      else if (isNew(next)) path.push(next);
    }
  }
  const joined: [number, number][] = [];
  seen.clear();
  for (const root of finished.reverse()) {
    const queue = isNew(root) ? [root] : [];
    for (const node of queue) {
      joined.push([root, node]);
      for (const next of back[node]) if (isNew(next)) queue.push(next);
    }
  }
  return components(count, joined);
}

/** One number for a link, the same from either end, for nodes below 2^20. */
export function linkKey(a: number, b: number): number {
  return Math.min(a, b) * 2 ** 20 + Math.max(a, b);
}
