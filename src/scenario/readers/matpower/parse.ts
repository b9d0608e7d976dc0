/**
 * Reads the matrices of a MATPOWER case without running it. Each statement is one of three things:
 * understood, certain to leave loads, limits and costs alone, or refused.
 */
import { InputError } from '../../../output/errors.js';
import { LIMITS } from '../../limits.js';
import { failAtLine } from '../../place.js';
import { quote } from '../../wording.js';
import { evaluate } from './arithmetic.js';
import { BLOCK_KEYWORD, Blocks, type Execution } from './blocks.js';
import { BUS, ELECTRICAL, INDEX_FUNCTIONS, MATTERS, RAMP_MINUTES, USUAL_INDICES, type MatrixName } from './columns.js';
import { parseMatrix, type MatrixRow } from './matrix.js';
import { statementsOf, type Statement } from './statements.js';
import { switchesAsBranches } from './switches.js';
import { Variables } from './variables.js';

export interface CaseData {
  matrices: Partial<Record<MatrixName, MatrixRow[]>>;
  /** The other fields that the case sets. */
  fields: Set<string>;
  /** The words of `genfuel`, which only label the generators. */
  fuels?: string[];
  /** Absent unless it is certain. */
  baseMVA?: number;
  /** The line of a statement, not followed, that changes the `ELECTRICAL` columns. */
  branchesChangedAt?: number;
  /** The same for the generators' ramp rates. */
  rampsChangedAt?: number;
}

