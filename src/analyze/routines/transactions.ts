import type * as ast from '../../parse/tree';
import { type Aftermath, aftermathOf, allOf, leaking, overcommitting } from './callee-transactions';
import { withTransactionState } from './doomed';
import type { Graph } from './graph';
import type { Program } from './program';
import { afterStatement, afterTest, common, decide, exactly, type Knowledge, POSITIVE, rangesOf } from './ranges';
import { type Action, type Point, pointsIn } from './steps';
import { Summaries } from './summaries';
import { literalName, procedureLink } from './traits';

/** A statement after which a rollback can come back to this moment. A `call` may leave a transaction open. */
export interface Opener {
  readonly action: Action;
  readonly kind: 'begin' | 'save' | 'call';
  /** The points that can be reached while its transaction or savepoint stands. */
  readonly during: ReadonlyMap<Point, unknown>;
  /** Those of them that can roll back to it. */
  readonly rollbacks: ReadonlySet<Point>;
}

export interface Surroundings {
  readonly program: Program;
  /** After the point, an error may have ended the batch and rolled the transaction back. */
  aborts(point: Point): boolean;
}

/** Nesting levels are bits: 1, 2, and 3 or more. */
const DEEPEST = 4;
const MOST_STEPS_BACK = 6;

/** In a TRY, the rollback of a callee or a trigger is an error, so the next jump to the CATCH is taken. */
const ESCAPES = '@@escapes';

export function transactionAt(point: Point): ast.Transaction | undefined {
  return point.kind === 'action' && point.statement.kind === 'transaction' ? point.statement : undefined;
}

/** Follows transactions and savepoints through one body. */
export class TransactionFlow {
  private readonly summaries: Summaries;
  private readonly actions: Action[];
  private readonly followed = new Map<Action, Opener | undefined>();
  private readonly savepoints: ReadonlySet<string | undefined>;

  constructor(
    readonly graph: Graph,
    private readonly around: Surroundings,
  ) {
    this.summaries = new Summaries(around.program);
    this.actions = pointsIn(graph.body.steps).filter((point) => point.kind === 'action');
    const saves = this.actions.map(transactionAt).filter((statement) => statement?.action === 'save');
    this.savepoints = new Set(saves.map((save) => save && literalName(save)));
  }

  /** In source order. A `begin tran` that is certainly nested in another of this body's opens nothing. */
  openers(withCalls = true): readonly Opener[] {
    const openers: Opener[] = [];
    let levels: Map<Point, number> | undefined;
    for (const action of this.actions) {
      const kind = this.opens(action, withCalls);
      if (!kind) continue;
      if (!this.followed.has(action)) {
        const opens = kind === 'save' || (levels ??= this.leastLevels()).get(action) === 0 || this.commitsOurs(action);
        this.followed.set(action, opens ? this.follow(action, kind) : undefined);
      }
      const opener = this.followed.get(action);
      if (opener) openers.push(opener);
    }
    return openers;
  }

  /** The least number of this body's own `begin tran`s that stand on arrival at each point. */
  leastLevels(endsTransaction = (point: Point): boolean => this.mayEndTransaction(point)): Map<Point, number> {
    const step = (point: Point, level: number): number => {
      const statement = transactionAt(point);
      if (statement?.action === 'begin') return level + 1;
      if (statement?.action === 'commit') return Math.max(level - 1, 0);
      return endsTransaction(point) || (level > 0 && this.commitsOurs(point)) ? 0 : level;
    };
    return this.graph.flow([this.graph.entry], 0, step, Math.min);
  }

  /** Tells the points that are reached only inside a transaction of this body's, given how it checks its callees. */
  certainlyInside(): (point: Point) => boolean {
    const calls = new Set<Point>(this.actions.filter((action) => !transactionAt(action) && this.mayMark(action)));
    const levels = this.leastLevels((point) => !calls.has(point) && this.mayEndTransaction(point));
    const afterCalls = this.after(calls, () => true);
    return (point) => (levels.get(point) ?? 0) > 0 && !afterCalls.has(point);
  }

  /** Whether the point can roll back a whole transaction, whoever began it, and go on. */
  mayEndTransaction(point: Point): boolean {
    const statement = transactionAt(point);
    if (!statement) return this.callDoes(point, 'rolls back');
    const name = literalName(statement);
    return statement.action === 'rollback' && (name === undefined || !this.savepoints.has(name));
  }

  /** Whether the point can set the mark for a rollback, and go on. */
  mayMark(point: Point): boolean {
    return transactionAt(point)?.action === 'rollback' || this.callDoes(point, 'rolls back');
  }

