import { resolve } from 'node:path';
import type { LaneInput } from './discovery.js';

/** The length of each read of a cluster, where one read file holds them all and says where they start, as SRF can. */
export async function statedReadLengths({ kind, tiles }: LaneInput, root: string): Promise<number[] | undefined> {
  if (kind !== 'files' || tiles[0].calls.length > 1) return undefined;
  const path = resolve(root, tiles[0].calls[0]);
  if (!(await import('../formats/reads/srf/reader.js')).isSrf(path)) return undefined;
  const read = await (await import('../formats/reads/read-files.js')).firstRead({ path });
  if (!read?.laterStarts.length) return undefined;
  return [...read.laterStarts, read.bases.length].map((end, index, ends) => end - (index > 0 ? ends[index - 1] : 0));
}
