import type { Program, Unit } from '../../analyze/routines';
import { common, exactly, type Knowledge, POSITIVE } from '../../analyze/routines/ranges';
import { type Action, type Point, sourceAt } from '../../analyze/routines/steps';
import { literalName, type Trait } from '../../analyze/routines/traits';
import { advance, transactionAt, type TransactionFlow } from '../../analyze/routines/transactions';
import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type { Lowering } from './lowering';
import type { BodyState } from './state';
import { openingStatement } from './transactions';

/**
 * While all goes well, nothing can see the frame or the transaction count of a routine that calls no other. So it
 * enters its frame, and counts its `begin tran`, only at its first error, `raiserror` or `rollback`.
 */
export interface Deferral {
  /** The points that can be reached before that. */
  readonly calm: ReadonlyMap<Point, Calm>;
  /** The points that can be reached after it. */
  readonly entered: ReadonlySet<Point>;
}

interface Calm {
  readonly known: Knowledge;
  /** The name of the `begin tran` that stands uncounted, which is empty if it has none. */
  readonly began: string | undefined;
  /** `set xact_abort on` has been passed over, since only an error can show it. */
  readonly abortsAll: boolean;
}

const FAILED: Knowledge = new Map([['@@error', POSITIVE]]);
const NO_ERROR = exactly(0);

export function planDeferral(state: BodyState, lowering: Lowering, flow: TransactionFlow): Deferral | undefined {
  const { graph } = flow;
  const isSeenAnyway =
    state.unwinds ||
    (state.setsOptions && !setsOnlyXactAbort(state)) ||
    (state.mode !== 'procedure' && state.unit.conduct.traits.has('tries')) ||
    state.commitsForReal ||
    state.temporaries.size + state.cursors.size > 0 ||
    state.program.graph.having('reads @@transtate', 'sets chained').length > 0 ||
    someFunctionReadsState(state.program);
  if (isSeenAnyway) return undefined;

  let isPossible = true;
  const giveUp = (): undefined => void (isPossible = false);
  const step = (point: Point, { known, began, abortsAll }: Calm, way: number): Calm | undefined => {
    if (!isPossible || endsCalm(point)) return undefined;
    if (point.kind === 'jump' && way === 1) return undefined;
    if (point.kind === 'test' && lowering.tests.get(point)?.aborts) return giveUp();
    if (point.kind === 'action' && lowering.actions.get(point)?.reports) return giveUp();
    const statement = transactionAt(point);
    let open = began;
    if (statement?.action === 'begin' && began === undefined && typeof statement.name !== 'object')
      open = literalName(statement) ?? '';
    else if (statement?.action === 'commit' && began !== undefined) open = undefined;
    else if (!setsXactAbort(point) && usesState(point, state)) return giveUp();
    // Only a zero is the same in every type: after `select @bit = 2`, `@bit = 1` holds.
    const zeros = [...known].filter(([, ranges]) => ranges.every(([low, high]) => low === 0 && high === 0));
    const next = advance(point, new Map(zeros).set('@@error', NO_ERROR), way);
    return next && { known: next, began: open, abortsAll: abortsAll || setsXactAbort(point) };
  };
  const merge = (before: Calm, arriving: Calm): Calm => {
    if (before.began !== arriving.began || before.abortsAll !== arriving.abortsAll) giveUp();
    const known = common(before.known, arriving.known);
    return known === before.known ? before : { ...before, known };
  };
  const calm = graph.flow<Calm>([graph.entry], { known: new Map(), began: undefined, abortsAll: false }, step, merge);
  const atExit = calm.get(graph.body.exit);
  if (!isPossible || !atExit || atExit.began !== undefined) return undefined;

  const failures: Point[] = [];
  const raises: Point[] = [];
  for (const point of calm.keys()) {
    if (endsCalm(point)) raises.push(...graph.after(point));
    else if (point.kind === 'action' && point.onError && lowering.actions.get(point)?.isGuarded)
      raises.push(point.onError.target);
    else if (point.kind === 'action' && lowering.actions.get(point)?.isGuarded)
      failures.push(...(lowering.sharedGuards.get(point) ?? [point]).flatMap((end) => graph.after(end)));
  }
  const reached = [flow.carry(failures, FAILED, () => true), flow.carry(raises, new Map(), () => true)];
  return { calm, entered: new Set(reached.flatMap((points) => [...points.keys()])) };
}

