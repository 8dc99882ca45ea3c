import { objectsLink } from './address';
import { badge, card, type Child, counted, fewOf, figure, h, heading, prose, section, table } from './dom';
import type { Estate, Item, RankedCause } from './estate';
import { folded } from './findings';
import type { Cause, Status } from './model';

const STATUSES: Readonly<Record<Status, { readonly title: string; readonly meaning: string }>> = {
  converted: { title: 'Converted', meaning: 'No known difference in behaviour' },
  review: { title: 'To review', meaning: 'Runs, with a named difference' },
  manual: { title: 'Manual', meaning: 'A part is not converted' },
};

export function overview(estate: Estate): HTMLElement {
  const { items, causes, report } = estate;
  const blocking = causes.filter((cause) => cause.level !== 'note');
  const notes = causes.filter((cause) => cause.level === 'note');
  return h(
    'div',
    { class: 'sheet' },
    heading(
      `${report.project}: ${share(withStatus(items, 'converted').length, items.length)} of ${counted(items.length, 'object')} converted`,
    ),
    bar(items),
    h(
      'div',
      { class: 'cards' },
      statuses().map((status) => statusCard(items, status)),
      verificationCard(estate),
    ),
    blocking.length > 0 && section('Causes, by the objects that they block', 'causes', causeTable(blocking)),
    section('By kind', 'kinds', kindTable(items)),
    report.diagnostics.length > 0 && section('About the whole input', 'general', generalFindings(estate)),
    notes.length > 0 && section('Notes, which block nothing', 'notes', causeTable(notes)),
    report.skipped.length > 0 &&
      section(
        'Skipped files',
        'skipped',
        fewOf(report.skipped, 10, (files) =>
          table(
            ['File', 'Reason'],
            files.map(({ path, reason }) => [path, reason]),
          ),
        ),
      ),
  );
}

export function explanation(cause: Cause): HTMLElement {
  return h(
    'div',
    { class: 'explanation' },
    h('p', {}, prose(cause.why)),
    h('p', {}, h('b', {}, 'What to do: '), prose(cause.advice)),
  );
}

function statuses(): Status[] {
  return Object.keys(STATUSES) as Status[];
}

function withStatus(items: readonly Item[], status: Status): Item[] {
  return items.filter((item) => item.status === status);
}

/** Rounds down, so that 100% means all. */
function share(part: number, whole: number): string {
  return `${whole === 0 ? 0 : Math.floor((part * 1000) / whole) / 10}%`;
}

function bar(items: readonly Item[]): HTMLElement {
  const parts = statuses().map((status) => stretch(status, withStatus(items, status).length));
  return h('div', { class: 'bar', 'aria-hidden': 'true' }, parts);
}

function stretch(level: string, size: number): HTMLElement | false {
  const part = h('span', { class: level });
  part.style.flexGrow = String(size);
  return size > 0 && part;
}

function statusCard(items: readonly Item[], status: Status): HTMLElement {
  return card(
    status,
    objectsLink({ status }),
    withStatus(items, status).length,
    STATUSES[status].title,
    STATUSES[status].meaning,
  );
}

function verificationCard({ items, report }: Estate): Child {
  if (report.verifiedOn === undefined) return undefined;
  const refused = items.filter((item) => item.verdict === 'failed').length;
  const passed = items.filter((item) => item.verdict === 'verified').length;
  const meaning = `${figure(passed)} passed on ${report.verifiedOn}`;
  return card(
    refused > 0 ? 'manual' : 'converted',
    objectsLink({ status: 'failed' }),
    refused,
    'Failed verification',
    meaning,
  );
}

function causeTable(causes: readonly RankedCause[]): HTMLElement {
  const most = causes[0]?.objects.length ?? 0;
  const rows = causes.map((cause) => [
    h(
      'details',
      {},
      h('summary', {}, prose(cause.title), h('code', { class: 'code' }, cause.code)),
      explanation(cause),
    ),
    badge(cause.level),
    h('a', { href: objectsLink({ cause: cause.code }) }, figure(cause.objects.length)),
    h('div', { class: 'bar' }, stretch(cause.level, cause.objects.length), stretch('', most - cause.objects.length)),
    cause.level !== 'note' && figure(cause.alone),
  ]);
  return table(['Cause', 'Level', 'Objects', '', causes[0]?.level === 'note' ? '' : 'Only cause in'], rows);
}

function kindTable(items: readonly Item[]): HTMLElement {
  const rows = [...new Set(items.map((item) => item.kind))].sort().map((kind) => {
    const ofKind = items.filter((item) => item.kind === kind);
    const counts = statuses().map((status) => {
      const count = withStatus(ofKind, status).length;
      return count === 0 ? '–' : h('a', { href: objectsLink({ kind, status }) }, figure(count));
    });
    return [h('a', { href: objectsLink({ kind }) }, kind), ...counts, bar(ofKind)];
  });
  return table(['Kind', ...statuses().map((status) => STATUSES[status].title), ''], rows);
}

function generalFindings({ report }: Estate): HTMLElement {
  return fewOf(folded(report.diagnostics), 20, (findings) => {
    const rows = findings.map((alike) => {
      const [{ code, level, message }] = alike;
      const places = fewOf(alike, 2, (few) =>
        few.map(({ file, line }) => h('div', { class: 'path' }, `${file}:${line}`)),
      );
      const cause = report.causes[code];
      const summary = h('summary', {}, message, h('code', { class: 'code' }, code));
      return [h('details', {}, summary, cause && explanation(cause)), badge(level), places];
    });
    return table(['Finding', 'Level', 'Where'], rows);
  });
}
