import type { Column } from '../analyze/symbols';
import type { Dialect } from '../dialect';
import { familyOf, isTimeOfDay, type SqlType, type Typed } from '../dialect/types';
import { type DateFormat, needsDateFormat, readMoment, roundedMoment } from './dates';
import type { Observation, ValueWarnings } from './warnings';

/** Turns a field that is not empty into the text that COPY reads. */
export type FieldConverter = (field: string) => string;

export interface ValueFormat {
  readonly dialect: Dialect;
  readonly dateFormat?: DateFormat;
  /** What a zero byte in text becomes. Without this, it is an error. */
  readonly zeroByte?: string;
}

type Observe = (observation: Observation) => void;

/** A value that is not of its column's type. */
export class BadValue extends Error {
  constructor(field: string, problem: string) {
    super(`${JSON.stringify(field.length > 60 ? `${field.slice(0, 60)}…` : field)} ${problem}`);
  }
}

const INTEGER = /^ *[-+]?\d+ *$/;
const DECIMAL = /^ *[-+]?(?:\d+(?:\.\d*)?|\.\d+) *$/;
const FLOAT = /^ *[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:e[-+]?\d+)? *$/i;
const WRITTEN_MONEY = /^ *(?:[-+]?\$?|\$[-+])(?:\d{1,3}(?:,\d{3})+|\d*)(?:\.\d*)? *$/;
const HEX = /^(?:0x)?([\da-f]*) *$/i;
/** Sybase's own spelling, which PostgreSQL reads once the last colon is a point. This saves a third of a load's time. */
const USUAL_DATETIME =
  /^(?:Jan|Feb|Mar|Apr|May|Jun|Jul|Aug|Sep|Oct|Nov|Dec) [ \d]\d \d{4} [ \d]\d:\d\d:[0-5]\d:\d{3}[AP]M$/;
const MONEY_SCALE = 4;
/** Microsoft's bcp writes an empty value as a zero byte, since an empty field is NULL. */
const EMPTY_VALUE = '\0';

export function converterOf(column: Column, format: ValueFormat, warnings?: ValueWarnings): FieldConverter {
  const { type } = column;
  const { bcpRoundsMoney, bcpTextLimit } = format.dialect.tools;
  const observe: Observe = (observation) => warnings?.add(observation, column.name);
  const convert = valueConverter(column, format, observe);
  if (familyOf(type) === 'money' && bcpRoundsMoney) {
    return (field) => {
      const point = field.indexOf('.');
      observe(point !== -1 && field.trimEnd().length > point + 3 ? 'full-money' : 'short-money');
      return convert(field);
    };
  }
  if (bcpTextLimit === undefined || (type.base !== 'text' && type.base !== 'image')) return convert;
  return (field) => {
    // The server's character set may have one byte for each character, or be UTF-8.
    const sizes = type.base === 'image' ? [field.length / 2] : [field.length, Buffer.byteLength(field)];
    if (sizes.includes(bcpTextLimit)) observe('text-at-limit');
    return convert(field);
  };
}

function valueConverter({ type, nullable }: Typed, format: ValueFormat, observe: Observe): FieldConverter {
  switch (familyOf(type)) {
    case 'integer':
      return type.base === 'bit' ? matching(/^ *[01] *$/, 'is not 0 or 1') : matching(INTEGER, 'is not a whole number');
    case 'numeric':
      return (field) => decimal(field, type.scale ?? 0);
    case 'money':
      return (field) => decimal(DECIMAL.test(field) ? field : plainMoney(field), MONEY_SCALE);
    case 'float':
      return matching(FLOAT, 'is not a number');
    case 'binary':
      return (field) => binary(field, type.base === 'binary' && !nullable ? type.length : 0);
    case 'date':
      return momentConverter(type, format.dateFormat, observe);
    default:
      return textConverter({ type, nullable }, format, observe);
  }
}

function matching(pattern: RegExp, problem: string): FieldConverter {
  return (field) => {
    if (!pattern.test(field)) throw new BadValue(field, problem);
    return field;
  };
}

/** PostgreSQL would round a value with too many decimals, and say nothing. */
function decimal(field: string, scale: number): string {
  if (!DECIMAL.test(field)) throw new BadValue(field, 'is not a number');
  const point = field.indexOf('.');
  if (point !== -1 && field.length - point - 1 > scale && /[1-9]/.test(field.slice(point + 1 + scale))) {
    throw new BadValue(field, `has more decimals than the column's ${scale}`);
  }
  return field;
}

