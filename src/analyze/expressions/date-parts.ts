import { NotConverted } from '../../diagnostics';
import type * as ast from '../../parse/tree';

const ABBREVIATIONS = {
  year: ['yy', 'yyyy'],
  quarter: ['qq', 'q'],
  month: ['mm', 'm'],
  week: ['wk', 'ww'],
  day: ['dd', 'd'],
  dayofyear: ['dy', 'y'],
  weekday: ['dw', 'w'],
  hour: ['hh'],
  minute: ['mi', 'n'],
  second: ['ss', 's'],
  millisecond: ['ms'],
  microsecond: ['us', 'mcs'],
  nanosecond: ['ns'],
  tzoffset: ['tz'],
  calweekofyear: ['cwk', 'iso_week', 'isowk', 'isoww'],
  calyearofweek: ['cyr'],
  caldayofweek: ['cdw'],
} as const;

export type DatePart = keyof typeof ABBREVIATIONS;

const PARTS: ReadonlyMap<string, DatePart> = new Map(
  (Object.keys(ABBREVIATIONS) as DatePart[]).flatMap((part) =>
    [part, ...ABBREVIATIONS[part]].map((spelling) => [spelling, part] as const),
  ),
);

/** The first argument of `dateadd`, `datediff`, `datename` or `datepart`. */
export function datePartOf(call: ast.Call): DatePart {
  const [first] = call.args;
  const part = first?.kind === 'string' ? PARTS.get(first.value.toLowerCase()) : undefined;
  if (!part) throw new NotConverted('invalid-argument', first ?? call, `${call.name} needs a date part, such as dd`);
  return part;
}
