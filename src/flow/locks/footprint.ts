import type { Environment } from '../../analyze/environment';
import { analyzeExpression, resolveType } from '../../analyze/expressions';
import { findNamed } from '../../analyze/names';
import { analyzeDataStatement, analyzeQuery, isDataStatement } from '../../analyze/queries';
import { plainChange } from '../../analyze/queries/changes';
import type { Callee, Unit } from '../../analyze/routines';
import { type Effect, isExecuteSql } from '../../analyze/routines/effects';
import { silently, unlessInvalid } from '../../analyze/routines/signatures';
import type { Summary } from '../../analyze/routines/summary';
import { rootScope } from '../../analyze/scope';
import { familyOf } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import type { Span } from '../../source';
import type { Cfg } from '../cfg';
import type { Instruction, Point, Test } from '../ir';
import { isEvaluated, isInstruction, statementAt } from '../traverse';
import { type Accesses, NO_HINTS, type Read, type Source, type Write } from './accesses';
import { accessesOf } from './changes';
import { type Dependence, sourceDependence } from './dependence';
import { changesInText } from './dynamic-sql';
import { isKeyValue, type Key, keyId, mapKeys, relationId, substituted } from './keys';

/** What a routine does to stored tables, as its callers see it. Keys are in terms of its parameters. */
interface Footprint {
  readonly writes: readonly Write[];
  /** The reads that decide its status, its output parameters, its errors or a `#table` of its caller's. */
  readonly returned: readonly Read[];
  /** The reads that decide its result sets. */
  readonly sent: readonly Read[];
  /** The reads that govern its own writes to the same table. It locks for those by itself. */
  readonly locked: readonly Read[];
  /** How many levels of calls could be followed for it, and how many were. */
  readonly depth: number;
  readonly levels: number;
}

/** What one point does to stored tables, by itself and through what it calls or fires. */
export interface PointAccesses {
  readonly reads: readonly Read[];
  readonly writes: readonly Write[];
  /** The reads that a callee or trigger locks for by itself. */
  readonly locked: readonly Read[];
}

/** Calls and triggers are followed to this depth, which also ends a recursion. */
const MOST_CALLS = 5;

const NOTHING: Accesses = { reads: [], writes: [], evaluations: [] };

const REFUSALS: readonly Effect[] = ['rolls back', 'rolls back trigger', 'raises'];

/** The reads and writes of one routine, and which reads govern a write. */
export class RoutineAccesses {
  readonly cfg: Cfg;
  readonly summary: Summary;
  /** The points that can write to a stored table. */
  readonly writers: readonly Point[];
  /** The points that can raise an error or roll back, and so undo a write that stands anywhere else. */
  readonly refusals: readonly Point[];
  private readonly known = new Map<Point, PointAccesses>();
  private readonly changedInText: ReturnType<typeof changesInText>;
  private levels = 0;

  constructor(
    readonly dependence: Dependence,
    private readonly depth = MOST_CALLS,
  ) {
    const { cfg, summary } = dependence;
    this.cfg = cfg;
    this.summary = summary;
    this.changedInText = summary.has('executes text') ? changesInText(summary.unit) : [];
    const instructions = cfg.points.filter(isInstruction);
    this.writers = instructions.filter(
      ({ effects }) =>
        summary.does('writes stored rows', effects) || (effects.has('executes text') && this.changedInText.length > 0),
    );
    this.refusals = instructions.filter(({ effects }) =>
      REFUSALS.some((effect) => (effects.has('calls') ? summary.does(effect, effects) : effects.has(effect))),
    );
  }

  /** The points whose reads govern one of the sinks. A call's do only if its result is used, or it can fail. */
  governing(sinks: readonly Point[]): Set<Point> {
    const slice = this.dependence.slice(sinks);
    const refusals = new Set(this.refusals);
    for (const sink of sinks) if (!statementAt(sink, 'execute') || refusals.has(sink)) slice.add(sink);
    return slice;
  }

  at(point: Point): PointAccesses {
    let accesses = this.known.get(point);
    if (!accesses) {
      accesses = isEvaluated(point) ? this.collect(point) : { reads: [], writes: [], locked: [] };
      this.known.set(point, accesses);
    }
    return accesses;
  }

  private get env(): Environment {
    return this.dependence.env;
  }

