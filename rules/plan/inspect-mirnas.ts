// What `gerald init` needs for small RNA: miRBase's files, the code of a species, and whether reads hold miRNAs.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { packFasta } from '../../formats/genome/fasta.js';
import { InputError } from '../../formats/io/input-error.js';
import { codeOfSpecies, speciesAmong } from '../../formats/miro/mirna-names.js';
import { anchor } from '../../stages/preprocessing/kits/from-mirnas.js';
import { CONSERVED_MIRNAS } from '../../stages/preprocessing/kits/known-mirnas.js';
import { sampleReads } from '../../stages/preprocessing/kits/read-sample.js';

/** Of a library's distinct reads. Other libraries have a miRNA near the start of a read far more rarely. */
const LEAST_MIRNA_SHARE = 0.01;

export interface Mirbase {
  readonly hairpins: string;
  readonly mature: string;
  readonly species: readonly string[];
}

/** `species` are codes or Latin names. */
export async function findMirbase(folder: string, species: readonly string[]): Promise<Mirbase> {
  const [hairpins, mature] = ['hairpin.fa', 'mature.fa'].map((name) => {
    const path = ['', '.gz'].map((ending) => join(folder, name + ending)).find(existsSync);
    if (!path) throw new InputError(folder, undefined, `--mirbase needs a folder with ${name} or ${name}.gz in it`);
    return path;
  });
  const { entries } = await packFasta(mature, true);
  const codes = speciesAmong(entries);
  const codeOf = (name: string): string => {
    const code = codes.has(name.toLowerCase()) ? name.toLowerCase() : codeOfSpecies(name, entries);
    if (code) return code;
    const hint = 'give the code that its names start with, as in hsa, or its Latin name';
    throw new InputError(mature, undefined, `no miRNA is of the species "${name}"; ${hint}`);
  };
  return { hairpins, mature, species: species.map(codeOf) };
}

export async function holdsMirnas(readFile: string): Promise<boolean> {
  const sample = await sampleReads([readFile]);
  return anchor(sample, Object.values(CONSERVED_MIRNAS)).length > LEAST_MIRNA_SHARE * sample.length;
}
