import type { Environment } from '../../analyze/environment';
import { describeName } from '../../analyze/names';
import { isTemporary } from '../../analyze/schema/tables';
import { type Code, type Diagnostic, diagnostic } from '../../diagnostics';
import type * as ast from '../../parse/tree';
import type { Use } from '../model';
import type { Draft } from './draft';
import type { Drafts } from './drafts';
import { describeMissing, type Mention, mentionsOf } from './mentions';
import { isMissing } from './missing';

const NOT_IN_INPUT: readonly Code[] = ['missing-table', 'missing-function', 'missing-procedure', 'unknown-type'];

/** All that the objects use, for the reports. The install's order needs only a part of it. */
export class Usage {
  private readonly mentions: ReadonlyMap<Draft, readonly Mention[]>;
  private readonly temporaries = new Set<string>();

  constructor(private readonly drafts: Drafts) {
    this.mentions = new Map(drafts.all().map((draft) => [draft, mentionsOf(draft)]));
    for (const mentions of this.mentions.values()) {
      for (const { name, creates } of mentions) if (creates) this.temporaries.add(name.name.toLowerCase());
    }
  }

  /** `ordering` is what must be installed before it. A routine that calls itself is among its own uses. */
  of(draft: Draft, ordering: readonly Use[]): Use[] {
    const { key, name } = draft.identity;
    const mentioned = (this.mentions.get(draft) ?? []).flatMap((mention) => this.useOf(mention) ?? []);
    // A refused `sp_bindrule` waits for a name, and does not say of what kind.
    const isRetold = (use: Use): boolean =>
      draft.kind === 'statement' && mentioned.some((other) => use.lacks && other.lacks && other.name === use.name);
    const uses = new Map(ordering.filter((use) => !isRetold(use)).map((use) => [use.key, use]));
    for (const use of mentioned) if (use.key !== key && !uses.has(use.key)) uses.set(use.key, use);
    const callsItself =
      draft.references.some(
        ({ reference, env }) => reference.how === 'call' && this.drafts.find(reference.name, env) === draft,
      ) ||
      (draft.kind === 'procedure' && mentioned.some((use) => use.key === key));
    return [...uses.values(), ...(callsItself ? [{ key, name, kind: draft.kind }] : [])];
  }

  /** The analysis does not know an object that did not parse, but the input has it. The diagnostics should say that. */
  diagnosticsOf(draft: Draft): Diagnostic[] {
    const diagnostics = draft.findings.flat();
    if (!diagnostics.some(({ code }) => NOT_IN_INPUT.includes(code))) return diagnostics;
    const placeOf = ({ file, line, column }: Diagnostic): string => `${file}:${line}:${column}`;
    const truths = new Map<string, Diagnostic>();
    const note = (name: ast.ObjectName, env: Environment, used: Draft | undefined): void => {
      if (used?.installs !== false) return;
      const truth = diagnostic(
        'uses-uninstalled',
        env.source,
        name,
        `${describeName(name)} is left out of the install.`,
      );
      truths.set(placeOf(truth), truth);
    };
    for (const { reference, env } of draft.references) note(reference.name, env, this.drafts.find(reference.name, env));
    for (const { name, env, kind } of this.mentions.get(draft) ?? []) {
      if (kind === 'type') note(name, env, this.drafts.findType(name, env));
    }
    const explained = new Set(
      diagnostics.filter(({ code }) => code === 'not-installed' || code === 'uses-uninstalled').map(placeOf),
    );
    const formerCodes = new Map<string, Code>();
    const told = diagnostics.flatMap((each) => {
      if (!NOT_IN_INPUT.includes(each.code)) return each;
      const truth = truths.get(placeOf(each));
      if (truth) formerCodes.set(placeOf(each), each.code);
      const isRepeat = explained.has(placeOf(each)) && (truth !== undefined || each.code === 'missing-table');
      return isRepeat ? [] : (truth ?? each);
    });
    return told.map((each) =>
      each.code === 'uses-uninstalled' ? { ...each, formerCode: formerCodes.get(placeOf(each)) } : each,
    );
  }

  private useOf({ name, env, kind }: Mention): Use | undefined {
    const folded = name.name.toLowerCase();
    if (isTemporary(name)) {
      return kind === 'guess' || this.temporaries.has(folded)
        ? undefined
        : { key: folded, name: name.name, lacks: kind };
    }
    const used = kind === 'type' ? this.drafts.findType(name, env) : this.drafts.find(name, env);
    if (used) return { key: used.identity.key, name: used.identity.name, kind: used.kind };
    if (kind === 'guess' || (kind === 'type' ? env.catalog.userType(name, env) : !isMissing(name, env)))
      return undefined;
    const key = env.catalog.keyOf(name, env);
    return { key: kind === 'type' ? `type ${key}` : key, name: describeMissing(name, env), lacks: kind };
  }
}
