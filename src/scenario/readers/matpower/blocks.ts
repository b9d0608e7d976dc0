/** Whether a statement runs. A condition is decided only where it is a plain flag, such as `if fixed` after `fixed = 0`. */
export type Execution = 'always' | 'never' | 'maybe';

interface Block {
  line: number;
  keyword: string;
  execution: Execution;
  /** Whether an earlier arm of the same `if` was taken. */
  taken: Execution;
}

export const BLOCK_KEYWORD =
  /^(if|elseif|else|for|parfor|while|switch|case|otherwise|try|catch|end(?:if|for|while|switch|function|_try_catch)?)\b/;

export class Blocks {
  readonly open: Block[] = [];

  get execution(): Execution {
    if (this.open.some(({ execution }) => execution === 'never')) return 'never';
    return this.open.some(({ execution }) => execution === 'maybe') ? 'maybe' : 'always';
  }

  /** In a loop, a variable may hold what a later line gave it. */
  get inLoop(): boolean {
    return this.open.some(({ keyword }) => ['for', 'parfor', 'while'].includes(keyword));
  }

  /** Follows one keyword; false if it belongs to no open block. */
  follow(keyword: string, condition: Execution, line: number): boolean {
    const block = this.open.at(-1);
    if (keyword.startsWith('end')) return this.open.pop() !== undefined;
    if (keyword === 'else' || keyword === 'elseif') {
      if (block?.keyword !== 'if') return false;
      const holds = keyword === 'else' ? 'always' : condition;
      block.execution = block.taken === 'always' || holds === 'never' ? 'never' : block.taken === 'never' ? holds : 'maybe';
      if (block.taken !== 'always' && holds !== 'never') block.taken = holds;
      return true;
    }
    if (['case', 'otherwise', 'catch'].includes(keyword)) return block?.keyword === (keyword === 'catch' ? 'try' : 'switch');
    const execution = keyword === 'if' ? condition : 'maybe';
    this.open.push({ line, keyword, execution, taken: execution });
    return true;
  }
}
