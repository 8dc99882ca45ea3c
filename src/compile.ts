import type { CompileOptions } from './options';
import { parseScript } from './parse';
import { methodNamesakesIn } from './parse/methods';
import { assembleProject } from './project';
import type { Project } from './project/model';
import { LARGE_SCRIPT } from './project/batches/row-runs';
import type { SourceFile } from './source';

export type ProgressListener = (stage: string, done: number, total: number) => void;

/** Parses, analyses and transforms a whole input. The result holds PostgreSQL trees, which `emit` prints. */
export function compileProject(
  sources: readonly SourceFile[],
  chosen: CompileOptions,
  onProgress?: ProgressListener,
): Project {
  const options = { ...chosen, methodNamesakes: new Set(sources.flatMap(({ text }) => methodNamesakesIn(text))) };
  const scripts = sources.map((source, position) => {
    const script = parseScript(source, options, source.text.length >= LARGE_SCRIPT);
    onProgress?.('Parsing', position + 1, sources.length);
    return script;
  });
  return assembleProject(scripts, options, (done, total) => onProgress?.('Converting', done, total));
}