/** The call graph does not show who uses a function. */
function someFunctionReadsState(program: Program): boolean {
  const isFunction = ({ definition }: Unit): boolean => definition?.kind === 'create-function';
  return program.graph.remember('a function reads state', false, () =>
    program.graph
      .having('reads @@trancount', 'reads @@nestlevel')
      .some((vertex) => program.unitsOf(vertex).some(isFunction)),
  );
}

function setsOnlyXactAbort({ mode, unit }: BodyState): boolean {
  return (
    mode === 'procedure' &&
    [...unit.conduct.traits].every((trait) => trait === 'sets xact_abort' || !/^(re)?sets /.test(trait))
  );
}

function setsXactAbort(point: Point): boolean {
  const source = sourceAt(point);
  return (
    source?.kind === 'set-options' && source.options.some(({ name, value }) => name === 'xact_abort' && value === 'on')
  );
}

function endsCalm(point: Point): boolean {
  const kind = sourceAt(point)?.kind;
  return (
    transactionAt(point)?.action === 'rollback' ||
    kind === 'raiserror' ||
    kind === 'throw' ||
    kind === 'rollback-trigger'
  );
}

function usesState(point: Point, { program, summaries }: BodyState): boolean {
  const source = sourceAt(point);
  if (!source) return false;
  // A procedure that is not in the input can do anything.
  if (source.kind === 'execute') return true;
  const { traits, links } = program.conductOf(source);
  const others = new Set<Trait>([...traits].filter((trait) => trait !== 'reads @@error'));
  return summaries.needsFrame({ traits: others, links }) || [...traits].some((trait) => trait.startsWith('borrows '));
}

/** `entry` gives the value of the variable `frame`, whether or not it has been entered before. */
export function deferFrame(
  frame: string,
  entry: (began: string | undefined, abortsAll: boolean) => pg.Expression,
  { calm, entered }: Deferral,
  lowering: Lowering,
): void {
  for (const [point, { began, abortsAll }] of calm) {
    const lowered = point.kind === 'action' ? lowering.actions.get(point) : undefined;
    if (point.kind !== 'action' || !lowered) continue;
    const enter = b.assign(frame, entry(began, abortsAll));
    const { statements, opening } = lowered;
    const [first, ...rest] = statements;
    if (endsCalm(point)) {
      const { blankLineBefore } = first ?? {};
      const own = first ? [{ ...first, blankLineBefore: false }, ...rest] : [];
      lowering.actions.set(point, { ...lowered, statements: [{ ...enter, blankLineBefore }, ...own] });
    } else if (transactionAt(point) || setsXactAbort(point)) {
      const own = opening ? [...statements, openingStatement(opening)] : statements;
      const kept = uncounted(point, own, entered.has(point) ? frame : undefined);
      lowering.actions.set(point, { ...lowered, statements: kept, opening: undefined });
    } else if (lowered.isGuarded) {
      const guard = statements.find((statement) => statement.kind === 'block');
      const entering = (block: pg.Block): pg.Block => ({
        ...block,
        handlers: block.handlers?.map((handler) => ({ ...handler, body: [enter, ...handler.body] })),
      });
      const own = statements.map((statement) => (guard && statement === guard ? entering(guard) : statement));
      lowering.actions.set(point, { ...lowered, statements: own });
    }
  }
}

/** A `begin tran`, `commit` or `set` counts only once the `frame` is entered, and with no frame given, it never is. */
function uncounted(action: Action, statements: readonly pg.Statement[], frame: string | undefined): pg.Statement[] {
  const source = transactionAt(action);
  const text = source ? [source.action, 'tran', literalName(source)].filter(Boolean).join(' ') : 'set xact_abort on';
  return statements.map((statement) => {
    if (statement.kind !== 'perform') return statement;
    const { blankLineBefore, trailingComment, origin } = statement;
    if (frame === undefined)
      return { kind: 'comment', text: trailingComment ? `${text}: ${trailingComment}` : text, blankLineBefore };
    const own = { ...statement, blankLineBefore: false };
    return { ...b.ifThen(b.shim('is_entered', b.variable(frame)), [own]), blankLineBefore, origin };
  });
}
