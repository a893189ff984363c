// report.html. A section with nothing to show has `false` for its body, and is left out.
import { sum } from '../../../formats/io/sum.js';
import { markup, type Markup } from '../../../formats/figures/markup.js';
import { htmlPage } from '../page.js';
import type { ReportSection } from '../../../formats/figures/section.js';
import type { JudgedRun } from '../verdicts.js';
import { plural } from '../wording.js';
import { alignmentSection, tagSection } from './alignment.js';
import { coverageSection } from './coverage.js';
import { compositionSection, cycleSection } from './cycles.js';
import { flowCellSection } from './flow-cell.js';
import { insertSection } from './inserts.js';
import { chartedRun } from './lanes.js';
import { libraryLanes, librarySection, libraryTable } from './libraries.js';
import { outlierSection } from './outlier-tiles.js';
import { answer, laneFigures } from './overview.js';
import { parameterSection, type Setting } from './parameters.js';
import { STYLE } from './style.js';
import { warningSection, type Warning } from './warnings.js';

const MOST_LENGTHS = 8;
const OTHER_PAGES = ['Summary.htm', 'IVC.htm', 'All.htm', 'Error.htm', 'Perfect.htm'];

export async function reportPage(
  run: JudgedRun,
  settings: readonly Setting[],
  further: readonly ReportSection[],
  warnings: readonly Warning[] = [],
  leading: readonly ReportSection[] = [],
): Promise<string> {
  const ofLanes = { ...run, lanes: run.lanes.filter(({ isSample }) => !isSample) };
  const charted = chartedRun(run);
  const libraries = libraryLanes(run);
  const isAllSmallRna = libraries.length > 0 && run.lanes.every(({ library }) => library);
  const overview = [answer(run), !isAllSmallRna && laneFigures(run), libraries.length > 0 && libraryTable(libraries)];
  const sections: ReportSection[] = [
    warningSection(warnings),
    await librarySection(libraries),
    ...leading,
    {
      id: 'sequencing',
      title: 'Sequencing',
      lead: 'Of whole reads, before their adaptor is cut off.',
      body: isAllSmallRna && laneFigures(run),
    },
    await flowCellSection(ofLanes),
    outlierSection(ofLanes),
    await cycleSection(charted),
    await compositionSection(charted),
    await alignmentSection(charted),
    await coverageSection(charted),
    await insertSection(charted),
    tagSection(run),
    ...further,
    await parameterSection(run, settings),
  ].filter(({ body }) => body !== false);
  const kind = run.isPreview ? 'Preview report' : 'Run report';
  const name = run.name ?? 'Sequencing run';
  return htmlPage(
    `${kind}: ${name}`,
    STYLE,
    markup`<header><div><p>${kind}</p><h1>${name}</h1><p>${facts(run).join(' · ')}</p></div></header>
<nav><div><a href="#overview">Overview</a>${sections.map(({ id, title }) => markup`<a href="#${id}">${title}</a>`)}</div></nav>
<main>
<section id="overview">${overview}</section>
${sections.map(sectionOf)}
${ofLanes.lanes.length > 0 && markup`<footer>In the analysis folder: ${OTHER_PAGES.map((page) => markup` <a href="${page}">${page}</a>`)}</footer>`}
</main>`,
  );
}

/** For a build that has only one section to show. */
export function sectionPage(
  run: { name: string; isPreview: boolean },
  section: ReportSection,
  warnings: readonly Warning[],
): string {
  const kind = run.isPreview ? 'Preview report' : 'Run report';
  const sections = [warningSection(warnings), section].filter(({ body }) => body !== false);
  const header = markup`<header><div><p>${kind}</p><h1>${run.name}</h1></div></header>`;
  return htmlPage(`${kind}: ${run.name}`, STYLE, markup`${header}\n<main>\n${sections.map(sectionOf)}</main>`);
}

function sectionOf({ id, title, lead, body }: ReportSection): Markup {
  return markup`<section id="${id}"><h2>${title}</h2>${lead && markup`<p class="lead">${lead}</p>`}\n${body}</section>\n`;
}

function facts({ date, machine, flowCell, lanes }: JudgedRun): string[] {
  const lengths = lanes.map(({ reads }) => reads.map(({ length }) => length)).filter(([first]) => first > 0);
  const cycles = [...new Set(lengths.map((reads) => reads.join(' + ')))];
  const whole = lanes.filter(({ isSample }) => !isSample);
  const noun = whole.every(({ isFromReadFiles }) => isFromReadFiles) ? 'read file' : 'tile';
  return [
    ...(date ? [`Started ${date}`] : []),
    ...(machine ? [`Instrument ${machine}`] : []),
    ...(flowCell ? [`Flow cell ${flowCell}`] : []),
    ...(whole.length > 0
      ? [plural(whole.length, 'lane'), plural(sum(whole.map(({ tiles }) => tiles.length)), noun)]
      : []),
    ...(whole.length < lanes.length ? [plural(lanes.length - whole.length, 'sample')] : []),
    ...(cycles.length > 0 && cycles.length <= MOST_LENGTHS ? [`${cycles.join(' or ')} cycles`] : []),
  ];
}
