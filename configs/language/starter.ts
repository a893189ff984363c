// The commented config that `gerald init` writes.
import { quoted } from './words.js';

export interface StarterLane {
  readonly number: number;
  readonly tiles: number;
  /** For each read, where that is known. */
  readonly lengths: readonly (number | undefined)[];
}

export interface StarterSample {
  readonly name: string;
  /** Each is a file of reads, and any file of their mates. */
  readonly rows: readonly (readonly string[])[];
  readonly isInterleaved?: boolean;
}

/** One that shares its lanes with others, and is told from them by its index. */
export interface PooledSample {
  readonly name: string;
  readonly isPaired: boolean;
}

/** Paths are as the config should have them. */
export interface StarterFacts {
  /** Such as "base calls". */
  readonly level: string;
  readonly folder: string | undefined;
  /** Other folders that the analysis could start from. */
  readonly alternatives: readonly string[];
  readonly lanes: readonly StarterLane[];
  /** For read files, in place of lanes. Several need a `sheet`, which lists their files. */
  readonly samples: readonly StarterSample[];
  readonly sheet: string | undefined;
  /** Of a later instrument. Its `sheet`, if it has one, lists indexes. */
  readonly isRunFolder?: boolean;
  readonly pooled?: readonly PooledSample[];
  readonly remarks: readonly string[];
  readonly outFolder: string;
  readonly genome: string | undefined;
  /** Makes the analysis small_rna. */
  readonly mirbase?: { readonly hairpins: string; readonly mature: string; readonly species: readonly string[] };
}

const LONGEST_ELAND_PAIR = 50;

export function starterConfig(facts: StarterFacts): string {
  const { lanes, genome } = facts;
  const { isAllPaired, pairedOnes } = pairing(facts);
  const single = genome ? 'eland_extended' : 'sequence';
  // ELAND finds no gaps and clips no adaptors, so it is only for the short reads of the instruments that it came with.
  const isVendorRun = facts.folder !== undefined && !facts.isRunFolder;
  const hasLongReads = lanes.some(({ lengths }) => lengths.some((length = 0) => length > LONGEST_ELAND_PAIR));
  const pair = !genome ? 'sequence_pair' : isVendorRun && !hasLongReads ? 'eland_pair' : 'gem_pair';
  const paragraphs = [
    [
      '# Check this with: gerald setup FILE',
      '# Build it with: gerald run FILE',
      '# gerald setup --help lists every key.',
    ],
    [`# The input is ${facts.level}.`, ...lanes.map(describeLane), ...facts.remarks.map(comment), ...inputLines(facts)],
    ['# Everything is written here, and the input is left as it is.', `OUT_DIR ${quoted(facts.outFolder)}`],
    smallRnaLines(facts) ?? [
      '# sequence and sequence_pair export the reads that pass the filter. With a reference, eland_extended,',
      '# eland_pair, gem and gem_pair align them too; small_rna and chipseq are further choices.',
      `ANALYSIS ${isAllPaired ? pair : single}`,
      ...(isAllPaired ? [] : pairedOnes.map((prefix) => `${prefix}:ANALYSIS ${pair}`)),
      genome ? `ELAND_GENOME ${quoted(genome)}` : '# ELAND_GENOME genome.fa',
    ],
    ['# The cycles to use. nY*n leaves out the first and the last.', 'USE_BASES all'],
    [
      "# GERALD's own text files: all of them, those of whole lanes, or none.",
      `VENDOR_FILES ${isVendorRun ? 'lane' : 'none'}`,
    ],
    facts.mirbase
      ? []
      : ["# Files for today's tools. Aligned lanes can have bam.", `EXPORT ${genome ? 'fastq bam' : 'fastq'}`],
    qualifierExamples(facts),
    ['# Mail when a build ends.', '# EMAIL_LIST you@example.org', '# EMAIL_SERVER localhost:25'],
  ];
  return `${paragraphs
    .filter((lines) => lines.length > 0)
    .map((lines) => lines.join('\n'))
    .join('\n\n')}\n`;
}

