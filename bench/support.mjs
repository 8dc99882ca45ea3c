import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { performance } from 'node:perf_hooks';
import { fileURLToPath } from 'node:url';

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));

export const CLI = here('../dist/cli/main.js');
const USAGE = here('usage.cjs');

export async function inFolder(work) {
  const folder = mkdtempSync(join(tmpdir(), 'tsql2pg-bench-'));
  try {
    return await work(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function psql(url, ...args) {
  const options = { encoding: 'utf8', stdio: 'pipe', maxBuffer: Infinity };
  return execFileSync('psql', [url, '-XqAt', '-v', 'ON_ERROR_STOP=1', ...args], options).trim();
}

let databases = 0;

export async function inDatabase(work) {
  const name = `tsql2pg_bench_${process.pid}_${databases++}`;
  const url = new URL(process.env.DATABASE_URL);
  url.pathname = `/${name}`;
  psql(process.env.DATABASE_URL, '-c', `CREATE DATABASE ${name}`);
  try {
    return await work(url.href);
  } finally {
    psql(process.env.DATABASE_URL, '-c', `DROP DATABASE ${name} WITH (FORCE)`);
  }
}

/** Runs a command that must not fail. Exit status 1 is tsql2pg's "something needs a person", which `tolerant` allows. */
export function execute(command, args, { tolerant = false, ...options } = {}) {
  const { status, stderr, error } = spawnSync(command, args, {
    stdio: ['ignore', 'ignore', 'pipe'],
    maxBuffer: Infinity,
    ...options,
  });
  if (status !== 0 && !(tolerant && status === 1))
    throw error ?? new Error(`${command} exited with ${status}: ${stderr}`);
}

export function tsql2pg(args, options) {
  execute(process.execPath, [CLI, ...args], options);
}

/** As `tsql2pg`, and gives the process's peak memory in megabytes and its CPU time in seconds. */
export function usageOf(args, options) {
  return inFolder((folder) => {
    const file = join(folder, 'usage.json');
    execute(process.execPath, ['--require', USAGE, CLI, ...args], {
      ...options,
      env: { ...process.env, USAGE_FILE: file },
    });
    return JSON.parse(readFileSync(file, 'utf8'));
  });
}

export function install(url, source, flags = []) {
  return inFolder((folder) => {
    tsql2pg(['convert', source, '-o', join(folder, 'out'), ...flags]);
    psql(url, '-f', join(folder, 'out', 'install.sql'));
  });
}

export async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

/** The least result of each trial. They take turns, so that a busy moment on the machine hits all alike. */
export async function bestOf(rounds, trials) {
  const best = trials.map(() => Infinity);
  for (let round = 0; round < rounds; round++) {
    for (const [index, trial] of trials.entries()) best[index] = Math.min(best[index], await trial());
  }
  return best;
}

/** Prints a ratio beside its target. A miss makes the run exit with 1. */
export function ratio(title, value, { atMost = Infinity, atLeast = 0 }, detail) {
  const target = atMost < Infinity ? `at most ${atMost}` : `at least ${atLeast}`;
  check(title, value <= atMost && value >= atLeast, `${value.toFixed(2)}× (${target}; ${detail})`);
}

export function check(title, holds, detail) {
  console.log(`${holds ? 'ok  ' : 'MISS'}  ${title}: ${detail}`);
  if (!holds) process.exitCode = 1;
}

export function note(title, detail) {
  console.log(`      ${title}: ${detail}`);
}

export const versus = (ours, theirs) => `${ours.toFixed(2)} s against ${theirs.toFixed(2)} s`;
