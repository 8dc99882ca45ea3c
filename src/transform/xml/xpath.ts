import * as b from '../../emit/builders';
import type * as pg from '../../emit/tree';
import type * as ast from '../../parse/tree';

/** The text of an XPath, with the SQL that gives those parts of it which are known only at run time. */
export type Path = readonly (string | pg.Expression)[];

/** The element around a value, which stands for its document node. */
export const WRAPPER = '_doc';

export function path(texts: TemplateStringsArray, ...parts: readonly (string | Path)[]): Path {
  return texts.flatMap((text, index) => [
    text,
    ...(typeof parts[index] === 'string' ? [parts[index]] : (parts[index] ?? [])),
  ]);
}

/** Joins the neighbours that are constant. */
export function merged(pieces: Path): pg.Expression[] {
  const parts: pg.Expression[] = [];
  for (const piece of pieces) {
    const [last, next] = [parts.at(-1), typeof piece === 'string' ? b.string(piece) : piece];
    if (next.kind === 'string' && last?.kind === 'string') parts[parts.length - 1] = b.string(last.value + next.value);
    else if (next.kind !== 'string' || next.value !== '') parts.push(next);
  }
  return parts;
}

export function pathSql(pieces: Path): pg.Expression {
  const [first = b.string(''), ...rest] = merged(pieces);
  return rest.reduce((left, right) => b.binary(left, '||', right), first);
}

/** XPath 1.0 has no way to escape a quote. */
export function quoted(text: string): string {
  if (!text.includes('"')) return `"${text}"`;
  return text.includes("'") ? `concat("${text.replaceAll('"', `", '"', "`)}")` : `'${text}'`;
}

/** The prefixes of one or more XPaths. These have no default namespace, so that gets a prefix too. */
export class Prefixes {
  private readonly byUri = new Map<string, string>();

  of({ prefix, uri }: ast.XmlNamespace): string {
    if (prefix === 'xml') return prefix;
    let chosen = this.byUri.get(uri);
    if (chosen !== undefined) return chosen;
    const [taken, wanted] = [new Set(this.byUri.values()), prefix.slice(0, 50) || 'ns'];
    chosen = wanted;
    for (let number = 2; taken.has(chosen); number++) chosen = `${wanted}${number}`;
    this.byUri.set(uri, chosen);
    return chosen;
  }

  get list(): pg.XmlTable['namespaces'] {
    return [...this.byUri].map(([uri, prefix]) => ({ prefix, uri: b.string(uri) }));
  }

  /** As `xpath()` takes them. */
  get array(): pg.Expression | undefined {
    const pairs = [...this.byUri].map(([uri, prefix]): pg.Expression => ({
      kind: 'array',
      elements: b.strings(prefix, uri),
    }));
    return pairs.length > 0 ? { kind: 'array', elements: pairs } : undefined;
  }
}
