import type * as ast from '../../parse/tree';
import type { Environment } from '../environment';
import { targetName } from '../names';
import type { Table } from '../objects';
import type { TableChange } from './changes';
import { requireColumn } from './columns';

/** What a `period` or `system_versioning` option does to a table. Undefined for any other. */
export function changeVersioning(option: ast.Option, before: Table, env: Environment): TableChange | undefined {
  const { name, value, names = [] } = option;
  if (name === 'period') {
    const [start, end] = names.map((column) => requireColumn(before, column.name, column));
    const columns = before.columns.map((column) => {
      const period = column === start ? 'start' : column === end ? 'end' : undefined;
      return period ? ({ ...column, period, nullable: false, hasDefault: true } as const) : { ...column, period };
    });
    return { kind: 'set-period', table: { ...before, columns } };
  }
  if (name !== 'system_versioning') return undefined;
  const [named] = names;
  const history = named
    ? env.catalog.targetOf(named, env)
    : { schema: before.target.schema, name: targetName(`${before.target.name}_history`) };
  return {
    kind: 'set-history',
    table: { ...before, history: value === 'on' ? history : undefined, historyName: named },
  };
}
