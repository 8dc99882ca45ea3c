import type { Row, Value } from './types';
import { shortOffsetText } from './offsets';

/** How a value reaches JavaScript. */
export type Representation = 'number' | 'bigint' | 'string' | 'Buffer';

const SOURCE_TYPES: Readonly<Record<string, Representation>> = {
  bit: 'number',
  tinyint: 'number',
  smallint: 'number',
  int: 'number',
  'unsigned smallint': 'number',
  'unsigned int': 'number',
  real: 'number',
  float: 'number',
  bigint: 'bigint',
  'unsigned bigint': 'bigint',
  binary: 'Buffer',
  varbinary: 'Buffer',
  image: 'Buffer',
  timestamp: 'Buffer',
};

/** By OID: bytea, bigint, smallint, integer, real and double precision. */
const POSTGRESQL_TYPES: Readonly<Record<number, Representation>> = {
  17: 'Buffer',
  20: 'bigint',
  21: 'number',
  23: 'number',
  700: 'number',
  701: 'number',
};

const TIMESTAMPTZ = 1184;

const PARSERS: Readonly<Record<Representation, (text: string) => Value>> = {
  // A config may map bit to boolean.
  number: (text) => (text === 't' ? 1 : text === 'f' ? 0 : Number(text)),
  bigint: BigInt,
  string: (text) => text,
  Buffer: (text) => Buffer.from(text.slice('\\x'.length), 'hex'),
};

export function representationOf(sourceType: string): Representation {
  return SOURCE_TYPES[sourceType] ?? 'string';
}

/** The source's type decides where it is known: `count(*)` is an int there, and a bigint here. */
export function parserOf(sourceType: string | undefined, oid = 0): (text: string) => Value {
  if (sourceType === 'datetimeoffset') return (text) => shortOffsetText(text, oid !== TIMESTAMPTZ);
  const isKnown = sourceType !== undefined && sourceType !== 'unknown';
  return PARSERS[isKnown ? representationOf(sourceType) : (POSTGRESQL_TYPES[oid] ?? 'string')];
}

export function rowKeys(labels: readonly string[]): string[] {
  const taken = new Set(['', '__proto__']);
  return labels.map((label, index) => {
    let key = label;
    if (taken.has(key)) key = `column${index + 1}`;
    while (taken.has(key) || (key !== label && labels.includes(key))) key += '_';
    taken.add(key);
    return key;
  });
}

export function rowReader(
  labels: readonly string[],
  parsers: readonly ((text: string) => Value)[],
): (texts: readonly (string | null)[]) => Row {
  const columns = rowKeys(labels).map((key, index) => ({ key, index, parse: parsers[index] ?? PARSERS.string }));
  const template: Row = Object.fromEntries(columns.map(({ key }) => [key, null]));
  return (texts) => {
    const row = { ...template };
    for (const { key, index, parse } of columns) {
      const text = texts[index];
      if (typeof text === 'string') row[key] = parse(text);
    }
    return row;
  };
}
