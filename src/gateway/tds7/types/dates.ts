import type { ByteReader } from '../../wire/byte-reader';
import type { ByteWriter } from '../../wire/byte-writer';
import { dateText, FIRST_DAY, type Moment, momentOf, timeText } from '../../wire/dates';
import { TypeCode } from './codes';

/** The types that came with TDS 7.3. Each is some of: a time of day, a date, and an offset in minutes, in that order. */
export type DateCode = (typeof TypeCode)['date' | 'time' | 'datetime2' | 'datetimeoffset'];

export const MAX_SCALE = 7;
const DAY = 86_400e9;
const MINUTE = 60e9;

const clockBytes = (scale: number): number => (scale <= 2 ? 3 : scale <= 4 ? 4 : 5);
const unitOf = (scale: number): number => 10 ** (9 - scale);

function shifted({ days, nanoseconds }: Moment, minutes: number): Moment {
  const total = nanoseconds + minutes * MINUTE;
  const carry = Math.floor(total / DAY);
  return { days: days + carry, nanoseconds: total - carry * DAY };
}

/** A `datetimeoffset` travels as UTC. */
export function writeDate(out: ByteWriter, text: string, code: DateCode, scale: number): void {
  const { offset, ...local } = momentOf(text);
  const { days, nanoseconds } = shifted(local, code === TypeCode.datetimeoffset ? -offset : 0);
  if (code !== TypeCode.date) out.uint(Math.floor(nanoseconds / unitOf(scale)), clockBytes(scale));
  if (code !== TypeCode.time) out.uint(days - FIRST_DAY, 3);
  if (code === TypeCode.datetimeoffset) out.int16(offset);
}

export function readDate(reader: ByteReader, code: DateCode, scale: number): string {
  const nanoseconds = code === TypeCode.date ? 0 : reader.uint(clockBytes(scale)) * unitOf(scale);
  const days = code === TypeCode.time ? 0 : reader.uint(3) + FIRST_DAY;
  const offset = code === TypeCode.datetimeoffset ? reader.int16() : 0;
  return spelled(shifted({ days, nanoseconds }, offset), offset, code, timeText, '');
}

/** The text that a client before TDS 7.3 gets instead. */
export function dateAsText(text: string, code: DateCode, scale: number): string {
  const clock = (nanoseconds: number): string => {
    const [seconds = '', fraction = ''] = timeText(nanoseconds).split('.');
    return scale === 0 ? seconds : `${seconds}.${fraction.padEnd(scale, '0').slice(0, scale)}`;
  };
  const moment = momentOf(text);
  return spelled(moment, moment.offset, code, clock, ' ');
}

function spelled(
  { days, nanoseconds }: Moment,
  offset: number,
  code: DateCode,
  clock: (nanoseconds: number) => string,
  beforeOffset: string,
): string {
  if (code === TypeCode.date) return dateText(days);
  if (code === TypeCode.time) return clock(nanoseconds);
  const moment = `${dateText(days)} ${clock(nanoseconds)}`;
  if (code === TypeCode.datetime2) return moment;
  return `${moment}${beforeOffset}${offset < 0 ? '-' : '+'}${timeText(Math.abs(offset) * MINUTE).slice(0, 5)}`;
}
