// Before the long work: tries the sheet on a sample of one tile, and settles the plan of the lane.
import type { CallBlock, TileFiles } from '../../formats/instrument/bcl/tile-files.js';
import { InputError } from '../../formats/io/input-error.js';
import { causeFinder } from './causes.js';
import type { SplitCounts } from './counts.js';
import type { TileLoader } from './load-tile.js';
import { Matcher, NO_MATCH, settleAllowances } from './matcher.js';
import type { LanePlan, LaneRequest } from './model.js';
import { comparedCycles, planLane, type Turn } from './plan-lane.js';
import { Splitter } from './splitter.js';
import { Transposer } from './transpose.js';

export const SAMPLED_CLUSTERS = 8192;
const MOST_TRIED_TILES = 4;
/** Another reading of i5 must gain at least so many clusters, and so many times what it loses. */
const LEAST_GAIN = 3;
const LEAST_GAIN_RATIO = 10;
const TURNS: readonly Turn[] = [
  { reversesBases: true, reversesMask: false },
  { reversesBases: false, reversesMask: true },
  { reversesBases: true, reversesMask: true },
];

/** The index cycles of clusters from the middle of the first tile that has some. Undefined if none can be read. */
export async function sampleIndexes(
  request: LaneRequest,
  tiles: readonly TileFiles[],
  loader: TileLoader,
): Promise<CallBlock | undefined> {
  const plans = [planLane(request), planLane(request, TURNS[1])];
  const cycles = [
    ...new Set(plans.flatMap((plan) => [...comparedCycles(plan.barcodes), ...plan.layouts[0].indexes.flat()])),
  ];
  if (comparedCycles(plans[0].barcodes).length === 0) return undefined;
  for (const files of tiles.slice(0, MOST_TRIED_TILES)) {
    try {
      const tile = await loader.load(files, cycles);
      const count = Math.min(tile.count, SAMPLED_CLUSTERS);
      if (count > 0) return new Transposer().block(tile, ((tile.count - count) >> 2) << 1, count);
    } catch (error) {
      // The file is named when the tile's turn comes.
      if (!(error instanceof InputError)) throw error;
    }
  }
  return undefined;
}

export function checkLane(request: LaneRequest, sample: CallBlock | undefined): LanePlan {
  const written = planLane(request);
  const plan = (sample && betterTurn(request, written, sample)) ?? written;
  if (plan === written && plan.reversesI5 && hasI5(plan))
    plan.notices.push('RunInfo.xml says that i5 was read backwards, so the reverse complement of index2 is used');
  settleAllowances(plan, request.sheet);
  return plan;
}

function hasI5({ barcodes }: LanePlan): boolean {
  return barcodes.some(({ indexes }) => indexes[1].bases !== '');
}

function betterTurn(request: LaneRequest, written: LanePlan, sample: CallBlock): LanePlan | undefined {
  if (!hasI5(written)) return undefined;
  const before = new Matcher(written.barcodes).match(sample);
  const matched = before.filter((verdict) => verdict !== NO_MATCH).length;
  if (matched > sample.count * 0.75) return undefined;
  const tried = TURNS.map((turn) => {
    const plan = planLane(request, turn);
    const after = new Matcher(plan.barcodes).match(sample);
    const gained = after.filter((verdict, at) => verdict !== NO_MATCH && before[at] === NO_MATCH).length;
    const lost = after.filter((verdict, at) => verdict === NO_MATCH && before[at] !== NO_MATCH).length;
    return { turn, plan, gained, lost };
  });
  const best = tried.reduce((one, other) => (other.gained - other.lost > one.gained - one.lost ? other : one));
  if (best.gained < Math.max(LEAST_GAIN, LEAST_GAIN_RATIO * best.lost, sample.count / 100)) return undefined;
  const reading = best.plan.reversesI5
    ? 'reversed, so the reverse complement of index2 is used'
    : 'as the sheet has it, although RunInfo.xml says that it was read backwards';
  const changes = [
    best.turn.reversesBases && reading,
    best.turn.reversesMask && 'at the other end of its read than the mask says',
  ];
  const figures = `${matched + best.gained - best.lost} of ${sample.count} sampled clusters then match, against ${matched}`;
  best.plan.notices.push(`i5 fits only ${changes.filter(Boolean).join(', and ')} (${figures})`);
  return best.plan;
}

export function countSample(plan: LanePlan, sample: CallBlock): Omit<SplitCounts, 'total' | 'passing'> {
  return new Splitter(plan).split(sample, { begin: () => false, add() {}, end() {} });
}

/** What is implausible about the way that clusters were shared out, each with its likely cause. */
export function doubtsAbout(
  request: LaneRequest,
  plan: LanePlan,
  { clusters, unknown }: Pick<SplitCounts, 'clusters' | 'unknown'>,
): string[] {
  const total = clusters.reduce((sum, count) => sum + count, 0);
  if (plan.barcodes.length === 0 || total === 0) return [];
  const [top] = unknown as ([string, number] | undefined)[];
  const cause = top && causeFinder(request, plan)(top[0]);
  const commonest = top ? `${top[0]} (${percent(top[1], total)})${cause ? `, probably ${cause}` : ''}` : '';
  if (clusters[0] > total / 2)
    return [
      `${percent(clusters[0], total)} of the clusters match no sample; the commonest barcode among them is ${commonest}`,
    ];
  // A mistyped row shows as a barcode about as common as a sample's.
  const share = (total - clusters[0]) / (plan.libraries.length - 1);
  return top && top[1] >= Math.max(10, share / 3) && !/G{6}|NN/.test(top[0])
    ? [`an unknown barcode is as common as a sample's: ${commonest}`]
    : [];
}

export function percent(part: number, whole: number): string {
  return `${(whole === 0 ? 0 : (100 * part) / whole).toFixed(1)}%`;
}
