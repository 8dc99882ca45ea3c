import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { CONFIG_NAME, readConfig } from '../../config';
import { StartError } from '../../errors';
import type { LocatedFrame, Location } from '../../locate';
import { print, printable } from '../terminal';

const REMARKS: Record<Location['match'], string | undefined> = {
  statement: undefined,
  override: 'This is an override, so the line is in the hand-written file.',
  added: 'The line stands for no one statement, so this is where the object starts.',
  routine: 'PostgreSQL gives no line for a function in SQL, so this is where it starts.',
  beyond: 'There is no such line. What is installed did not come from this folder.',
};

export function locateCommand(): Command {
  return new Command('locate')
    .description('give the T-SQL lines behind a PostgreSQL error')
    .argument('[error...]', 'the error’s CONTEXT, or routine:line (default: standard input)')
    .option('-o, --output <dir>', 'the output folder that was installed (default: the config file’s output)')
    .option('--config <file>', `the config file (default: ${CONFIG_NAME}, if it is there)`)
    .action(async (words: string[], flags: { output?: string; config?: string }) => {
      const folder = flags.output ?? (await readConfig(flags.config)).output;
      if (folder === undefined)
        throw new StartError(`Name the output folder with -o, or as "output" in ${CONFIG_NAME}`);
      const isPiped = words.length === 0 || words.join() === '-';
      if (isPiped && process.stdin.isTTY) console.error('Paste the error, and end with Ctrl-D.');
      const error = isPiped ? await text(process.stdin) : words.join(' ');
      const frames = await (await import('../../locate')).locate(error, folder);
      if (frames.length === 0)
        throw new StartError('That names no line of a converted routine. Give the error’s CONTEXT, or routine:line');
      await print(printable(frames.map((frame) => describeFrame(frame, folder)).join('\n')));
      if (frames.every(({ locations }) => locations.every(({ match }) => match === 'beyond'))) process.exitCode = 1;
    });
}

function describeFrame({ frame, locations }: LocatedFrame, folder: string): string {
  const name = frame.kind === 'file' ? frame.path : [frame.schema, frame.name].filter(Boolean).join('.');
  if (locations.length === 0) return `${name} is not among the objects in ${folder}.\n`;
  const doubt = locations.length > 1 ? `The error names no schema, and ${name} is one of these:\n` : '';
  return doubt + locations.map((location) => describe(location, folder)).join('');
}

function describe({ object, line, text, place, match, alternatives }: Location, folder: string): string {
  const address = new URLSearchParams({ view: 'objects', object: object.address });
  if (match === 'statement' || match === 'override') address.set('at', `pg:${object.override ?? object.path}:${line}`);
  const others = alternatives.map((each) => `${each.file}:${each.line}`).join(', ');
  const lines = [
    `${place.file}:${place.line}: ${object.kind} ${object.name}`,
    match !== 'beyond' && `${join(folder, object.path)}:${line}: ${text}`,
    REMARKS[match],
    others &&
      (match === 'added'
        ? `A routine raises the error of a raiserror or throw as it ends. It has them at ${others}.`
        : `PostgreSQL also gives this line for an error in the conditions at ${others}.`),
    `${join(folder, 'report.html')}#${address.toString().replace(/%2F|%3A/g, decodeURIComponent)}`,
  ];
  return `${lines.filter(Boolean).join('\n  ')}\n`;
}
