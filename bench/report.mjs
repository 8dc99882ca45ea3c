import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { writeFiles } from './estate.mjs';
import { bestOf, check, inFolder, note, tsql2pg } from './support.mjs';

const [TABLES, PROCEDURES] = [1000, 9000];

/** One procedure in ten is manual, and chains of 500 calls wait for those. */
const procedure = (n) => `create procedure post_${n} @id int as
delete account_${n % TABLES} where id = @id
${n % 500 === 0 ? '' : `exec post_${n - 1} @id`}
return ${n % 10 === 9 ? '@undeclared' : 0}
go
`;

const table = (n) => `create table account_${n} (id int primary key, balance money not null)\ngo\n`;

const script = (length, text) => Array.from({ length }, (_, n) => text(n)).join('');

/** The CPU time that report.html's own thread takes to answer, up to the frame that shows the answer. */
export async function report() {
  const folders = process.env.PATH.split(delimiter);
  const executablePath = process.env.CHROMIUM ?? folders.map((each) => join(each, 'chromium')).find(existsSync);
  if (!executablePath) return note('skipped', 'install chromium, or set CHROMIUM');
  await inFolder(async (folder) => {
    writeFiles(join(folder, 'in'), [script(TABLES, table), script(PROCEDURES, procedure)]);
    tsql2pg(['convert', join(folder, 'in'), '-o', join(folder, 'out')], { tolerant: true });
    const browser = await chromium.launch({ executablePath });
    try {
      const page = await browser.newPage({ viewport: { width: 1366, height: 650 } });
      await measure(page, pathToFileURL(join(folder, 'out', 'report.html')).href);
    } finally {
      await browser.close();
    }
  });
}

async function measure(page, url) {
  const steps = [
    ['open the page', 2, () => page.goto(url), '#causes'],
    ['list the objects', 0.5, () => page.click('#tabs >> text=Objects'), '#source'],
    ['open the last', 0.5, () => page.press('#list', 'End'), `#object h1:has-text("post_${PROCEDURES - 1}")`],
    ['mark a line', 0.5, () => page.click('#problems button.place'), '#converted .marked'],
    ['search names', 0.5, () => page.fill('[name=search]', 'dbo.post_7777'), '#count:text-is("1 object")'],
    ['clear the search', 0.5, () => page.fill('[name=search]', ''), '#count:has-text(",")'],
    ['show the work list', 0.5, () => page.click('#tabs >> text=Work list'), '#work table'],
    ['show progress', 0.5, () => page.click('#tabs >> text=Progress'), '#obstacles'],
    [
      'search all the code',
      3,
      () => page.goto(`${url}#view=objects&in=code&search=exec post_41 @`),
      '#count:text-is("1 object")',
    ],
  ];
  const session = await page.context().newCDPSession(page);
  await session.send('Performance.enable', { timeDomain: 'threadTicks' });
  const spent = async () =>
    (await session.send('Performance.getMetrics')).metrics.find(({ name }) => name === 'TaskDuration').value;
  const trials = steps.map(([, , act, sign], index) => async () => {
    if (index === 0) await page.goto('about:blank');
    // The count starts again with each document.
    const before = index === 0 ? 0 : await spent();
    await act();
    await page.locator(sign).first().waitFor();
    await page.evaluate('new Promise(requestAnimationFrame)');
    return (await spent()) - before;
  });
  for (const [index, time] of (await bestOf(3, trials)).entries()) {
    const [title, limit] = steps[index];
    check(title, time <= limit, `${time.toFixed(2)} s (at most ${limit})`);
  }
}