  private collect(point: Instruction | Test): PointAccesses {
    const source = point.kind === 'test' ? point.condition : point.statement;
    const own = point.effects.has('touches data') ? this.ownAccesses(source) : NOTHING;
    const [reads, writes, locked] = [[...own.reads], [...own.writes], [] as Read[]];
    const include = (
      unit: Unit,
      at: Span,
      valueOf: (name: string) => ast.Expression | undefined,
      uses: readonly ('returned' | 'sent')[],
    ): void => {
      const footprint = this.footprintOf(unit);
      const translate = (key: Key): Key | undefined =>
        substituted(key, ({ name }) => this.asParameter(valueOf(name), name, unit));
      const here = (read: Read): Read => ({ ...read, keys: mapKeys(read.keys, translate), node: undefined, at });
      reads.push(...uses.flatMap((use) => footprint[use]).map(here));
      locked.push(...footprint.locked);
      writes.push(...footprint.writes.map((write) => ({ ...translated(write, translate), at })));
    };
    const { program, unit } = this.summary;
    for (const change of point.effects.has('executes text') ? this.changedInText : [])
      writes.push({ ...change, keys: [], values: [], hints: NO_HINTS, at: source });
    if (this.depth === 0) return { reads, writes, locked };

    for (const { call, args } of own.evaluations) {
      const callee = program.routine(call.function, silently(unit.env));
      if (callee) include(callee.unit, call, (name) => args[positionOf(name, callee)], ['returned', 'sent']);
    }
    const exec = source.kind === 'insert' ? source.source : source;
    if (exec.kind === 'execute' && exec.procedure.kind !== 'variable' && !isExecuteSql(exec)) {
      const callee = program.routine(exec.procedure, silently(unit.env), exec.group);
      const uses = exec === source ? (['returned'] as const) : (['returned', 'sent'] as const);
      if (callee) include(callee.unit, exec.procedure, (name) => argumentFor(name, exec, callee), uses);
    }
    for (const { relation, operation, at } of this.summary.calls('touches data', point.effects) ? own.writes : []) {
      const { database, owner, name } = relation;
      for (const trigger of program.triggersOn(
        { kind: 'object-name', database, owner, name, start: at.start, end: at.end },
        unit.env,
      )) {
        const fires = trigger.definition?.kind === 'create-trigger' && trigger.definition.events.includes(operation);
        if (fires && trigger !== unit) include(trigger, at, () => undefined, []);
      }
    }
    return { reads, writes, locked };
  }

  /** A number that is passed for a string would make the key's comparison convert the column. */
  private asParameter(argument: ast.Expression | undefined, name: string, callee: Unit): ast.Expression | undefined {
    const { definition } = callee;
    const parameter =
      definition && definition.kind !== 'create-trigger' ? findNamed(definition.parameters, name) : undefined;
    const env = silently(this.env);
    const isLost = (value: ast.Expression, { type }: ast.Parameter): boolean =>
      familyOf(resolveType(type, silently(callee.env), 'variable')) === 'string' &&
      familyOf(analyzeExpression(value, rootScope(env)).type) !== 'string';
    return argument && parameter && unlessInvalid(() => (isLost(argument, parameter) ? undefined : argument));
  }

  /** A statement is analysed for this apart from its translation, which comes only after the locks are planned. */
  private ownAccesses(source: Source): Accesses {
    const known = this.summary.program.graph.remember(
      'accesses',
      undefined,
      () => new WeakMap<ast.AnyNode, Accesses>(),
    );
    let accesses = known?.get(source);
    if (!accesses) {
      const env = source.kind === 'execute' || !namesStoredObject(source) ? undefined : silently(this.env);
      accesses = (env && unlessInvalid(() => (analyze(source, env) ? accessesOf(source, env) : undefined))) ?? NOTHING;
      if (source.kind === 'declare') accesses = withoutKeysOf(source, accesses);
      known?.set(source, accesses);
    }
    return accesses;
  }

  private footprintOf(unit: Unit): Footprint {
    const { program } = this.summary;
    const known = program.graph.remember('footprints', undefined, () => new Map<Unit, Footprint[]>());
    const depth = this.depth - 1;
    // One that was not cut short is the same at any depth that has room for its calls.
    let footprint = known
      ?.get(unit)
      ?.find((each) => each.depth === depth || (each.levels < each.depth && each.levels < depth));
    if (!footprint) {
      footprint = new RoutineAccesses(sourceDependence(unit, program), depth).footprint();
      known?.set(unit, [...(known.get(unit) ?? []), footprint]);
    }
    this.levels = Math.max(this.levels, footprint.levels + 1);
    return footprint;
  }

