import {
  IndentationText,
  type OptionalKind,
  Project,
  type PropertySignatureStructure,
  type StatementStructures,
  StructureKind,
} from 'ts-morph';
import type { ResultColumn, TargetName } from '../analyze/symbols';
import type { Typed } from '../dialect/types';
import { representationOf, rowKeys } from '../runtime-shims/values';

export interface ClientProcedure {
  readonly name: string;
  /** A real schema always leads the function's name, which then stays as it is when a namesake is added. */
  readonly schema?: string;
  /** Sets it apart from a namesake: its database or owner. */
  readonly qualifier?: string;
  readonly target: TargetName;
  readonly comment?: string;
  readonly parameters: readonly (Typed & {
    readonly name: string;
    readonly output: boolean;
    readonly hasDefault: boolean;
    readonly isTable: boolean;
  })[];
  /** Those of its own statements, in source order. A `certain` one comes exactly once. */
  readonly resultSets: readonly { readonly columns: readonly ResultColumn[]; readonly certain: boolean }[];
  /** What it calls can give more, anywhere among its own. */
  readonly hasOtherResultSets: boolean;
  readonly realCommits: boolean;
}

const RESERVED =
  `arguments await break case catch class const continue debugger default delete do else enum eval export exports
  extends false finally for function if implements import in instanceof interface let new null package private protected public
  require return runtime static super switch then this throw true try typeof undefined var void while with yield`.split(
    /\s+/,
  );

/** A TypeScript module with one function for each procedure. */
export function printClient(procedures: readonly ClientProcedure[]): string {
  const names = functionNames(procedures);
  const project = new Project({
    useInMemoryFileSystem: true,
    skipLoadingLibFiles: true,
    manipulationSettings: { indentationText: IndentationText.TwoSpaces },
  });
  const file = project.createSourceFile('client.ts', {
    statements: [
      '// Written by tsql2pg client. Changes are lost when it runs again.',
      { kind: StructureKind.ImportDeclaration, namespaceImport: 'runtime', moduleSpecifier: 'tsql2pg/runtime' },
      ...procedures.flatMap((procedure, index) => declarations(procedure, names[index] ?? '')),
    ],
  });
  return file.getFullText();
}

function functionNames(procedures: readonly ClientProcedure[]): string[] {
  const counts = new Map<string, number>();
  const usual = ({ name, schema }: ClientProcedure): string =>
    camelCase(schema === undefined ? name : `${camelCase(schema)}_${camelCase(name)}`);
  for (const each of procedures) counts.set(usual(each), (counts.get(usual(each)) ?? 0) + 1);
  const taken = new Set(RESERVED);
  return procedures.map((procedure) => {
    const { name, qualifier } = procedure;
    const isAlone = counts.get(usual(procedure)) === 1 || !qualifier;
    let unique = isAlone ? usual(procedure) : camelCase(`${qualifier}_${camelCase(name)}`);
    while (taken.has(unique)) unique += '_';
    taken.add(unique);
    return unique;
  });
}

function camelCase(name: string): string {
  const words = (name === name.toUpperCase() ? name.toLowerCase() : name).match(/[\p{L}\d]+/gu) ?? [];
  const [first = '', ...others] = words;
  const start = first.replace(/^\p{Lu}+(?!\p{Ll})|^./u, (capitals) => capitals.toLowerCase());
  return [start, ...others.map(capitalized)].join('').replace(/^(?!\p{L})/u, '_');
}

function capitalized(word: string): string {
  return word.charAt(0).toUpperCase() + word.slice(1);
}

