import type * as ast from '../../parse/tree';
import type { Vertex } from './call-graph';
import { Graph } from './graph';
import type { Program, Unit } from './program';
import { afterStatement, common, decide, exactly, type Knowledge, POSITIVE, type Ranges } from './ranges';
import { buildBody, type Point } from './steps';
import { procedureLink } from './traits';

const DOOMED: Knowledge = new Map([
  ['@@trancount', POSITIVE],
  ['xact_state()', exactly(-1)],
]);

const endsDoom = (statement: ast.Statement): boolean =>
  statement.kind === 'transaction' && (statement.action === 'rollback' || statement.action === 'commit');

/** The points that can be reached in a transaction that an error has doomed: from a CATCH, up to its rollback. */
export function doomedPoints(graph: Graph, fromEntry: boolean): Set<Point> {
  const starts = [...graph.points()].filter((point) => point.kind === 'action' && point.statement.kind === 'try-catch');
  const step = (point: Point, known: Knowledge, way: number): Knowledge | undefined => {
    if (point.kind === 'test') return decide(point.condition, known) === (way === 1) ? undefined : known;
    if (point.kind !== 'action') return known;
    return endsDoom(point.statement) ? undefined : new Map([...afterStatement(point.statement, known), ...DOOMED]);
  };
  return new Set(graph.flow(fromEntry ? [graph.entry, ...starts] : starts, DOOMED, step, common).keys());
}

const OPEN: Ranges = [...exactly(-1), ...exactly(1)];

/**
 * Inside a transaction, `xact_state()` is -1 or 1, and a test can rule one out. So this leaves none open:
 *     if xact_state() = -1 rollback  if xact_state() = 1 commit
 */
export function withTransactionState(point: Point, known: Knowledge, way: number): Knowledge {
  const next = new Map(known);
  if (point.kind === 'action' || !next.has('xact_state()')) next.set('xact_state()', OPEN);
  if (point.kind !== 'test') return next;
  for (const [name, ranges] of next) {
    if (ranges !== OPEN) continue;
    const left = OPEN.filter((range) => decide(point.condition, new Map(next).set(name, [range])) !== (way === 1));
    if (left.length === 1) next.set(name, left);
  }
  return next;
}

/** As a logging procedure is, when a CATCH calls it before its rollback. */
export function isCalledWhenDoomed({ vertex }: Unit, program: Program): boolean {
  const { graph } = program;
  const called = graph.remember('called when doomed', new Set<Vertex>(), () => {
    const reached = new Set<Vertex>();
    const visit = (caller: Vertex, fromEntry: boolean): void => {
      for (const unit of program.unitsOf(caller)) {
        if (!fromEntry && !unit.conduct.traits.has('tries')) continue;
        for (const point of doomedPoints(new Graph(buildBody(unit.statements)), fromEntry)) {
          if (point.kind === 'action' && point.statement.kind === 'execute')
            reached.add(graph.vertex(procedureLink(point.statement.procedure.name)));
        }
      }
    };
    for (const caller of graph.having('tries')) visit(caller, false);
    for (const callee of reached) visit(callee, true);
    return reached;
  });
  return called.has(vertex);
}