function plainMoney(field: string): string {
  if (!WRITTEN_MONEY.test(field)) throw new BadValue(field, 'is not an amount of money');
  return field.replace(/[$,]/g, '');
}

function binary(field: string, bytes = 0): string {
  const digits = field === EMPTY_VALUE ? '' : HEX.exec(field)?.[1];
  if (digits === undefined) throw new BadValue(field, 'is not hexadecimal');
  return `\\\\x${(digits.length % 2 === 1 ? `0${digits}` : digits).padEnd(2 * bytes, '0')}`;
}

function momentConverter(type: SqlType, format: DateFormat | undefined, observe: Observe): FieldConverter {
  const digits = fractionDigits(type);
  const keepsMilliseconds = digits >= 3 && type.base !== 'date' && type.base !== 'datetimeoffset' && !isTimeOfDay(type);
  return (field) => {
    if (keepsMilliseconds && USUAL_DATETIME.test(field)) return `${field.slice(0, 20)}.${field.slice(21)}`;
    const moment = readMoment(field, format);
    // PostgreSQL would drop the offset of a value for a column that has no zone.
    if (!moment || (moment.offset !== undefined && type.base !== 'datetimeoffset')) {
      const isAmbiguous = !format && needsDateFormat(field);
      throw new BadValue(
        field,
        isAmbiguous ? 'can be read in several orders. Pass --date-format' : 'is not a date or time',
      );
    }
    const { date = '1900-01-01', time = '00:00', offset = '' } = moment;
    if (type.base === 'date') return date;
    if (/\.\d{6}0*[1-9]/.test(time)) observe('seventh-digit');
    // PostgreSQL rounds the digits that it cannot keep, which would make 23:59:59.9999999 the next day. Converted
    // literals drop the seventh digit too. A column with fewer digits rounds as the source does, where there is a next day.
    const isLast = time.startsWith('23:59:59') && (date === '9999-12-31' || isTimeOfDay(type));
    const kept = time.slice(0, 'hh:mm:ss.'.length + (isLast ? digits : 6)).replace(/\.$/, '');
    if (type.base === 'datetimeoffset') return roundedMoment(date, kept, digits) + (offset || '+00:00');
    return isTimeOfDay(type) ? kept : `${date} ${kept}`;
  };
}

/** The decimals of a second that the column keeps in PostgreSQL. */
function fractionDigits({ base, scale = 6 }: SqlType): number {
  if (base === 'smalldatetime') return 0;
  return base === 'datetime' || base === 'time' ? 3 : Math.min(scale, 6);
}

function textConverter(
  { type, nullable }: Typed,
  { dialect, zeroByte }: ValueFormat,
  observe: Observe,
): FieldConverter {
  // bcp pads a nullable char, which the server does not.
  const isTrimmed = dialect.trimsStoredValues && (type.base === 'varchar' || (type.base === 'char' && nullable));
  const withoutZeroBytes = (field: string): string => {
    if (field === EMPTY_VALUE && (zeroByte === undefined || !dialect.emptyStringIsBlank)) return '';
    if (zeroByte === undefined) {
      throw new BadValue(field, 'holds a zero byte, which PostgreSQL cannot store in text. Pass --replace-zero-bytes');
    }
    observe('zero-byte');
    return field.split('\0').join(zeroByte) || (dialect.emptyStringIsBlank ? ' ' : '');
  };
  return (field) => {
    if (!SPECIAL.test(field)) return isTrimmed ? trimmed(field) : field;
    const text = field.includes('\0') ? withoutZeroBytes(field) : field;
    return escapeForCopy(isTrimmed ? trimmed(text) : text);
  };
}

/** Sybase drops the blanks at the end of a `varchar`, but keeps one if there is nothing else. */
function trimmed(field: string): string {
  let end = field.length;
  while (end > 1 && field.charCodeAt(end - 1) === 0x20) end--;
  return field.slice(0, end);
}

const ESCAPES: Readonly<Record<string, string>> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r' };
const SPECIAL = /[\\\t\n\r\0]/;

export function escapeForCopy(value: string): string {
  return value.replace(/[\\\t\n\r]/g, (character) => ESCAPES[character] ?? character);
}
