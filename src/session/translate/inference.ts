import type { Environment } from '../../analyze/environment';
import { commonType, resolveType } from '../../analyze/expressions';
import { firstSelect } from '../../analyze/queries/query';
import type { Program } from '../../analyze/routines';
import { isExecuteSql } from '../../analyze/routines/effects';
import { unlessInvalid } from '../../analyze/routines/signatures';
import { DATETIME, familyOf, INT, isNumber, numeric, type SqlType, varchar } from '../../dialect/types';
import { digitsOf } from '../../dialect/types/hierarchy';
import type * as ast from '../../parse/tree';
import { contains, walk } from '../../parse/walk';
import { argumentFor } from '../../transform/statements/calls/callee';
import { matchArguments } from '../../transform/statements/calls/calls';
import { parseParameters } from '../../transform/statements/dynamic-sql/execute-sql';
import { argumentType, DECIMAL } from './argument-types';

/**
 * A value that is `compared` or `stored` goes whole to its column, and its type's size decides nothing. One that is
 * `computed` with gives the result its scale.
 */
export type Role = 'compared' | 'stored' | 'computed';

export interface Inference {
  readonly type: SqlType;
  readonly role: Role;
  /** Only a literal speaks for it, as in `@day = ''`, so any other use knows better. */
  readonly isWeak?: boolean;
  /** Another type is as likely, and could give another answer. */
  readonly isGuess?: boolean;
}

/** Functions whose result is one of their arguments, from this position on. */
const CHOICES: ReadonlyMap<string, number> = new Map([
  ...['coalesce', 'isnull', 'nullif', 'greatest', 'least', 'min', 'max'].map((name) => [name, 0] as const),
  ['iif', 1],
  ['choose', 1],
]);

type Operand = ast.Expression | undefined;

/** What each use of a variable is expected to be, by what stands around it. `env` has the facts of an analysis of the code. */
export function inferTypes(
  statements: readonly ast.Statement[],
  program: Program,
  env: Environment,
): Map<ast.Expression, Inference> {
  const inferrer = new Inferrer(program, env);
  walk(statements, (node) => inferrer.visit(node));
  return inferrer.expected;
}

/** A parent is visited first, and leaves in `expected` what it wants of its children. */
class Inferrer {
  readonly expected = new Map<ast.Expression, Inference>();

  constructor(
    private readonly program: Program,
    private readonly env: Environment,
  ) {}

  visit(node: ast.AnyNode): void {
    const { queries, expressions } = this.env.facts;
    switch (node.kind) {
      case 'comparison':
        if (node.operator !== '=' && node.operator !== '<>') this.visitVersions([node.left, node.right]);
        return this.alike([node.left, node.right], 'compared');
      case 'between':
        return this.alike([node.operand, node.low, node.high], 'compared');
      case 'in-list':
        return this.alike([node.operand, ...node.values], 'compared');
      case 'in-query':
      case 'quantified':
        this.expect(node.operand, expressions.compared.get(node)?.type, 'compared');
        return this.expectRows(node.query.body, [this.typeOf(node.operand)], 'computed');
      case 'is-null':
        return this.expect(node.operand, varchar(), 'compared', { isWeak: true });
      case 'like':
        for (const each of [node.operand, node.pattern, node.escape]) this.expect(each, varchar());
        return;
      case 'unary':
        return this.alike([node.operand], 'computed', this.expected.get(node) ?? { type: INT, role: 'computed' });
      case 'collate':
        return this.expect(node.operand, varchar());
      case 'binary':
        return this.visitOperator(node);
      case 'case':
        if (node.operand) this.alike([node.operand, ...node.arms.map(({ when }) => when)], 'compared');
        return this.alike([...node.arms.map(({ then }) => then), node.else], 'computed', this.expected.get(node));
      case 'convert':
        return this.visitConvert(node);
      case 'call':
        return this.visitCall(node, expressions.userFunctions.get(node)?.parameters);
      case 'function-table':
        return this.visitCall(node.call, queries.tableFunctions.get(node)?.parameters);
      case 'top':
        return this.expect(node.count, node.percent ? DECIMAL : INT);
      case 'query':
        for (const each of [node.offset, node.fetch]) this.expect(each, INT);
        return;
      case 'subquery':
        return this.expectRows(node.query.body, [this.expected.get(node)?.type], 'computed');
      case 'table':
        for (const moment of node.period?.moments ?? []) this.expect(moment, DATETIME);
        return;
      case 'set-operation':
        return this.alikeRows(selectsOf(node).map((select) => this.valuesOf(select)));
      case 'values-table':
        return this.alikeRows(node.rows);
      case 'insert': {
        const types = queries.filled.get(node)?.map(({ type }) => type) ?? [];
        if (node.source.kind === 'query') this.expectRows(node.source.body, types, 'stored');
        if (node.source.kind === 'values') for (const row of node.source.rows) this.expectEach(row, types, 'stored');
        return;
      }
      case 'merge-insert':
        return this.expectEach(node.values, queries.filled.get(node)?.map(({ type }) => type) ?? [], 'stored');
      case 'merge':
        return this.visitMergeSource(node);
      case 'column-assignment':
        return this.expect(node.value, queries.bindings.get(node.column)?.column.type, 'stored');
      case 'variable-assignment':
        return this.alike([node.variable, node.value], 'computed');
      case 'variable-declaration':
        return this.expect(node.value, this.resolved(node.type, 'variable'));
      case 'execute':
        return this.visitExecute(node);
      case 'execute-string':
        return this.expect(node.text, varchar());
      case 'print':
        return this.expect(node.format, varchar());
      case 'set-option':
        if (typeof node.value !== 'string') this.expect(node.value, node.name === 'rowcount' ? INT : varchar());
        return;
      default:
    }
  }

