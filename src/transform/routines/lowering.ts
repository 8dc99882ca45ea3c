import { analyzeExpression } from '../../analyze/expressions';
import { touchesData } from '../../analyze/routines/data-access';
import { type FetchLoop, findFetchLoops } from '../../analyze/routines/fetch-loops';
import { lastBeforeExit, resetsOutcome, transactionStateWantedAfter } from '../../analyze/routines/outcomes';
import { type Action, allLists, type Point, pointsIn, type Step, type Test } from '../../analyze/routines/steps';
import { assignedVariables, plainAssignments } from '../../analyze/routines/variables';
import { rootScope } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import { annotate } from '../comments';
import { mayFail, transformCondition } from '../expressions';
import { markLine } from './error-lines';
import { rowLoop } from './fetch';
import { guarded } from './guards';
import type { Effect, Lowered, LoweredTest, RowLoop } from './lowered';
import { INTEGER } from '../expressions/value';
import type { BodyState } from './state';
import { transformStatement } from './statements';
import { whileTrying } from './try-catch';
import { unconverted } from './unconverted';

const ZERO = b.number(0);

/** Every action and test of a body, converted in source order. How they are joined up is decided later. */
export interface Lowering {
  readonly actions: Map<Action, Lowered>;
  readonly tests: Map<Test, LoweredTest>;
  /** For each statement that shares a guard, those of its run that a test of `@@error` still follows. */
  readonly sharedGuards: Map<Action, readonly Action[]>;
  /** Holds the `@@error` that a caller will see, where that can be other than 0. */
  readonly exitError: string | undefined;
}

export function lowerBody(state: BodyState): Lowering {
  const lowerer = new Lowerer(state);
  lowerer.lowerAll(state.body.steps, 'once');
  lowerer.dropAbsorbed();
  return lowerer;
}

class Lowerer implements Lowering {
  readonly actions = new Map<Action, Lowered>();
  readonly tests = new Map<Test, LoweredTest>();
  readonly sharedGuards = new Map<Action, readonly Action[]>();
  exitError: string | undefined;

  private readonly fetchLoops: Map<Point, FetchLoop>;
  private readonly rowLoops = new Map<Test, RowLoop>();
  private readonly absorbed = new Set<Step>();
  /** `select @e = @@error` statements whose work the statement before them does. */
  private readonly folded = new Set<Point>();
  private readonly transactionStateWanted: ReadonlySet<Point>;
  private readonly lastBeforeExit: ReadonlySet<Point>;

  constructor(private readonly state: BodyState) {
    const { graph, unit, summaries, mode } = state;
    const observed = (point: Point): boolean => state.errorWanted.has(point) || state.rowCountWanted.has(point);
    const loops = unit.conduct.traits.has('fetches') ? findFetchLoops(graph, observed) : [];
    this.fetchLoops = new Map(loops.map((loop) => [loop.open, loop]));
    const readsState = unit.vertex.traits.has('reads @@transtate');
    this.transactionStateWanted = readsState ? transactionStateWantedAfter(graph, state.isBatch) : new Set();
    const isRead =
      mode === 'trigger'
        ? summaries.isCalledUnder(unit, 'reads @@error')
        : mode === 'procedure' && summaries.isReadAfter('error', unit);
    this.lastBeforeExit = isRead ? lastBeforeExit(graph) : new Set();
  }

  lowerAll(steps: readonly Step[], initial: BodyState['frequency']): void {
    const { state } = this;
    let frequency = initial;
    for (const step of steps) {
      state.frequency = frequency;
      if (this.absorbed.has(step)) continue;
      if (step.kind === 'action') this.actions.set(step, this.lowerAction(step));
      const maybe = frequency === 'repeated' ? frequency : 'maybe';
      if (step.kind === 'branch') {
        for (const arm of step.arms) {
          this.lowerTest(arm.test);
          this.lowerAll(arm.body, maybe);
        }
        this.lowerAll(step.otherwise, maybe);
      }
      if (step.kind === 'loop') {
        state.frequency = 'repeated';
        this.lowerTest(step.test);
        this.lowerAll(step.body, 'repeated');
      }
      const points = step.kind === 'action' || frequency === 'repeated' ? [] : pointsIn([step]);
      if (points.some((point) => point.kind === 'jump')) frequency = maybe;
      if (points.some((point) => point.kind === 'place' && point.name !== 'repeat')) frequency = 'repeated';
    }
  }

