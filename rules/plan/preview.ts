// Which tiles `TILE=` chooses, and which files a goal stands for.
import { normalize, relative, resolve } from 'node:path';
import { EngineError } from '../../engine/errors.js';
import { identifyTile } from '../files.js';
import type { Lane, Tile } from '../model.js';
import type { PipelineJob } from '../rule.js';

const MOST_PATTERN_LENGTH = 60_000;
const MOST_ALTERNATIVES = 10_000;

/** The names of the tiles that a list of glob patterns selects. Each pattern must select some. */
export async function selectTiles(list: string, lanes: readonly Lane[]): Promise<Set<string>> {
  const { braceExpand, Minimatch } = await import('minimatch');
  const tiles = lanes.flatMap((lane) => lane.input.tiles);
  const selected = new Set<string>();
  // Commas within braces or brackets belong to the pattern.
  for (const pattern of list.match(/(?:\{[^}]*\}|\[[^\]]*\]|[^,\s])+/g) ?? ['']) {
    if (
      pattern.length > MOST_PATTERN_LENGTH ||
      braceExpand(pattern, { braceExpandMax: MOST_ALTERNATIVES + 1 }).length > MOST_ALTERNATIVES
    )
      throw new EngineError(
        'target',
        `a TILE pattern may have up to ${MOST_PATTERN_LENGTH} characters, and its braces up to ${MOST_ALTERNATIVES} alternatives`,
      );
    const matcher = new Minimatch(pattern, { nonegate: true, noext: true, nocomment: true });
    const spellings = ({ name, lane, number }: Tile): string[] => [
      name,
      `s_${lane}`,
      `${lane}`,
      `_${String(number).padStart(4, '0')}`,
      `s_${lane}_${number}`,
    ];
    const matches = tiles.filter((tile) => spellings(tile).some((spelling) => matcher.match(spelling)));
    if (matches.length === 0)
      throw new EngineError('target', `TILE=${pattern} selects no tile. ${describeTiles(lanes)}`);
    for (const { name } of matches) selected.add(name);
  }
  return selected;
}

export function describeTiles(lanes: readonly Lane[]): string {
  const lines = lanes.map(({ input: { tiles }, parameters }) => {
    const range =
      tiles.length > 1 ? `${tiles[0].name} to ${tiles.at(-1)!.name} (${tiles.length} tiles)` : tiles[0].name;
    return `\n  ${range}${parameters.get('ANALYSIS') === 'none' ? ', ANALYSIS none' : ''}`;
  });
  return `There are:${lines.join('')}`;
}

/** What a preview builds: the selected tiles' files, and the results over them. */
export function previewTargets(
  jobs: readonly PipelineJob[],
  selection: ReadonlySet<string>,
  selectedLanes: readonly number[],
): string[] {
  const lanes = new Set([undefined, ...selectedLanes]);
  const isWanted = (job: PipelineJob): boolean =>
    job.tiles.length > 0 ? job.tiles.some((tile) => selection.has(tile)) : !job.intermediate && lanes.has(job.lane);
  return jobs.filter(isWanted).flatMap((job) => job.outputs);
}

/** The job paths that a goal may mean: from the analysis folder, or from where the user stands. */
export function goalSpellings(goal: string, root: string): string[] {
  return [normalize(goal), relative(root, resolve(goal))];
}

/** `s_1` is a lane's results, `s_1_0007` a tile's files, and `_0020` those of that tile in every lane. */
export function goalTargets(
  goal: string,
  jobs: readonly PipelineJob[],
  lanes: readonly Lane[],
  root: string,
): string[] {
  const [, lane, tile] = /^(?:s_([1-8]))?(?:_(\d+))?$/.exec(goal) ?? ([] as undefined[]);
  let targets: string[];
  if (lane ?? tile) {
    const names = new Set(lanes.map(({ number }) => identifyTile(number, Number(tile)).name));
    const inLane = jobs.filter((job) => lane === undefined || job.lane === Number(lane));
    targets = inLane
      .filter((job) => (tile ? job.tiles.some((name) => names.has(name)) : !job.intermediate))
      .flatMap((job) => job.outputs);
  } else {
    const outputs = new Set(jobs.flatMap((job) => job.outputs));
    targets = goalSpellings(goal, root)
      .filter((path) => outputs.has(path))
      .slice(0, 1);
  }
  if (targets.length > 0) return targets;
  const example = jobs.findLast((job) => !job.intermediate)?.outputs[0];
  const hint =
    (lane ?? tile)
      ? describeTiles(lanes)
      : `A target is all, a lane, a tile or an output${example ? ` such as ${example}` : ''}; gerald make --help lists the rest.`;
  throw new EngineError('target', `nothing is made for the target ${goal}. ${hint}`);
}
