import { allLists, pointsIn, sourceAt, type Action, type Step } from '../../analyze/routines/steps';
import * as b from '../../emit/builders';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import type { Lowering } from './lowering';
import type { BodyState } from './state';
import { NO_COMMENTS } from '../../parse/comments';

const DEFINITIONS: ReadonlySet<string> = new Set(
  'create-table alter-table create-index create-view drop drop-index truncate permission'.split(' '),
);

/** In chained mode, a statement that reads or changes a table first begins a transaction. True if any here can. */
export function addChainedBegins(state: BodyState, lowering: Lowering): boolean {
  if (state.mode === 'trigger' || state.mode === 'function' || state.mode === 'dynamic') return false;
  if (state.program.graph.having('sets chained').length === 0) return false;
  const { chainsDefinitions } = state.env.options.dialect;
  const begins = (source: ast.AnyNode): boolean => {
    if (source.kind === 'declare-cursor') return false;
    if (chainsDefinitions && source.kind === 'transaction') return source.action === 'begin';
    if (chainsDefinitions && DEFINITIONS.has(source.kind)) return !('object' in source && source.object === 'database');
    return contains(source, (node) => ['table', 'open', 'fetch'].includes(node.kind));
  };
  let added = false;
  const withBegin = (step: Step): Step[] => {
    const [point] = step.kind === 'loop' ? [step.test] : pointsIn([step]);
    const source = point && sourceAt(point);
    if (!point || !source || !begins(source)) return [step];
    state.point = point;
    if (state.ctx.setting('chained') === 'off') return [step];
    const { start, end } = source;
    const begin: Action = {
      kind: 'action',
      statement: { kind: 'transaction', action: 'begin', start, end, comments: NO_COMMENTS },
    };
    lowering.actions.set(begin, {
      statements: [],
      aborts: false,
      opening: { kind: 'begin', call: b.shim('begin_chained') },
    });
    added = true;
    return [begin, step];
  };
  for (const list of allLists(state.body.steps)) list.push(...list.splice(0).flatMap(withBegin));
  return added;
}
