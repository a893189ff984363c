// The jobs that a RULES module gets when it replaces a built-in rule and states none of its own. A module knows its
// files by their places in these lists, and can read only the vendor's text, so nothing here may change. Rules that
// are not listed work on the same files either way.
import { alignedSets, setsOf, type AlignedSet } from '../analyses/analysis.js';
import { eland } from '../analyses/eland.js';
import type { GemPlan } from '../analyses/gem.js';
import { miroSets } from '../analyses/miro.js';
import { phage } from '../analyses/phage.js';
import { countsFile, estimateFile, setFile, tileFile, tileReadFile } from '../files.js';
import type { IndexedGenome, ReadSet, Run, Tile } from '../model.js';
import { flatJobs, type FlatJob, type NamedJob } from '../rule.js';
import { preprocessingSettings } from '../steps/miro/preprocess.js';
import { preprocessedFiles } from '../steps/miro/samples.js';
import { genomeSetUp, searchResources } from '../steps/genome/loading.js';
import { makesQualityTable, sampledTiles, spreadSample, goodTiles } from './tiles.js';

type Jobs = (run: Run) => NamedJob<(string | undefined)[], string[]>[];

const SORTING_MEMORY = 2 ** 29;
const KINDS = ['phage', 'eland', 'extended', 'gem'] as const;
const RESULTS = {
  phage: { format: 'phage', ending: 'prealign.txt' },
  eland: { format: 'eland_result', ending: 'eland_result.txt' },
  extended: { format: 'export', ending: 'export.txt' },
  gem: { format: 'map', ending: 'gem.map' },
} as const;
const SEARCH_ENDINGS = {
  phage: ['align.txt'],
  eland: ['eland_result.txt'],
  extended: ['eland_multi.txt', 'eland_extended.txt'],
  gem: ['gem.map'],
} as const;

const reads = (tile: Tile, read: number): string => tileFile(tile, 'reads.txt', read);
const filtered = (tile: Tile): string => tileFile(tile, 'filt.txt');
const kept = (set: ReadSet, tile: Tile): string =>
  tileFile(tile, set.plan.alignment?.contaminants ? 'kept.txt' : 'filt.txt');
const calibrated = (set: ReadSet, tile: Tile, read: number): string | undefined =>
  set.recalibration[read - 1] && tileReadFile(set, tile, 'qcal.txt', read);
const packed = ({ plan }: AlignedSet): string => plan.alignment.reference.packed;
const seed = ({ parameters }: ReadSet): { ELAND_SEED_LENGTH: number } => ({
  ELAND_SEED_LENGTH: parameters.get('ELAND_SEED_LENGTH'),
});
const passing = (set: ReadSet, read: number): string[] =>
  set.tiles.flatMap((tile) => [reads(tile, read), kept(set, tile)]);
const reported = (run: Run): Pick<Run, 'sets'> => (run.parameters.get('REPORTS') ? run : { sets: [] });

function aligned(set: ReadSet, tile: Tile, ending: string, flags = kept(set, tile)): string[] {
  return [
    flags,
    ...set.reads.map((read) => reads(tile, read)),
    ...set.reads.map((read) => tileReadFile(set, tile, ending, read)),
  ];
}

function exported(
  set: ReadSet,
  read: number,
  output: string,
  hasQualities: boolean,
  own = {},
): ReturnType<Jobs>[number] {
  const qualities = hasQualities ? set.tiles.flatMap((tile) => calibrated(set, tile, read) ?? []) : [];
  const parameters = { ...own, ...(qualities.length > 0 && { isCalibrated: true }) };
  return { of: set, inputs: [...passing(set, read), ...qualities], outputs: [setFile(set, output, read)], parameters };
}

