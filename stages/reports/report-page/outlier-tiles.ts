import { markup, type Content } from '../../../formats/figures/markup.js';
import { badTilesLines, MEASURE_TITLES, type Fault } from '../outliers.js';
import { table, type ReportSection } from '../../../formats/figures/section.js';
import type { JudgedRun } from '../verdicts.js';
import { plural } from '../wording.js';

/** The rest are folded away. */
const TILES_IN_SIGHT = 10;

export function outlierSection(run: JudgedRun): ReportSection {
  const outliers = run.lanes.flatMap((lane) => lane.outliers);
  const leftOut = run.badTiles.length > 0 && markup`<p>Left out by BAD_TILES: ${run.badTiles.join(' ')}</p>`;
  const section = { id: 'outliers', title: 'Outlier tiles' };
  if (outliers.length === 0) {
    const canCompare = run.lanes.some(({ tiles }) => tiles.length > 1);
    return {
      ...section,
      lead: canCompare && 'No tile is clearly worse than the rest of its lane.',
      body: canCompare ? [leftOut] : leftOut,
    };
  }
  const titles = MEASURE_TITLES.filter((title) =>
    outliers.some(({ faults }) => faults.some((fault) => fault.title === title)),
  );
  const rows = outliers.map(({ tile, faults }) => [
    tile.name,
    ...titles.map((title) => faultCell(faults.find((fault) => fault.title === title))),
  ]);
  const [first, rest] = [rows.slice(0, TILES_IN_SIGHT), rows.slice(TILES_IN_SIGHT)];
  const headings = ['Tile', ...titles];
  const folded =
    rest.length > 0 &&
    markup`<details><summary>${rest.length} more</summary>${table(headings, rest, headings.length)}</details>`;
  const names = outliers.map(({ tile }) => tile.name);
  const [verb, its, pronoun] = outliers.length === 1 ? ['is', 'its', 'it'] : ['are', 'their', 'them'];
  return {
    ...section,
    lead: `${plural(outliers.length, 'tile')} ${verb} clearly worse than the rest of ${its} lane. Only the figures that stand out are shown.`,
    body: markup`${table(headings, first, headings.length)}${folded}
<p>To leave ${pronoun} out of coverage and summaries, add this to the end of config.txt and build again.</p>
<pre id="bad-tiles">${badTilesLines(run, names).join('\n')}</pre>${leftOut}`,
  };
}

function faultCell(fault: Fault | undefined): Content {
  return (
    fault && markup`<b>${fault.value}</b>${fault.read && ` in read ${fault.read}`}<small>usually ${fault.usual}</small>`
  );
}
