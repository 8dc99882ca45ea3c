import { NotConverted } from '../../../diagnostics';
import { describeType, familyOf, isNumber, type SqlType } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import type { Span } from '../../../source';
import { stringOf, type Value } from '../value';
import { convert } from '.';
import type { Conversion } from './conversion';
import { hasOffset } from './offsets';
import { tryConvert } from './try-convert';

/** Those of `tsql.mssql_culture`. */
const CULTURES = ['en-us', 'en-gb', 'de-de', 'fr-fr', 'iv'];

/** The argument that names a culture; none for the usual one. */
export function cultureOf(culture: Value, at: Span): pg.Expression | undefined {
  const name = stringOf(culture)?.toLowerCase();
  if (name !== undefined && !CULTURES.includes(name)) {
    throw new NotConverted('unknown-culture', at, `The culture ${name} is not known`);
  }
  return name === 'en-us' ? undefined : culture.sql;
}

/** `parse` and `try_parse`: the text is respelled in the plain form, and then converted. */
export function parse(text: Value, to: SqlType, culture: Value, orNull: boolean, how: Conversion): Value {
  if (!isNumber(to) && familyOf(to) !== 'date') {
    throw new NotConverted('invalid-argument', how.at, `parse does not give a ${describeType(to)}`);
  }
  const args = [
    text.sql,
    b.string(hasOffset(to) ? to.base : familyOf(to)),
    orNull ? b.TRUE : b.FALSE,
    cultureOf(culture, how.at),
  ] as const;
  const plain: Value = { sql: b.shim('mssql_parse', ...args), type: { base: 'varchar' }, nullable: true };
  return (orNull ? tryConvert : convert)(plain, to, how);
}