const HARMLESS_CALL = /^(disp|display|fprintf|printf|warning|clc|format|tic|toc|save|savecase)\b/;
/** These reach into the variables of their caller. */
const EVALUATES = /(?<![\w.])(eval|evalc|evalin|assignin|feval|builtin|run|source)\s*\(/;
const ASSIGNS = /(?<![=<>~!])=(?!=)/;
/** User-defined constraints and costs, and callbacks that add them. */
const EXTENSIONS = ['A', 'N', 'userfcn'];

/** Unless they are needed, `withBranches`, branches that cannot be read with certainty are left out and refuse nothing. */
export function parseCase(text: string, source: string, withBranches: boolean, withDcLines = false): CaseData {
  const guarded: MatrixName[] = withBranches ? ['bus', 'gen', 'gencost', 'branch', 'switch'] : ['bus', 'gen', 'gencost'];
  const reader = new CaseReader(source, withDcLines ? [...guarded, 'dcline', 'dclinecost'] : guarded);
  for (const statement of statementsOf(text, source)) reader.read(statement);
  const data = reader.finish();
  // Statements come without the contents of their strings.
  if (data.fields.has('genfuel'))
    data.fuels = [...(/\.genfuel\s*=\s*\{([^{}]*)\}/.exec(text)?.[1].matchAll(/%.*|'([^'\n]*)'/g) ?? [])].flatMap(([, fuel]) => fuel ?? []);
  const { branch, switch: switches } = data.matrices;
  try {
    if (branch && switches) data.matrices.branch = [...branch, ...switchesAsBranches(switches, text, source)];
  } catch (error) {
    if (withBranches || !(error instanceof InputError)) throw error;
    delete data.matrices.branch;
  }
  return data;
}

class CaseReader {
  private readonly data: CaseData = { matrices: {}, fields: new Set() };
  private readonly variables = new Variables();
  private readonly blocks = new Blocks();
  private struct = 'mpc';
  private statement: Statement = { text: '', line: 0 };
  private stage: 'start' | 'body' | 'returned' | 'ended' = 'start';
  /** The variable in a preceding `Qd = Pd * sin(acos(…))`, which marks the loads as apparent power. */
  private powerFactor: string | undefined;

  constructor(
    private readonly source: string,
    private readonly guarded: MatrixName[],
  ) {}

  read(statement: Statement): void {
    this.statement = statement;
    const { text } = statement;
    if (this.stage === 'returned') return;
    if (this.stage === 'ended') this.refuse('comes after the end of the function');
    if (/^function\b/.test(text)) return this.readSignature(text);
    this.stage = 'body';

    const keyword = BLOCK_KEYWORD.exec(text)?.[1];
    if (this.blocks.execution !== 'never' && EVALUATES.test(text)) this.refuse();
    if (keyword) this.readKeyword(keyword, text.slice(keyword.length).trim());
    else if (this.blocks.execution !== 'never') this.readAction(text);
  }

  finish(): CaseData {
    const [unclosed] = this.blocks.open;
    if (unclosed && this.stage !== 'returned')
      failAtLine(this.source, unclosed.line, `this ${unclosed.keyword} has no end; the file may be cut short`);
    return this.data;
  }

  private readSignature(text: string): void {
    if (this.stage !== 'start') this.refuse('starts a second function, which could change the case');
    const outputs = /^function\b([^=]*)=/.exec(text)?.[1].match(/\w+/g) ?? [];
    if (outputs.length > 1) this.fail('this is a version 1 case; load it in MATPOWER and save it with savecase to get version 2');
    this.struct = outputs[0] ?? this.refuse('returns no case');
    this.stage = 'body';
  }

  private readKeyword(keyword: string, rest: string): void {
    const loopVariable = /for$/.test(keyword) ? /^\(?\s*(\w+)\s*=/.exec(rest) : null;
    if (!this.blocks.follow(keyword, this.condition(rest), this.statement.line)) {
      if (keyword !== 'end' && keyword !== 'endfunction') this.refuse('belongs to no block');
      this.stage = 'ended';
    }
    if (this.blocks.open.length > LIMITS.nesting) this.fail(`is nested more than ${LIMITS.nesting} deep`);
    if (loopVariable) this.assignVariable(loopVariable[1], undefined);
    const tail = rest.slice(loopVariable?.[0].length);
    // Without a comma, where a condition stops and a statement starts is for MATLAB's grammar to say.
    const bare = /^(else|try|otherwise|end)/.test(keyword) && keyword !== 'elseif';
    if (ASSIGNS.test(tail) || (bare && tail !== ''))
      this.fail(`a statement shares its line with "${keyword}"; put it on a line of its own`);
  }

  private condition(text: string): Execution {
    const [, not, flag = ''] = /^([~!]?)([\w.]+)$/.exec(text.replace(/\s/g, '').replace(/^\((.*)\)$/, '$1')) ?? [];
    const value = this.blocks.inLoop ? undefined : this.variables.scalar(flag);
    if (value === undefined || Number.isNaN(value)) return 'maybe';
    return (value !== 0) === (not === '') ? 'always' : 'never';
  }

  private readAction(text: string): void {
    const equals = text.search(ASSIGNS);
    if (equals < 0) return this.readCommand(text);
    const target = text.slice(0, equals).trim();
    const value = text.slice(equals + 1).trim();
    if (ASSIGNS.test(value)) this.refuse();
    if (target.startsWith('[')) return this.assignOutputs(target, value);

    const [head, name, field] = /^([A-Za-z]\w*)(?:\s*\.\s*(\w+))?\s*/.exec(target) ?? this.refuse('is not part of a MATPOWER case');
    const index = target.slice(head.length);
    if (name !== this.struct) return this.assignVariable(name, target === name ? this.variables.scalar(value) : undefined);
    if (field === undefined) {
      if (index !== '' || !/^(struct(\(\))?|\[\])$/.test(value) || Object.keys(this.data.matrices).length > 0) this.refuse();
      return;
    }
    if (field === 'baseMVA')
      this.data.baseMVA =
        index === '' && this.blocks.execution === 'always' ? (this.variables.scalar(value) ?? evaluate(value)) : undefined;
    const matrix = this.guarded.find((guarded) => guarded === field) ?? (field === 'branch' || field === 'switch' ? field : undefined);
    if (matrix) this.assignTo(matrix, index, value);
    else this.assignOtherField(field, value);
  }

  /** A statement that cannot be followed refuses the case if its matrix is guarded, and otherwise only drops the branches. */
  private assignTo(name: MatrixName, index: string, value: string): void {
    try {
      if (index === '') this.assignMatrix(name, value);
      else this.assignPart(name, index, value);
    } catch (error) {
      if (this.guarded.includes(name) || !(error instanceof InputError)) throw error;
      delete this.data.matrices.branch;
    }
  }

  private readCommand(text: string): void {
    if (text === 'return' && this.blocks.execution === 'always') this.stage = 'returned';
    else if (/^define_constants(\(\))?$/.test(text) && this.blocks.execution === 'always') this.variables.defineConstants();
    else if (!HARMLESS_CALL.test(text) && !(this.blocks.inLoop && /^(break|continue)$/.test(text))) this.refuse();
  }

  private assignOutputs(target: string, call: string): void {
    const names = target
      .slice(1, -1)
      .trim()
      .split(/[\s,]+/);
    if (!target.endsWith(']') || names.some((name) => name === this.struct || !/^(\w+|~)$/.test(name))) this.refuse();
    if (this.blocks.execution === 'always') return this.variables.setOutputs(names, call);
    // Giving a name the value that it already has is the same whether it happens or not.
    const outputs = INDEX_FUNCTIONS.get(call);
    names.forEach((name, position) => {
      if (outputs?.[position] === undefined || outputs[position][1] !== this.variables.scalar(name)) this.assignVariable(name, undefined);
    });
  }

  private assignVariable(name: string, value: number | undefined): void {
    if (this.blocks.execution === 'never') return;
    if (name === this.struct || INDEX_FUNCTIONS.has(name) || (this.blocks.inLoop && USUAL_INDICES.has(name))) this.refuse();
    this.variables.set(name, this.blocks.execution === 'always' ? value : undefined);
  }

  private assignOtherField(field: string, value: string): void {
    if (field === 'version' && !/^'?2'?$/.test(value))
      this.fail('only version 2 of the case format is read; load the case in MATPOWER and save it with savecase');
    if (/^(\[\s*\]|\{\s*\})$/.test(value)) return;
    if (EXTENSIONS.includes(field))
      this.fail(
        `${this.struct}.${field} adds constraints or costs of its own, which are not modelled; to solve the case without them, delete the statements that set it`,
      );
    this.data.fields.add(field);
  }

  private assignMatrix(name: MatrixName, value: string): void {
    const body = value.slice(1, -1);
    if (this.blocks.execution !== 'always' || !value.startsWith('[') || !value.endsWith(']') || /[[\]]/.test(body)) this.refuse();
    const { text, line } = this.statement;
    const linesBefore = text.slice(0, -value.length).match(/[\n\v]/g)?.length ?? 0;
    const shadowed = this.variables.shadowedIn(body);
    if (shadowed) this.refuse(`uses ${shadowed}, which the case has given a meaning of its own`);
    this.data.matrices[name] = parseMatrix(name, body, line + linesBefore, this.source);
  }

  /** `mpc.name(rows, columns) = value`. */
  private assignPart(name: MatrixName, index: string, value: string): void {
    const [, rows, picked] = /^\((.*),([^,[\]()]*|\s*\[[^[\]]*\]\s*)\)$/s.exec(index.length < 1000 ? index : '') ?? this.refuse();
    const columns = this.variables.columns(picked.trim()) ?? this.refuse();
    const loopSafe = (picked.match(/[A-Za-z]\w*/g) ?? []).every((word) => USUAL_INDICES.has(word));
    const deletes = /^(\[\s*\]|'')$/.test(value);
    if (deletes || (this.blocks.inLoop && !loopSafe)) this.refuse();

    if (name === 'branch' && Object.values(ELECTRICAL).some((column) => columns.includes(column)))
      this.data.branchesChangedAt ??= this.statement.line;
    if (name === 'gen' && columns.some((column) => RAMP_MINUTES.has(column))) this.data.rampsChangedAt ??= this.statement.line;
    const scaling = name === 'bus' && rows.trim() === ':' && this.blocks.execution === 'always' ? this.scaledBusColumns(value) : undefined;
    if (columns.some(MATTERS[name])) return this.scaleLoads(columns, scaling ?? this.refuse());
    if (scaling?.operator === '*' && String([columns, scaling.columns]) === String([BUS.reactiveLoad, BUS.load])) {
      this.powerFactor = /^sin\(acos\(([\w.]+)\)\)$/.exec(scaling.operand)?.[1];
    }
  }

  /** Takes apart `mpc.bus(:, columns) * operand`, and the same with `/`. */
  private scaledBusColumns(value: string): Scaling | undefined {
    const [, struct, picked, operator, operand] = /^(\w+)\.bus\s*\(\s*:\s*,([^()]*)\)\s*\.?([*/])(.*)$/s.exec(value) ?? [];
    const columns = struct === this.struct ? this.variables.columns(picked.trim()) : undefined;
    return columns && { columns, operator, operand: operand.replace(/\s/g, '') };
  }

  /** The two conversions that MATPOWER's distribution cases end with: kW to MW, and apparent to real power. */
  private scaleLoads(columns: number[], { columns: read, operator, operand }: Scaling): void {
    const by = this.variables.scalar(operand) ?? this.refuse();
    const toMegawatts = by === (operator === '/' ? 1e3 : 1e-3);
    const toRealPower = operator === '*' && operand === this.powerFactor && by > 0 && by <= 1;
    const loadsOnly = columns.every((column) => column === BUS.load || column === BUS.reactiveLoad);
    if (!(toMegawatts || toRealPower) || !loadsOnly || String(columns) !== String(read)) this.refuse();
    for (const { values } of this.data.matrices.bus ?? this.refuse())
      values[BUS.load] = operator === '/' ? values[BUS.load] / by : values[BUS.load] * by;
  }

  private refuse(why = `could change the loads, limits${this.guarded.includes('branch') ? ', branches' : ''} or costs`): never {
    const shown = quote(this.statement.text.slice(0, 200).replace(/\s+/g, ' '));
    return this.fail(
      `${shown} ${why}. A case is parsed, never run: remove the statement, or load the case in MATPOWER and save it with savecase`,
    );
  }

  private fail(detail: string): never {
    return failAtLine(this.source, this.statement.line, detail);
  }
}

interface Scaling {
  columns: number[];
  operator: string;
  operand: string;
}
