import type { ByteBuffer } from '../../formats/io/byte-buffer.js';
import { elandAligner, type ElandOptions } from './eland/eland-aligner.js';
import { gemAligner, type GemOptions } from './gem/gem-aligner.js';
import type { Reference } from '../genome/reference.js';
import { miroAligner, type MiroOptions } from './miro/miro-aligner.js';
import type { ReadBatch } from './read-batch.js';

/** Plain data, since it travels to other threads. */
export type AlignerOptions = ElandOptions | GemOptions | MiroOptions;

/** Searches for a batch of reads. Gives a function to call for each in turn, which writes its line of each output
 * and says whether it was searched. */
export type Aligner = (reads: ReadBatch) => (read: number, outputs: readonly ByteBuffer[]) => boolean;

export function createAligner(reference: Reference, options: AlignerOptions): Aligner {
  if (options.method === 'miro') return miroAligner(reference, options);
  return options.method === 'gem' ? gemAligner(reference, options) : elandAligner(reference, options);
}