  private footprint(): Footprint {
    const { definition, effects } = this.summary.unit;
    const parameters = definition && definition.kind !== 'create-trigger' ? definition.parameters : [];
    const translate = (point: Point) => (key: Key) =>
      substituted(key, (variable) =>
        findNamed(parameters, variable.name) &&
        this.dependence.isUnchanged(variable.name.toLowerCase(), undefined, point)
          ? variable
          : undefined,
      );
    const { writers, refusals } = this;
    const writes = writers.flatMap((point) =>
      this.at(point).writes.map((write) => translated(write, translate(point))),
    );
    const written = new Set(writes.map(({ relation }) => relationId(relation)));
    const governing = this.governing(writers.length > 0 ? [...writers, ...refusals] : []);
    const own = new Set(
      [...governing]
        .flatMap((point) => this.at(point).reads)
        .filter(({ relation }) => written.has(relationId(relation))),
    );
    const readsFor = (sinks: readonly Point[], outputs: readonly string[]): Read[] =>
      [...new Set([...sinks, ...this.dependence.slice(sinks, outputs)])].flatMap((point) =>
        this.at(point)
          .reads.filter((read) => !own.has(read))
          .map((read) => ({
            ...read,
            keys: mapKeys(read.keys, translate(point)),
            isLockedByCallee: read.isLockedByCallee === true || governing.has(point),
          })),
      );

    const table = definition?.kind === 'create-function' ? definition.table : undefined;
    const outputs = [
      ...parameters.filter(({ output }) => output).map(({ name }) => name),
      ...[...effects.all]
        .filter((effect) => effect.startsWith('borrows #'))
        .map((effect) => effect.slice('borrows '.length)),
      ...(table?.kind === 'declare-table' ? [table.name] : []),
    ].map((name) => name.toLowerCase());
    const returns = this.cfg.points.filter((point) => statementAt(point, 'return')?.value);
    const senders = this.cfg.points.filter((point) => isEvaluated(point) && point.effects.has('sends rows'));
    const isTrigger = definition?.kind === 'create-trigger';
    return {
      writes: distinct(writes, ({ operation, columns, values }) => [
        operation,
        columns?.map(({ target }) => target),
        values.map(keyId),
      ]),
      returned: isTrigger ? [] : distinctReads(readsFor([...returns, ...refusals], outputs)),
      sent: distinctReads(
        table?.kind === 'query' ? this.ownAccesses(table).reads : isTrigger ? [] : readsFor(senders, []),
      ),
      locked: distinctReads([...own, ...writers.flatMap((point) => this.at(point).locked)]),
      depth: this.depth,
      levels: this.levels,
    };
  }
}

/** A statement on `#tables` and table variables alone needs no analysis. */
const namesStoredObject = (source: Source): boolean =>
  contains(
    source,
    (node) =>
      (node.kind === 'table' && !/^[#@]/.test(node.name.name)) ||
      (node.kind === 'call' && node.function.owner !== undefined),
  );

/** False for a statement that holds no query. */
function analyze(source: Source, env: Environment): boolean {
  const scope = rootScope(env);
  if (source.kind === 'query') analyzeQuery(source, scope);
  else if (!('comments' in source)) analyzeExpression(source, scope);
  else if (source.kind === 'declare-cursor') analyzeQuery(source.query, scope);
  else if (source.kind === 'declare')
    for (const { value } of source.variables) void (value && analyzeExpression(value, scope));
  else if (source.kind === 'return' && source.value) analyzeExpression(source.value, scope);
  else if (source.kind === 'insert' && source.source.kind === 'execute')
    env.facts.queries.changes.set(source, plainChange(source.target, 'insert', env));
  else if (isDataStatement(source)) analyzeDataStatement(source, env);
  else return false;
  return true;
}

/** In `declare @id int = 1, @n int = (select n from t where id = @id)`, no lock before it can use `@id`. */
function withoutKeysOf({ variables }: ast.Declare, accesses: Accesses): Accesses {
  const translate = (key: Key): Key | undefined =>
    substituted(key, (each) => (findNamed(variables, each.name) ? undefined : each));
  return { ...accesses, reads: accesses.reads.map((read) => ({ ...read, keys: mapKeys(read.keys, translate) })) };
}

const translated = (write: Write, translate: (key: Key) => Key | undefined): Write => ({
  ...write,
  keys: mapKeys(write.keys, translate),
  values: write.values.flatMap((key) => translate(key) ?? []),
});

const positionOf = (name: string, { parameters }: Callee): number =>
  parameters.findIndex((parameter) => parameter.name.toLowerCase() === name.toLowerCase());

function argumentFor(name: string, { args }: ast.Execute, callee: Callee): ast.Expression | undefined {
  const position = positionOf(name, callee);
  const given = args.find((arg, at) =>
    arg.name === undefined ? at === position : arg.name.toLowerCase() === name.toLowerCase(),
  );
  const value = given && given.value.kind !== 'default' ? given.value : callee.parameters[position]?.definition.default;
  return value && isKeyValue(value) ? value : undefined;
}

function distinct<Access extends Read | Write>(
  accesses: readonly Access[],
  traits: (access: Access) => unknown,
): Access[] {
  const idOf = (access: Access): string =>
    JSON.stringify([relationId(access.relation), access.keys.map(keyId), traits(access)]);
  return [...new Map(accesses.map((access) => [idOf(access), access])).values()];
}

const distinctReads = (reads: readonly Read[]): Read[] =>
  distinct(reads, ({ purpose, columns, hints }) => [purpose, columns.map(({ target }) => target), [...hints]]);
