import { existsSync, readFileSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Input, Options, ReportOptions } from '../api/options';
import { StartError, messageOf } from '../errors';
import { isAnchored } from '../input/exclusions';
import type { ConfigFile } from './schema';

export const CONFIG_NAME = 'tsql2pg.config.json';

export type FailOn = 'review' | 'manual' | 'never';

/** A config file's content, with its paths made relative to the working directory. */
export interface Config extends Options, ReportOptions {
  readonly inputs: readonly Input[];
  readonly output?: string;
  readonly failOn?: FailOn;
}

/** Reads the named file, or else `tsql2pg.config.json` in the working directory if it is there. */
export async function readConfig(path?: string): Promise<Config> {
  if (path === undefined) return existsSync(CONFIG_NAME) ? readConfig(CONFIG_NAME) : { inputs: [] };
  const beside = (other: string): string => (isAbsolute(other) ? other : join(dirname(path), other));
  const { inputs = [], output, overrides, exclude, ...rest } = await readConfigFile(path);
  return {
    ...rest,
    inputs: inputs.map((input) =>
      typeof input === 'string' ? { path: beside(input) } : { ...input, path: beside(input.path) },
    ),
    output: output && beside(output),
    overrides: overrides && beside(overrides),
    // `join` would make `./old` into `old`, which names an object.
    exclude: exclude?.map((each) => (isAnchored(each) && !isAbsolute(each) ? `${dirname(path)}/${each}` : each)),
  };
}

/** A config file as it is written, in the order of its keys, once it has been checked. */
export async function readConfigFile(path: string): Promise<ConfigFile> {
  const { CONFIG_SCHEMA } = await import('./schema');
  const written = readJson(path);
  const parsed = CONFIG_SCHEMA.safeParse(written);
  if (parsed.success) return { ...(written as ConfigFile), ...parsed.data };
  const problems = parsed.error.issues.map((issue) => `${issue.path.join('.') || 'the file'}: ${issue.message}`);
  throw new StartError(`${path}: ${problems.join('; ')}`);
}

function readJson(path: string): unknown {
  try {
    return JSON.parse(new TextDecoder().decode(readFileSync(path)));
  } catch (error) {
    throw new StartError(`Cannot read ${path}: ${messageOf(error)}`);
  }
}
