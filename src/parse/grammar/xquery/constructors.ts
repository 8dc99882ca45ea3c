import type * as ast from '../../tree';
import { parseSequence } from './expressions';
import type { Reader } from './reader';

const MARKUP = /<!--[^]*?-->|<\?[^]*?\?>/y;

/** `<a b="{…}">…</a>`, `element a {…}`, `attribute b {…}` or `text {…}`. */
export function optionalConstructor(r: Reader): ast.XQuery | undefined {
  const text = r.token(MARKUP);
  if (text !== undefined) return { form: 'markup', text };
  if (r.accept('<')) return r.nested(parseElement);
  if (r.accept('text', '{')) return { form: 'text', value: parseEnclosed(r) };
  if (!r.sees(/(?:element|attribute)\s+[^\s{]+\s*\{/y)) return undefined;
  const form = r.name() === 'element' ? 'element' : 'attribute';
  const name = r.resolve(r.name(), form);
  r.expect('{');
  const inner = [parseEnclosed(r)];
  return form === 'element' ? { form, name, declares: [], content: inner } : { form, name, value: inner };
}

function parseEnclosed(r: Reader): ast.XQuery {
  if (r.accept('}')) return { form: 'sequence', items: [] };
  const inner = parseSequence(r);
  r.expect('}');
  return inner;
}

function parseElement(r: Reader): ast.XQueryElement {
  const written = r.name();
  const outer = r.namespaces;
  const declares: ast.XmlNamespace[] = [];
  const attributes: [name: string, value: ast.XQuery[]][] = [];
  while (!r.sees(/\/?>/y)) {
    const name = r.name();
    r.expect('=');
    if (/^xmlns(:|$)/.test(name)) declares.push({ prefix: name.slice('xmlns:'.length), uri: r.string() });
    else attributes.push([name, parseAttributeValue(r)]);
  }
  r.namespaces = [...outer, ...declares];
  const name = r.resolve(written, 'element');
  const content = attributes.map(([name, value]): ast.XQuery => ({
    form: 'attribute',
    name: r.resolve(name, 'attribute'),
    value,
  }));
  if (r.token(/\/?>/y) === '>') {
    content.push(...parseContent(r));
    if (r.name() !== written) r.refuse(`The element ${written} in the XQuery is not closed`);
    r.expect('>');
  }
  r.namespaces = outer;
  return { form: 'element', name, declares, content };
}

const literal = (text: string, r: Reader): ast.XQuery => ({
  form: 'string',
  value: r.unescaped(text.replaceAll(/([{}])\1/g, '$1')),
});

function parseAttributeValue(r: Reader): ast.XQuery[] {
  const quote = r.token(/["']/y) ?? r.expected('a string');
  const [plain, closing] = [new RegExp(`(?:[^${quote}{]|\\{\\{)+`, 'y'), new RegExp(quote, 'y')];
  const parts: ast.XQuery[] = [];
  while (!r.match(closing)) {
    const text = r.match(plain);
    if (text === undefined) r.expect('{');
    parts.push(text === undefined ? parseEnclosed(r) : literal(text.replaceAll(/[\t\n]/g, ' '), r));
  }
  return parts;
}

/** Reads through the `</`. White space that stands alone between tags and braces is only layout. */
function parseContent(r: Reader): ast.XQuery[] {
  const parts: ast.XQuery[] = [];
  while (!r.match(/<\//y)) {
    const section = r.match(/<!\[CDATA\[[^]*?\]\]>/y)?.slice('<![CDATA['.length, -']]>'.length);
    const text = section === undefined ? r.match(/(?:[^<{]|\{\{)+/y) : undefined;
    if (section !== undefined) parts.push({ form: 'string', value: section });
    else if (text !== undefined) parts.push(...(/^[ \t\n]+$/.test(text) ? [] : [literal(text, r)]));
    else if (r.match(/\{/y)) parts.push(parseEnclosed(r));
    else parts.push(optionalConstructor(r) ?? r.expected('a closing tag'));
  }
  return parts;
}
