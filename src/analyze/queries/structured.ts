import { NotConverted } from '../../diagnostics';
import { varchar, XML } from '../../dialect/types';
import type * as ast from '../../parse/tree';
import type { Result } from '../query-facts';

/** What SQL Server calls the one column. */
const LABELS = { json: 'JSON_F52E2B61-18A1-11d1-B105-00805F49916B', xml: 'XML_F52E2B61-18A1-11d1-B105-00805F49916B' };

export const hasOption = ({ options }: ast.ForClause, wanted: string): boolean =>
  options?.some(({ name }) => name === wanted) ?? false;

const XML_OPTIONS: ReadonlySet<string> = new Set(
  'raw auto path explicit root type elements xsinil absent binary base64 value'.split(' '),
);

/** The one column that `for json` or `for xml` makes of the rows. */
export function structuredResult(clause: ast.ForClause, rows: Result): Result {
  const mode = clause.mode === 'json' ? 'json' : 'xml';
  if (rows.open) throw new NotConverted('structured-result', clause, `for ${mode} needs to know every column.`);
  if (mode === 'xml') requireKnownOptions(clause);
  if (hasOption(clause, 'root') && hasOption(clause, 'without_array_wrapper'))
    throw new NotConverted('invalid-statement', clause, 'root and without_array_wrapper cannot be used together.');
  if (mode === 'json' && rows.columns.some(({ label }) => label === '')) {
    throw new NotConverted('unnamed-json-column', clause, 'A column of for json has no name.');
  }
  const isTyped = mode === 'xml' && hasOption(clause, 'type') && !hasOption(clause, 'value');
  const column = isTyped ? { label: '', type: XML } : { label: LABELS[mode], type: { ...varchar(), wide: true } };
  return { columns: [{ ...column, nullable: true }], open: false };
}

function requireKnownOptions(clause: ast.ForClause): void {
  const other = clause.options?.find(({ name }) => !XML_OPTIONS.has(name));
  if (other) throw new NotConverted('structured-result', other, `\`${other.name}\` of for xml is not converted.`);
  if (['raw', 'auto', 'path', 'explicit'].some((name) => hasOption(clause, name))) return;
  throw new NotConverted('structured-result', clause, 'for xml is converted only with raw, auto, path or explicit.');
}
