export const STYLE = /* css */ `
:root {
  color-scheme: light dark;
  --page: #f6f7f9; --panel: #fff; --rule: #dfe3e8; --text: #1c2430; --quiet: #5d6877; --link: #1d5bbf;
  --converted: #1a7f4b; --review: #9a6200; --manual: #c4312b; --keyword: #6b35b8; --string: #0b6e75;
  --mono: ui-monospace, SFMono-Regular, Menlo, Consolas, 'DejaVu Sans Mono', monospace;
  --tone: var(--quiet);
}
@media screen and (prefers-color-scheme: dark) {
  :root {
    --page: #12161c; --panel: #1a2028; --rule: #313a46; --text: #e2e7ee; --quiet: #97a3b3; --link: #7db1ff;
    --converted: #4fc486; --review: #e3ab3f; --manual: #ff8179; --keyword: #c5a3ff; --string: #6fd0d6;
  }
}
.converted, .verified, .settled, .exercised { --tone: var(--converted); }
.new { --tone: var(--link); }
.review, .changed, .not-exercised { --tone: var(--review); }
.note, .gone { --tone: var(--quiet); }
.manual, .failed { --tone: var(--manual); }

* { box-sizing: border-box; }
body {
  margin: 0; height: 100vh; display: flex; flex-direction: column; background: var(--page); color: var(--text);
  font: 14px/1.45 system-ui, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif;
}
main { flex: 1; min-height: 0; overflow: auto; }
a, .more, button.place { color: var(--link); text-decoration: none; }
a:hover, button:hover { text-decoration: underline; }
button { padding: 0; border: 0; background: none; font: inherit; cursor: pointer; }
code, .name { font-family: var(--mono); font-size: 12.5px; }
small, .quiet, .code { color: var(--quiet); }
h1:focus { outline: none; }
:focus-visible { outline: 2px solid var(--link); outline-offset: 1px; }
.path, a.name { overflow-wrap: anywhere; }
summary { cursor: pointer; overflow-wrap: anywhere; }
h1 { margin: 0; font-size: 26px; }
h2 { margin: 0 0 8px; font-size: 15px; }
.more { margin-top: 6px; }
.code { display: inline-block; margin-left: 10px; font-size: 11.5px; white-space: nowrap; }
.explanation { max-width: 75ch; margin-left: 15px; color: var(--quiet); }
.explanation p { margin: 6px 0; }
.badge, .card, .remark, .line:is(.note, .review, .manual) { background: color-mix(in srgb, var(--tone) 11%, var(--panel)); }
.badge { padding: 1px 8px; border-radius: 10px; color: var(--tone); font-size: 12px; font-weight: 600; white-space: nowrap; }

#tabs { display: flex; gap: 26px; padding: 0 20px; background: var(--panel); border-bottom: 1px solid var(--rule); }
#tabs > * { padding: 9px 0 7px; color: inherit; text-decoration: none; border-bottom: 2px solid transparent; }
#tabs [aria-current='true'] { border-color: var(--link); }
#tabs a { white-space: nowrap; outline-offset: -2px; }
#tabs a small { margin-left: 6px; }
#tabs > small { margin-left: auto; align-self: center; color: var(--quiet); }
#project { max-width: 30%; overflow: hidden; text-overflow: ellipsis; white-space: nowrap; }

.sheet { max-width: 1120px; margin: auto; padding: 20px 20px 60px; }
.sheet section { margin-top: 28px; }
.bar { display: flex; gap: 2px; height: 8px; }
.bar span { min-width: 3px; border-radius: 3px; }
.bar :is(.converted, .review, .manual, .note) { background: var(--tone); }
.sheet > .bar { height: 14px; margin: 14px 0 18px; }
.cards { display: grid; grid-template-columns: repeat(auto-fit, minmax(190px, 1fr)); gap: 12px; }
.card { display: grid; padding: 12px 16px; border-radius: 8px; color: inherit; text-decoration: none; }
a.card:hover { outline: 1px solid var(--tone); }
.card strong { color: var(--tone); font-size: 28px; line-height: 1.2; }
.card span { font-weight: 600; }
table { width: 100%; border-spacing: 0; background: var(--panel); border: 1px solid var(--rule); border-radius: 8px; }
th, td { padding: 7px 14px; text-align: left; vertical-align: baseline; font-variant-numeric: tabular-nums; }
th { color: var(--quiet); font-size: 12px; font-weight: 600; white-space: nowrap; }
td { border-top: 1px solid var(--rule); }
td:has(.bar) { width: 18%; }
#kinds td:has(.bar) { width: 45%; padding-left: 40px; }
:is(#causes, #notes) :is(th, td):is(:nth-child(3), :nth-child(5)), #missing :is(th, td):nth-child(3),
#ready :is(th, td):nth-child(n + 4), #obstacles :is(th, td):nth-child(2),
#kinds :is(th, td):not(:first-child) { text-align: right; }
.links { display: inline-flex; flex-wrap: wrap; align-items: baseline; gap: 0 14px; }
.sheet section > p { margin: 8px 0; }
.sheet section .cards { margin: 10px 0 12px; }

#filters { display: grid; grid-template-columns: repeat(6, 1fr); gap: 5px; }
aside #filters > select { grid-column: span 3; }
aside #filters > input { grid-column: span 4; }
aside #filters > input + select { grid-column: span 2; }
#filters > :is(input, select), .action {
  min-width: 0; padding: 4px 6px; border: 1px solid var(--rule); border-radius: 6px;
  background: var(--page); color: inherit; font: inherit; font-size: 13px;
}
#filters > .set { border-color: var(--link); }
.chips { grid-column: 1 / -1; display: flex; flex-wrap: wrap; align-items: baseline; gap: 4px 10px; font-size: 12px; }
.chips:empty { display: none; }
.chips .more { margin: 0; }
.chip { padding: 1px 8px; border: 1px solid var(--link); border-radius: 10px; color: var(--link); text-align: left; overflow-wrap: anywhere; }

.bar-of-filters { display: flex; align-items: start; gap: 14px; margin-bottom: 14px; }
.bar-of-filters #filters { flex: 1; grid-template-columns: 2fr repeat(5, 1fr); }
.bar-of-filters #filters > :is(input, select) { background: var(--panel); }
.action { padding: 4px 16px; border-color: var(--link); background: var(--link); color: var(--panel); font-weight: 600; }
.work header { display: flex; flex-wrap: wrap; align-items: baseline; gap: 0 14px; margin-bottom: 10px; }
.work h1 { font-size: 20px; }
.work table { table-layout: fixed; }
.work th:first-child { width: 30%; }
.work th:nth-child(2) { width: 96px; }
.work td { overflow-wrap: anywhere; }
.work a.name { font-weight: 600; }
.cause { padding-left: 8px; border-left: 3px solid var(--tone); font-size: 13px; }
.cause + .cause { margin-top: 5px; }
.cause b { font-weight: 600; }
#paper { display: none; }

.browser { display: grid; grid-template-columns: 320px minmax(0, 1fr); height: 100%; }
aside { display: flex; flex-direction: column; min-height: 0; background: var(--panel); border-right: 1px solid var(--rule); }
aside #filters { padding: 10px 12px 0; }
#tally { display: flex; justify-content: space-between; margin: 6px 12px; font-size: 12px; }
#list { flex: 1; overflow: auto; border-top: 1px solid var(--rule); overflow-anchor: none; outline-offset: -2px; }
#list a { display: flex; align-items: center; gap: 8px; height: 32px; padding: 0 12px; color: inherit; text-decoration: none; }
#list a:is(:hover, [aria-selected='true']) { background: color-mix(in srgb, var(--link) 12%, transparent); }
#list [aria-selected='true'] { box-shadow: inset 3px 0 var(--link); }
#list .name { flex: 1; min-width: 0; max-height: 26px; overflow: hidden; font-size: 12px; line-height: 13px; word-break: break-all; }
#list small { font-size: 11px; }
.mark { flex: none; width: 9px; height: 9px; background: var(--tone); }
.mark.converted { border-radius: 50%; }
.mark.review { clip-path: polygon(50% 0, 100% 100%, 0 100%); }

#object { overflow: auto; }
#object > * { display: flex; flex-direction: column; gap: 8px; height: 100%; margin: 0; padding: 10px 16px; }
#object > * > * { flex: none; }
#about { display: flex; flex-wrap: wrap; align-items: baseline; gap: 2px 10px; overflow-wrap: anywhere; }
#object h1, #gone h1 .name { font-size: 18px; }
#gone p { margin: 0; }
#readiness { margin-left: auto; font-size: 13px; }
#problems { display: grid; gap: 3px; margin: -3px; padding: 3px; font-size: 13px; }
#problems.many { max-height: max(17vh, 104px); overflow: auto; padding: 4px 8px; margin: 0; background: var(--panel); border: 1px solid var(--rule); border-radius: 8px; }
#problems.many:has([open]) { max-height: 45vh; }
#problems li { display: grid; grid-template-columns: 66px minmax(0, 1fr) fit-content(35%); align-items: baseline; gap: 10px; }
#problems .badge { text-align: center; }
.places { text-align: right; }
.place:not(:last-child)::after { content: ','; }
.places div { display: inline; }
.places button, .place { display: inline-block; margin: 0 0 0 5px; }

#graph summary { width: fit-content; color: var(--quiet); font-size: 12px; }
.picture { --gap: 18px; display: grid; grid-template-columns: minmax(0, 1fr) fit-content(36%) minmax(0, 1fr); align-items: start; gap: calc(2 * var(--gap)); margin-top: 3px; }
.picture ul { margin: 0; padding: 0; list-style: none; }
.picture li { position: relative; padding-bottom: 3px; }
.picture .more { margin: 0; font-size: 12px; }
.picture li::before, .picture li::after { content: ''; position: absolute; border: 0 solid var(--quiet); }
.picture li::before { top: 10px; width: var(--gap); border-top-width: 1px; }
.picture li:first-child::before { width: calc(2 * var(--gap)); }
.picture li:not(:last-child)::after { top: 10px; height: 100%; border-left-width: 1px; }
.callers li::before { left: 100%; }
.callers li::after { left: calc(100% + var(--gap)); }
.callees li::before { right: 100%; }
.callees li::after { right: calc(100% + var(--gap)); }
.node {
  position: relative; display: flex; justify-content: space-between; align-items: baseline; gap: 10px; padding: 1px 8px; line-height: 17px;
  border: 1px solid var(--tone); border-radius: 5px; background: var(--panel); color: inherit; overflow-wrap: anywhere;
}
.node .name { font-size: 12px; }
.node small { flex: none; font-size: 11px; }
.callees .node::before, .picture:has(.callers li) #centre::before {
  content: ''; position: absolute; top: 5.5px; right: calc(100% + 1px); border: 4px solid transparent; border-left: 6px solid var(--quiet); border-right: 0;
}
.node.missing { border-style: dashed; background: none; }
#centre, a.node:hover { background: color-mix(in srgb, var(--tone) 14%, var(--panel)); text-decoration: none; }
.loop { position: relative; width: fit-content; margin: auto; padding: 2px 12px; border: 1px solid var(--quiet); border-top: 0; border-radius: 0 0 12px 12px; color: var(--quiet); font-size: 11px; }
.loop::before { content: ''; position: absolute; top: 0; left: -4.5px; border: 4px solid transparent; border-bottom: 6px solid var(--quiet); border-top: 0; }

#object .sides { flex: 1 0 270px; display: grid; grid-template: minmax(0, 1fr) / repeat(2, minmax(0, 1fr)); gap: 10px; min-height: 0; }
.sides section { display: flex; flex-direction: column; }
.sides h2 { display: flex; align-items: baseline; gap: 8px; margin-bottom: 3px; font-size: 13px; white-space: nowrap; }
.sides h2 small { overflow: hidden; text-overflow: ellipsis; font-weight: 400; }
#counterpart { margin-left: auto; color: var(--link); font-size: 12px; font-weight: 400; }
.listing { position: relative; flex: 1; overflow: auto; padding: 6px 0; background: var(--panel); border: 1px solid var(--rule); border-radius: 8px; }
.line { display: flex; line-height: 19px; }
.line::before {
  content: attr(data-line); flex: none; width: 48px; padding-right: 10px; box-sizing: border-box;
  color: var(--quiet); font: 11px/19px var(--mono); text-align: right; cursor: pointer;
}
.line:hover::before { color: var(--link); }
.listing .line.marked { background: color-mix(in srgb, var(--link) 15%, var(--panel)); box-shadow: inset 3px 0 var(--link); }
.line.cursor::before { color: var(--link); font-weight: 700; }
.line code { padding-left: var(--hang); text-indent: calc(-1 * var(--hang)); min-width: 0; white-space: pre-wrap; overflow-wrap: anywhere; font-size: 12px; }
.caption { margin: 6px 0; padding: 0 10px 0 48px; background: var(--page); color: var(--quiet); font-size: 11.5px; overflow-wrap: anywhere; }
.remark { margin: 0 0 4px; padding: 3px 10px 5px 45px; border-left: 3px solid var(--tone); color: var(--tone); font-size: 12.5px; }
.keyword { color: var(--keyword); }
.string { color: var(--string); }
.comment { color: var(--quiet); font-style: italic; }

@media screen and (max-width: 900px) {
  #tabs { gap: 16px; overflow-x: auto; flex: none; }
  #project { flex: none; }
  .browser { grid-template: 340px auto / minmax(0, 1fr); height: auto; }
  #object .sides { grid-template: 70vh 70vh / minmax(0, 1fr); flex: none; }
  .bar-of-filters #filters { grid-template-columns: 1fr 1fr; }
  .sheet section { overflow-x: auto; }
}

@page { margin: 14mm; @bottom-right { content: counter(page) ' / ' counter(pages); font: 9px sans-serif; } }
@media print {
  :root { color-scheme: light; --page: #fff; }
  body, main, .browser, #object, #object > *, #paper, .sides section { display: block; height: auto; overflow: visible; }
  body { font-size: 12px; }
  #tabs > :not(#project), body:has(.work) #tabs, aside, .more, .unprinted { display: none; }
  #tabs, .sheet, #object > * { padding: 0; }
  #object > * > * { margin-bottom: 10px; }
  #paper:not(:empty) + main { break-before: page; }
  #problems.many, .listing { max-height: none; overflow: visible; }
  #object .sides { display: block; }
  .sides h2 { margin-top: 10px; break-after: avoid; }
  .listing > div { min-height: 0 !important; }
  table { border: 0; }
  th, td { padding: 5px 8px 5px 0; }
  tr, .line { break-inside: avoid; }
  .cause { font-size: 11px; }
  .work th:nth-child(2) { width: 76px; }
  a { color: inherit; }
  .bar, .badge, .card { print-color-adjust: exact; }
}
`;
