import { inflateSync } from 'node:zlib';

/** The text on each page of a PDF that Chromium wrote, without its blanks. */
export function pagesOf(pdf: Buffer): string[] {
  const found = pdf.toString('latin1').matchAll(/^(\d+) 0 obj\n([^]*?)(?: stream\n([^]*?)\nendstream)?\nendobj/gm);
  const objects = new Map([...found].map(([, id, head, stream]) => [id, { head, stream }]));
  const streamOf = (head: string, key: string) =>
    inflateSync(Buffer.from(objects.get(new RegExp(`/${key} (\\d+)`).exec(head)![1])!.stream, 'latin1')).toString(
      'latin1',
    );

  const fonts = new Map<string, Map<number, string>>();
  for (const [id, { head }] of objects) {
    if (!head.includes('/ToUnicode')) continue;
    const glyphs = new Map<number, string>();
    for (const [, ...codes] of streamOf(head, 'ToUnicode').matchAll(/^<(\w+)> (?:<(\w+)> )?<(\w{4})>$/gm)) {
      const [first, last, character] = [codes[0], codes[1] ?? codes[0], codes[2]].map((code) => parseInt(code, 16));
      for (let glyph = first; glyph <= last; glyph++) glyphs.set(glyph, String.fromCharCode(character + glyph - first));
    }
    fonts.set(id, glyphs);
  }

  const pages = [...objects.values()].filter(({ head }) => /\/Type \/Page\b/.test(head));
  return pages.map(({ head }) => {
    let [text, font] = ['', ''];
    for (const [, name, codes] of streamOf(head, 'Contents').matchAll(/\/F(\d+) [\d.]+ Tf|<(\w+)> Tj/g)) {
      font = name ?? font;
      for (const code of codes?.match(/.{4}|.{2}/g) ?? []) text += fonts.get(font)?.get(parseInt(code, 16)) ?? '';
    }
    return text.replace(/\s/g, '');
  });
}