  private typeOf(node: Operand): SqlType | undefined {
    const type = node && this.env.facts.expressions.types.get(node)?.type;
    return isKnown(type) ? type : undefined;
  }

  private resolved(type: ast.DataType, use: 'variable' | 'convert'): SqlType | undefined {
    return unlessInvalid(() => resolveType(type, this.env, use));
  }

  private expect(
    node: Operand,
    type: SqlType | undefined,
    role: Role = 'computed',
    more: Partial<Inference> = {},
  ): void {
    if (!node || !isKnown(type) || this.expected.has(node)) return;
    // An application sends `xml` or a `hierarchyid` as a string, which must then be read as one.
    const sent = type.content && type.content !== 'spatial' ? { ...varchar(), wide: true } : type;
    this.expected.set(node, { type: sent, role, ...more });
  }

  private expectEach(nodes: readonly Operand[], types: readonly (SqlType | undefined)[], role: Role): void {
    nodes.forEach((node, at) => this.expect(node, types[at], role));
  }

  private expectRows(body: ast.QueryBody, types: readonly (SqlType | undefined)[], role: Role): void {
    for (const select of selectsOf(body)) this.expectEach(this.valuesOf(select), types, role);
  }

  private valuesOf(select: ast.Select): Operand[] {
    return this.env.facts.queries.blocks.get(select)?.items.map(({ value }) => value) ?? [];
  }

  /** Each takes the type of the others. `outer` is what is expected of the result, and counts for more than a literal. */
  private alike(nodes: readonly Operand[], role: Role, outer?: Inference): void {
    const typed = nodes.filter((node) => this.typeOf(node));
    const firm = typed.filter((node) => !isConstant(node)).flatMap((node) => this.typeOf(node) ?? []);
    const literals = typed.filter(isConstant).flatMap((node) => this.typeOf(node) ?? []);
    const known = firm.length > 0 ? firm : outer ? [outer.type] : literals;
    // `in (?, 2.5)` needs the decimals, but a date beside `'20200101'` is still a date.
    const type = commonType([...known, ...(known.every(isNumber) ? literals.filter(isNumber) : [])]);
    const isWeak = firm.length === 0 && (outer ? outer.isWeak : true);
    for (const node of nodes) this.expect(node, type, role, { isWeak });
  }

  private alikeRows(rows: readonly (readonly Operand[])[]): void {
    rows[0]?.forEach((_, at) =>
      this.alike(
        rows.map((row) => row[at]),
        'computed',
      ),
    );
  }

  /** `version > ?` is as often given a `bigint` as bytes. */
  private visitVersions(nodes: readonly Operand[]): void {
    const version = nodes.map((node) => this.typeOf(node)).find((type) => type?.base === 'timestamp');
    for (const node of nodes) this.expect(node, version, 'compared', { isGuess: true });
  }

  private visitOperator(node: ast.Binary): void {
    const { operator, left, right } = node;
    const outer = this.expected.get(node);
    const other = this.typeOf(left) ?? this.typeOf(right);
    const expectBoth = (type: SqlType | undefined, more?: Partial<Inference>): void => {
      for (const each of [left, right]) this.expect(each, type, 'computed', more);
    };
    if (operator === '||') return expectBoth(varchar());
    if (operator === '&' || operator === '|' || operator === '^') return expectBoth(other ?? INT);
    // `getdate() - ?` takes days, and `day = ? + 1` a date.
    if (other && familyOf(other) === 'date') return expectBoth(INT);
    if (outer && familyOf(outer.type) === 'date' && other && isNumber(other)) return expectBoth(outer.type);
    if (other && !isNumber(other) && operator === '+') return expectBoth(other);
    const numbers = [other, outer?.type].filter((type) => type !== undefined).filter(isNumber);
    if (numbers.length === 0) {
      const isJoined = operator === '+' && outer !== undefined && familyOf(outer.type) !== 'date';
      return isJoined ? expectBoth(outer.type) : operator === '+' ? undefined : expectBoth(INT, { isGuess: true });
    }
    const type = commonType(numbers);
    const hasScale = familyOf(type) === 'numeric' || familyOf(type) === 'money';
    // The rate in `price * ?` can have more decimals than the price.
    if (hasScale && operator !== '+' && operator !== '-') return expectBoth(DECIMAL, { isGuess: operator === '/' });
    expectBoth(type, { isWeak: outer?.isWeak !== false && (isConstant(left) || isConstant(right)) });
  }

