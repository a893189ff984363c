// Finds the references that a config names, and gives each one name in `genomes/`, however many lanes use it.
import { existsSync } from 'node:fs';
import { basename, isAbsolute, join, resolve } from 'node:path';
import type { Parameters } from '../../configs/language/parameters.js';
import { describeError } from '../../engine/errors.js';
import { limitsOn, thisMachine } from '../../engine/system/machine.js';
import { readIndexHeader } from '../../formats/genome/seed-table.js';
import { withoutCompressionSuffix } from '../../formats/io/decompress.js';
import { unpackedSize } from '../../formats/io/unpacked-size.js';
import { findGenome, oldIndexNotice, type GenomeSource } from '../../stages/genome/genome-source.js';
import { needsPassing, passingNotice } from '../../stages/genome/table-sizes.js';
import { withoutOwnResults } from '../folder/inputs.js';
import { jobPath, realPath } from '../folder/request.js';
import type { IndexedGenome, Planning, ScannedReference } from '../model.js';
import { namedFile, refuse, RELATIVE_PATHS } from './checks.js';

/** All of miRBase's hairpins are a sixth of this. */
const MOST_MIRBASE_BASES = 32_000_000;

/** False for what is too large to be anything but a genome. */
export function mayBeMirbase({ estimatedBases }: Pick<GenomeSource, 'estimatedBases'>): boolean {
  return estimatedBases <= MOST_MIRBASE_BASES;
}

export class References {
  /** By real path. */
  readonly #genomes = new Map<string, IndexedGenome>();
  readonly #scanned: ScannedReference[] = [];
  readonly #packedFiles = new Set<string>();

  constructor(private readonly planning: Planning) {}

  /** ELAND_GENOME, for an analysis that cannot do without. Undefined after an error, which it reports. */
  elandGenome(parameters: Parameters): IndexedGenome | undefined {
    const written = parameters.get('ELAND_GENOME');
    if (written !== undefined) return this.genome(written, 'ELAND_GENOME', parameters);
    if (this.planning.config.brokenKeys.has('ELAND_GENOME')) return undefined;
    return refuse(['ANALYSIS'], parameters, this.planning, {
      message: `ANALYSIS ${parameters.get('ANALYSIS')} needs ELAND_GENOME`,
      fix: 'set it to a FASTA file, a folder of them, or a squashed folder',
    });
  }

  /** The genome at a path which that key gives. Undefined after an error, which it reports. */
  genome(written: string, key: string, parameters: Parameters): IndexedGenome | undefined {
    const { locate, root, reportAbsent } = this.planning;
    const origin = parameters.origin(key);
    const located = locate(written, origin);
    const real = realPath(located.absolute);
    if (this.#genomes.has(real)) return this.#genomes.get(real);
    try {
      const { remarks = [], ...source } = findGenome(located.absolute, (names) =>
        withoutOwnResults(names, located.absolute, root),
      );
      for (const remark of remarks) {
        const message = remark.replace(/^warning: /, '');
        this.planning.report({ severity: message === remark ? 'notice' : 'warning', message: `${key}: ${message}` });
      }
      const pathOf = (absolute: string): string => jobPath({ ...located, absolute }, root);
      const { name, packed } = this.#claimName(located.absolute, 'genome');
      const index = this.#planIndex(source, name, key, parameters, pathOf);
      this.#genomes.set(real, { ...source, files: source.files.map(pathOf), name, packed, ...index });
    } catch (error) {
      reportAbsent({ origin, message: `${key}: ${describeError(error)}`, fix: RELATIVE_PATHS });
    }
    return this.#genomes.get(real);
  }

  /** The squashed folder's index if it is up to date, or else one that jobs make; or none, if it would not fit. */
  #planIndex(
    { index, estimatedBases }: GenomeSource,
    name: string,
    key: string,
    parameters: Parameters,
    pathOf: (absolute: string) => string,
  ): Pick<IndexedGenome, 'index' | 'table' | 'isPassing'> {
    const { root, memory, report } = this.planning;
    const tell = (message: string): void => report({ severity: 'notice', origin: parameters.origin(key), message });
    const marker = `genomes/${name}.passing`;
    // Without --memory, a folder stays as its last build left it, so that nothing is realigned. A cluster's nodes are
    // not like this machine.
    const assumed = parameters.get('EXECUTOR') === 'local' ? limitsOn(thisMachine(), {}).memory : Infinity;
    if (needsPassing(estimatedBases, memory ?? (existsSync(join(root, marker)) ? 0 : assumed))) {
      tell(`${passingNotice(estimatedBases)}; --memory sets the limit`);
      return { index: undefined, table: marker, isPassing: true };
    }
    // The folder's index is of all species, and no longer fits once MIRNA_SPECIES has left some out.
    const isUsable = index && !(parameters.get('MIRNA_SPECIES') && mayBeMirbase({ estimatedBases }));
    if (isUsable && readIndexHeader(index)) return { index, table: pathOf(index), isPassing: false };
    if (isUsable) tell(oldIndexNotice(index));
    return { index: undefined, table: `genomes/${name}.index`, isPassing: false };
  }

  /** Undefined if CONTAM_FILE is not set. */
  contaminants(parameters: Parameters): ScannedReference | undefined {
    if (parameters.get('CONTAM_FILE') === undefined) return undefined;
    const folder = parameters.get('CONTAM_DIR') ?? parameters.get('GENOME_DIR');
    return this.scanned('CONTAM_FILE', folder, 'contaminant', parameters);
  }

  /** The file that a key names, in `folder` unless it has a whole path of its own. */
  scanned(
    key: 'GENOME_FILE' | 'CONTAM_FILE',
    folder: string | undefined,
    kind: ScannedReference['kind'],
    parameters: Parameters,
  ): ScannedReference {
    const name = parameters.get(key)!;
    const written = folder === undefined || isAbsolute(name) ? name : join(folder, name);
    const file = namedFile(written, key, parameters, this.planning);
    const known = this.#scanned.find((other) => other.file === file && other.kind === kind);
    if (known) return known;
    const estimatedBases = unpackedSize(resolve(this.planning.root, file));
    const reference = { file, kind, packed: this.#claimName(file, `${kind}s`).packed, estimatedBases };
    this.#scanned.push(reference);
    return reference;
  }

  /** References in different folders may have the same name; later ones are numbered. */
  #claimName(path: string, extension: string): { name: string; packed: string } {
    const plain = withoutCompressionSuffix(basename(path));
    for (let count = 1; ; count++) {
      const name = count === 1 ? plain : `${plain}-${count}`;
      const packed = `genomes/${name}.${extension}`;
      if (this.#packedFiles.has(packed)) continue;
      this.#packedFiles.add(packed);
      return { name, packed };
    }
  }
}
