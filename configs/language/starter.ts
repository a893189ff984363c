// The commented config that `gerald init` writes.
import { quoted } from './words.js';

export interface StarterLane {
  readonly number: number;
  readonly tiles: number;
  /** For each read, where that is known. */
  readonly lengths: readonly (number | undefined)[];
  readonly reads?: readonly string[];
  readonly mates?: readonly string[];
}

/** Paths are as the config should have them. */
export interface StarterFacts {
  /** Such as "base calls". */
  readonly level: string;
  readonly folder: string | undefined;
  /** Other folders that the analysis could start from. */
  readonly alternatives: readonly string[];
  readonly lanes: readonly StarterLane[];
  readonly outFolder: string;
  readonly genome: string | undefined;
}

export function starterConfig(facts: StarterFacts): string {
  const { lanes, genome } = facts;
  const paired = lanes.filter(({ lengths }) => lengths.length > 1);
  const [single, pair] = genome ? ['eland_extended', 'eland_pair'] : ['sequence', 'sequence_pair'];
  const isAllPaired = paired.length === lanes.length;
  const [first, last] = [lanes[0].number, lanes.at(-1)!.number];
  const paragraphs = [
    [
      '# Check this with: gerald setup FILE',
      '# Build it with: gerald run FILE',
      '# gerald setup --help lists every key.',
    ],
    [`# The input is ${facts.level}.`, ...lanes.map(describeLane), ...inputLines(facts)],
    ['# Everything is written here, and the input is left as it is.', `OUT_DIR ${quoted(facts.outFolder)}`],
    [
      '# sequence and sequence_pair export the reads that pass the filter. With a reference, eland_extended,',
      '# eland_pair and gem align them too; small_rna and chipseq are further choices.',
      `ANALYSIS ${isAllPaired ? pair : single}`,
      ...(paired.length > 0 && !isAllPaired ? [`${paired.map(({ number }) => number).join('')}:ANALYSIS ${pair}`] : []),
      genome ? `ELAND_GENOME ${quoted(genome)}` : '# ELAND_GENOME genome.fa',
    ],
    ['# The cycles to use. nY*n leaves out the first and the last.', 'USE_BASES all'],
    [
      "# GERALD's own text files: all of them, those of whole lanes, or none.",
      `VENDOR_FILES ${facts.folder === undefined ? 'none' : 'lane'}`,
    ],
    ["# Files for today's tools. Aligned lanes can have bam.", `EXPORT ${genome ? 'fastq bam' : 'fastq'}`],
    [
      '# Lane numbers before a key confine it to those lanes.',
      `# ${first}:SAMPLE liver`,
      `# ${last}:ANALYSIS none`,
      `# BAD_TILES s_${first}_0001`,
    ],
    ['# Mail when a build ends.', '# EMAIL_LIST you@example.org', '# EMAIL_SERVER localhost:25'],
  ];
  return `${paragraphs.map((lines) => lines.join('\n')).join('\n\n')}\n`;
}

function describeLane({ number, tiles, lengths, reads }: StarterLane): string {
  const cycles = lengths.includes(undefined)
    ? lengths.length > 1
      ? ', paired'
      : ''
    : `, ${lengths.join(' + ')} cycles`;
  return `#   lane ${number}: ${tiles} ${reads ? 'file' : 'tile'}${tiles === 1 ? '' : 's'}${cycles}`;
}

function inputLines({ folder, alternatives, lanes }: StarterFacts): string[] {
  const list = (lane: number, key: string, paths: readonly string[] | undefined): string[] =>
    paths ? [`${lane}:${key} ${paths.map(quoted).join(' ')}`] : [];
  return [
    ...(folder === undefined ? [] : [`EXPT_DIR ${quoted(folder)}`]),
    ...(alternatives.length > 0 ? ['# It could also start from:'] : []),
    ...alternatives.map((other) => `# EXPT_DIR ${quoted(other)}`),
    ...lanes.flatMap(({ number, reads, mates }) => [...list(number, 'READS', reads), ...list(number, 'READS2', mates)]),
  ];
}
