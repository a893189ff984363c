import type { ValueOf } from '../configs/keys/index.js';

export interface Analysis {
  readonly reads: 1 | 2;
  /** `eland` writes one result for each read; `extended` lists hits, which are then scored and exported. */
  readonly alignment?: 'phage' | 'eland' | 'extended' | 'gem';
  /** The reference is a list of tags, and a read must start where a tag does. */
  readonly hasTags?: true;
  /** The reads go on to MIRO's steps. */
  readonly isMiro?: true;
}

/** What each analysis but `none` asks of a lane. */
export const ANALYSES: Readonly<Record<string, Analysis | undefined>> = {
  sequence: { reads: 1 },
  sequence_pair: { reads: 2 },
  default: { reads: 1, alignment: 'phage' },
  monotemplate: { reads: 1, alignment: 'phage', hasTags: true },
  expression: { reads: 1, alignment: 'phage', hasTags: true },
  eland: { reads: 1, alignment: 'eland' },
  eland_extended: { reads: 1, alignment: 'extended' },
  eland_pair: { reads: 2, alignment: 'extended' },
  gem: { reads: 1, alignment: 'gem' },
  small_rna: { reads: 1, isMiro: true },
  chipseq: { reads: 1, isMiro: true },
} satisfies Record<Exclude<ValueOf<'ANALYSIS'>, 'none'>, Analysis>;
