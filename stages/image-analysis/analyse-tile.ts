// A tile's images -> the place of each cluster, and its four intensities in each cycle.
import { writeFileSync } from 'node:fs';
import { formatOffsets } from '../../formats/instrument/calibration-files.js';
import { maskBlemishes, realClusters } from './blemishes.js';
import { writeClusterFiles } from './cluster-files.js';
import { mergeDuplicates } from './duplicates.js';
import { Extractor, type MeasuredCycle } from './extraction.js';
import { residual } from './registration.js';
import { someSpots } from './spots.js';
import { surveyTile } from './survey.js';
import { buildTemplate, type Template } from './template.js';
import { isBlank, TileImages } from './tile-images.js';
import { byLight, CHANNELS, isDark, type TileRegistration } from './tile-registration.js';
import type { Offset } from './transform.js';

/** In standard deviations of a spot. Further off, a cluster loses light to its neighbours. */
const MOST_RESIDUAL = 0.55;
/** A cycle is named if bubbles and dirt hide more than this share of the clusters. */
const NOTABLE_SHARE = 0.02;
const MOST_CYCLES_NAMED = 5;

export interface AnalyseTileOptions {
  /** A, C, G and T of each cycle in turn. */
  readonly images: readonly string[];
  readonly lane: number;
  readonly tile: number;
  /** Where each channel is first looked for. */
  readonly offsets?: readonly (readonly number[])[];
  readonly outputs: {
    readonly intensities: string;
    readonly noise: string;
    readonly positions: string;
    readonly offsets: string;
  };
  readonly warn: (message: string) => void;
}

export async function analyseTile(options: AnalyseTileOptions): Promise<void> {
  const { lane, tile, outputs, warn } = options;
  const images = new TileImages(options.images);
  const { registration, template } = await findClusters(images, options.offsets as readonly Offset[] | undefined);
  const extractor = new Extractor(template, images.size);
  const cycles: (MeasuredCycle & { residual: number })[] = [];
  const isEmpty = template.clusters.x.length === 0;
  if (isEmpty) warn(`tile ${tile} has no clusters: its images show no spots that recur from cycle to cycle`);
  for (let cycle = 0; cycle < images.cycles; cycle++)
    cycles.push(await measureCycle(images, cycle, registration, template, extractor, isEmpty ? () => {} : warn));

  const heights = cycles.map((cycle) => cycle.heights);
  const real = realClusters(heights);
  const hidden = maskBlemishes(heights, template.clusters, real, images.size);
  const kept = mergeDuplicates(template, real, heights);

  const residuals = cycles.map((cycle) => cycle.residual);
  const mostResidual = MOST_RESIDUAL * Math.max(1, Math.sqrt(template.spread));
  const misplaced = nameCycles(residuals, mostResidual, (pixels) => `${pixels.toFixed(1)} pixels`);
  if (misplaced)
    warn(
      `tile ${tile} is badly registered in ${misplaced}: spots lie that far from their clusters, so expect errors and duplicate reads; check the stage and the focus`,
    );
  const obscured = nameCycles(hidden, NOTABLE_SHARE, (share) => `${Math.round(100 * share)}%`);
  if (obscured) warn(`a bubble or dirt hides clusters of tile ${tile} in ${obscured}, which get no call there`);

  const { clusters } = template;
  await writeClusterFiles(outputs, { lane, tile, clusters, kept, cycles, noiseBlocks: extractor.noiseBlocks });
  writeFileSync(outputs.offsets, formatOffsets(registration.channelOffsets()));
}

/** A function of its own, so that the survey's spots are freed before the cycles are measured. */
async function findClusters(
  images: TileImages,
  offsets: readonly Offset[] | undefined,
): Promise<{ registration: TileRegistration; template: Template }> {
  const survey = await surveyTile(images, offsets);
  return { registration: survey.registration, template: await buildTemplate(images, survey) };
}

/** A dark channel is measured where the rest of its cycle lies. One with spots that fit no clusters spoils the cycle. */
async function measureCycle(
  images: TileImages,
  cycle: number,
  registration: TileRegistration,
  { clusters }: Template,
  extractor: Extractor,
  warn: AnalyseTileOptions['warn'],
): Promise<MeasuredCycle & { residual: number }> {
  const pictures = await images.read(cycle);
  const spots = someSpots(pictures);
  const order = byLight(spots);
  for (const channel of order) registration.register(cycle, channel, spots, clusters);
  const isUsable = (channel: number): boolean =>
    registration.has(cycle, channel) ||
    (registration.has(cycle) && isDark(spots, channel) && !isBlank(pictures[channel]));
  const unusable = order.find((channel) => !isUsable(channel));
  if (unusable !== undefined) {
    const path = images.path(cycle, unusable);
    warn(`${path} is blank or cannot be registered, so that cycle of the tile has no calls`);
    return { ...extractor.blank(), residual: 0 };
  }
  const registered = CHANNELS.map((channel) => ({
    image: pictures[channel],
    transform: registration.transform(cycle, channel),
    spread: spots[isDark(spots, channel) ? order[0] : channel].singleSpread,
  }));
  const residuals = CHANNELS.map((channel) =>
    isDark(spots, channel) ? 0 : residual(spots[channel], clusters, registered[channel].transform),
  );
  return { ...extractor.extract(registered), residual: Math.max(...residuals) };
}

/** As in "cycles 3 (12%), 7 (4%)", for those whose value is over the limit. They count from the first one analysed. */
function nameCycles(values: readonly number[], limit: number, show: (value: number) => string): string | undefined {
  const named = values.flatMap((value, cycle) => (value > limit ? [`${cycle + 1} (${show(value)})`] : []));
  if (named.length === 0) return undefined;
  const rest = named.length > MOST_CYCLES_NAMED ? ` and ${named.length - MOST_CYCLES_NAMED} more` : '';
  return `${named.length > 1 ? 'cycles' : 'cycle'} ${named.slice(0, MOST_CYCLES_NAMED).join(', ')}${rest}`;
}