  /** The points that can follow these rollbacks, as far as `goesOn` lets the search pass. */
  after(rollbacks: Iterable<Point>, goesOn: (point: Point) => boolean): Map<Point, Knowledge> {
    const reached = new Map<Point, Knowledge>();
    for (const rollback of rollbacks) {
      if (!this.mayMark(rollback)) continue;
      for (const [point, known] of this.carry(this.graph.after(rollback), this.knownAfter(rollback), goesOn)) {
        const before = reached.get(point);
        reached.set(point, before ? common(before, known) : known);
      }
    }
    return reached;
  }

  /** The points that can be reached from `start`, given what is known there. */
  carry(start: readonly Point[], initial: Knowledge, goesOn: (point: Point) => boolean): Map<Point, Knowledge> {
    const step = (point: Point, known: Knowledge, way: number): Knowledge | undefined =>
      goesOn(point) ? advance(point, known, way) : undefined;
    return this.graph.flow(start, initial, step, common);
  }

  /**
   * Real code knows that a callee has rolled back, and does no more work:
   *     exec @rc = debit @id   if @rc != 0 or @@error != 0 return 1
   */
  private knownAfter(rollback: Point): Knowledge {
    const statement = rollback.kind === 'action' ? rollback.statement : undefined;
    const known = new Map(statement && afterStatement(statement, this.knownAt(rollback)));
    if (statement?.kind === 'transaction' && statement.name === undefined) known.set('@@trancount', exactly(0));
    if (statement?.kind === 'execute' && statement.procedure.kind === 'object-name') {
      const { program } = this.around;
      const toSavepoint = [...this.savepoints].some((name) => this.callDoes(rollback, `rolls back to ${name}`));
      const { status, beginsAgain } = aftermathOf(
        program.graph.vertex(procedureLink(statement.procedure.name)),
        program,
      );
      const lowersCount = !toSavepoint && !beginsAgain && program.graph.having('sets chained').length === 0;
      if (lowersCount) known.set('@@error', exactly(266));
      if (lowersCount) known.set(ESCAPES, exactly(1));
      if (statement.status && status) known.set(statement.status.name.toLowerCase(), status);
    }
    if (statement && statement.kind !== 'execute' && statement.kind !== 'transaction') known.set(ESCAPES, exactly(1));
    if (rollback.kind !== 'action' || !rollback.onError) known.delete(ESCAPES);
    return known;
  }

  /** What the few steps that lead here show, as in: if @error != 0 begin rollback return @error end */
  private knownAt(point: Point, steps = MOST_STEPS_BACK): Knowledge {
    const [earlier, ...others] = this.graph.before(point);
    if (!earlier || others.length > 0 || steps === 0 || point === this.graph.entry) return new Map();
    const known = this.knownAt(earlier, steps - 1);
    if (earlier.kind === 'test') return afterTest(earlier.condition, this.graph.after(earlier)[0] === point, known);
    return earlier.kind === 'action' ? afterStatement(earlier.statement, known) : known;
  }

  /** What follows this body's rollbacks, and its callees'. */
  aftermath(): Aftermath {
    const isReturn = (point: Point): boolean => point.kind === 'action' && point.statement.kind === 'return';
    const reached = this.actions
      .filter((action) => this.mayEndTransaction(action))
      .flatMap((action) => [...this.after([action], (point) => !isReturn(point))]);
    const statuses = reached.flatMap(([point, known]) => {
      if (point === this.graph.body.exit) return [undefined];
      if (point.kind !== 'action' || point.statement.kind !== 'return') return [];
      return [point.statement.value && rangesOf(point.statement.value, known)];
    });
    const begins = ([point]: [Point, Knowledge]): boolean =>
      point.kind === 'action' && this.summaries.does(this.around.program.conductOf(point.statement), 'begins');
    return { status: allOf(statuses), beginsAgain: reached.some(begins) };
  }

  /** The point calls code that can commit a transaction which it did not begin. */
  private commitsOurs(point: Point): boolean {
    if (point.kind !== 'action' || point.statement.kind !== 'execute') return false;
    const { program } = this.around;
    return this.summaries.linksTo(program.conductOf(point.statement), overcommitting(program));
  }

  /** Some path may commit more often than it has begun. */
  commitsTooOften(): boolean {
    const step = (point: Point, level: number): number | undefined => {
      const { action, name } = transactionAt(point) ?? {};
      // After a rollback there is no transaction left for a commit to end.
      if (action === 'rollback' && name === undefined) return undefined;
      return Math.max(0, level + Number(action === 'begin') - Number(action === 'commit'));
    };
    const levels = this.graph.flow([this.graph.entry], 0, step, Math.min);
    return this.actions.some((action) => transactionAt(action)?.action === 'commit' && levels.get(action) === 0);
  }

