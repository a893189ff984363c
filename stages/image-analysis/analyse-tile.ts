import { writeFileSync } from 'node:fs';
import { formatOffsets } from '../../formats/instrument/calibration-files.js';
import { writeCompressedByName } from '../../formats/io/compressed-output.js';
import { FileWriter } from '../../formats/io/file-writer.js';
import { InputError } from '../../formats/io/input-error.js';
import { writeIntensityText } from '../../formats/instrument/intensities.js';
import { writePositions } from '../../formats/instrument/positions.js';
import { readTiff, type Image } from '../../formats/instrument/tiff.js';
import { Background } from './background.js';
import { distinctClusters } from './duplicates.js';
import { Extractor } from './extraction.js';
import { findClusters } from './find-clusters.js';
import { register, registrationPatches, type Centre, type Transform } from './registration.js';
import { findSpots, singleSpread, type Spots } from './spots.js';

/** Each further cycle halves the share of overlapping pairs that have never been seen apart. */
const TEMPLATE_CYCLES = 5;
const CLUSTERS_AT_ONCE = 256;
const SMALLEST_SIDE = 32;
const NO_OFFSET: Transform = [0, 0, 0, 0];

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
  readonly note: (message: string) => void;
}

export async function analyseTile({
  images: paths,
  lane,
  tile,
  offsets,
  outputs,
  note,
}: AnalyseTileOptions): Promise<void> {
  // One image is in memory at a time.
  let image = await readLike(paths[0], undefined);
  const { width, height } = image;
  const earlySpots: Spots[] = [];
  for (const path of paths.slice(0, 4 * TEMPLATE_CYCLES)) {
    image = await readLike(path, image);
    earlySpots.push(findSpots(image, new Background(image), [[0, 0, width, height]]));
  }
  const centre: Centre = [width / 2, height / 2];
  const guesses = [0, 1, 2, 3].map((channel) => (offsets?.[channel] as Transform | undefined) ?? NO_OFFSET);
  const found = findClusters(earlySpots.splice(0), centre, guesses);
  const { clusters } = found;
  const extractor = new Extractor(clusters, centre, found.usualSpread);

  const [heights, noises]: Float32Array[][] = [[], []];
  const transforms: (Transform | undefined)[] = [];
  for (const [index, path] of paths.entries()) {
    image = await readLike(path, image);
    const background = new Background(image);
    const spots = findSpots(image, background, registrationPatches(width, height));
    // The stage drifts, so an image is sought where its channel last was; and failing that, where the last image was.
    const [last, anyLast] = [found.transforms[index] ?? guesses[index % 4], transforms.at(-1)];
    const transform =
      register(spots, clusters, centre, last) ??
      (anyLast && register(spots, clusters, centre, [anyLast[0], anyLast[1], last[2], last[3]]));
    if (transform)
      extractor.extract({
        image,
        background,
        transform: (guesses[index % 4] = transform),
        spread: singleSpread(spots),
      });
    else note(`warning: ${path} is blank or cannot be registered, so that cycle of the tile has no calls`);
    transforms.push(transform);
    heights.push(transform ? extractor.heights.slice() : new Float32Array(clusters.x.length));
    noises.push(transform ? extractor.noises.slice() : new Float32Array(clusters.x.length));
    if (index % 4 === 3) blankIncomplete(heights.slice(-4), noises.slice(-4));
  }

  const kept = Int32Array.from(distinctClusters(clusters, heights));
  const [x, y] = [clusters.x, clusters.y].map((all) => Float32Array.from(kept, (cluster) => all[cluster]));
  // A few clusters at a time, so that they stay in the cache between being gathered and being written.
  const values = new Float32Array(CLUSTERS_AT_ONCE * paths.length);
  for (const [path, images] of [
    [outputs.intensities, heights],
    [outputs.noise, noises],
  ] as const) {
    await writeCompressedByName(
      path,
      (file) => {
        for (let first = 0; first < kept.length; first += CLUSTERS_AT_ONCE) {
          const some = kept.subarray(first, first + CLUSTERS_AT_ONCE);
          gather(images, some, values);
          writeIntensityText(file, lane, tile, {
            count: some.length,
            cycles: paths.length / 4,
            x: x.subarray(first),
            y: y.subarray(first),
            values,
          });
        }
      },
      images === noises,
    );
  }
  await FileWriter.to([outputs.positions], (file) => writePositions(file, x, y));
  writeFileSync(outputs.offsets, formatOffsets(channelOffsets(transforms)));
}

/** Reads an image into the memory of another, whose size it must have. */
async function readLike(path: string, first: Image | undefined): Promise<Image> {
  const image = await readTiff(path, first);
  const size = `it has ${image.width} x ${image.height} pixels`;
  if (Math.min(image.width, image.height) < SMALLEST_SIDE)
    throw new InputError(path, undefined, `${size}, too few for a tile`);
  if (first && (image.width !== first.width || image.height !== first.height)) {
    throw new InputError(path, undefined, `${size}, but the tile's first image has ${first.width} x ${first.height}`);
  }
  return image;
}

/** Three channels cannot say which base it was. */
function blankIncomplete(heights: readonly Float32Array[], noises: readonly Float32Array[]): void {
  const [a, c, g, t] = noises;
  for (let cluster = 0; cluster < a.length; cluster++) {
    if (a[cluster] * c[cluster] * g[cluster] * t[cluster] > 0) continue;
    for (let channel = 0; channel < 4; channel++) heights[channel][cluster] = noises[channel][cluster] = 0;
  }
}

function gather(images: readonly Float32Array[], clusters: Int32Array, into: Float32Array): void {
  for (let image = 0; image < images.length; image++) {
    const values = images[image];
    for (let index = 0; index < clusters.length; index++) into[index * images.length + image] = values[clusters[index]];
  }
}

/** The mean over the cycles of how each channel lies beside A. */
function channelOffsets(transforms: readonly (Transform | undefined)[]): number[][] {
  return [0, 1, 2, 3].map((channel) => {
    const pairs = transforms.flatMap((own, index) =>
      index % 4 === channel && own && transforms[index - channel] ? [[own, transforms[index - channel]!]] : [],
    );
    return [0, 1, 2, 3].map((part) =>
      pairs.reduce((sum, [own, first]) => sum + (own[part] - first[part]) / pairs.length, 0),
    );
  });
}
