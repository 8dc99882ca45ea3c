const KEYWORDS = new Set(
  `all alter and as begin between break by call case check close commit compute constraint continue create cursor deallocate
  declare default definer delete distinct drop else elsif end exception exec execute exists exit fetch for foreign from
  function get goto grant group having if in index inout insert into is join key language left like loop not null on open
  or order output perform primary print proc procedure raise raiserror references replace return returns revoke rollback
  save security select set table then to tran transaction trigger union unique update using values view when where while
  with`.split(/\s+/),
);

/** Enough of both languages to colour them. Nothing depends on it being exact. */
const TOKEN = /(--[^\n]*|\/\*[^]*?(?:\*\/|$))|('[^']*'?|"[^"\n]*")|([\w@#$]+)/g;

export type Token = readonly [text: string, style?: string];

/** A text's lines, in coloured pieces. */
export function tokenize(text: string): Token[][] {
  const lines: Token[][] = [[]];
  const add = (part: string, style?: string): void => {
    for (const [index, piece] of part.split('\n').entries()) {
      if (index > 0) lines.push([]);
      if (piece !== '') lines.at(-1)?.push([piece, style]);
    }
  };
  let end = 0;
  for (const match of text.matchAll(TOKEN)) {
    const [whole, comment, string] = match;
    const style = comment ? 'comment' : string ? 'string' : KEYWORDS.has(whole.toLowerCase()) ? 'keyword' : undefined;
    if (!style) continue;
    add(text.slice(end, match.index));
    add(whole, style);
    end = match.index + whole.length;
  }
  add(text.slice(end));
  return lines;
}
