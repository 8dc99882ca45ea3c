import { familyOf, INT, type SqlType } from '../../../dialect/types';
import { binaryValue } from '../../wire/binary';
import { COLLATION_BYTES } from '../types/collation';
import type { Context } from './context';

/** It ends the batch in which SqlBulkCopy asks about its table. Only the end of a batch is searched. */
const ASKS_COLLATIONS = /\bexec\s+(?:\S*\.)?sp_tablecollations(?:_\d+)?\s+N?'((?:[^']|'')*)'\s*$/i;
const SEARCHED_LENGTH = 1000;

const SYSNAME: SqlType = { base: 'varchar', length: 128, wide: true };
const COLUMNS = Object.entries<SqlType>({
  colid: INT,
  name: SYSNAME,
  tds_collation: { base: 'binary', length: COLLATION_BYTES },
  collation: SYSNAME,
}).map(([label, type]) => ({ label, type, nullable: true }));

/** Runs a batch that ends with `sp_tablecollations`, whose answer is the protocol's own. False for any other batch. */
export async function describeForBulk(text: string, context: Context): Promise<boolean> {
  const { session, responder, peer } = context;
  const [call, name] = ASKS_COLLATIONS.exec(text.slice(-SEARCHED_LENGTH)) ?? [];
  if (call === undefined || name === undefined) return false;
  await session.execute({ kind: 'batch', text: text.slice(0, -call.length) }, responder.sink);
  if (context.cancelled) return true;
  const columns = (await session.columnsOf(name.replaceAll("''", "'").replace(/^\.+/, ''))) ?? [];
  // With no collation's name, the client leaves the `collate` out of its `insert bulk`.
  const rows = columns.map(({ label, type }, at) => [
    String(at + 1),
    label,
    familyOf(type) === 'string' ? binaryValue(peer.collation.bytes) : null,
    null,
  ]);
  responder.columns(COLUMNS);
  await responder.sink({ kind: 'rows', rows });
  responder.done('select', { count: rows.length });
  return true;
}
