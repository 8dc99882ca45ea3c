import type { Decimals } from './output';
import { floatReader } from './floats';
import { type BaseType, familyOf, isTimeOfDay } from '../dialect/types';
import { type Moment, readMoment } from '../load/dates';

/** Normalizes the printed and the actual values of one column, to the precision that the client printed. */
export interface ColumnReader {
  printed(cell: string): string;
  actual(value: string | null): string;
}

const NULL = 'NULL';
const SQLCMD_LONGEST_TEXT = 256;
const DECIMAL = /^([-+]?)(\d*)\.?(\d*)$/;

export function columnReader(type: BaseType | undefined, cells: readonly string[], decimals: Decimals): ColumnReader {
  const values = cells.map((cell) => cell.trim()).filter((cell) => cell !== NULL);
  const reader = valueReader(type ?? 'unknown', values, decimals);
  return {
    printed: (cell) => (cell.trim() === NULL ? NULL : reader.printed(cell)),
    actual: (value) => (value === null ? NULL : reader.actual(value)),
  };
}

export interface ValueReader {
  printed(cell: string): string;
  actual(value: string): string;
}

function valueReader(base: BaseType, values: readonly string[], decimals: Decimals): ValueReader {
  switch (familyOf({ base })) {
    case 'string': {
      const isCut = longest(values, (value) => value.length) === SQLCMD_LONGEST_TEXT;
      return both((text) => asText(isCut ? text.slice(0, SQLCMD_LONGEST_TEXT) : text));
    }
    case 'money': {
      const places = Math.max(longest(values, decimalPlaces), decimals.money);
      return both((text) => decimal(text, places));
    }
    case 'float':
      return floatReader(base === 'real', values, decimals.float);
    case 'binary':
      // Some clients fill the column's width with zeros, which the server ignores when it compares.
      return both(
        (text) =>
          `0x${text
            .trim()
            .toLowerCase()
            .replace(/^(?:0x|\\x)|(?<=..)(?:00)+$/g, '')}`,
      );
    case 'date':
      return momentReader(base, values);
    case 'null':
    case 'unknown':
      return both((text) => text.trim());
    case 'integer':
    case 'numeric':
      return both((text) => decimal(text));
    default:
      return both((text) => text.trim().toLowerCase());
  }
}

function both(read: (text: string) => string): ValueReader {
  return { printed: read, actual: read };
}

function asText(text: string): string {
  return text.replaceAll('\r\n', '\n').trimEnd();
}

function longest(values: readonly string[], length: (value: string) => number): number {
  return values.reduce((most, value) => Math.max(most, length(value)), 0);
}

function decimalPlaces(text: string): number {
  return /\.(\d*)/.exec(text)?.[1]?.length ?? 0;
}

/** An exact number in its shortest spelling, or rounded half away from zero to `places`. */
function decimal(text: string, places?: number): string {
  if (places === undefined && /^-?[1-9]\d*$/.test(text.trim())) return text.trim();
  const [, sign, whole = '', fraction = ''] = DECIMAL.exec(text.trim().replaceAll(',', '')) ?? [];
  if (whole + fraction === '') return text.trim();
  const kept = places ?? fraction.replace(/0+$/, '').length;
  const carry = (fraction[kept] ?? '0') >= '5' ? 1n : 0n;
  const units = BigInt(whole + fraction.slice(0, kept).padEnd(kept, '0')) + carry;
  const digits = String(units).padStart(kept + 1, '0');
  const unsigned = kept === 0 ? digits : `${digits.slice(0, -kept)}.${digits.slice(-kept)}`;
  return sign === '-' && units !== 0n ? `-${unsigned}` : unsigned;
}

function momentReader(base: BaseType, values: readonly string[]): ValueReader {
  const length = longest(values, (value) => readMoment(value)?.time?.length ?? 0) || 'hh:mm'.length;
  return both((text) => {
    const moment = readMoment(text);
    if (!moment) return text.trim();
    const { date, time } = inUtc(moment);
    if (isTimeOfDay({ base })) return time.slice(0, length);
    const offset = base === 'datetimeoffset' ? (moment.offset ?? '+00:00') : '';
    return base === 'date' ? date : `${date} ${time.slice(0, length)}${offset}`;
  });
}

/** The time has six decimals. A seventh is dropped, as in a load and in converted code. */
function inUtc({ date = '1900-01-01', time = '00:00', offset = 'Z' }: Moment): { date: string; time: string } {
  const [seconds, fraction = ''] = time.split('.');
  const instant = new Date(`${date}T${seconds}${offset}`);
  const [day = date, clock = seconds] = Number.isNaN(instant.getTime()) ? [] : instant.toISOString().split(/[T.]/);
  return { date: day, time: `${clock}.${fraction.padEnd(6, '0').slice(0, 6)}` };
}
