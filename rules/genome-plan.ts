import { basename } from 'node:path';
import type { Parameters } from '../configs/language/parameters.js';
import { describeError } from '../engine/errors.js';
import { withoutCompressionSuffix } from '../formats/io/decompress.js';
import { findGenome } from '../stages/genome/genome-source.js';
import { RELATIVE_PATHS, type Planning } from './planning.js';
import type { LaneGenome } from './lane.js';
import { jobPath, realPath } from './folder/paths.js';

/** Finds the lanes' genomes, and gives each one name in `genomes/`, however many lanes use it. */
export class GenomePlanner {
  readonly #genomes = new Map<string, LaneGenome>();

  constructor(private readonly planning: Planning) {}

  plan(parameters: Parameters): LaneGenome | undefined {
    const { request, report } = this.planning;
    const written = parameters.get('ELAND_GENOME');
    if (written === undefined) {
      if (request.config.brokenKeys.has('ELAND_GENOME')) return undefined;
      const message = `ANALYSIS ${parameters.get('ANALYSIS')} needs ELAND_GENOME`;
      report({
        severity: 'error',
        origin: parameters.origin('ANALYSIS'),
        message,
        fix: 'set it to a FASTA file, a folder of them, or a squashed folder',
      });
      return undefined;
    }
    return this.named(written, 'ELAND_GENOME', parameters);
  }

  /** The genome at a path which that key gives. */
  named(written: string, keyName: string, parameters: Parameters): LaneGenome | undefined {
    const { request, root, reportAbsent } = this.planning;
    const origin = parameters.origin(keyName);
    const located = request.locate(written, origin);
    const key = realPath(located.absolute);
    if (this.#genomes.has(key)) return this.#genomes.get(key);
    try {
      const source = findGenome(located.absolute);
      const pathOf = (absolute: string): string => jobPath({ ...located, absolute }, root);
      const stem = this.#unusedStem(withoutCompressionSuffix(basename(located.absolute)));
      const table = source.index ? pathOf(source.index) : `${stem}.index`;
      const genome = { ...source, files: source.files.map(pathOf), packed: `${stem}.genome`, table };
      this.#genomes.set(key, genome);
      return genome;
    } catch (error) {
      reportAbsent({ origin, message: `${keyName}: ${describeError(error)}`, fix: RELATIVE_PATHS });
      return undefined;
    }
  }

  #unusedStem(name: string): string {
    const taken = [...this.#genomes.values()].map(({ packed }) => packed);
    let stem = `genomes/${name}`;
    for (let count = 2; taken.includes(`${stem}.genome`); count++) stem = `genomes/${name}-${count}`;
    return stem;
  }
}
