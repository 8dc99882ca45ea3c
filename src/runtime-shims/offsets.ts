const ZONED = /^(\d+)-(\d\d)-(\d\d)[ T](\d\d):(\d\d):(\d\d)(\.\d+)?([-+])(\d\d)(?::(\d\d))?(?::(\d\d))?( BC)?$/;

/**
 * A `datetimeoffset` that is kept as `timestamptz` is in UTC, but PostgreSQL prints it in the session's TimeZone, which we
 * keep for `getdate()`. This gives the text of a UTC session.
 */
function inUtc(text: string): string {
  const match = ZONED.exec(text);
  if (!match) return text;
  const field = (at: number): number => Number(match[at] ?? 0);
  const offset = (match[8] === '-' ? -1 : 1) * (field(9) * 3600 + field(10) * 60 + field(11));
  const moment = new Date(0);
  moment.setUTCFullYear(match[12] ? 1 - field(1) : field(1), field(2) - 1, field(3));
  moment.setUTCHours(field(4), field(5), field(6) - offset);
  return `${moment.toISOString().replace('T', ' ').replace('.000Z', '')}${match[7] ?? ''}+00:00`;
}

const WRITTEN = /^(\d{4}-\d\d-\d\d)(?:[ T](\d\d:\d\d)(:\d\d)?(\.\d+)? ?(?:Z|([-+]\d\d)(?::?(\d\d))?)?)?$/;

/** A `datetimeoffset` as `2020-01-31 23:30:00.5-05:00`, however a client spelled the text that it stored. */
export function offsetText(text: string, keepsOffset: boolean): string {
  if (!keepsOffset) return inUtc(text);
  const [, date, time = '00:00', seconds = ':00', fraction = '', hours = '+00', minutes = '00'] =
    WRITTEN.exec(text) ?? [];
  return date ? `${date} ${time}${seconds}${fraction.replace(/\.?0+$/, '')}${hours}:${minutes}` : text;
}

/** As in PostgreSQL's own text, an offset of whole hours has no minutes. */
export const shortOffsetText = (text: string, keepsOffset: boolean): string =>
  offsetText(text, keepsOffset).replace(/:00$/, '');
