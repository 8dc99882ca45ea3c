import type { Span } from '../source';
import type { Name } from './tree';

/** Where the printed lines came from. Lines count from 1. */
export interface LineMap {
  /** The number of the first line, in a file that has others before it. */
  readonly start: number;
  /** In order. Each holds from its line up to the next. Code that stands for no one statement has no origin. */
  readonly runs: { readonly line: number; readonly origin: Span | undefined }[];
  /** For PL/pgSQL, `line` is that of the body's opening quote, which PostgreSQL's errors call line 1. */
  readonly routines: { readonly name: Name; readonly line: number }[];
}

/** The printer's output. Given a map, it notes there the origin of what is added. */
export class Lines {
  origin: Span | undefined;
  /** The number of the last line, kept only for a map. */
  private count: number;
  /** One of these can hold several lines. */
  private readonly parts: string[] = [];

  constructor(readonly map?: LineMap) {
    this.count = (map?.start ?? 1) - 1;
  }

  /** For text that `embed` will put in these lines. */
  nested(): Lines {
    const lines = new Lines(this.map && { start: 1, runs: [], routines: [] });
    lines.origin = this.origin;
    return lines;
  }

  get length(): number {
    return this.parts.length;
  }

  push(text: string): void {
    this.parts.push(text);
    if (!this.map) return;
    this.mark(this.count + 1, this.origin);
    this.count++;
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) this.count++;
  }

  /** Adds to the last line. */
  extend(text: string): void {
    this.parts.push(`${this.parts.pop() ?? ''}${text}`);
  }

  /** Adds `text`, which ends with the text of `inner` and then `linesAfter` more lines. */
  embed(text: string, inner: Lines, linesAfter = 0, routine?: Name): void {
    this.push(text);
    if (!this.map || !inner.map) return;
    const before = this.count - linesAfter - inner.count;
    for (const { line, origin } of inner.map.runs) this.mark(before + line, origin);
    for (const { name, line } of inner.map.routines) this.map.routines.push({ name, line: before + line });
    if (routine) this.map.routines.push({ name: routine, line: before });
    if (linesAfter > 0) this.mark(this.count - linesAfter + 1, this.origin);
  }

  /** Notes a routine whose errors name no line, and which starts at the next one. */
  expect(name: Name): void {
    this.map?.routines.push({ name, line: this.count + 1 });
  }

  text(): string {
    return this.parts.join('\n');
  }

  private mark(line: number, origin: Span | undefined): void {
    const runs = this.map?.runs ?? [];
    if (runs.at(-1)?.line === line) runs.pop();
    const last = runs.at(-1);
    if (!last || last.origin?.start !== origin?.start || last.origin?.end !== origin?.end) runs.push({ line, origin });
  }
}