function declarations(procedure: ClientProcedure, name: string): StatementStructures[] {
  const { target, comment, parameters, resultSets, hasOtherResultSets, realCommits } = procedure;
  const statements: StatementStructures[] = [];
  const declare = (suffix: string, properties: OptionalKind<PropertySignatureStructure>[]): string => {
    if (properties.length === 0) return 'Record<string, never>';
    const alias = capitalized(name) + suffix;
    statements.push({ kind: StructureKind.Interface, isExported: true, name: alias, properties });
    return alias;
  };
  const keyOf = (parameter: { name: string }): string => property(parameter.name.slice('@'.length));

  const inputs = parameters.map((each) => ({
    name: keyOf(each),
    type: each.isTable ? 'readonly runtime.TableRow[] | string | null' : argumentType(each),
    hasQuestionToken: each.hasDefault || each.output || each.isTable,
  }));
  const args = declare('Arguments', inputs);
  const outputs = declare(
    'Outputs',
    parameters.filter(({ output }) => output).map((each) => ({ name: keyOf(each), type: valueType(each) })),
  );
  const shapes = resultSets.map(({ columns }) => {
    const keys = rowKeys(columns.map(({ label }) => label));
    return columns.map((column, at) => ({ name: property(keys[at] ?? ''), type: valueType(column) }));
  });
  const distinct = [...new Map(shapes.map((shape) => [JSON.stringify(shape), shape]))];
  const aliases = new Map(
    distinct.map(([key, shape], at) => [key, declare(distinct.length === 1 ? 'Row' : `Row${at + 1}`, shape)]),
  );
  const own = shapes.map((shape) => aliases.get(JSON.stringify(shape)) ?? '');
  const rows = hasOtherResultSets ? ['runtime.Row'] : [...aliases.values()];
  const leading = resultSets.findIndex(({ certain }) => !certain);
  const setsType = hasOtherResultSets ? 'runtime.ResultSet[]' : listType(own, leading === -1 ? own.length : leading);
  // The source server wants an argument even for a parameter that only gives a value back.
  const unset = parameters.filter((each) => each.output && !each.hasDefault).map((each) => `${keyOf(each)}: null, `);
  const named = Object.entries({ ...target, realCommits: realCommits || undefined }).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${JSON.stringify(value)}`,
  );
  statements.push({
    kind: StructureKind.Function,
    isExported: true,
    name,
    docs: comment ? [comment.replaceAll('*/', '*\\/')] : [],
    parameters: [
      { name: 'database', type: 'runtime.Database' },
      { name: 'args', type: args, initializer: inputs.every((input) => input.hasQuestionToken) ? '{}' : undefined },
      ...(rows.length > 0
        ? [{ name: 'options', type: `runtime.CallOptions<${rows.join(' | ')}>`, hasQuestionToken: true }]
        : []),
    ],
    returnType: `Promise<runtime.CallResult<${outputs}, ${setsType}>>`,
    statements: [
      `return runtime.call(database, { ${named.join(', ')} }, { ${unset.join('')}...args }${rows.length > 0 ? ', options' : ''});`,
    ],
  });
  return statements;
}

/** The first `certain` result sets have their places. Any of the others can follow, any number of times. */
function listType(rows: readonly string[], certain: number): string {
  const sets = rows.map((row) => `runtime.ResultSet<${row}>`);
  const others = [...new Set(sets.slice(certain))];
  const rest = others.length > 1 ? `(${others.join(' | ')})[]` : others.map((set) => `${set}[]`).join();
  if (certain === 0 && rest !== '') return rest;
  return `[${[...sets.slice(0, certain), ...(rest === '' ? [] : [`...${rest}`])].join(', ')}]`;
}

function property(key: string): string {
  return /^[A-Za-z_$][\w$]*$/.test(key) ? key : JSON.stringify(key);
}

function valueType({ type, nullable }: Typed): string {
  if (type.base === 'unknown') return 'runtime.Value';
  if (type.base === 'null') return 'null';
  return `${type.base === 'bit' ? '0 | 1' : representationOf(type.base)}${nullable ? ' | null' : ''}`;
}

function argumentType({ type: { base } }: Typed): string {
  switch (base) {
    case 'unknown':
      return 'runtime.Argument';
    case 'bit':
      return 'boolean | 0 | 1';
    case 'numeric':
    case 'money':
    case 'smallmoney':
      return 'string | number | bigint | null';
    case 'date':
    case 'smalldatetime':
    case 'datetime':
    case 'bigdatetime':
      return 'string | Date | null';
    default: {
      const accepted = { number: 'number', bigint: 'bigint | number', string: 'string', Buffer: 'Uint8Array' };
      return `${accepted[representationOf(base)]} | null`;
    }
  }
}