  dropAbsorbed(): void {
    if (this.absorbed.size === 0) return;
    for (const list of allLists(this.state.body.steps)) {
      list.push(...list.splice(0).filter((step) => !this.absorbed.has(step)));
    }
  }

  private lowerAction(action: Action): Lowered {
    const { state } = this;
    const { statement } = action;
    state.point = action;
    let effect: Effect;
    try {
      effect = this.effectOf(action);
    } catch (error) {
      if (!(error instanceof NotConverted)) throw error;
      effect = { statements: unconverted(statement, error, state) };
    }
    for (const name of assignedVariables(statement)) {
      const variable = state.variable(name);
      if (variable) state.unset.delete(variable.target);
    }
    return this.settle(action, effect);
  }

  private effectOf(action: Action): Effect {
    const { state } = this;
    if (this.folded.has(action)) {
      const target = state.rowCountTarget();
      return { statements: target === undefined ? [] : [b.assign(target, b.number(1))], countsRows: true };
    }
    const fetchLoop = this.fetchLoops.get(action);
    const rows = fetchLoop && rowLoop(fetchLoop, state);
    if (!fetchLoop || !rows) return transformStatement(action.statement, state);
    this.rowLoops.set(fetchLoop.loop.test, rows);
    state.looped.add(fetchLoop.fetch.cursor.name.toLowerCase());
    for (const step of fetchLoop.absorbed) this.absorbed.add(step);
    for (const node of fetchLoop.fetch.into) {
      const variable = state.variable(node.name);
      if (variable) state.unset.delete(variable.target);
    }
    return { statements: [] };
  }

  /** Adds what `@@error`, `@@rowcount` and `@@transtate` need, and a guard where an error must not end the call. */
  private settle(action: Action, effect: Effect): Lowered {
    const { state } = this;
    const { statement } = action;
    const { summaries, mode } = state;
    const conduct = state.program.conductOf(statement);
    const resets = resetsOutcome(action);
    const watched = state.errorWanted.has(action) || this.transactionStateWanted.has(action);
    const isEmpty = effect.statements.every((each) => each.kind === 'comment');
    const isTried = action.onError !== undefined;
    const unwinds = state.unwinds || isTried;
    const mayFail = effect.mayFail === true || (unwinds && statement.kind !== 'transaction' && touchesData(statement));
    const catchesErrors = mayFail && !isEmpty && (unwinds || (watched && resets));
    const catchesRefusals = mode !== 'trigger' && summaries.canBeRefused(conduct);
    const isGuarded = mode !== 'function' && (catchesErrors || catchesRefusals);

    const error = resets ? this.errorTarget(action, isGuarded || !!effect.raises || !!effect.error) : undefined;
    const rowCount = resets ? state.rowCountTarget() : undefined;
    const work = [...effect.statements];
    if (effect.raises) work.push(error === undefined ? b.perform(effect.raises) : b.assign(error, effect.raises));
    if (this.transactionStateWanted.has(action) && conduct.traits.has('writes'))
      work.push(b.perform(b.shim('clear_transtate')));
    const signals =
      (!!effect.raises && statement.kind !== 'try-catch') ||
      statement.kind === 'execute-string' ||
      (statement.kind === 'execute' && !!effect.error) ||
      summaries.callsFramed(conduct) ||
      conduct.traits.has('executes text');
    const body = isTried && signals && !effect.knowsTry ? whileTrying(work, state) : [...work];
    if (error !== undefined && !effect.raises) body.push(b.assign(error, effect.error ?? ZERO));
    if (rowCount !== undefined && !effect.countsRows) body.push(b.assign(rowCount, ZERO));

    const onFailure = rowCount === undefined ? [] : [b.assign(rowCount, ZERO)];
    const guard = { catches: catchesErrors ? 'errors' : 'refusals', error, onFailure, conduct, isTried } as const;
    const statements = isGuarded ? [guarded(body, guard, state)] : body;
    const isSeenByCaller = this.lastBeforeExit.has(action) && (isGuarded || effect.raises || effect.error);
    if (isSeenByCaller && error !== undefined && error !== this.exitError) {
      statements.push(b.assign(this.exitErrorVariable(), b.variable(error)));
    }
    const canAbort = (mode !== 'trigger' || statement.kind === 'execute') && summaries.canAbort(conduct);
    // Under a CATCH, here or in a caller, even a raiserror leaves.
    const escapes = signals && (isTried || (state.unwinds && state.program.graph.having('tries').length > 0));
    const isPlain = !catchesRefusals && !unwinds && rowCount === undefined && !effect.error && !effect.raises;
    // The trailing comment of a declare goes with its declaration.
    const source =
      statement.kind === 'declare' ? { ...statement, comments: { ...statement.comments, trailing: [] } } : statement;
    const annotated = annotate(statements, source);
    return {
      statements: annotated,
      blankBefore: statement.comments.blankBefore && annotated.length === 0,
      aborts: mode !== 'function' && ((isGuarded && unwinds) || escapes || canAbort || effect.aborts === true),
      opening: effect.opening,
      tried:
        isTried && !signals && !canAbort && !effect.opening && !error && !rowCount
          ? annotate(work, statement)
          : undefined,
      check: isPlain && error !== undefined ? { work: annotate(work, statement), error, isGuarded } : undefined,
      isGuarded,
      reports: !!effect.raises || !!effect.error,
      isHarmless:
        isPlain && !mayFail && error === undefined && !!plainAssignments(statement) && conduct.traits.size === 0,
    };
  }

