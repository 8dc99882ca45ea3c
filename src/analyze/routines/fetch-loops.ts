import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import { type Graph, isAlwaysTrue } from './graph';
import { fetchStatusWantedAfter } from './outcomes';
import { decide, exactly, type Knowledge } from './ranges';
import { type Action, allLists, type Loop, type Point, pointsIn, sourceAt, type Step } from './steps';

/** A cursor that is opened, then read row by row by one loop and by nothing else. */
export interface FetchLoop {
  readonly loop: Loop;
  readonly open: Action;
  readonly fetch: ast.Fetch;
  /** The fetches and the test for the last row, whose work a FOR loop does. */
  readonly absorbed: readonly Step[];
  /** Nothing outside the loop mentions the variables that it fetches into. */
  readonly ownsVariables: boolean;
}

const status = (sqlStatus: number, fetchStatus: number): Knowledge =>
  new Map([
    ['@@sqlstatus', exactly(sqlStatus)],
    ['@@fetch_status', exactly(fetchStatus)],
  ]);
const FETCHED = status(0, 0);
const EXHAUSTED = status(2, -1);

const isWritten = (step: Step): boolean => step.kind !== 'remark' && !(step.kind === 'jump' && step.isEscape);

/** `observed` says whether something reads the `@@error` or `@@rowcount` that a point leaves. */
export function findFetchLoops(graph: Graph, observed: (point: Point) => boolean): FetchLoop[] {
  const points = pointsIn(graph.body.steps);
  const statusWanted = fetchStatusWantedAfter(graph);
  const loops: FetchLoop[] = [];
  for (const list of allLists(graph.body.steps)) {
    const steps = list.filter(isWritten);
    steps.forEach((loop, at) => {
      if (loop.kind !== 'loop') return;
      const found = primedLoop(loop, steps[at - 2], steps[at - 1]) ?? endlessLoop(loop, steps[at - 1]);
      if (!found) return;
      const own = new Set(pointsIn([found.open, loop, ...found.absorbed]));
      const absorbed = new Set(pointsIn(found.absorbed));
      const lastTest = [...absorbed].find((point) => point.kind === 'test') ?? loop.test;
      const isEntered = points.some((point) => point.kind === 'jump' && own.has(point.target) && !own.has(point));
      const isObserved = statusWanted.has(lastTest) || [...absorbed, loop.test].some(observed);
      const others = points.filter((point) => !absorbed.has(point) && point !== found.open);
      const isShared = others.some((point) => movesCursor(point, found.fetch.cursor.name, own.has(point)));
      if (isEntered || isObserved || isShared) return;
      const names = new Set(found.fetch.into.map((variable) => variable.name.toLowerCase()));
      const mentions = (point: Point): boolean => {
        const source = sourceAt(point);
        return !!source && contains(source, (node) => node.kind === 'variable' && names.has(node.name.toLowerCase()));
      };
      loops.push({ ...found, ownsVariables: !points.some((point) => !own.has(point) && mentions(point)) });
    });
  }
  return loops;
}

type Shape = Omit<FetchLoop, 'ownsVariables'>;

/** `open c  fetch c into @a  while @@sqlstatus = 0 begin … fetch c into @a end` */
function primedLoop(loop: Loop, open: Step | undefined, first: Step | undefined): Shape | undefined {
  const last = loop.body.findLast(isWritten);
  const [fetch, again] = [fetchAfter(open, first), fetchAfter(open, last)];
  if (open?.kind !== 'action' || !first || !last || !fetch || !again || targets(fetch) !== targets(again))
    return undefined;
  if (!holdsWhileFetched(loop.test.condition, true)) return undefined;
  // A `continue` would skip the fetch.
  if (pointsIn(loop.body).some((point) => point.kind === 'jump' && point.target === loop.next)) return undefined;
  return { loop, open, fetch, absorbed: [first, last] };
}

/** `open c  while 1 = 1 begin fetch c into @a  if @@sqlstatus != 0 break … end` */
function endlessLoop(loop: Loop, open: Step | undefined): Shape | undefined {
  const [first, check] = loop.body.filter(isWritten);
  const fetch = fetchAfter(open, first);
  if (open?.kind !== 'action' || !first || !fetch || check?.kind !== 'branch') return undefined;
  const [arm, ...otherArms] = check.arms;
  if (!arm || otherArms.length > 0 || check.otherwise.length > 0 || !isAlwaysTrue(loop.test.condition))
    return undefined;
  const [, jump, ...rest] = arm.body;
  const breaks = jump?.kind === 'jump' && jump.target === loop.done && rest.length === 0;
  const isBreak = arm.body[0]?.kind === 'action' && arm.body[0].statement.kind === 'break';
  return breaks && isBreak && holdsWhileFetched(arm.test.condition, false)
    ? { loop, open, fetch, absorbed: [first, check] }
    : undefined;
}

function fetchAfter(open: Step | undefined, step: Step | undefined): ast.Fetch | undefined {
  if (open?.kind !== 'action' || open.statement.kind !== 'open' || step?.kind !== 'action') return undefined;
  const fetch = step.statement;
  const isPlain = fetch.kind === 'fetch' && fetch.direction === 'next' && fetch.into.length > 0;
  return isPlain && sameName(fetch.cursor.name, open.statement.cursor.name) ? fetch : undefined;
}

const sameName = (a: string, b: string): boolean => a.toLowerCase() === b.toLowerCase();
const targets = (fetch: ast.Fetch): string => fetch.into.map((variable) => variable.name).join();

function holdsWhileFetched(condition: ast.Expression, expected: boolean): boolean {
  return decide(condition, FETCHED) === expected && decide(condition, EXHAUSTED) === !expected;
}

/** A `close` inside the loop is harmless only because a fetch after it would be an error. */
function movesCursor(point: Point, cursor: string, isInLoop: boolean): boolean {
  if (point.kind !== 'action') return false;
  const { statement } = point;
  if (statement.kind === 'update' || statement.kind === 'delete')
    return sameName(statement.currentOf?.name ?? '', cursor);
  if (statement.kind === 'fetch' || (statement.kind === 'open' && isInLoop))
    return sameName(statement.cursor.name, cursor);
  return false;
}