  private opens(action: Action, withCalls: boolean): Opener['kind'] | undefined {
    const statement = transactionAt(action);
    if (statement) return statement.action === 'begin' || statement.action === 'save' ? statement.action : undefined;
    if (!withCalls || action.statement.kind !== 'execute') return undefined;
    const { program } = this.around;
    return this.summaries.linksTo(program.conductOf(action.statement), leaking(program)) ? 'call' : undefined;
  }

  private follow(action: Action, kind: Opener['kind']): Opener {
    const own = transactionAt(action);
    const rollbacks = new Set<Point>();
    const hasCatch = kind === 'begin' && this.actions.some(({ onError }) => onError);
    const count = (point: Point, levels: number): number | undefined => {
      if (this.around.aborts(point) && kind !== 'save') rollbacks.add(point);
      const statement = transactionAt(point);
      if (!statement) {
        if (this.callRollsBackTo(point, kind, own)) rollbacks.add(point);
        return levels;
      }
      const isSameName = statement.name !== undefined && own?.name !== undefined && statement.name === own.name;
      const isUnknown = typeof statement.name === 'object' || typeof own?.name === 'object' || kind === 'call';
      if (statement.action === 'rollback') {
        if (statement.name === undefined ? kind !== 'save' : isSameName || isUnknown) rollbacks.add(point);
        const ends = statement.name === undefined || (kind === 'begin' && isSameName && this.mayEndTransaction(point));
        return ends ? undefined : levels;
      }
      if (kind === 'save') return statement.action === 'save' && isSameName ? undefined : levels;
      if (statement.action === 'begin') return Math.min(levels << 1, DEEPEST) | ((levels << 1) & (DEEPEST - 1));
      if (statement.action === 'commit') return (levels >> 1) | (levels & DEEPEST) || undefined;
      return levels;
    };
    // Following flags shows that `if @own = 1 commit` ends what `begin tran select @own = 1` began.
    const step = (point: Point, { levels, known }: Progress, way: number): Progress | undefined => {
      const left = count(point, levels);
      const inside = kind === 'begin' && point.kind === 'test' ? withCount(known) : known;
      const narrowed = hasCatch ? withTransactionState(point, inside, way) : inside;
      const next = left === undefined ? undefined : advance(point, narrowed, way);
      return left === undefined || !next ? undefined : { levels: left, known: next };
    };
    const merge = (before: Progress, arriving: Progress): Progress => {
      const [levels, known] = [before.levels | arriving.levels, common(before.known, arriving.known)];
      return levels === before.levels && known === before.known ? before : { levels, known };
    };
    const first = {
      levels: kind === 'call' ? 2 * DEEPEST - 1 : 1,
      known: afterStatement(action.statement, this.knownAt(action)),
    };
    const during = this.graph.flow(this.graph.after(action), first, step, merge);
    return { action, kind, during, rollbacks };
  }

  private callRollsBackTo(point: Point, kind: Opener['kind'], own: ast.Transaction | undefined): boolean {
    if (!this.callDoes(point, 'rolls back')) return false;
    if (kind === 'call' || typeof own?.name === 'object') return true;
    if (own?.name !== undefined && this.callDoes(point, `rolls back to ${own.name}`)) return true;
    return kind === 'begin' && this.callDoes(point, 'rolls back all');
  }

  private callDoes(point: Point, trait: 'rolls back' | 'rolls back all' | `rolls back to ${string}`): boolean {
    if (point.kind !== 'action') return false;
    const { statement } = point;
    const { program } = this.around;
    // A trigger's rollback ends the batch, unless a CATCH goes on from there.
    if (point.onError && this.summaries.canBeRefused(program.conductOf(statement))) return true;
    if (statement.kind !== 'execute') return false;
    if (statement.procedure.kind === 'variable') return program.graph.having(trait).length > 0;
    return this.summaries.callsDirectly(program.conductOf(statement), trait);
  }
}

interface Progress {
  readonly levels: number;
  readonly known: Knowledge;
}

const withCount = (known: Knowledge): Knowledge =>
  known.get('@@trancount') === POSITIVE ? known : new Map(known).set('@@trancount', POSITIVE);

/** What is known on one way out of a point, or undefined if that way cannot be taken. */
export function advance(point: Point, known: Knowledge, way: number): Knowledge | undefined {
  if (point.kind === 'action') return afterStatement(point.statement, known);
  if (point.kind === 'jump' && point.isEscape && way === 0 && known.has(ESCAPES)) return undefined;
  if (point.kind !== 'test') return known;
  return decide(point.condition, known) === (way !== 0) ? undefined : afterTest(point.condition, way === 0, known);
}
