import * as b from './builders';
import type * as pg from './tree';

/** The test of a row by a table's `filter`. */
export const filterCall = (name: pg.Name, alias: string): pg.Expression => ({
  kind: 'call',
  name,
  args: [{ kind: 'star', table: alias }],
});

/** SQL has no clause for a table's `filter`, so each joins the nearest condition that removes only that table's rows. */
export function withFilters<Body extends pg.Query | pg.Modification>(body: Body): Body {
  const given: pg.Query | pg.Modification = body;
  if (given.kind === 'merge') return isFiltered(given.source) ? { ...body, source: enclosed(given.source) } : body;
  if (given.kind !== 'select' && given.kind !== 'update' && given.kind !== 'delete') return body;
  const sources = given.kind === 'delete' ? given.using : given.from;
  if (!sources?.some(isFiltered)) return body;
  const tests: pg.Expression[] = [];
  const from = sources.map((source) => lifted(source, tests));
  return { ...body, [given.kind === 'delete' ? 'using' : 'from']: from, where: allOf(given.where, tests) };
}

function isFiltered(source: pg.Source): boolean {
  if (source.kind === 'join') return isFiltered(source.left) || isFiltered(source.right);
  return source.kind === 'table' && source.filter !== undefined;
}

function allOf(own: pg.Expression | undefined, tests: readonly pg.Expression[]): pg.Expression | undefined {
  return tests.length === 0 ? own : b.and(own ? [own, ...tests] : tests);
}

/** Adds to `tests` those that can wait for the whole source. An outer join's inner side is tested in its ON. */
function lifted(source: pg.Source, tests: pg.Expression[]): pg.Source {
  if (source.kind === 'table' && source.filter) tests.push(filterCall(source.filter, source.alias ?? source.name.name));
  if (source.kind !== 'join') return source;
  if (source.type === 'FULL') return { ...source, left: enclosed(source.left), right: enclosed(source.right) };
  const inner: pg.Expression[] = [];
  const left = lifted(source.left, source.type === 'RIGHT' ? inner : tests);
  const right = lifted(source.right, source.type === 'LEFT' ? inner : tests);
  return { ...source, left, right, on: allOf(source.on, inner) };
}

/** Each filtered table as a subquery, where no condition can remove its rows. */
function enclosed(source: pg.Source): pg.Source {
  if (source.kind === 'join') return { ...source, left: enclosed(source.left), right: enclosed(source.right) };
  if (source.kind !== 'table' || !source.filter) return source;
  const query: pg.Select = { kind: 'select', items: [{ value: { kind: 'star' } }], from: [source] };
  return { kind: 'subquery', query, alias: source.alias ?? source.name.name };
}
