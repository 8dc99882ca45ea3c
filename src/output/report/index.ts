import type { Migration } from '../migration';
import { reportCsv } from './csv';
import { reportData } from './data';
import { renderReport } from './html';
import { reportJson } from './json';
import { marksFiles } from './marks';

/** The reports, by their paths in the output folder. */
export function reportFiles(migration: Migration): [path: string, text: string][] {
  const data = reportData(migration);
  return [
    ['report.json', `${JSON.stringify(reportJson(migration), null, 2)}\n`],
    ['report.html', renderReport(data)],
    ['report.csv', reportCsv(data)],
    ...marksFiles(migration),
  ];
}
