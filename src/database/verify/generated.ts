import { printDefinition } from '../../emit/definitions';
import { printExpression } from '../../emit/expressions';
import { isQuery, printModification, printQuery } from '../../emit/queries';
import { select, table } from '../../emit/query-builders';
import { printName, printType, quoteIdentifier } from '../../emit/quoting';
import type * as pg from '../../emit/tree';
import type { Span } from '../../source';
import { planCondition, planValue, type Probe } from './probe';

/** The probes for a routine that the compiler built. Each carries the T-SQL that it came from. */
export function generatedProbes(routine: pg.CreateRoutine): Probe[] {
  const outputs = routine.returns && 'table' in routine.returns ? routine.returns.table : [];
  const types = new Map([...routine.parameters, ...outputs].map(({ name, type }) => [name, type]));
  return new Prober(routine, types, new Map()).statement(routine.body, undefined);
}

class Prober {
  constructor(
    private readonly routine: pg.CreateRoutine,
    private readonly types: ReadonlyMap<string, pg.Type>,
    private readonly cursors: Map<string, pg.Query>,
  ) {}

  statement(statement: pg.Statement, outer: Span | undefined): Probe[] {
    const at = statement.origin ?? outer;
    switch (statement.kind) {
      case 'block':
        return [this.block(statement, at)];
      case 'assign':
        return [value(statement.value, at, statement.field ? undefined : this.types.get(statement.target))];
      case 'if':
        return [
          ...statement.arms.flatMap((arm) => [condition(arm.condition, arm.origin ?? at), ...this.list(arm.body, at)]),
          ...this.list(statement.otherwise, at),
        ];
      case 'switch':
        return [value(statement.operand, at), ...statement.arms.flatMap((arm) => this.list(arm.body, at))];
      case 'loop':
        return [...(statement.while ? [condition(statement.while, at)] : []), ...this.list(statement.body, at)];
      case 'forQuery':
        return [this.query(statement.query, statement.targets, at), ...this.list(statement.body, at)];
      case 'exit':
      case 'continue':
        return statement.when ? [condition(statement.when, at)] : [];
      case 'return': {
        const { returns } = this.routine;
        return statement.value ? [value(statement.value, at, returns && 'name' in returns ? returns : undefined)] : [];
      }
      case 'perform':
        return [value(statement.value, at)];
      case 'raise':
        return [value(statement.message, at)];
      case 'performQuery':
        return [this.query(statement.query, [], at)];
      case 'into':
        return [this.query(statement.query, statement.targets, at)];
      case 'open':
        this.cursors.set(statement.cursor, statement.query);
        return [this.query(statement.query, [], at)];
      case 'fetch': {
        const query = this.cursors.get(statement.cursor);
        return query && this.isRecord(statement.targets[0]) ? [this.query(query, statement.targets, at)] : [];
      }
      case 'execute':
        return [statement.command, ...(statement.using ?? [])].map((each) => value(each, at));
      case 'executeTemplate':
        return [value(statement.holes, at), { kind: 'dynamic', origin: at }];
      case 'insert':
      case 'update':
      case 'delete':
      case 'merge':
        return [this.query(statement, [], at)];
      case 'truncate':
      case 'lock':
      case 'analyzeTable':
        return [{ kind: 'plan', sql: `SELECT FROM ${printName(statement.table)}`, origin: at }];
      case 'call':
        return [call(statement.name, statement.args, at)];
      case 'createTable':
      case 'createSequence':
      case 'createView':
      case 'createIndex':
      case 'alterTable':
        return definition(statement, at);
      default:
        // The rest holds no query or expression, or would remove what statements in other branches need.
        return [];
    }
  }

  private list(statements: readonly pg.Statement[] | undefined, at: Span | undefined): Probe[] {
    return (statements ?? []).flatMap((statement) => this.statement(statement, at));
  }

  private block({ declarations = [], body, handlers = [] }: pg.Block, at: Span | undefined): Probe {
    const types = declarations.map(({ name, type }) => [name, type] as const);
    const inner = types.length > 0 ? new Prober(this.routine, new Map([...this.types, ...types]), this.cursors) : this;
    return {
      kind: 'scope',
      declarations: declarations.map(
        ({ name, type, collation }) =>
          `${quoteIdentifier(name)} ${printType(type)}${collation ? ` COLLATE ${printName(collation)}` : ''}`,
      ),
      probes: [
        ...declarations.flatMap((each) => (each.value ? [value(each.value, at, each.type)] : [])),
        ...inner.list(body, at),
        ...handlers.map((handler): Probe => ({
          kind: 'scope',
          declarations: ['sqlstate text', 'sqlerrm text'],
          probes: inner.list(handler.body, at),
        })),
      ],
    };
  }

