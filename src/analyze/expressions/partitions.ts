import { NotConverted } from '../../diagnostics';
import type { SqlType } from '../../dialect/types';
import type { Span } from '../../source';
import type { Environment } from '../environment';
import { resolveType } from './data-types';

/** The type of a partition function's parameter, to which each value is converted. */
export function rangeType(
  name: string,
  at: Span,
  env: Environment,
  written = env.catalog.survey.rangeType(name),
): SqlType {
  if (!written) throw new NotConverted('unknown-function', at, `Partition function ${name} is not defined`);
  return resolveType(written, env, 'variable');
}
