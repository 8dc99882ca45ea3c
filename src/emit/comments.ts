import { quoteString } from './quoting';

/** Every comment becomes line comments, which no text can close early. */
export function printComment(text: string, indent: string): string[] {
  const lines = text.split(/\r\n|[\n\r\u2028\u2029]/).map((line) => line.replaceAll('\0', ' ').trimEnd());
  return lines.map((line) => `${indent}--${line === '' || line.startsWith('--') ? '' : ' '}${line}`);
}

/** Encloses a routine's body in dollar quotes that the body does not hold. */
export function dollarQuote(body: string, hint = ''): string {
  let tag = `$${hint}$`;
  for (let attempt = 1; body.includes(tag); attempt++) tag = `$${hint || 'body'}${attempt}$`;
  return `${tag}\n${body}\n${tag}`;
}

/** A literal that holds code, whose own quotes are then not doubled. */
export function quoteReadably(code: string): string {
  return /['\n]/.test(code) && !`${code}$`.includes('$q$') ? `$q$${code}$q$` : quoteString(code);
}
