import { resolveType } from '../../../analyze/expressions/data-types';
import { silently, unlessInvalid } from '../../../analyze/routines/signatures';
import type { Variables } from '../../../flow/strings/evaluate';
import { hasMarks } from '../../../flow/strings/marks';
import { type Samples, samplesOf } from '../../../flow/strings/samples';
import type * as ast from '../../../parse/tree';
import type { Site } from '../site';

/** Strings that these parts can make here, if loops go round up to `rounds` times. */
export function samplesAt(parts: readonly ast.Expression[], site: Site, rounds: number): Samples {
  const isLocal = (name: string): boolean => {
    const found = site.variable(name);
    return found !== undefined && site.isLocal(found);
  };
  const { dialect, ignoreCase } = site.env.options;
  const variables: Variables = {
    find: (name) => site.variable(name),
    isLocal,
    typeOf: (type) => unlessInvalid(() => resolveType(type, silently(site.env), 'convert')),
    ignoreCase,
  };
  return samplesOf({ parts, point: site.point, cfg: site.facts.cfg, variables, dialect }, rounds);
}

/** All that a string can be here, if the code shows that. */
export function knownTexts(text: ast.Expression, site: Site): readonly string[] | undefined {
  const { texts, shows, grows } = samplesAt([text], site, 1);
  return shows === 'all' && !grows && !texts.some(hasMarks) ? texts : undefined;
}
