// The keys of small_rna that say how mapped reads are counted and shown.
import { existsSync } from 'node:fs';
import type { Parameters } from '../../configs/language/parameters.js';
import { OWN_CLASSES } from '../../formats/miro/libraries.js';
import { genomeTitle } from '../../stages/genome/genome-source.js';
import type { IndexedGenome, Planning } from '../model.js';
import { namedFile, refuse, writtenPaths } from '../plan/checks.js';
import type { References } from '../plan/genomes.js';

/** The job paths of the files that counting and drawing need. They are the same for every lane. */
export interface ExpressionPlan {
  readonly mature: string | undefined;
  /** miRBase's GFF3. */
  readonly annotation: string | undefined;
  readonly precursors: string | undefined;
  readonly fonts: readonly string[];
  /** In the order in which reads are tried. Several references may have one name. */
  readonly classes: readonly { readonly name: string; readonly genome: IndexedGenome }[];
}

export function planExpression(parameters: Parameters, planning: Planning, finder: References): ExpressionPlan {
  const fileOf = (key: 'MATURE_MIRNAS' | 'MIRNA_GFF' | 'PRECURSORS'): string | undefined => {
    const written = parameters.get(key);
    return written && namedFile(written, key, parameters, planning);
  };
  const mature = fileOf('MATURE_MIRNAS');
  const annotation = fileOf('MIRNA_GFF');
  if (mature === undefined && annotation === undefined && parameters.get('COUNT_BY') === 'mature') {
    refuse(['COUNT_BY'], parameters, planning, {
      message: 'COUNT_BY mature needs MATURE_MIRNAS or MIRNA_GFF',
      fix: "set MATURE_MIRNAS to a FASTA file, such as miRBase's mature.fa",
    });
  }
  if (/\.gff3?(\.gz|\.bz2)?$/i.test(mature ?? '')) {
    const message = 'MATURE_MIRNAS takes a FASTA file, and this is GFF3';
    refuse(['MATURE_MIRNAS'], parameters, planning, { message, fix: 'give it as MIRNA_GFF' });
  }
  const fonts = (parameters.get('PDF_FONTS') ?? []).map((path) => namedFile(path, 'PDF_FONTS', parameters, planning));
  const classes = planClasses(parameters, planning, finder);
  return { mature, annotation, precursors: fileOf('PRECURSORS'), fonts, classes };
}

/** Each word is `NAME=PATH`, or a path whose file gives the name. */
function planClasses(parameters: Parameters, planning: Planning, finder: References): ExpressionPlan['classes'] {
  const origin = parameters.origin('RNA_CLASSES');
  return (writtenPaths('RNA_CLASSES', parameters, planning) ?? []).flatMap((word) => {
    const equals = existsSync(planning.locate(word, origin).absolute) ? -1 : word.indexOf('=');
    const path = word.slice(equals + 1);
    const name = equals < 0 ? genomeTitle(path) : word.slice(0, equals).trim();
    const fix = 'write each class as in rRNA=ribosomal.fa, with no space beside the =';
    if (name === '' || path === '')
      return (
        refuse(['RNA_CLASSES'], parameters, planning, { message: `RNA_CLASSES: "${word}" is incomplete`, fix }) ?? []
      );
    if (Object.values(OWN_CLASSES).some((own) => own.toLowerCase() === name.toLowerCase())) {
      const message = `RNA_CLASSES: gerald has a class named ${name} of its own`;
      return (
        refuse(['RNA_CLASSES'], parameters, planning, { message, fix: 'name it otherwise, as in NAME=FILE' }) ?? []
      );
    }
    const genome = finder.genome(path, 'RNA_CLASSES', parameters);
    return genome ? [{ name, genome }] : [];
  });
}
