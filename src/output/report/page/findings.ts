import type { Change, Finding } from './model';

const RANKS = { manual: 0, review: 1, note: 2, converted: 2 };

/** Orders levels and statuses, the worst first. */
export function rankOf(level: keyof typeof RANKS): number {
  return RANKS[level];
}

/** Findings that say the same thing, in different places. */
export type Folded = readonly [Finding, ...Finding[]];

export function folded(findings: readonly Finding[]): Folded[] {
  const alike = new Map<string, [Finding, ...Finding[]]>();
  for (const finding of findings) {
    const key = `${finding.level} ${finding.code} ${finding.message}`;
    const known = alike.get(key);
    if (!known) alike.set(key, [finding]);
    else if (!isSamePlace(known.at(-1), finding)) known.push(finding);
  }
  return [...alike.values()];
}

const isSamePlace = (a: Finding | undefined, b: Finding): boolean => a?.line === b.line && a.file === b.file;

export const blocks = ({ level }: { readonly level: string }): boolean => level !== 'note';

/** `line 3, 8`, and the file too where it is not `home`. */
export function placesOf(findings: Folded, home: string): string {
  const places = findings.map(({ file, line }) => (file === home ? String(line) : `${file}:${line}`));
  return `${findings[0].file !== home ? '' : places.length > 1 ? 'lines ' : 'line '}${places.join(', ')}`;
}

export function describeChange({ kind, was, gained, lost, isEdited }: Change, status: string): string {
  const parts = [
    was !== undefined && was !== status && `was ${was}`,
    isEdited && 'its source changed',
    gained.length > 0 && `now has ${gained.join(', ')}`,
    lost.length > 0 && `no longer has ${lost.join(', ')}`,
  ];
  return kind === 'new' ? 'not in the earlier report' : parts.filter(Boolean).join('; ');
}
