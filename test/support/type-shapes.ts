/** The library's public types as plain data, and the ways in which newer ones would break a program written against older ones. */
import { join } from 'node:path';
import ts from 'typescript';

const ENTRIES = { allot: 'src/index.d.ts', 'allot/agent': 'agents/index.d.ts' };

/** `shapes` refer to each other by position. A shape is a primitive's name, a literal, a union, a built-in generic, or an object. */
export function publicShapes(dist) {
  const options = { strict: true, target: ts.ScriptTarget.ES2023, module: ts.ModuleKind.NodeNext, types: ['node'] };
  const program = ts.createProgram(
    Object.values(ENTRIES).map((file) => join(dist, file)),
    options,
  );
  const checker = program.getTypeChecker();
  const shapes = [];
  const positions = new Map();
  const isBuiltIn = (symbol) =>
    symbol?.declarations?.some((node) => /node_modules\/(typescript|@types)\//.test(node.getSourceFile().fileName));
  const flagsOf = (symbol) => (symbol.valueDeclaration ? ts.getCombinedModifierFlags(symbol.valueDeclaration) : 0);
  const signatureOf = (signature) => ({
    parameters: signature.parameters.map((parameter) => refer(checker.getTypeOfSymbol(parameter))),
    required: signature.minArgumentCount,
    returns: refer(signature.getReturnType()),
  });

  function describe(type) {
    // A program that names a type without arguments gets their defaults. The release had one parameter, and its snapshot holds that by name.
    if (type.isTypeParameter() && type.symbol.name !== 'Options' && type.getDefault()) return describe(type.getDefault());
    if (type.isUnion()) return { union: type.types.map(refer) };
    if (type.isLiteral()) return { literal: type.value };
    if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return checker.typeToString(type);
    const isNamed = type.symbol?.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class) && isBuiltIn(type.symbol);
    if (isNamed || checker.isTupleType(type)) {
      const of = type.objectFlags & ts.ObjectFlags.Reference ? checker.getTypeArguments(type).map(refer) : [];
      return { generic: isNamed ? type.symbol.name : `tuple of ${type.target.minLength}`, of };
    }
    const own = type.getProperties().filter((key) => !(flagsOf(key) & ts.ModifierFlags.NonPublicAccessibilityModifier) && !isBuiltIn(key));
    const indexes = checker.getIndexInfosOfType(type).map((index) => [`[${checker.typeToString(index.keyType)}]?`, refer(index.type)]);
    const keys = own.map((key) => [key.name + (key.flags & ts.SymbolFlags.Optional ? '?' : ''), refer(checker.getTypeOfSymbol(key))]);
    const calls = [...type.getCallSignatures(), ...type.getConstructSignatures()].map(signatureOf);
    return { keys: Object.fromEntries([...keys, ...indexes]), ...(calls.length > 0 && { calls }) };
  }

  function refer(type) {
    if (!positions.has(type)) {
      positions.set(type, shapes.push(null) - 1);
      shapes[positions.get(type)] = describe(type);
    }
    return positions.get(type);
  }

  const exports = {};
  for (const [entry, file] of Object.entries(ENTRIES)) {
    for (const exported of checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(join(dist, file))))) {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const isValue = symbol.flags & ts.SymbolFlags.Value && !exported.declarations.some(ts.isTypeOnlyImportOrExportDeclaration);
      if (isValue) exports[`${entry} ${exported.name}`] = refer(checker.getTypeOfSymbol(symbol));
      if (symbol.flags & ts.SymbolFlags.Type) exports[`${entry} type ${exported.name}`] = refer(checker.getDeclaredTypeOfSymbol(symbol));
    }
  }
  return { exports, shapes };
}

/** `isWritten` says of an exported type whether programs make its values. They only read those of any other. */
export function breaks(before, now, isWritten) {
  const open = new Set();
  const sound = new Set();
  const members = ({ shapes }, position) => shapes[position].union ?? [position];
  const kindOf = (shape) =>
    shape.generic?.replace('Readonly', '') ?? (shape.keys ? 'object' : 'literal' in Object(shape) ? typeof shape.literal : shape);
  const textOf = (shape) => JSON.stringify(shape.literal ?? kindOf(shape));
  const isAbsence = (shape) => shape === 'undefined' || shape === 'null';

  function compare(older, newer, written, path) {
    const pair = `${older} ${newer} ${written}`;
    // A type may contain itself.
    if (open.has(pair) || sound.has(pair)) return [];
    open.add(pair);
    const [was, is] = [members(before, older).map((k) => before.shapes[k]), members(now, newer).map((k) => now.shapes[k])];
    const faults = was.flatMap((shape) => {
      const tries = is.filter((other) => kindOf(other) === kindOf(shape)).map((other) => compareAlike(shape, other, written, path));
      if (tries.length === 0) return !written && isAbsence(shape) ? [] : [`${path} is no longer ${textOf(shape)}`];
      return tries.reduce((fewest, next) => (next.length < fewest.length ? next : fewest));
    });
    // One more status or variant is an addition. A value of another kind would reach code that cannot take it.
    const strangers = written ? [] : is.filter((other) => !was.some((shape) => kindOf(shape) === kindOf(other)));
    faults.push(...strangers.map((shape) => `${path} may now be ${textOf(shape)}`));
    open.delete(pair);
    if (faults.length === 0) sound.add(pair);
    return faults;
  }

  function compareAlike(was, is, written, path) {
    if (was.generic) {
      if (was.generic !== is.generic && was.generic.startsWith('Readonly') === written) return [`${path} is now a ${is.generic}`];
      return was.of.flatMap((older, k) => compare(older, is.of[k], written, `${path}[]`));
    }
    if (!was.keys) return was.literal === is.literal || (written && typeof is === 'string') ? [] : [`${path} is no longer ${textOf(was)}`];
    const faults = Object.entries(was.keys).flatMap(([key, older]) => {
      const name = key.replace(/\?$/, '');
      const newer = is.keys[name] ?? is.keys[`${name}?`];
      return newer === undefined ? [`${path}.${name} is gone`] : compare(older, newer, written, `${path}.${name}`);
    });
    const demanded = written ? Object.keys(is.keys).filter((key) => !key.endsWith('?') && !(key in was.keys)) : [];
    const calls = (was.calls ?? []).flatMap((call, k) => {
      const next = is.calls?.[k];
      if (!next || next.parameters.length < call.parameters.length || (!written && next.required > call.required))
        return [`${path} takes other arguments`];
      const given = call.parameters.flatMap((older, p) => compare(older, next.parameters[p], !written, `${path}(${p + 1})`));
      return [...given, ...compare(call.returns, next.returns, written, `${path}()`)];
    });
    return [...faults, ...demanded.map((key) => `${path}.${key} is now required`), ...calls];
  }

  return Object.entries(before.exports).flatMap(([name, older]) =>
    name in now.exports ? compare(older, now.exports[name], name.includes(' type ') && isWritten(name), name) : [`${name} is gone`],
  );
}
