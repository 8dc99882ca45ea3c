import { Char, isAsciiLetter, isDigit, skipWhile } from '../parse/characters';
import { QuoteTracker } from '../parse/quoting';
import type { Report } from './model';

/** What replaces variables in a script before the server sees it. With `none`, only those that the user gives. */
export type Expander = 'shell' | 'sqsh' | 'sqlcmd' | 'none';

export class Variables {
  private readonly assigned = new Map<string, string>();
  private readonly given: ReadonlyMap<string, string>;

  constructor(given: Readonly<Record<string, string>>) {
    this.given = new Map(Object.entries(given));
  }

  get isEmpty(): boolean {
    return this.given.size + this.assigned.size === 0;
  }

  /** A script's own assignment. What the user gives wins over it. */
  set(name: string, value: string | undefined): void {
    // sqlcmd's names ignore case, and the last to be set wins.
    this.assigned.delete(name);
    if (value !== undefined) this.assigned.set(name, value);
  }

  get(name: string, ignoreCase: boolean): string | undefined {
    if (!ignoreCase) return this.given.get(name) ?? this.assigned.get(name);
    const matches = ([key]: [string, string]): boolean => key.toLowerCase() === name.toLowerCase();
    return ([...this.given].find(matches) ?? [...this.assigned].findLast(matches))?.[1];
  }
}

interface Reference {
  readonly name: string;
  readonly form: '$x' | '${x}' | '$(x)';
  /** The `main` of `${DB:-main}`. */
  readonly fallback?: string;
  readonly end: number;
}

/** A value could hold a variable that holds it twice, and so on; no real one comes near this. */
const MAX_VALUE_LENGTH = 65536;

/** Replaces the variables in one line. One with no value is left as `${name}`, which the parser knows. */
export function expandLine(line: string, variables: Variables, expander: Expander): string {
  if (!line.includes('$') && !(expander === 'shell' && line.includes('\\'))) return line;
  let result = '';
  let copied = 0;
  for (let at = 0; at < line.length; at++) {
    if (line[at] === '\\' && isEscaped(line[at + 1], expander)) {
      result += line.slice(copied, at);
      copied = ++at;
      continue;
    }
    const reference = line[at] === '$' ? referenceAt(line, at, expander) : undefined;
    if (reference === undefined) continue;
    const value = variables.get(reference.name, reference.form === '$(x)') ?? reference.fallback;
    const unknown =
      reference.form === '$x' && isShellLike(expander) ? `\${${reference.name}}` : line.slice(at, reference.end);
    result += line.slice(copied, at) + (value !== undefined && value.length <= MAX_VALUE_LENGTH ? value : unknown);
    copied = reference.end;
    at = copied - 1;
  }
  return result + line.slice(copied);
}

function isShellLike(expander: Expander): boolean {
  return expander === 'shell' || expander === 'sqsh';
}

function isEscaped(character: string | undefined, expander: Expander): boolean {
  if (character === '$') return isShellLike(expander);
  return expander === 'shell' && (character === '\\' || character === '`');
}

function isVariablePart(code: number): boolean {
  return isAsciiLetter(code) || isDigit(code) || code === Char.underscore;
}

function referenceAt(line: string, dollar: number, expander: Expander): Reference | undefined {
  const opener = line[dollar + 1];
  const from = opener === '{' || opener === '(' ? dollar + 2 : dollar + 1;
  const to = skipWhile(line, from, line.length, isVariablePart);
  const name = line.slice(from, to);
  if (name === '') return undefined;
  if (opener === '(') return line[to] === ')' && expander !== 'shell' ? { name, form: '$(x)', end: to + 1 } : undefined;
  if (expander === 'sqlcmd') return undefined;

  if (opener === '{') {
    const closer = line.indexOf('}', to);
    if (closer === to) return { name, form: '${x}', end: to + 1 };
    const operator = [':-', ':=', '-', '='].find((candidate) => line.startsWith(candidate, to));
    if (closer === -1 || operator === undefined || expander !== 'shell') return undefined;
    return { name, form: '${x}', fallback: line.slice(to + operator.length, closer), end: closer + 1 };
  }
  // Only to a shell is `$5` an argument; to all else it is money.
  if (!isDigit(name.charCodeAt(0))) return { name, form: '$x', end: to };
  return expander === 'shell' ? { name: name.charAt(0), form: '$x', end: from + 1 } : undefined;
}

const UNEXPANDED: Readonly<Record<Expander, readonly string[]>> = {
  shell: ['${', '$(', '`'],
  sqsh: ['${', '`'],
  sqlcmd: ['$('],
  none: [],
};

/** The parser refuses what is left unexpanded in code, but cannot tell it from text in a string. */
export function reportUnexpanded(text: string, expander: Expander, report: Report): void {
  const markers = UNEXPANDED[expander].filter((marker) => text.includes(marker));
  if (markers.length === 0) return;
  const quotes = new QuoteTracker(text);
  let start = 0;
  text.split('\n').forEach((line, index) => {
    const columns = markers.map((marker) => line.indexOf(marker)).filter((column) => column !== -1);
    const column = Math.min(...columns);
    if (columns.length > 0 && quotes.surroundings(start + column) === 'literal') {
      const shown = line
        .slice(column, column + 40)
        .split(/(?<=.[})`])/, 1)
        .join('');
      report('unexpanded-text', index + 1, `${shown} has no value, and stays in the string as written`);
    }
    start += line.length + 1;
  });
}
