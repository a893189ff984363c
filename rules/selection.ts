// Which tiles `TILE=` chooses, and which files a goal stands for.
import { isAbsolute, normalize, relative } from 'node:path';
import { EngineError } from '../engine/errors.js';
import type { Lane } from './lane.js';
import type { PipelineJob } from './rule.js';

const MOST_PATTERN_LENGTH = 60_000;
const MOST_ALTERNATIVES = 10_000;

/** The names of the tiles that a list of glob patterns selects. Each pattern must select some. */
export async function selectTiles(list: string, lanes: readonly Lane[]): Promise<Set<string>> {
  const { braceExpand, Minimatch } = await import('minimatch');
  const tiles = lanes.flatMap((lane) => lane.allTiles);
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
    const spellings = ({ name, lane, number }: (typeof tiles)[number]): string[] => [
      name,
      `s_${lane}`,
      `${lane}`,
      name.slice(3),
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
  const lines = lanes.map(({ allTiles, analysis }) => {
    const range =
      allTiles.length > 1
        ? `${allTiles[0].name} to ${allTiles.at(-1)!.name} (${allTiles.length} tiles)`
        : allTiles[0].name;
    return `\n  ${range}${analysis === 'none' ? ', ANALYSIS none' : ''}`;
  });
  return `There are:${lines.join('')}`;
}

/** What a preview builds: the selected tiles' files, and the results over them. */
export function previewTargets(jobs: readonly PipelineJob[], selection: ReadonlySet<string>): string[] {
  const lanes = new Set([undefined, ...[...selection].map((tile) => Number(tile[2]))]);
  const isWanted = (job: PipelineJob): boolean =>
    job.tiles.length > 0 ? job.tiles.some((tile) => selection.has(tile)) : !job.intermediate && lanes.has(job.lane);
  return jobs.filter(isWanted).flatMap((job) => job.outputs);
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
    const ending = `_${tile?.padStart(4, '0')}`;
    const inLane = jobs.filter((job) => lane === undefined || job.lane === Number(lane));
    targets = inLane
      .filter((job) => (tile ? job.tiles.some((name) => name.endsWith(ending)) : !job.intermediate))
      .flatMap((job) => job.outputs);
  } else {
    const spellings = [
      normalize(goal),
      isAbsolute(goal) ? relative(root, goal) : relative(root, `${process.cwd()}/${goal}`),
    ];
    const outputs = new Set(jobs.flatMap((job) => job.outputs));
    targets = spellings.filter((path) => outputs.has(path)).slice(0, 1);
  }
  if (targets.length > 0) return targets;
  const example = jobs.findLast((job) => !job.intermediate)?.outputs[0];
  const hint =
    (lane ?? tile)
      ? describeTiles(lanes)
      : `A target is all, a lane, a tile or an output${example ? ` such as ${example}` : ''}; gerald make --help lists the rest.`;
  throw new EngineError('target', `nothing is made for the target ${goal}. ${hint}`);
}
