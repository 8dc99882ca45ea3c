/** A place that an error's text names: a line of a routine's body, a routine in SQL, or a line of a file. */
export type Frame =
  | { readonly kind: 'routine'; readonly schema?: string; readonly name: string; readonly line?: number }
  | { readonly kind: 'file'; readonly path: string; readonly line: number };

const NAME = String.raw`"(?:[^"\n]|"")+"|[\w$]+`;
const QUALIFIED = String.raw`(?:(?<schema>${NAME})\.)?(?<name>${NAME})`;

/** The words around a name depend on the server's language, so few are asked for. */
const FORMS = [
  // PL/pgSQL function shop.place_order(integer,text) line 12 at SQL statement
  new RegExp(String.raw`PL/pgSQL[^(\n]*?${QUALIFIED}\([^)\n]*\)[^\d\n]{1,12}(?<line>\d+)`, 'g'),
  /SQL function "(?<name>[^\n]+?)" (?:statement \d|during)/g,
  // psql:out/batches/seed.sql:7: ERROR
  /(?:^|psql:|\s)(?<path>[^\s:]+\.sql):(?<line>\d+)/g,
];

const SHORT_FORM = new RegExp(String.raw`^${QUALIFIED}(?:\(.*\))?(?::|\s+line\s+|\s+)(?<line>\d+)$`);

/** The places in the text of an error, the innermost first, or the one in `name:line`. */
export function framesIn(text: string): Frame[] {
  // A driver's error is often logged as JSON.
  const plain =
    text.includes('\\n') || text.includes('\\"') ? text.replaceAll('\\n', '\n').replaceAll('\\"', '"') : text;
  const found = FORMS.flatMap((form) => [...plain.matchAll(form)]).sort((a, b) => a.index - b.index);
  const matches = found.length > 0 ? found : [SHORT_FORM.exec(plain.trim())];
  return matches.flatMap((match): Frame[] => {
    const { schema, name, line, path } = match?.groups ?? {};
    if (path !== undefined) return [{ kind: 'file', path: path.replaceAll('\\', '/'), line: Number(line) }];
    if (name === undefined) return [];
    if (line === undefined) return [{ kind: 'routine', name }];
    return [{ kind: 'routine', schema: schema && unquoted(schema), name: unquoted(name), line: Number(line) }];
  });
}

function unquoted(name: string): string {
  return name.startsWith('"') ? name.slice(1, -1).replaceAll('""', '"') : name.toLowerCase();
}
