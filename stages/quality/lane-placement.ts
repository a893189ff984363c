// phageAlign's lane tables, cut down to what a page can show.
import { COVERAGE, readTable, TAG_COUNTS } from '../../formats/alignments/lane-tables.js';
import { sum } from '../../formats/io/sum.js';
import type { Placement, TagSummary } from '../../formats/alignments/tile-counts.js';
import { CoverageBins } from './coverage-bins.js';

const LISTED_TAGS = 12;

export async function binCoverage(path: string): Promise<Placement> {
  const entries: { name: string; length: number }[] = [];
  let depths = new Uint32Array(1 << 16);
  let size = 0;
  await readTable(path, COVERAGE, ([name, , , depth]) => {
    if (entries.at(-1)?.name !== name) entries.push({ name, length: 0 });
    entries.at(-1)!.length++;
    if (size === depths.length) {
      const larger = new Uint32Array(2 * size);
      larger.set(depths);
      depths = larger;
    }
    depths[size++] = Number(depth);
  });
  const bins = new CoverageBins(entries);
  let at = 0;
  entries.forEach(({ length }, entry) => {
    for (let offset = 0; offset < length; offset++) bins.add(entry, offset, 1, depths[at++]);
  });
  return bins.counts();
}

export async function commonestTags(path: string): Promise<Placement> {
  const tags: TagSummary['commonest'][number][] = [];
  await readTable(path, TAG_COUNTS, (cells) => {
    tags.push({ name: cells[0], reads: Number(cells[2]), errorRate: Number(cells.at(-1)) });
  });
  const seen = tags.filter(({ reads }) => reads > 0).sort((a, b) => b.reads - a.reads);
  const reads = sum(seen.map((tag) => tag.reads));
  return { tags: { count: tags.length, seen: seen.length, reads, commonest: seen.slice(0, LISTED_TAGS) } };
}
