import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { contains } from '../../parse/walk';
import { TEXT } from '../expressions/value';
import type { BodyState } from './state';

const NUMERIC = b.type('numeric');
const KEPT = b.string('scope identity');

export function tracksIdentity(state: BodyState): boolean {
  const { unit, summaries, mode, options } = state;
  if (options.parent && tracksIdentity(options.parent)) return true;
  if (unit.vertex.traits.has('reads @@identity') || summaries.does(unit.conduct, 'reads @@identity')) return true;
  return (mode !== 'trigger' || showsTriggerIdentity(state)) && summaries.isCalledUnder(unit, 'reads @@identity');
}

/** What a trigger inserts shows outside it only in SQL Server's `@@identity`, and never in `scope_identity()`. */
export function showsTriggerIdentity({ program }: BodyState): boolean {
  const { graph, options } = program;
  const isRead = (): boolean =>
    graph
      .having('reads @@identity')
      .flatMap((vertex) => program.unitsOf(vertex))
      .some(({ statements }) => contains(statements, (node) => node.kind === 'global' && node.name === 'identity'));
  return options.dialect.triggerIdentityShows && graph.remember('@@identity itself is read', false, isRead);
}

/** SQL Server has NULL where Sybase has 0. */
export const latestIdentity = (): pg.Expression => b.call('nullif', b.shim('identity'), b.number(0));

/** The batches of a connection are one scope. */
export function scopeIdentity(state: BodyState): string {
  return state.helper(
    'scope_identity',
    NUMERIC,
    state.mode === 'driven' ? b.cast(b.shim('kept', KEPT), NUMERIC) : undefined,
  );
}

/** Adds to a data change what `scope_identity()` and SQL Server's `@@identity` need. */
export function withIdentity(
  statement: ast.DataStatement,
  statements: readonly pg.Statement[],
  state: BodyState,
): readonly pg.Statement[] {
  const { unit, mode, summaries, program, ctx } = state;
  if (!program.options.dialect.triggerIdentityShows || statement.kind === 'set-variables' || !tracksIdentity(state))
    return statements;
  const firesInserter = (): boolean => summaries.calls(program.conductOf(statement), 'inserts');
  let result = statements;
  const { traits } = mode === 'driven' ? unit.vertex : unit.conduct;
  if (traits.has('reads @@scope_identity') && (statement.kind === 'insert' || statement.kind === 'merge')) {
    const { name } = statement.target;
    const table = ctx.localRelation(name.name) ?? ctx.catalog.relation(name, ctx);
    // With no identity column, what a callee inserted before would pass for this statement's.
    if (table?.kind === 'view' || table?.columns.some((column) => column.identity) !== false) {
      const isCertain = statement.kind === 'insert' && statement.source.kind === 'values' && !firesInserter();
      result = isCertain ? [...statements, ...keepScopeIdentity(state)] : keepIfInserted(statements, state);
    }
  }
  if (!showsTriggerIdentity(state) || !firesInserter()) return result;
  const take = (wanted: pg.Expression): pg.Statement => b.perform(b.shim('take_trigger_identity', wanted));
  return [take(b.FALSE), ...result, take(b.TRUE)];
}

function keepScopeIdentity(state: BodyState): pg.Statement[] {
  const keep = b.perform(b.shim('keep', { kind: 'array', elements: [KEPT, b.cast(latestIdentity(), TEXT)] }));
  return [b.assign(scopeIdentity(state), latestIdentity()), ...(state.mode === 'driven' ? [keep] : [])];
}

/** After `insert … select … where not exists`, the latest value can be that of an earlier call. */
function keepIfInserted(statements: readonly pg.Statement[], state: BodyState): pg.Statement[] {
  const earlier = state.helper('earlier_identity', NUMERIC);
  const set = (value: pg.Expression): pg.Statement => b.perform(b.shim('set_identity', value));
  return [
    b.assign(earlier, b.shim('identity')),
    set(b.NULL),
    ...statements,
    b.ifThen(b.isNull(latestIdentity()), [set(b.variable(earlier))], keepScopeIdentity(state)),
  ];
}
