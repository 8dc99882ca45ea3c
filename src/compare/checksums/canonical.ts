import { familyOf, isTimeOfDay, type SqlType } from '../../dialect/types';
import type { CompileOptions } from '../../options';
import { ascii, type CanonicalForm, fromHex, type Md5, toHex } from './form';
import { HASH } from './hash';
import { HASHBYTES } from './hashbytes';

export function md5Of({ dialect }: CompileOptions): Md5 {
  return { hash: HASH, hashbytes: HASHBYTES }[dialect.tools.md5.function];
}

/** For a type whose values have no form that both servers share. Only NULL or not is compared. */
const PRESENCE: CanonicalForm = {
  kind: 'presence',
  tsql: () => `'1'`,
  postgres: (column) => `CASE WHEN ${column} IS NOT NULL THEN '1' END`,
  bytes: ascii,
  sample: ['1', '1'],
  partial: { applies: () => true, covers: 'being NULL or not' },
};

export function canonicalForm(type: SqlType, options: CompileOptions): CanonicalForm {
  const hashing = md5Of(options);
  if (type.declaredAs === 'sql_variant') return PRESENCE;
  switch (familyOf(type)) {
    case 'integer':
      return {
        kind: 'integer',
        tsql: (value) => `convert(varchar(20), ${value})`,
        postgres: (column) => (type.base === 'bit' ? `${column}::int::text` : `${column}::text`),
        bytes: ascii,
        sample: ['-12', '-12'],
      };
    case 'numeric':
      return decimalForm((value) => value, type.scale ?? 0);
    case 'money':
      // As text, money has only two decimals.
      return decimalForm((value) => `convert(numeric(19,4), ${value})`, 4);
    case 'float':
      return {
        kind: 'float',
        tsql: hashing.float,
        postgres: (column) => toHex(`float8send(${column}::float8)`),
        bytes: (hex, order) => (order === 'big' ? fromHex(hex) : fromHex(hex).reverse()),
        sample: ['1.5e0', '3ff8000000000000'],
      };
    case 'string':
      return hashing.text(type, options.sourceVersion);
    case 'binary':
      return hashing.binary(type, options.sourceVersion);
    case 'date':
      return dateForm(type, hashing);
    case 'guid': {
      const guid = '0A1B2C3D-4E5F-6071-8293-A4B5C6D7E8F9';
      return {
        kind: 'guid',
        tsql: (value) => `convert(char(36), ${value})`,
        postgres: (column) => `upper(${column}::text)`,
        bytes: ascii,
        sample: [`convert(uniqueidentifier, '${guid}')`, guid],
      };
    }
    case 'null':
    case 'unknown':
      return PRESENCE;
  }
}

function decimalForm(asNumeric: (value: string) => string, scale: number): CanonicalForm {
  return {
    kind: 'decimal',
    tsql: (value) => `convert(varchar(42), ${asNumeric(value)})`,
    postgres: (column) => `round(${column}::numeric, ${scale})::text`,
    bytes: ascii,
    sample: ['convert(numeric(9,4), -0.5)', '-0.5000'],
  };
}

/** `20240309`, `14:05:07` and the count of milliseconds or microseconds, as far as the type has them. */
function dateForm(type: SqlType, hashing: Md5): CanonicalForm {
  const { base } = type;
  const [hasDate, hasTime] = [!isTimeOfDay(type), base !== 'date'];
  const hasMicroseconds = base === 'bigdatetime' || base === 'bigtime' || base === 'datetimeoffset';
  const join = (separator: string, date: string, time: string, fraction: string): string =>
    [...(hasDate ? [date] : []), ...(hasTime ? [time, fraction] : [])].join(separator);
  return {
    kind: `${hasDate ? 'date' : ''}${hasTime ? 'time' : ''}${hasMicroseconds ? '-us' : ''}${base === 'datetimeoffset' ? '-utc' : ''}`,
    tsql(given) {
      const value = base === 'datetimeoffset' ? `convert(datetime2, switchoffset(${given}, '+00:00'))` : given;
      const fraction = `convert(varchar(6), datepart(${hasMicroseconds ? hashing.microsecond : 'ms'}, ${value}))`;
      return join(' + ', `convert(char(8), ${value}, 112)`, `convert(char(8), ${value}, 108)`, fraction);
    },
    postgres(column) {
      const value =
        base === 'datetimeoffset'
          ? `(${column}::timestamptz AT TIME ZONE 'UTC')`
          : `${column}::${hasDate ? 'timestamp' : 'time'}`;
      const fraction = `to_char(${value}, '${hasMicroseconds ? 'US' : 'MS'}')::int`;
      return join(' || ', `to_char(${value}, 'YYYYMMDD')`, `to_char(${value}, 'HH24:MI:SS')`, fraction);
    },
    bytes: ascii,
    sample: [
      `convert(${base === 'datetimeoffset' ? base : 'datetime'}, '20240309 14:05:07.020')`,
      join('', '20240309', '14:05:07', hasMicroseconds ? '20000' : '20'),
    ],
  };
}

/** A `datetimeoffset` with the minutes of its offset, which its usual form leaves out. */
export function offsetForm(moment: CanonicalForm): CanonicalForm {
  return {
    kind: 'offset',
    tsql: (value) => `${moment.tsql(value)} + ':' + convert(varchar(4), datepart(tzoffset, ${value}))`,
    postgres: (column) =>
      `${moment.postgres(column)} || ':' || (date_part('epoch', tsql.utc_offset(${column})) / 60)::int`,
    bytes: ascii,
    sample: [`switchoffset(${moment.sample[0]}, '-02:30')`, `${moment.sample[1]}:-150`],
  };
}
