// Finds the files that GENOME_FILE and CONTAM_FILE name.
import { statSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import type { Parameters } from '../configs/language/parameters.js';
import { withoutCompressionSuffix } from '../formats/io/decompress.js';
import type { ReferenceKind } from '../stages/alignment/phage/reference-file.js';
import type { Analysis } from './analyses.js';
import { namedFile, type Planning } from './planning.js';

/** phageAlign's time grows with the reference, and the manuals send larger ones to ELAND. */
const MOST_ADVISED_BASES = 1_000_000;

export interface PhageReference {
  readonly file: string;
  readonly kind: ReferenceKind;
  /** The packed form, which a job makes. */
  readonly packed: string;
  readonly estimatedBases: number;
}

/** Gives each file one name in `genomes/`, however many lanes use it. */
export class PhagePlanner {
  readonly #references: PhageReference[] = [];

  constructor(private readonly planning: Planning) {}

  reference(parameters: Parameters, { hasTags }: Analysis): PhageReference | undefined {
    const { report } = this.planning;
    if (parameters.get('GENOME_FILE') === undefined) {
      const message = `ANALYSIS ${parameters.get('ANALYSIS')} needs GENOME_FILE`;
      const fix = `set it to a file of ${hasTags ? 'tags, one a line' : 'the reference'}, in GENOME_DIR or with its own path`;
      report({ severity: 'error', origin: parameters.origin('ANALYSIS'), message, fix });
      return undefined;
    }
    const reference = this.#named(
      'GENOME_FILE',
      parameters.get('GENOME_DIR'),
      hasTags ? 'tag' : 'sequence',
      parameters,
    );
    if (!hasTags && reference.estimatedBases > MOST_ADVISED_BASES) {
      const message = 'phageAlign tries every position, which is slow for a reference of over a million bases';
      report({
        severity: 'notice',
        origin: parameters.origin('GENOME_FILE'),
        message,
        fix: 'ANALYSIS eland is made for those',
      });
    }
    return reference;
  }

  contaminants(parameters: Parameters, { alignment }: Analysis): PhageReference | undefined {
    if (parameters.get('CONTAM_FILE') === undefined) return undefined;
    if (alignment && alignment !== 'gem')
      return this.#named(
        'CONTAM_FILE',
        parameters.get('CONTAM_DIR') ?? parameters.get('GENOME_DIR'),
        'contaminant',
        parameters,
      );
    const message = 'contaminants are filtered out only of lanes that phageAlign or ELAND aligns';
    this.planning.report({ severity: 'notice', origin: parameters.origin('CONTAM_FILE'), message });
    return undefined;
  }

  #named(
    key: 'GENOME_FILE' | 'CONTAM_FILE',
    folder: string | undefined,
    kind: ReferenceKind,
    parameters: Parameters,
  ): PhageReference {
    const name = parameters.get(key)!;
    const file = namedFile(
      folder === undefined || isAbsolute(name) ? name : join(folder, name),
      key,
      parameters,
      this.planning,
    );
    const known = this.#references.find((other) => other.file === file && other.kind === kind);
    if (known) return known;
    const plain = withoutCompressionSuffix(basename(file));
    let packed = `genomes/${plain}.${kind}s`;
    for (let count = 2; this.#references.some((other) => other.packed === packed); count++)
      packed = `genomes/${plain}-${count}.${kind}s`;
    const size = statSync(resolve(this.planning.root, file), { throwIfNoEntry: false })?.size ?? 0;
    const reference = { file, kind, packed, estimatedBases: plain === basename(file) ? size : 4 * size };
    this.#references.push(reference);
    return reference;
  }
}