  /** `cast(? as int)` is how a query states a type. With a style, the value is on the other side of that style. */
  private visitConvert({ type, operand, style, culture, orNull }: ast.Convert): void {
    const target = this.resolved(type, 'convert');
    this.expect(style, INT);
    this.expect(culture, varchar());
    if (!target || orNull || culture) return this.expect(operand, varchar());
    if (!style) return this.expect(operand, target, 'stored');
    const isFormatted = familyOf(target) === 'string';
    this.expect(operand, isFormatted ? DATETIME : varchar(), 'computed', { isGuess: isFormatted });
  }

  private visitCall(call: ast.Call, parameters: readonly { readonly type: SqlType }[] | undefined): void {
    const { name, args } = call;
    parameters?.forEach(({ type }, at) => this.expect(args[at], type, 'stored'));
    if (call.function.owner !== undefined) return;
    const outer = this.expected.get(call);
    const first = CHOICES.get(name);
    if (name === 'choose') this.expect(args[0], INT);
    if (name === 'lag' || name === 'lead') this.expectEach(args, [undefined, INT, this.typeOf(args[0])], 'computed');
    if (first !== undefined) this.alike(args.slice(first), 'computed', outer);
    if (name === 'abs' && outer && isNumber(outer.type)) this.expect(args[0], outer.type);
    // The other date of a `datediff` may have more digits than a `datetime`.
    const dates = [...args.map((arg) => this.typeOf(arg)), outer?.type].filter((type) => type?.base === 'bigdatetime');
    args.forEach((arg, at) => {
      const type = argumentType(name, at);
      this.expect(arg, type === DATETIME ? (dates[0] ?? type) : type);
    });
  }

  /** In `using (select ? as id) s on t.id = s.id`, a column of the source is what it is compared with or stored in. */
  private visitMergeSource(merge: ast.Merge): void {
    const { source } = merge;
    if (source.kind !== 'derived-table' && source.kind !== 'values-table') return;
    const select = source.kind === 'derived-table' ? firstSelect(source.query) : undefined;
    const rows = source.kind === 'values-table' ? source.rows : select ? [this.valuesOf(select)] : [];
    const uses = new Inferrer(this.program, this.env);
    walk([merge.on, ...merge.clauses], (node) => uses.visit(node));
    for (const [node, { type }] of uses.expected) {
      const binding = node.kind === 'column' ? this.env.facts.queries.bindings.get(node) : undefined;
      if (binding?.table.node !== source) continue;
      for (const row of rows) this.expect(row[binding.table.columns.indexOf(binding.column)], type);
    }
  }

  private visitExecute(exec: ast.Execute): void {
    const { procedure, status, group } = exec;
    this.expect(status, INT);
    if (procedure.kind === 'variable') return this.expect(procedure, varchar());
    if (isExecuteSql(exec)) return this.visitExecuteSql(exec);
    const callee = this.program.routine(procedure, this.env, group);
    const matched = callee && unlessInvalid(() => matchArguments(exec, callee));
    for (const [{ type }, { value }] of matched ?? []) this.expect(value, type, 'stored');
  }

  private visitExecuteSql({ args: [text, list, ...args] }: ast.Execute): void {
    this.expect(text?.value, varchar());
    const parameters = list?.value.kind === 'string' ? parseParameters(list.value.value, this.env) : undefined;
    parameters?.forEach(({ name, type }, at) =>
      this.expect(argumentFor(args, name, at)?.value, this.resolved(type, 'variable'), 'stored'),
    );
  }
}

const isKnown = (type: SqlType | undefined): type is SqlType =>
  type !== undefined && type.base !== 'unknown' && type.base !== 'null';

const isConstant = (node: Operand): boolean =>
  node !== undefined && !contains(node, ({ kind }) => kind === 'column' || kind === 'variable' || kind === 'call');

function selectsOf(body: ast.QueryBody): ast.Select[] {
  if (body.kind === 'select') return [body];
  if (body.kind === 'query') return selectsOf(body.body);
  return [body.first, ...body.rest.map((arm) => arm.body)].flatMap(selectsOf);
}

/** A parameter must not cut its argument to fit: `code = ?` finds no `'TEA001'` for `'TEA0012'`. */
export function widened({ type, role }: Inference): SqlType {
  switch (familyOf(type)) {
    case 'string':
      return { ...varchar(), wide: type.wide };
    case 'binary':
      return { base: 'varbinary' };
    case 'integer':
      if (type.base === 'unsigned int') return { base: 'bigint' };
      return ['tinyint', 'smallint', 'unsigned smallint'].includes(type.base) ? INT : { base: type.base };
    case 'money':
      return { base: 'money' };
    case 'numeric': {
      const { whole, scale } = digitsOf(type);
      if (role === 'computed') return numeric(Math.min(Math.max(whole, 18) + scale, 38), scale);
      const decimals = role === 'compared' ? Math.max(scale, Math.min(18, 38 - whole)) : scale;
      return numeric(38, decimals);
    }
    default:
      // A time that is compared keeps the decimals that its column lacks.
      return { base: type.base, scale: role === 'compared' && type.scale !== undefined ? 7 : type.scale };
  }
}
