import { NotConverted } from '../../../diagnostics';
import { familyOf, type SqlType, varchar } from '../../../dialect/types';
import * as b from '../../../emit/builders';
import type * as pg from '../../../emit/tree';
import { textOf } from '../padding';
import { integerOf, stringOf, TEXT, type Value } from '../value';
import { type Conversion, impossible } from './conversion';

// `xml` is kept as text and `hierarchyid` as bytes, but not any text or bytes will do.

export function toXml(value: Value, to: SqlType, how: Conversion): Value {
  const result = (sql: pg.Expression): Value => ({ sql, type: to, nullable: value.nullable });
  const family = familyOf(value.type);
  if (value.type.content?.startsWith('xml') || stringOf(value) === '') return result(value.sql);
  if (value.type.content || !['string', 'binary', 'unknown'].includes(family)) throw impossible(value.type, to, how);
  const text =
    family === 'binary'
      ? b.shim('xml_decoded', value.sql)
      : family === 'unknown'
        ? b.cast(value.sql, TEXT)
        : textOf(value);
  // Styles 1 and 3 keep the white space between tags.
  const style = how.style && integerOf(how.style);
  const isOdd = how.style && b.binary(b.binary(how.style.sql, '%', b.number(2)), '=', b.number(1));
  return result(
    b.shim('to_xml', text, { keeps_blanks: style === undefined ? isOdd : style % 2 === 1 ? b.TRUE : undefined }),
  );
}

export function toHierarchy(
  value: Value,
  to: SqlType,
  how: Conversion,
  shim: 'hierarchyid' | 'try_hierarchyid' = 'hierarchyid',
): Value {
  const family = familyOf(value.type);
  if (value.type.content === 'hierarchyid' || family === 'unknown') return { ...value, type: to };
  if (value.type.content || (family !== 'string' && family !== 'binary')) throw impossible(value.type, to, how);
  const given = shim === 'try_hierarchyid' && family === 'string' ? b.cast(value.sql, TEXT) : value.sql;
  return { sql: b.shim(shim, given), type: to, nullable: value.nullable || shim === 'try_hierarchyid' };
}

/** The value as the plain string or bytes that it gives on its way to another type. */
export function plainValue(value: Value, to: SqlType, how: Conversion): Value {
  const { sql, type, nullable } = value;
  const text = { ...varchar(), wide: true };
  const families = [type, to].map((each) => (each.content === 'spatial' ? each.content : familyOf(each)));
  if (families.includes('spatial') && families.includes('string'))
    throw new NotConverted('type-method', how.at, 'A shape is not converted to or from its text.');
  if (!type.content || type.content === 'spatial') return value;
  if (familyOf(to) !== 'string' && familyOf(to) !== 'binary') throw impossible(type, to, how);
  if (type.content === 'hierarchyid')
    return familyOf(to) === 'string'
      ? { sql: b.shim('hierarchy_path', sql), type: text, nullable }
      : { ...value, type: { base: 'varbinary' } };
  // As bytes it is UTF-16, after a byte order mark.
  if (familyOf(to) === 'binary')
    return { sql: b.binary(b.call('chr', b.number(0xfeff)), '||', sql), type: text, nullable };
  return { sql: to.length === undefined ? sql : b.shim('xml_within', sql, b.number(to.length)), type: text, nullable };
}
