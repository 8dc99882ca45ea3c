/** A date, a time or both, in the spelling that PostgreSQL reads under any `DateStyle`. */
export interface Moment {
  /** `yyyy-mm-dd` */
  readonly date?: string;
  /** `hh:mm`, with `:ss` and a fraction if the text had them. */
  readonly time?: string;
  /** From UTC, as `+hh:mm`. */
  readonly offset?: string;
}

export const DATE_FORMATS = ['mdy', 'dmy', 'ymd'] as const;
export type DateFormat = (typeof DATE_FORMATS)[number];

const MONTHS = new Map(
  'january february march april may june july august september october november december'
    .split(' ')
    .flatMap((name, index) => [name, name.slice(0, 3)].map((spelling) => [spelling, pad(String(index + 1))] as const)),
);

const TIME = /(?:^|[ T])(\d\d?):(\d\d)(?::(\d\d)(?:([:.])(\d{1,9}))?)? ?([AP]M)?(?: ?([-+]\d\d)(:\d\d)?)?$/i;
const MONTH_FIRST = /^([a-z]+) +(\d\d?),? +(\d{4})$/i;
const DAY_FIRST = /^(\d\d?)[ -]([a-z]+)[ -](\d{4})$/i;
const YEAR_FIRST = /^(\d{4})(?:[-/.](\d\d?)[-/.](\d\d?)|(\d\d)(\d\d))$/;
const NUMBERS = /^(\d\d?)[-/.](\d\d?)[-/.](\d\d|\d{4})$/;

/** Reads the spellings that bcp and isql write. `01/02/2024` is read only in a given `format`. */
export function readMoment(spelled: string, format?: DateFormat): Moment | undefined {
  const text = spelled.trim();
  const clock = TIME.exec(text);
  const time = clock ? readTime(clock) : undefined;
  const rest = clock ? text.slice(0, clock.index).trimEnd() : text;
  if (clock && time === undefined) return undefined;
  if (rest === '') return clock ? { time } : undefined;
  const date = readDate(rest, format);
  return date === undefined ? undefined : { date, time, offset: clock?.[7] && clock[7] + (clock[8] ?? ':00') };
}

/** Whether `spelled` is a date whose meaning depends on the order of its parts. */
export function needsDateFormat(spelled: string): boolean {
  return !readMoment(spelled) && DATE_FORMATS.some((format) => readMoment(spelled, format));
}

/** `yyyy-mm-dd hh:mm:ss`, with up to `digits` decimals. PostgreSQL rounds other types itself, but not a text. */
export function roundedMoment(date: string, time: string, digits: number): string {
  const [clock = '', fraction = ''] = time.split('.');
  const unit = 10 ** (6 - digits);
  const microseconds = Math.round(Number(fraction.padEnd(6, '0')) / unit) * unit;
  const whole = `${date} ${clock.padEnd('hh:mm:ss'.length, ':00')}`;
  if (microseconds < 1e6) return `${whole}.${String(microseconds).padStart(6, '0')}`.replace(/\.?0*$/, '');
  const moment = new Date(`${whole.replace(' ', 'T')}Z`);
  // A day that does not exist is left for the server to refuse.
  if (!moment.toJSON()?.startsWith(date)) return whole;
  return new Date(moment.getTime() + 1000).toISOString().slice(0, whole.length).replace('T', ' ');
}

function readTime([, hours = '', minutes, seconds, mark, fraction = '', half]: RegExpExecArray): string | undefined {
  let hour = Number(hours);
  if (half !== undefined) {
    if (hour > 12) return undefined;
    hour = (hour % 12) + (half[0] === 'P' || half[0] === 'p' ? 12 : 0);
  }
  if (hour > 23 || Number(seconds) > 59) return undefined;
  const time = `${pad(String(hour))}:${minutes}`;
  if (seconds === undefined) return time;
  // After a colon the digits count milliseconds: `:20:1` is 20.001 seconds, and `:20.1` is 20.1.
  return mark ? `${time}:${seconds}.${mark === ':' ? fraction.padStart(3, '0') : fraction}` : `${time}:${seconds}`;
}

function readDate(text: string, format: DateFormat | undefined): string | undefined {
  let parts = MONTH_FIRST.exec(text);
  if (parts) return join(parts[3], MONTHS.get(parts[1]?.toLowerCase() ?? ''), parts[2]);
  if ((parts = YEAR_FIRST.exec(text))) return join(parts[1], parts[2] ?? parts[4], parts[3] ?? parts[5]);
  if ((parts = DAY_FIRST.exec(text))) return join(parts[3], MONTHS.get(parts[2]?.toLowerCase() ?? ''), parts[1]);
  parts = NUMBERS.exec(text);
  if (!parts || !format) return undefined;
  const [year = '', month, day] = ['y', 'm', 'd'].map((part) => parts[format.indexOf(part) + 1]);
  return join(year.length === 4 ? year : (Number(year) < 50 ? '20' : '19') + pad(year), month, day);
}

function join(year?: string, month?: string, day?: string): string | undefined {
  return year && month && day && day.length <= 2 ? `${year}-${pad(month)}-${pad(day)}` : undefined;
}

function pad(digits: string): string {
  return digits.length < 2 ? `0${digits}` : digits;
}
