import { perLane, type KeyTable } from './key.js';
import * as types from '../values/value-types.js';

const names = types.listOf(types.text);

export const MIRO_RESULT_KEYS = {
  MATURE_MIRNAS: {
    type: types.path,
    help: 'A FASTA file of mature miRNAs. They are found in hairpins or a genome, and reads are counted for each.',
  },
  MIRNA_GFF: {
    type: types.path,
    help: "miRBase's GFF3 for the genome, such as hsa.gff3. Reads are counted for each mature miRNA that it places.",
  },
  PRECURSORS: {
    type: types.path,
    help: 'A FASTA file of hairpins, for profiles when the reference is mature miRNAs or a genome.',
  },
  MIRNA_SPECIES: {
    type: types.listOf(types.word),
    help: 'Counts only the miRBase names that start with these codes, as in hsa.',
  },
  COUNT_BY: {
    type: types.choice('auto', 'mature', 'entry', 'locus'),
    default: 'auto',
    help: 'The rows of the count tables: mature miRNAs, entries of the reference, or places where reads pile up.',
  },
  AMBIGUOUS_READS: {
    type: types.choice('share', 'each', 'drop'),
    default: 'share',
    help: 'A read that fits several rows is split evenly, counted whole in each, or left out.',
  },
  LOCUS_MIN_READS: {
    type: types.integer(1, 1_000_000_000),
    default: '5',
    help: 'How many identical reads of one sample make a locus.',
  },
  GROUP: {
    type: types.text,
    perLane,
    help: "The condition that a sample belongs to, for samples.tsv and the colours of plots. Without it, the sheet's group.",
  },
  ISOMIRS: {
    type: types.yesOrNo,
    default: 'yes',
    help: 'Write the variants of each mature miRNA, as a table and as mirGFF3.',
  },
  RNA_CLASSES: {
    type: types.paths,
    help: 'References of other RNAs, as in rRNA=rrna.fa tRNA=trna.fa. A read that is no miRNA belongs to the first that it matches.',
  },
  CLASS_MAX_MM: {
    type: types.integer(0, 3),
    default: '1',
    help: 'The most mismatches of a read with a reference of RNA_CLASSES.',
  },
  PLOT_MIRNAS: {
    type: types.integer(0, 100_000),
    default: '100',
    help: 'How many of the most abundant miRNAs the heatmaps and line plots show. With 0, no plot is made as PDF.',
  },
  LOGOS: { type: names, help: 'The miRNAs that get a sequence logo: names, patterns with * and ?, or top:10.' },
  PROFILES: { type: names, help: 'The miRNAs whose reads are shown on their folded precursors; written as LOGOS is.' },
  FOLD_PROGRAM: {
    type: types.choice('auto', 'gerald', 'rnafold'),
    default: 'auto',
    help: 'What folds precursors. auto takes RNAfold if it is installed.',
  },
  MIRDEEP: { type: types.yesOrNo, default: 'no', help: "Write miRDeep2's collapsed reads and .arf files." },
  PDF_FONTS: {
    type: types.paths,
    help: 'TrueType or OpenType files for names in other scripts than Latin. Common system fonts are tried after them.',
  },
} as const satisfies KeyTable;