function searches(
  set: AlignedSet<(typeof KINDS)[number]>,
  genome: IndexedGenome,
  parameters: NamedJob['parameters'],
  words?: string,
): ReturnType<Jobs> {
  return set.allTiles.flatMap((tile) =>
    set.reads.map((read) => ({
      of: tile,
      inputs: [genome.packed, genome.table, words, reads(tile, read)],
      outputs: SEARCH_ENDINGS[set.plan.alignment.kind].map((ending) => tileReadFile(set, tile, ending, read)),
      parameters,
      ...searchResources(genome, tile.input.bytes ?? 0, words),
      intermediate: true,
    })),
  );
}

function phagePass(ending: string, scores?: string): Jobs {
  return (run) =>
    setsOf(run, phage)
      .filter(({ analysis }) => ending !== 'qalign.txt' || analysis !== 'expression')
      .flatMap((set) => {
        const [{ mask, length }] = set.cycles.segments;
        const { anchoring } = set.plan;
        return set.allTiles.map((tile) => ({
          of: tile,
          inputs: [packed(set), reads(tile, 1), scores && tileFile(tile, scores)],
          outputs: [tileFile(tile, ending)],
          parameters: { ...(anchoring && { anchoring }), ...(length !== undefined && { USE_BASES: mask }) },
          setUp: genomeSetUp(set),
          intermediate: ending !== 'qalign.txt' || undefined,
        }));
      });
}