function smallRnaLines({ mirbase, genome }: StarterFacts): string[] | undefined {
  return (
    mirbase && [
      '# Reads are trimmed, mapped to the hairpins of this species, and counted for its mature miRNAs.',
      'ANALYSIS small_rna',
      `REFERENCES ${[mirbase.hairpins, ...(genome ? [genome] : [])].map(quoted).join(' ')}`,
      `MATURE_MIRNAS ${quoted(mirbase.mature)}`,
      `MIRNA_SPECIES ${mirbase.species.join(' ')}`,
      "# Each library's kit is told from its reads. To name it instead:",
      '# KIT qiaseq',
      '# To see what the other reads are:',
      '# RNA_CLASSES rRNA=rrna.fa tRNA=trna.fa',
    ]
  );
}

/** `pairedOnes` are the qualifiers of the paired lanes and samples. */
function pairing({ lanes, samples, pooled = [] }: StarterFacts): { isAllPaired: boolean; pairedOnes: string[] } {
  const wholeLanes = pooled.length > 0 ? [] : lanes;
  const named = [
    ...pooled,
    ...samples.map(({ name, rows, isInterleaved = false }) => ({
      name,
      isPaired: isInterleaved || rows[0].length > 1,
    })),
  ];
  const pairedLanes = wholeLanes.filter(({ lengths }) => lengths.length > 1).map(({ number }) => number);
  const pairedSamples = named.filter(({ isPaired }) => isPaired).map(({ name }) => qualifier(name));
  return {
    isAllPaired: pairedLanes.length + pairedSamples.length === wholeLanes.length + named.length,
    pairedOnes: [...(pairedLanes.length > 0 ? [pairedLanes.join('')] : []), ...pairedSamples],
  };
}

function describeLane({ number, tiles, lengths }: StarterLane): string {
  const cycles = lengths.includes(undefined)
    ? lengths.length > 1
      ? ', paired'
      : ''
    : `, ${lengths.join(' + ')} cycles`;
  return `#   lane ${number}: ${tiles} tile${tiles === 1 ? '' : 's'}${cycles}`;
}

function comment(text: string): string {
  return `# ${text.replace(/\p{Cc}/gu, ' ')}`;
}

/** Digits alone would be lanes. */
function qualifier(name: string): string {
  return /^[\w.+-]+$/.test(name) && !/^\d+$/.test(name) ? name : name.includes('"') ? `'${name}'` : `"${name}"`;
}

function inputLines({ folder, alternatives, samples, sheet }: StarterFacts): string[] {
  if (sheet !== undefined && folder === undefined)
    return [
      '# The sheet names the samples and their files. Rows with one name are pooled.',
      `SAMPLE_SHEET ${quoted(sheet)}`,
    ];
  const list = (key: string, mate: number): string[] =>
    samples[0].rows[0].length > mate ? [`${key} ${samples[0].rows.map((files) => quoted(files[mate])).join(' ')}`] : [];
  if (folder === undefined) return [...list('READS', 0), ...list('READS2', 1), `SAMPLE ${quoted(samples[0].name)}`];
  return [
    `EXPT_DIR ${quoted(folder)}`,
    ...(sheet === undefined
      ? []
      : ['# The sheet names the samples and their indexes.', `SAMPLE_SHEET ${quoted(sheet)}`]),
    ...(alternatives.length > 0 ? ['# It could also start from:'] : []),
    ...alternatives.map((other) => comment(`EXPT_DIR ${quoted(other)}`)),
  ];
}

function qualifierExamples({ lanes, samples, pooled, sheet }: StarterFacts): string[] {
  if (sheet !== undefined)
    return [
      "# A sample's name or a pattern before a key confines it to those samples.",
      comment(`${qualifier((pooled ?? samples).at(-1)?.name ?? 'liver')}:ANALYSIS none`),
    ];
  if (lanes.length === 0) return [];
  return [
    '# Lane numbers before a key confine it to those lanes.',
    `# ${lanes[0].number}:SAMPLE liver`,
    `# ${lanes.at(-1)!.number}:ANALYSIS none`,
    `# BAD_TILES s_${lanes[0].number}_0001`,
  ];
}