  private query(query: pg.Query | pg.Modification, targets: readonly string[], origin: Span | undefined): Probe {
    if (!isQuery(query)) return { kind: 'plan', sql: printModification(query, ''), origin };
    const sql = printQuery(query, '');
    const [first] = targets;
    // A change inside WITH must stay at the top level.
    const hasChange = query.with?.some(({ body }) => !isQuery(body));
    if (hasChange && this.isRecord(first)) {
      const shape = this.query({ ...query, with: query.with?.map(withoutChange) }, targets, origin);
      return { kind: 'scope', declarations: [], probes: [{ kind: 'plan', sql, origin }, shape] };
    }
    if (first === undefined || hasChange) return { kind: 'plan', sql, origin };
    if (this.isRecord(first)) return { kind: 'record', variable: quoteIdentifier(first), sql, origin };
    const types = targets.map((target) => this.types.get(target));
    if (!types.every(isScalar)) return { kind: 'plan', sql, origin };
    const casts = types.map((type, i) => `CAST(source."${i}" AS ${printType(type)})`);
    const names = types.map((_, i) => `"${i}"`);
    return { kind: 'plan', sql: `SELECT ${casts.join()} FROM (${sql}\n) AS source (${names.join()})`, origin };
  }

  private isRecord(variable = ''): boolean {
    return this.types.get(variable)?.name === 'record';
  }
}

/** The same columns from a query, since a change inside WITH runs even under LIMIT 0. */
function withoutChange(common: pg.CommonTable): pg.CommonTable {
  const { body } = common;
  if (body.kind !== 'insert' && body.kind !== 'update' && body.kind !== 'delete') return common;
  const others = body.kind === 'update' ? body.from : body.kind === 'delete' ? body.using : [];
  const from = [table(body.table, body.alias), ...(others ?? [])];
  return { ...common, body: select(body.returning ?? [], { with: body.with, from }) };
}

const PSEUDO_TYPES = new Set(['record', 'trigger', 'void']);

/** A type with a schema may be a row type, which takes a whole row at once. */
function isScalar(type: pg.Type | undefined): type is pg.Type {
  return type !== undefined && type.schema === undefined && !PSEUDO_TYPES.has(type.name);
}

function value(expression: pg.Expression, at: Span | undefined, type?: pg.Type): Probe {
  return planValue(printExpression(expression, ''), at, isScalar(type) ? printType(type) : undefined);
}

function condition(expression: pg.Expression, at: Span | undefined): Probe {
  return planCondition(printExpression(expression, ''), at);
}

function call(name: pg.Name, args: readonly pg.Expression[], origin: Span | undefined): Probe {
  const writable = args.flatMap((argument, i) => {
    const [key, passed] = argument.kind === 'named' ? [argument.name, argument.value] : [String(i + 1), argument];
    return passed.kind === 'variable' ? [key] : [];
  });
  const sql = printExpression({ kind: 'call', name, args }, '');
  return { kind: 'call', sql, procedure: printName(name), writable, origin };
}

type Creation = Extract<
  pg.Definition,
  { kind: 'createTable' | 'createSequence' | 'createView' | 'createIndex' | 'alterTable' }
>;

function definition(statement: Creation, origin: Span | undefined): Probe[] {
  const name = 'table' in statement ? statement.table : statement.name;
  if (statement.kind === 'alterTable' && !statement.actions.every(({ kind }) => kind === 'addColumn')) {
    return statement.ifExists ? [] : [{ kind: 'plan', sql: `SELECT FROM ${printName(name)}`, origin }];
  }
  if (statement.kind !== 'createTable' || statement.persistence !== 'TEMPORARY') {
    return [{ kind: 'define', sql: printDefinition(statement, ''), origin }];
  }
  // Without its sequences, the definition also serves the routines that inherit the table.
  const columns = statement.columns.map((column) => ({ ...column, sequence: undefined }));
  const table = quoteIdentifier(name.name);
  // A routine may drop its #table and create another of the same name.
  const sql = `DROP TABLE IF EXISTS pg_temp.${table}; ${printDefinition({ ...statement, columns }, '')}`;
  return [{ kind: 'define', sql, table, origin }];
}
