import type * as ast from '../../parse/tree';
import type { Variable } from '../symbols';
import { isNumber, type SqlType } from '../types';
import type { Graph } from './graph';
import type { Point } from './steps';
import { assignedVariables, plainAssignments } from './variables';

/** Text that only run time knows. With `number`, it is a number of that type, written out. */
export interface Hole {
  readonly number?: SqlType;
}

/** A string as far as the code that builds it shows. */
export type Template = readonly (string | Hole)[];

type Known = ReadonlyMap<string, readonly Template[]>;

/** A string built in a loop has ever more forms; past this many it counts as unknown. */
const MOST_FORMS = 32;
const UNKNOWN: readonly Template[] = [[{}]];

/** The forms that `text` can have when `point` is reached. */
export function templatesAt(
  text: ast.Expression,
  point: Point,
  graph: Graph,
  variable: (name: string) => Variable | undefined,
  isParameter: (name: string) => boolean,
  emptyString = ' ',
): readonly Template[] {
  const evaluate = (value: ast.Expression, known: Known): readonly Template[] => {
    switch (value.kind) {
      case 'string':
        return [[value.value || emptyString]];
      case 'null':
        return [[]];
      case 'variable':
        return known.get(value.name.toLowerCase()) ?? (isParameter(value.name) ? UNKNOWN : [[]]);
      case 'binary': {
        const operands: ast.Expression[] = [];
        let left: ast.Expression = value;
        for (; left.kind === 'binary' && (left.operator === '+' || left.operator === '||'); left = left.left) {
          operands.unshift(left.right);
        }
        if (left === value) return UNKNOWN;
        return operands.reduce((heads, operand) => join(heads, evaluate(operand, known)), evaluate(left, known));
      }
      case 'case':
        return union(
          [...value.arms.map((arm) => arm.then), value.else].flatMap((arm) => (arm ? evaluate(arm, known) : [[]])),
        );
      case 'convert':
        return numberHole(value.operand) ?? UNKNOWN;
      case 'call':
        return called(value, known);
      default:
        return UNKNOWN;
    }
  };
  const numberHole = (value: ast.Expression | undefined): readonly Template[] | undefined => {
    const type = value?.kind === 'variable' ? variable(value.name)?.type : undefined;
    if (value?.kind === 'global' && ['spid', 'rowcount', 'error'].includes(value.name))
      return [[{ number: { base: 'int' } }]];
    return type && isNumber(type) ? [[{ number: type }]] : undefined;
  };
  const called = ({ name, args }: ast.Call, known: Known): readonly Template[] => {
    const [first, second] = args;
    if (name === 'concat')
      return args.reduce<readonly Template[]>(
        (heads, arg) => join(heads, numberHole(arg) ?? evaluate(arg, known)),
        [[]],
      );
    if ((name === 'char' || name === 'nchar') && first?.kind === 'number')
      return [[String.fromCharCode(Number(first.text))]];
    if (name === 'quotename')
      return second?.kind === 'string' && second.value === "'" ? [["'", {}, "'"]] : [['[', {}, ']']];
    if (name === 'space') return [[' ']];
    if (name === 'str') return numberHole(first) ?? UNKNOWN;
    // A pattern takes any run of blanks, so trimming changes nothing that it sees.
    return (name === 'ltrim' || name === 'rtrim') && first ? evaluate(first, known) : UNKNOWN;
  };

  const step = (at: Point, known: Known): Known => {
    if (at.kind !== 'action') return known;
    const assigned = assignedVariables(at.statement);
    if (assigned.length === 0) return known;
    const next = new Map(known);
    for (const name of assigned) next.set(name, UNKNOWN);
    for (const { variable: target, value } of assignmentsIn(at.statement)) {
      next.set(target.toLowerCase(), evaluate(value, known));
    }
    return next;
  };
  const merge = (known: Known, arriving: Known): Known => {
    let merged: Map<string, readonly Template[]> | undefined;
    for (const [name, forms] of arriving) {
      // The first form of a variable that one path leaves unassigned is of no interest: executing NULL does nothing.
      const before = known.get(name) ?? (isParameter(name) ? UNKNOWN : []);
      const both = before === UNKNOWN && known.has(name) ? before : union([...before, ...forms]);
      if (both.length !== before.length || !known.has(name)) (merged ??= new Map(known)).set(name, both);
    }
    return merged ?? known;
  };
  return evaluate(text, graph.flow<Known>([graph.entry], new Map(), step, merge).get(point) ?? new Map());
}

function assignmentsIn(statement: ast.Statement): { variable: string; value: ast.Expression }[] {
  if (statement.kind === 'declare') {
    return statement.variables.flatMap(({ name, value }) => (value ? [{ variable: name, value }] : []));
  }
  const body = statement.kind === 'select-statement' ? statement.query.body : undefined;
  const items = plainAssignments(statement) ?? (body?.kind === 'select' ? body.items : []);
  return items.flatMap((item) =>
    item.kind === 'variable-assignment' ? [{ variable: item.variable.name, value: item.value }] : [],
  );
}

function join(heads: readonly Template[], tails: readonly Template[]): readonly Template[] {
  return union(heads.flatMap((head) => tails.map((tail) => [...head, ...tail])));
}

function union(forms: readonly Template[]): readonly Template[] {
  const distinct = [...new Map(forms.map((form) => [JSON.stringify(form), form])).values()];
  return distinct.length > MOST_FORMS ? UNKNOWN : distinct;
}
