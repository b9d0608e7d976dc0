import { SharedCoupling } from '../local/shared-coupling.js';
import { largest } from '../math/vector.js';
import type { Coupling } from '../problem/coupling.js';
import type { Form, FormRow, Problem, SharedRow } from '../problem/form.js';
import { finite } from '../protocol/wire/level.js';

/** Translates between the rows of a problem, by id, and the entries of an agent's signal, which are the rows that it is on, whitened. */
export class SignalRows {
  readonly coupling: Coupling | undefined;
  /** By link, the entries that it carries, unless all carry all. */
  readonly carried: number[][] | undefined;
  readonly blockCount: number;
  /** Those of the shared constraints. */
  readonly constraints: FormRow[];
  private readonly ids: number[] | undefined;

  constructor(
    { cost, limits, demand }: Problem,
    private readonly form: Form | undefined,
    links: number,
    /** Once the iteration has begun, the problem as it stands. Under tracking its demand moves. */
    present: () => Problem,
  ) {
    this.blockCount = form ? 1 + largest(form.rows.map(({ block }) => block)) : demand.length;
    this.constraints = form?.rows.filter(({ constraint }) => constraint !== undefined) ?? [];
    if (!form) return;
    const { rows } = form;
    const ids = (this.ids = [...rows.keys()].filter((id) => rows[id].links?.length !== 0));
    if (ids.some((id) => rows[id].links))
      this.carried = Array.from({ length: links }, (_, link) => [...ids.keys()].filter((d) => rows[ids[d]].links?.includes(link) ?? true));
    const demands = this.amountsIn(rows.map((row) => row.demand));
    this.coupling = form.coupling?.(ids, demands, present) ?? new SharedCoupling(cost, limits, this.whitenedRows(form), demands);
  }

  /** From a list by id. Rows that it lacks count as 0. */
  amountsIn(byId: ArrayLike<number>): Float64Array {
    return this.gather('whiten', byId);
  }

  pricesIn(byId: ArrayLike<number>): Float64Array {
    return this.gather('signalPrices', byId);
  }

  amountsOut(entries: Float64Array): number[] {
    return this.scatter('unwhiten', entries);
  }

  pricesOut(entries: Float64Array): number[] {
    return this.scatter('rowPrices', entries);
  }

  /** Gives each entry its block's value. A list of one stands for all. */
  spread(byBlock: Float64Array | undefined): Float64Array | undefined {
    if (!byBlock || !this.ids || byBlock.length === 1) return byBlock;
    return Float64Array.from(this.ids, (id) => byBlock[this.form!.rows[id].block]);
  }

  /** The norm of each block's entries. */
  norms(entries: Float64Array): Float64Array {
    if (!this.ids) return entries;
    const squares = new Float64Array(this.blockCount);
    this.ids.forEach((id, d) => (squares[this.form!.rows[id].block] += entries[d] ** 2));
    return squares.map(Math.sqrt);
  }

  private gather(transform: 'whiten' | 'signalPrices', byId: ArrayLike<number>): Float64Array {
    const all = new Float64Array(this.form?.rows.length ?? this.blockCount);
    for (let id = Math.min(all.length, byId.length) - 1; id >= 0; id--) all[id] = byId[id];
    this.form?.whitening?.apply(transform, all);
    return this.ids && this.ids.length < all.length ? Float64Array.from(this.ids, (id) => all[id]) : all;
  }

  private scatter(transform: 'unwhiten' | 'rowPrices', entries: Float64Array): number[] {
    const all = new Float64Array(this.form?.rows.length ?? this.blockCount);
    for (let d = 0; d < entries.length; d++) all[this.ids?.[d] ?? d] = entries[d];
    this.form?.whitening?.apply(transform, all);
    const byId: number[] = [];
    for (let id = 0; id < all.length; id++) byId.push(finite(all[id]));
    return byId;
  }

  /** Rows that are whitened together have no slack. */
  private whitenedRows({ rows, whitening }: Form): SharedRow[] {
    const mixed: SharedRow[] = [...rows];
    for (const { entries, whitening: own } of whitening?.blocks ?? []) {
      const columns = [...new Set(entries.flatMap((id) => rows[id].columns))];
      const whitened = columns.map((column) =>
        own.whiten(entries.map((id) => rows[id].coefficients[rows[id].columns.indexOf(column)] ?? 0)),
      );
      entries.forEach((id, k) => {
        mixed[id] = { columns, coefficients: whitened.map((column) => column[k]), min: 0, max: 0, demand: 0, balances: rows[id].balances };
      });
    }
    return this.ids!.map((id) => mixed[id]);
  }
}
