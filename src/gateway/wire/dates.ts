import type { ByteReader } from './byte-reader';
import type { ByteWriter } from './byte-writer';
import { ProtocolError } from './protocol-error';

export interface Moment {
  /** Since 1 January 1900. */
  readonly days: number;
  /** Since midnight. */
  readonly nanoseconds: number;
}

/** The day of 1 January 0001. */
export const FIRST_DAY = -693_595;
/** The day of 31 December 9999. */
const LAST_DAY = 2_958_463;

const EPOCH = Date.UTC(1900, 0, 1);
const DAY_MILLISECONDS = 86_400_000;
const DAY_NANOSECONDS = DAY_MILLISECONDS * 1e6;
/** A `datetime` counts 300ths of a second. */
const DAY_TICKS = 86_400 * 300;
const DAY_MINUTES = 24 * 60;

const MOMENT = /^(\d{4}-\d\d-\d\d)? ?(?:(\d\d):(\d\d):(\d\d)(?:\.(\d{1,9}))?)?(?:([+-])(\d\d)(?::(\d\d))?)?$/;

/** Reads a date, a time or both, as written. `offset` is in minutes, and has not been applied. */
export function momentOf(text: string): Moment & { readonly offset: number } {
  const parts = MOMENT.exec(text);
  if (!parts) throw new RangeError('A date is outside the years 1 to 9999.');
  const [, date, hours = 0, minutes = 0, seconds = 0, fraction = '', sign, offsetHours = 0, offsetMinutes = 0] = parts;
  return {
    days: date === undefined ? 0 : (Date.parse(date) - EPOCH) / DAY_MILLISECONDS,
    nanoseconds: ((+hours * 60 + +minutes) * 60 + +seconds) * 1e9 + +fraction.padEnd(9, '0'),
    offset: (sign === '-' ? -1 : 1) * (+offsetHours * 60 + +offsetMinutes),
  };
}

export function dateText(days: number): string {
  if (days < FIRST_DAY || days > LAST_DAY) throw new ProtocolError('A date is outside the years 1 to 9999.');
  return new Date(EPOCH + days * DAY_MILLISECONDS).toISOString().slice(0, 10);
}

export function timeText(nanoseconds: number): string {
  if (nanoseconds < 0 || nanoseconds >= DAY_NANOSECONDS) throw new ProtocolError('A time is outside the day.');
  const clock = new Date(Math.floor(nanoseconds / 1e9) * 1000).toISOString().slice(11, 19);
  const fraction = String(nanoseconds % 1e9).padStart(9, '0');
  return `${clock}.${fraction}`.replace(/\.?0*$/, '');
}

export function momentText({ days, nanoseconds }: Moment): string {
  return `${dateText(days)} ${timeText(nanoseconds)}`;
}

/** The nearest 300th of a second, which can be the next midnight. */
const nearestTick = (nanoseconds: number): number => Math.round((nanoseconds * 3) / 1e7);

/** A time of day in 300ths of a second. */
export const ticksOf = (nanoseconds: number): number => nearestTick(nanoseconds) % DAY_TICKS;

/** The nanoseconds of the millisecond that a tick is shown and stored as: .000, .003 or .007. */
export const tickNanoseconds = (ticks: number): number => Math.round((ticks * 10) / 3) * 1e6;

/** `datetime`, of 8 bytes, or `smalldatetime`, of 4. */
export function writeDatetime(out: ByteWriter, text: string, size: number): void {
  const { days, nanoseconds } = momentOf(text);
  const [units, day] =
    size === 4 ? [Math.round(nanoseconds / 6e10), DAY_MINUTES] : [nearestTick(nanoseconds), DAY_TICKS];
  const carried = days + Math.floor(units / day);
  if (size === 4) out.uint16(carried).uint16(units % day);
  else out.int32(carried).uint32(units % day);
}

export function readDatetime(reader: ByteReader, size: number): string {
  return momentText(
    size === 4
      ? { days: reader.uint16(), nanoseconds: reader.uint16() * 6e10 }
      : { days: reader.int32(), nanoseconds: tickNanoseconds(reader.uint32()) },
  );
}