const TEXT_JOBS: Readonly<Record<string, Jobs>> = {
  reads: ({ sets }) =>
    sets.flatMap((set) => {
      const { segments, recordLengths, mostBases } = set.cycles;
      const { format, has } = set.input;
      const files = [...new Set(segments.map(({ file }) => file))];
      const scale = set.parameters.get('QUALITY_SCALE');
      const parameters = {
        USE_BASES: segments.map(({ mask }) => mask).join(','),
        ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
        ...(scale !== 'auto' && !has.fixedScale && { QUALITY_SCALE: scale }),
        ...(!has.runName && { RUN_NAME: set.runName }),
        ...(format && { format }),
        cycles: files.map((file) => recordLengths[file] ?? null),
      };
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: [...files.map((file) => tile.input.calls[file]), tile.input.scores],
        outputs: [...set.reads.map((read) => reads(tile, read)), tileFile(tile, 'clusters.txt')],
        parameters: { ...parameters, tile: tile.number },
        intermediate: true,
      }));
    }),

  filter: ({ sets }) =>
    sets.flatMap(({ filter, parameters, lane, allTiles }) =>
      allTiles.map((tile) => ({
        of: tile,
        inputs: [
          tileFile(tile, 'clusters.txt'),
          filter.readsQhg ? tile.input.qhg : undefined,
          filter.readsSignal ? tile.input.signal : undefined,
        ],
        outputs: [filtered(tile)],
        parameters: {
          ...(filter.expression !== undefined && { QF_PARAMS: filter.expression }),
          ...(filter.readsSignal && { PURE_BASES: parameters.get('PURE_BASES') }),
          ...(filter.variables.includes('FAILED_CHASTITY') && {
            CHASTITY_THRESHOLD: parameters.get('CHASTITY_THRESHOLD'),
          }),
          lane,
        },
        intermediate: true,
      })),
    ),

  sequence: ({ sets }) =>
    sets.flatMap((set) => {
      const format = set.parameters.get('SEQUENCE_FORMAT');
      const scale = set.parameters.get('OUTPUT_QUALITY_SCALE');
      const parameters = {
        SEQUENCE_FORMAT: format,
        ...(format !== 'fasta' && { QUALITY_FORMAT: set.parameters.get('QUALITY_FORMAT') }),
        ...(format !== 'fasta' && scale !== 'same' && { OUTPUT_QUALITY_SCALE: scale }),
      };
      return set.reads.map((read) => exported(set, read, 'sequence.txt', format !== 'fasta', parameters));
    }),

  fastq: ({ sets }) =>
    sets
      .filter(({ parameters }) => parameters.get('EXPORT')?.includes('fastq'))
      .flatMap((set) => set.reads.map((read) => exported(set, read, '.fastq.gz', true))),

  srf: ({ sets }) =>
    sets
      .filter(({ parameters }) => parameters.get('SRF_ARCHIVE_REQUIRED'))
      .map((set) => {
        const { calls, scores } = set.tiles[0].input;
        const { secondReadStart, segments, mostBases } = set.cycles;
        const ofReads = set.parameters.get('SRF_QCAL')
          ? set.reads.filter((read) => set.recalibration[read - 1])
          : undefined;
        return {
          of: set,
          inputs: set.tiles.flatMap((tile) => [
            ...[filtered(tile), reads(tile, 1), ...tile.input.calls, tile.input.scores],
            ...(ofReads ?? []).map((read) => calibrated(set, tile, read)),
          ]),
          outputs: [setFile(set, 'traces.srf')],
          parameters: {
            ...(!set.input.has.runName && { RUN_NAME: set.runName }),
            ...(set.input.format && { format: set.input.format }),
            files: calls.length,
            hasScores: scores !== undefined,
            ...(secondReadStart !== undefined && { secondReadStart }),
            ...(ofReads && {
              SRF_QCAL: ofReads.map((read) => ({ file: segments[read - 1].file, mask: segments[read - 1].mask })),
              ...(mostBases !== undefined && { READ_LENGTH: mostBases }),
            }),
          },
        };
      }),

  eland: (run) =>
    setsOf(run, eland).flatMap((set) => {
      const { genome, alignment, repeatWords } = set.plan;
      const listed = alignment.kind === 'extended' && { ELAND_MAX_MATCHES: set.parameters.get('ELAND_MAX_MATCHES') };
      return searches(
        set,
        genome,
        { ...seed(set), ...listed, ...(repeatWords && { ELAND_REPEAT: true }) },
        repeatWords,
      );
    }),

  gem: (run) =>
    alignedSets(run, 'gem').flatMap((set) => {
      const { genome, editLimits } = set.plan as GemPlan;
      const { mostEdits, mostIndels } = editLimits;
      return searches(set, genome, {
        ...(mostEdits !== undefined && { GEM_MAX_EDITS: mostEdits }),
        ...(mostIndels !== undefined && { GEM_MAX_INDELS: mostIndels }),
        GEM_STRATA: set.parameters.get('GEM_STRATA'),
        GEM_MAX_HITS: set.parameters.get('GEM_MAX_HITS'),
      });
    }),

  'insert-size': (run) =>
    alignedSets(run, 'extended')
      .filter((set) => set.reads.length === 2)
      .map((set) => ({
        of: set,
        inputs: [
          packed(set),
          ...spreadSample(set.allTiles, 3).flatMap((tile) => aligned(set, tile, 'eland_extended.txt')),
        ],
        outputs: [estimateFile(set, 'insert_size.json')],
        parameters: { ...seed(set), PAIR_PARAMS: set.parameters.get('PAIR_PARAMS') ?? {} },
        setUp: genomeSetUp(set),
        intermediate: true,
      })),

  export: (run) =>
    alignedSets(run, 'extended').flatMap((set) => {
      const ofPairs = (...paths: string[]): string[] => (set.reads.length === 2 ? paths : []);
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: [
          packed(set),
          ...aligned(set, tile, 'eland_extended.txt'),
          ...ofPairs(estimateFile(set, 'insert_size.json')),
        ],
        outputs: [
          ...set.reads.map((read) => tileReadFile(set, tile, 'export.txt', read)),
          ...ofPairs(tileFile(tile, 'anomaly.txt'), tileFile(tile, 'pair_counts.json')),
        ],
        parameters: { ...seed(set), lane: set.lane, tile: tile.number },
        setUp: genomeSetUp(set),
        intermediate: true,
      }));
    }),

  gather: (run) =>
    alignedSets(run, 'eland', 'extended', 'gem').flatMap((set) => {
      const gather = (ending: string, read?: number): ReturnType<Jobs>[number] => ({
        of: set,
        inputs: set.tiles.map((tile) => (read ? tileReadFile(set, tile, ending, read) : tileFile(tile, ending))),
        outputs: [setFile(set, ending === 'gem.map' ? '.map' : ending, read)],
      });
      const { kind } = set.plan.alignment;
      const endings = [...new Set([...SEARCH_ENDINGS[kind], RESULTS[kind].ending])];
      const ofReads = set.reads.flatMap((read) => endings.map((ending) => gather(ending, read)));
      return set.reads.length === 2 ? [...ofReads, gather('anomaly.txt')] : ofReads;
    }),

  sorted: (run) =>
    alignedSets(run, 'extended').flatMap((set) =>
      set.reads.map((read) => ({
        of: set,
        inputs: [packed(set), ...set.tiles.map((tile) => tileReadFile(set, tile, 'export.txt', read))],
        outputs: [setFile(set, 'sorted.txt', read)],
        setUp: genomeSetUp(set),
        memory: SORTING_MEMORY,
      })),
    ),

  bam: (run) =>
    alignedSets(run, ...KINDS)
      .filter(({ parameters }) => parameters.get('EXPORT')?.includes('bam'))
      .map((set) => {
        const { format, ending } = RESULTS[set.plan.alignment.kind];
        return {
          of: set,
          inputs: [packed(set), ...set.tiles.flatMap((tile) => aligned(set, tile, ending))],
          outputs: [setFile(set, '.bam'), setFile(set, '.bam.bai')],
          parameters: { SAMPLE: set.sample ?? set.stem, readGroup: set.stem, format, reads: set.reads.length },
          setUp: genomeSetUp(set),
          memory: SORTING_MEMORY,
        };
      }),

  align: phagePass('align.txt'),
  prealign: phagePass('prealign.txt', 'score.txt'),
  qalign: phagePass('qalign.txt'),

  realign: (run) =>
    setsOf(run, phage).flatMap((set) =>
      set.allTiles.map((tile) => ({
        of: tile,
        inputs: [tileFile(tile, 'prealign.txt'), kept(set, tile)],
        outputs: [tileFile(tile, 'realign.txt')],
        parameters: { ...(set.filter.expression !== undefined && { QF_PARAMS: set.filter.expression }) },
      })),
    ),

  contaminants: (run) =>
    alignedSets(run, ...KINDS).flatMap((set) => {
      const { kind, contaminants } = set.plan.alignment;
      return (contaminants ? set.allTiles : []).map((tile) => ({
        of: tile,
        inputs: [
          packed(set),
          contaminants!.packed,
          ...aligned(set, tile, SEARCH_ENDINGS[kind].at(-1)!, filtered(tile)),
        ],
        outputs: [tileFile(tile, 'contam.txt'), kept(set, tile)],
        parameters: { aligner: kind, reads: set.reads.length },
        setUp: genomeSetUp(set),
      }));
    }),

  score: (run) =>
    alignedSets(run, ...KINDS).flatMap((set) => {
      const { format, ending } = RESULTS[set.plan.alignment.kind];
      const sample = sampledTiles(set);
      return set.allTiles.flatMap((tile) =>
        set.reads.flatMap((read) => {
          const job = (results: string, ...makes: string[]): ReturnType<Jobs>[number] => ({
            of: tile,
            inputs: [
              ...[packed(set), reads(tile, read), tileReadFile(set, tile, results, read)],
              ...(makes.includes('rescore') ? new Set([filtered(tile), kept(set, tile)]) : []),
            ],
            outputs: makes.map((output) => tileReadFile(set, tile, `${output}.txt`, read)),
            parameters: {
              format,
              makes,
              lane: set.lane,
              tile: tile.number,
              read,
              ...(makes.includes('qval') && format !== 'phage' && seed(set)),
            },
            setUp: genomeSetUp(set),
          });
          const ofPassing =
            sample.includes(tile) && makesQualityTable(run, set, read) ? ['rescore', 'qval'] : ['rescore'];
          return format === 'phage'
            ? [job('align.txt', 'score'), job(ending, ...ofPassing)]
            : [job(ending, 'score', ...ofPassing)];
        }),
      );
    }),

  coverage: (run) => ofRealigned(run, (set) => (set.analysis === 'default' ? ['cov.txt'] : [])),
  'tag-counts': (run) =>
    ofRealigned(run, ({ analysis }) =>
      analysis === 'default' ? [] : ['tag_counts.txt', ...(analysis === 'monotemplate' ? ['template_errors.txt'] : [])],
    ),

  qcal: ({ sets, allSets }) =>
    sets.flatMap((set) =>
      set.reads.flatMap((read) => {
        const source = set.recalibration[read - 1];
        if (!source) return [];
        const table =
          'given' in source
            ? source.given
            : estimateFile(
                allSets.find(({ stem }) => stem === source.stem)!,
                'qtable.txt',
                read,
              );
        return set.allTiles.map((tile) => ({
          of: tile,
          inputs: [reads(tile, read), table],
          outputs: [calibrated(set, tile, read)!, tileReadFile(set, tile, 'qraw.txt', read)],
          parameters: { USE_BASES: set.cycles.segments[read - 1].mask },
          intermediate: true,
        }));
      }),
    ),

  preprocess: (run) =>
    miroSets(run).map((set) => ({
      of: set,
      inputs: passing(set, 1),
      outputs: Object.values(preprocessedFiles(set)).filter((path) => path !== undefined),
      parameters: { ...preprocessingSettings(set) },
    })),

  'call-counts': (run) =>
    reported(run).sets.flatMap((set) => {
      const { recordLengths, segments } = set.cycles;
      const hasSignal = set.input.has.allSignal && recordLengths.every((length) => length !== undefined);
      const offset = (file: number): number =>
        recordLengths.slice(0, file).reduce<number>((sum, length) => sum + length!, 0);
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: [
          filtered(tile),
          ...set.reads.map((read) => reads(tile, read)),
          hasSignal ? tile.input.signal : undefined,
        ],
        outputs: [countsFile(tile, 'calls')],
        parameters: hasSignal
          ? { signal: segments.map(({ file, mask }) => ({ mask, offset: offset(file) })) }
          : undefined,
      }));
    }),

  'match-counts': (run) =>
    alignedSets(reported(run), ...KINDS).flatMap((set) => {
      const { kind } = set.plan.alignment;
      const results = kind === 'phage' ? undefined : RESULTS[kind];
      return set.allTiles.map((tile) => ({
        of: tile,
        inputs: [
          ...(results ? [packed(set), ...aligned(set, tile, results.ending)] : []),
          ...set.reads.flatMap((read) =>
            ['score.txt', 'rescore.txt'].map((ending) => tileReadFile(set, tile, ending, read)),
          ),
        ],
        outputs: [countsFile(tile, 'matches')],
        parameters: { reads: set.reads.length, ...(results && { format: results.format }) },
        setUp: results && genomeSetUp(set),
      }));
    }),
};

function ofRealigned(run: Run, endings: (set: ReadSet) => string[]): ReturnType<Jobs> {
  return setsOf(run, phage).map((set) => ({
    of: set,
    inputs: [packed(set), ...goodTiles(set).map((tile) => tileFile(tile, 'realign.txt'))],
    outputs: endings(set).map((ending) => setFile(set, ending)),
    setUp: genomeSetUp(set),
  }));
}

export function textJobsOf(rule: string): ((run: Run) => FlatJob[]) | undefined {
  if (!Object.hasOwn(TEXT_JOBS, rule)) return undefined;
  return (run) => flatJobs(TEXT_JOBS[rule](run));
}