  /** The variable that must get this statement's `@@error`, if any. */
  private errorTarget(action: Action, mayBeSet: boolean): string | undefined {
    const { state } = this;
    if (!state.errorWanted.has(action)) {
      return mayBeSet && this.lastBeforeExit.has(action) ? this.exitErrorVariable() : undefined;
    }
    const [next] = state.graph.after(action);
    const [copy, ...others] = (next?.kind === 'action' && plainAssignments(next.statement)) || [];
    const variable = copy?.value.kind === 'global' && copy.value.name === 'error' && state.variable(copy.variable.name);
    if (
      next &&
      variable &&
      variable.type.base === 'int' &&
      others.length === 0 &&
      state.graph.before(next).length === 1
    ) {
      this.folded.add(next);
      return variable.target;
    }
    return state.errorVariable();
  }

  private exitErrorVariable(): string {
    return (this.exitError ??= this.state.helper('exit_error', INTEGER, ZERO));
  }

  private lowerTest(test: Test): void {
    const { state } = this;
    const { ctx } = state;
    state.point = test;
    const after: pg.Statement[] = [];
    if (state.errorWanted.has(test)) after.push(b.assign(state.errorVariable(), ZERO));
    if (state.rowCountWanted.has(test)) after.push(b.assign(state.rowCountVariable(), ZERO));
    const rows = this.rowLoops.get(test);
    let lowered: LoweredTest = { before: [], aborts: false, condition: b.TRUE, after, rows };
    try {
      if (!rows) {
        analyzeExpression(test.condition, rootScope(ctx));
        lowered = { before: [], aborts: false, condition: transformCondition(test.condition, ctx), after, rows };
        if ((state.unwinds || test.onError) && (mayFail(test.condition, ctx) || touchesData(test.condition)))
          lowered = this.guardTest(test, lowered);
      }
    } catch (error) {
      if (!(error instanceof NotConverted)) throw error;
      const before = unconverted(test.condition, error, state);
      lowered = { ...lowered, before, condition: b.FALSE };
    }
    this.tests.set(test, lowered);
  }

  private guardTest(test: Test, lowered: LoweredTest): LoweredTest {
    const { state } = this;
    const holds = state.helper('holds', b.type('boolean'));
    const guard = {
      catches: 'errors',
      onFailure: [b.assign(holds, b.FALSE)],
      conduct: state.program.conductOf(test.condition),
      isTried: test.onError !== undefined,
    } as const;
    const before = [...markLine(test.condition, state), guarded([b.assign(holds, lowered.condition)], guard, state)];
    return { ...lowered, before, aborts: true, condition: b.variable(holds) };
  }
}
