// Which tiles `TILE=` chooses, and which files a goal stands for.
import { normalize, relative, resolve } from 'node:path';
import { nearest } from '../../configs/language/nearest.js';
import { EngineError } from '../../engine/errors.js';
import { tileKey } from '../files.js';
import type { Lane, ReadSet, Tile } from '../model.js';
import type { PipelineJob } from '../rule.js';

const MOST_PATTERN_LENGTH = 60_000;
const MOST_ALTERNATIVES = 10_000;
const MOST_NAMED_SAMPLES = 6;

interface Inputs {
  readonly lanes: readonly Lane[];
  readonly sets: readonly ReadSet[];
}

/** The keys of the tiles that a list of glob patterns selects. Each pattern must select some. */
export async function selectTiles(list: string, run: Inputs): Promise<Set<string>> {
  const { braceExpand, Minimatch } = await import('minimatch');
  const tiles = tilesOf(run);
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
    const spellings = ({ name, lane, number, sheetSample, covers = [number] }: Tile): string[] => [
      ...(sheetSample ? [sheetSample.name] : []),
      name,
      `s_${lane}`,
      `${lane}`,
      ...covers.flatMap((own) => {
        const padded = String(own).padStart(4, '0');
        return [`_${padded}`, `s_${lane}_${padded}`, `s_${lane}_${own}`];
      }),
    ];
    const matches = tiles.filter((tile) => spellings(tile).some((spelling) => matcher.match(spelling)));
    if (matches.length === 0) throw new EngineError('target', `TILE=${pattern} selects no tile. ${describeTiles(run)}`);
    for (const tile of matches) selected.add(tileKey(tile));
  }
  return selected;
}

function tilesOf({ lanes, sets }: Inputs): Tile[] {
  return [...lanes, ...sets.filter(({ sheetSample }) => sheetSample)].flatMap(({ input }) => input.tiles);
}

export function describeTiles({ lanes, sets }: Inputs): string {
  const lines = lanes.map(({ input: { tiles }, parameters }) => {
    const range =
      tiles.length > 1 ? `${tiles[0].name} to ${tiles.at(-1)!.name} (${tiles.length} tiles)` : tiles[0].name;
    return `\n  ${range}${parameters.get('ANALYSIS') === 'none' ? ', ANALYSIS none' : ''}`;
  });
  const samples = [...new Set(sets.flatMap(({ sheetSample }) => sheetSample?.name ?? []))];
  const more = samples.length > MOST_NAMED_SAMPLES ? ` and ${samples.length - MOST_NAMED_SAMPLES} more` : '';
  if (samples.length > 0) lines.push(`\n  the samples ${samples.slice(0, MOST_NAMED_SAMPLES).join(', ')}${more}`);
  return `There are:${lines.join('')}`;
}

/** What a preview builds: the selected tiles' files, and the results over them. */
export function previewTargets(jobs: readonly PipelineJob[], selection: ReadonlySet<string>, run: Inputs): string[] {
  const selected = tilesOf(run).filter((tile) => selection.has(tileKey(tile)));
  const lanes = new Set([undefined, ...selected.map(({ lane }) => lane)]);
  const isWanted = (job: PipelineJob): boolean =>
    job.tiles.length > 0 ? job.tiles.some((tile) => selection.has(tile)) : !job.intermediate && lanes.has(job.lane);
  return jobs.filter(isWanted).flatMap((job) => job.outputs);
}

/** The job paths that a goal may mean: from the analysis folder, or from where the user stands. */
export function goalSpellings(goal: string, root: string): string[] {
  return [normalize(goal), relative(root, resolve(goal))];
}

/** `s_1` is a lane's results, `s_1_0007` a tile's files, `_0020` those of that tile in every lane, and a name a sample's. */
export function goalTargets(
  goal: string,
  run: Inputs & { readonly jobs: readonly PipelineJob[]; readonly root: string },
): string[] {
  const { jobs, sets, root } = run;
  const [, lane, tile] = /^(?:s_([1-8]))?(?:_(\d+))?$/.exec(goal) ?? ([] as undefined[]);
  const outputsOf = (isWanted: (job: PipelineJob) => boolean): string[] =>
    jobs.filter(isWanted).flatMap(({ outputs }) => outputs);
  let targets = outputsOf((job) => job.sample === goal && !job.intermediate);
  if (targets.length > 0) return targets;
  if (tile) {
    const isMeant = (own: Tile): boolean =>
      (own.covers ?? [own.number]).includes(Number(tile)) && own.lane === Number(lane ?? own.lane);
    const keys = new Set(tilesOf(run).filter(isMeant).map(tileKey));
    targets = outputsOf((job) => job.tiles.some((key) => keys.has(key)));
  } else if (lane) targets = outputsOf((job) => job.lane === Number(lane) && !job.intermediate);
  else {
    const outputs = new Set(outputsOf(() => true));
    const file = goalSpellings(goal, root).find((path) => outputs.has(path));
    const namedLanes = new Set(sets.filter(({ sample }) => sample === goal).map((set) => set.lane));
    targets = file
      ? [file]
      : outputsOf((job) => namedLanes.has(job.lane!) && job.sample === undefined && !job.intermediate);
  }
  if (targets.length > 0) return targets;
  const example = jobs.findLast((job) => !job.intermediate)?.outputs[0];
  const names = sets.flatMap(({ sample }) => sample ?? []);
  const meant = names.length > 0 ? nearest(goal, names) : undefined;
  const kinds = `A target is all, a lane, a tile${names.length > 0 ? ', a sample' : ''} or an output${example ? ` such as ${example}` : ''}`;
  const hint =
    (lane ?? tile)
      ? describeTiles(run)
      : meant
        ? `Did you mean ${meant}?`
        : `${kinds}; gerald make --help lists the rest.`;
  throw new EngineError('target', `nothing is made for the target ${goal}. ${hint}`);
}
