import type { Environment } from '../../analyze/environment';
import { analyzeQuery } from '../../analyze/queries';
import type { Unit } from '../../analyze/routines';
import { signatureOf, tableOf } from '../../analyze/routines/signatures';
import { rootScope } from '../../analyze/scope';
import { NotConverted } from '../../diagnostics';
import * as b from '../../emit/builders';
import * as q from '../../emit/query-builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';
import { parameterType } from '../expressions';
import { referTo } from '../names';
import { transformQuery } from '../queries';
import { type Host, openBody } from '../statements/site';
import { declareTable } from '../statements/temp-tables/table-variables';
import { asInlineTable } from './inlining/tables';
import { declareParameters, isVolatile } from './procedures';
import { actAsUser, revokeFromPublic, rightsOf } from './rights';
import type { RoutineParts } from './routine';

/** `returns table as return (query)`, or `returns @t table (…)` with a body that fills it. */
export function transformTableFunction(
  definition: ast.CreateFunction,
  table: ast.DeclareTable | ast.Query,
  unit: Unit,
  host: Host,
  env: Environment,
): RoutineParts {
  const signature = signatureOf(definition, env);
  const site = openBody(unit, { ...env, qualifiesNames: table.kind === 'query' }, host, { mode: 'function' });
  const { ctx } = site;
  const parameters = declareParameters(signature, site);
  const described = tableOf(table, signature, env);
  const columns = described.map(({ target, type }) => ({
    name: target,
    type: parameterType(type, ctx),
  }));
  for (const { name } of columns) site.scope.variables.names.reserve(name);

  if (columns.some(({ name }) => name === '')) {
    throw new NotConverted('invalid-statement', table, 'Each column of an inline function needs a name.');
  }
  const names = columns.map(({ name }) => name);
  if (table.kind === 'query') analyzeQuery(table, rootScope(ctx));
  const rows =
    table.kind === 'query'
      ? q.derived(transformQuery(table, ctx), 'result', names)
      : q.table(referTo(declareTable(table.name, table.type, table, site).target, ctx), 'result');
  // RETURN QUERY wants the very types that the function declares.
  const items = columns.map(({ name, type }) => b.cast(b.column(name, 'result'), type));
  site.scope.epilogue.push({ kind: 'returnQuery', query: q.select(items, { from: [rows] }) });
  actAsUser(definition, site);

  const target = env.catalog.targetOf(definition.name, env);
  const created: pg.CreateRoutine = {
    kind: 'createRoutine',
    name: target,
    parameters,
    returns: { table: columns },
    volatility:
      table.kind === 'query' && site.scope.temporaries.size === 0 && !isVolatile(definition, site)
        ? 'STABLE'
        : undefined,
    prefersColumns: true,
    body: host.compile(site).block,
    ...rightsOf(definition, site),
  };
  const [own, ...others] = table.kind === 'query' ? asInlineTable(created, table, described, site) : [created];
  const statements = [own, revokeFromPublic('FUNCTION', target), ...others];
  return { statements, parameters: signature.parameters, site, target };
}
