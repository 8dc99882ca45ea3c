import { basename, dirname, extname, relative } from 'node:path';
import { lineOf, type Report } from './model';
import { elementsIn, unescaped, withoutComments } from './xml';

/** What an SSDT project's file says. */
export interface SqlProject {
  readonly path: string;
  readonly name: string;
  /** The defaults of its sqlcmd variables. */
  readonly variables: ReadonlyMap<string, string>;
  /** The database that it takes each referenced project to be, by the path as written. */
  readonly references: ReadonlyMap<string, string>;
  /** The scripts that it names one by one, as written, and where. */
  readonly named: readonly { readonly path: string; readonly line: number }[];
  /** When a file is run, if the project uses it at all. A script that another includes has no stage of its own. */
  stageOf(file: string): Stage | undefined;
}

export const STAGES = ['PreDeploy', 'Build', 'PostDeploy'] as const;
export type Stage = (typeof STAGES)[number];

export const isSqlProject = (path: string): boolean => extname(path).toLowerCase() === '.sqlproj';

export function readSqlProject(path: string, written: string, report: Report): SqlProject {
  const text = withoutComments(written);
  const items = elementsIn(text, [...STAGES, 'None']);
  // A project in the SDK's style builds every script beneath it, unless it says otherwise.
  const takesAll = /<Sdk\s|<Project\s[^>]*\bSdk\s*=/.test(text) && valueIn(text, 'EnableDefaultSqlItems') !== 'false';
  const rules = items.flatMap(({ name, attributes }) =>
    ['Include', 'Exclude', 'Remove'].flatMap((action) =>
      pathsIn(attributes.get(action)).map((pattern) => ({
        name,
        adds: action === 'Include',
        matches: matcherOf(pattern),
      })),
    ),
  );
  const variables = new Map(
    elementsIn(text, ['SqlCmdVariable']).flatMap(({ attributes, content }) => {
      const [name, value] = [attributes.get('Include'), valueIn(content, 'DefaultValue')];
      return name && value ? [[name, value] as const] : [];
    }),
  );
  reportSettings(text, report);
  return {
    path,
    name:
      valueIn(elementsIn(text, ['PropertyGroup'])[0]?.content ?? '', 'Name')?.match(/^[^$]+$/)?.[0] ??
      basename(path, extname(path)),
    variables,
    references: referencesIn(text, variables),
    named: items.flatMap(({ name, attributes, offset }) =>
      pathsIn(name === 'None' ? undefined : attributes.get('Include'))
        .filter((each) => /^[^*?]*\.sql$/i.test(each))
        .map((each) => ({
          path: each,
          get line(): number {
            return lineOf(text, offset);
          },
        })),
    ),
    stageOf(file: string): Stage | undefined {
      const inside = relative(dirname(path), file).replaceAll('\\', '/');
      const lastRule = (name: string): boolean | undefined =>
        rules.findLast((rule) => rule.name === name && rule.matches(inside))?.adds;
      const isDefault = takesAll && /^(?!\.\.\/).*\.sql$/i.test(inside) && !lastRule('None');
      const deploys = (['PreDeploy', 'PostDeploy'] as const).find(lastRule);
      return deploys ?? ((lastRule('Build') ?? isDefault) ? 'Build' : undefined);
    },
  };
}

function referencesIn(text: string, variables: ReadonlyMap<string, string>): Map<string, string> {
  return new Map(
    elementsIn(text, ['ProjectReference']).flatMap(({ attributes, content }) => {
      const variable = valueIn(content, 'DatabaseSqlCmdVariable');
      const database = valueIn(content, 'DatabaseVariableLiteralValue') ?? (variable && variables.get(variable));
      return database ? pathsIn(attributes.get('Include')).map((path) => [path, database] as const) : [];
    }),
  );
}

/** Those that change what the scripts mean. */
function reportSettings(text: string, report: Report): void {
  for (const { name, content, offset } of elementsIn(text, ['AnsiNulls', 'QuotedIdentifier', 'DefaultCollation'])) {
    if (name === 'DefaultCollation' ? /_(?:CS|AI|BIN2?)(?:_|$)/i.test(content) : /^off$/i.test(content)) {
      report('project-setting', lineOf(text, offset), `The project sets ${name} to ${content}`);
    }
  }
}

function valueIn(text: string, name: string): string | undefined {
  const content = elementsIn(text, [name])[0]?.content;
  return content ? withoutPercents(unescaped(content)) : undefined;
}

/** MSBuild writes `(`, `$`, `;` and the like as `%28`. */
function withoutPercents(text: string): string {
  return text.replaceAll(/%([\da-f]{2})/gi, (_, code: string) => String.fromCharCode(parseInt(code, 16)));
}

function pathsIn(list = ''): string[] {
  const paths = list.split(';').map((path) => withoutPercents(path.trim()).replaceAll('\\', '/'));
  return paths.map((path) => path.replace(/^(?:\.\/|\$\(MSBuild\w+Directory\)\/?)/, '')).filter(Boolean);
}

const WILDCARDS: Readonly<Record<string, string>> = { '**/': '(?:.*/)?', '**': '.*', '*': '[^/]*', '?': '[^/]' };

/** Windows ignores letter case. */
function matcherOf(pattern: string): (path: string) => boolean {
  if (!/[*?]/.test(pattern))
    return (path) => path.length === pattern.length && path.toLowerCase() === pattern.toLowerCase();
  const source = pattern.replaceAll(/\*\*\/?|[*?]|[^\w/]/g, (part) => WILDCARDS[part] ?? `\\${part}`);
  const expression = new RegExp(`^${source}$`, 'i');
  return (path) => expression.test(path);
}
