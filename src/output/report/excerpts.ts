import { withoutPasswords } from '../../analyze/system/passwords';
import type { Passage, ProjectObject } from '../../project/model';
import type { SourceFile } from '../../source';
import type { Excerpt } from './page/model';

/** Anything but blanks, semicolons and `go`. */
const STATEMENT_TEXT = /(?!\bgo\b|(?<=\bg)o\b)[^\s;]/i;

/** Cuts objects' own text out of their files, with passwords masked. */
export class Excerpts {
  private readonly masked = new Map<SourceFile, string>();

  of({ source, span, passages = [{ source, span }] }: ProjectObject): Excerpt[] {
    return joined(passages).flatMap((passage) => this.cut(passage));
  }

  private cut({ source, span }: Passage): Excerpt[] {
    const whole = this.masked.get(source) ?? withoutPasswords(source.text);
    this.masked.set(source, whole);
    const before = whole.slice(whole.lastIndexOf('\n', span.start) + 1, span.start);
    const text = (before.trim() === '' ? before : '') + whole.slice(span.start, span.end);
    const { file = source.path, line } = source.position(span.start);
    if (source.origins.length === 0) return [{ file, line, text }];

    // It may run into a file that this one includes.
    const excerpts: { file: string; line: number; lines: string[] }[] = [];
    let offset = span.end - text.length;
    for (const each of text.split('\n')) {
      const { file = source.path, line } = source.position(offset);
      const last = excerpts.at(-1);
      if (last?.file === file && last.line + last.lines.length === line) last.lines.push(each);
      else excerpts.push({ file, line, lines: [each] });
      offset += each.length + 1;
    }
    return excerpts.map(({ file, line, lines }) => ({ file, line, text: lines.join('\n') }));
  }
}

/** In their files' order, and as one wherever no other statement stands between them. */
function joined(passages: readonly Passage[]): Passage[] {
  const sources = [...new Set(passages.map(({ source }) => source))];
  const ranks = new Map(sources.map((source, index) => [source, index]));
  const rank = ({ source }: Passage): number => ranks.get(source) ?? 0;
  const result: Passage[] = [];
  for (const next of passages.toSorted((a, b) => rank(a) - rank(b) || a.span.start - b.span.start)) {
    const { source, span } = next;
    const last = result.at(-1);
    if (last?.source === source && !STATEMENT_TEXT.test(source.text.slice(last.span.end, span.start))) {
      result[result.length - 1] = { source, span: { start: last.span.start, end: Math.max(last.span.end, span.end) } };
    } else result.push(next);
  }
  return result;
}
