import { z } from 'zod';
import { CATALOGUE } from '../diagnostics';
import { DIALECT_NAMES } from '../dialect';
import { BYTE_ORDERS, HEEDED } from '../options';

const name = z.string().min(1);
const errors = z.enum(['abort', 'continue']);

const acceptance = z.strictObject({
  code: name.refine((code) => Object.hasOwn(CATALOGUE, code), 'No diagnostic has this code'),
  object: name.optional(),
  reason: z.string().optional(),
});

export const CONFIG_SCHEMA = z.strictObject({
  version: z.literal(1, 'This release of tsql2pg reads "version": 1'),
  name: name.optional(),
  inputs: z.array(z.union([name, z.strictObject({ path: name, database: name.optional() })])).optional(),
  output: name.optional(),
  overrides: name.optional(),
  failOn: z.enum(['review', 'manual', 'never']).optional(),
  dialect: z.enum(DIALECT_NAMES).optional(),
  sourceVersion: z.number().positive().optional(),
  encoding: name.optional(),
  variables: z.record(name, z.string()).optional(),
  errors: errors.optional(),
  ignoreCase: z.boolean().optional(),
  nullsByDefault: z.boolean().optional(),
  readCommittedSnapshot: z.boolean().optional(),
  timeZone: name.optional(),
  byteOrder: z.enum(BYTE_ORDERS).optional(),
  characterSet: name.optional(),
  // The names and answers are checked with the options, where the dialect is known.
  serverRules: z.record(name, name).optional(),
  heed: z.array(z.enum(HEEDED)).optional(),
  schemas: z.record(name, name).optional(),
  realSchemas: z.union([z.boolean(), z.record(name, name)]).optional(),
  types: z.record(name, name).optional(),
  routines: z
    .record(
      name,
      z.strictObject({ errors: errors.optional(), realCommits: z.boolean().optional(), locks: z.boolean().optional() }),
    )
    .optional(),
  exclude: z.array(name).optional(),
  accept: z.array(acceptance).optional(),
});

export type ConfigFile = z.infer<typeof CONFIG_SCHEMA>;
