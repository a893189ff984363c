// Holds one lane's keys against its input.
import { resolve } from 'node:path';
import { editLimitsFor } from '../configs/values/alignment.js';
import { ValueError } from '../configs/language/diagnostics.js';
import type { KeyName } from '../configs/keys/index.js';
import type { Parameters } from '../configs/language/parameters.js';
import type { RunParameters } from '../formats/instrument/run-parameters.js';
import { SHORTEST_SEED } from '../stages/alignment/eland/seeds.js';
import { SHORTEST_READ } from '../stages/alignment/gem/query.js';
import { ANALYSES, type Analysis } from './analyses.js';
import type { LaneInput } from './discovery.js';
import { planFilter } from './filter-plan.js';
import { GenomePlanner } from './genome-plan.js';
import type { LanePlan } from './lane.js';
import { planMiro } from './miro/plan-miro.js';
import { PhagePlanner } from './phage-plan.js';
import { namedFile, type Planning } from './planning.js';
import { planReads, type ReadPlan } from './read-plan.js';
import { planRecalibration } from './recalibration.js';
import { statedReadLengths } from './stated-lengths.js';
import { tileName } from './tile-name.js';

/** Enough to outvote one damaged tile. */
const TILES_TO_PEEK_AT = 3;
const LEAST_BASES = { phage: 1, eland: SHORTEST_SEED, extended: SHORTEST_SEED, gem: SHORTEST_READ };

export class LanePlanner {
  readonly #genomes: GenomePlanner;
  readonly #phage: PhagePlanner;

  constructor(
    private readonly planning: Planning,
    private readonly inputs: ReadonlyMap<number, LaneInput>,
    private readonly logged: RunParameters | undefined,
  ) {
    this.#genomes = new GenomePlanner(planning);
    this.#phage = new PhagePlanner(planning);
  }

  /** For a lane that has input and an analysis. Undefined if something is wrong, which has been reported. */
  async plan(lane: number): Promise<LanePlan | undefined> {
    const [parameters, input] = [this.planning.request.config.lane(lane), this.inputs.get(lane)!];
    const analysis = ANALYSES[parameters.get('ANALYSIS')]!;
    const { report } = this.planning;
    const stated = analysis.reads === 2 ? await statedReadLengths(input, this.planning.root) : undefined;
    const cycles = stated ? [stated.reduce((total, length) => total + length)] : await this.#cyclesOf(input);
    // A qseq file holds exactly one read.
    const knownLengths =
      stated ??
      (input.kind === 'seq' ? (this.logged?.readLengths ?? []) : cycles.filter((length) => length !== undefined));
    const reads = this.#attempt(parameters, ['USE_BASES', 'READ_LENGTH', 'NEW_READ_CYCLE', 'ANALYSIS'], () => {
      const plan = planReads(
        parameters,
        { wanted: analysis.reads, cycles, isRectangular: input.kind !== 'files', knownLengths },
        report,
      );
      if (analysis.alignment) checkLengths(plan, LEAST_BASES[analysis.alignment]);
      return plan;
    });
    const filter = this.#attempt(parameters, ['QF_PARAMS', 'PURE_BASES'], () => planFilter(parameters, input, report));
    if (!analysis.alignment && parameters.get('EXPORT')?.includes('bam')) {
      report({
        severity: 'notice',
        origin: parameters.origin('EXPORT'),
        message: 'lanes that are not aligned get no BAM file',
      });
    }
    const alignment = analysis.alignment ? this.#planAlignment(parameters, analysis) : { genome: undefined };
    const contaminants = this.#phage.contaminants(parameters, analysis);
    const recalibration = planRecalibration(lane, this.inputs, this.planning);
    this.#checkBadTiles(lane, parameters, input);
    if (parameters.get('SRF_ARCHIVE_REQUIRED') && parameters.get('SRF_QCAL') && !recalibration.some(Boolean)) {
      const message = 'lanes that are not recalibrated have raw qualities in both places of the archive';
      report({ severity: 'notice', origin: parameters.origin('SRF_QCAL'), message, fix: 'see QCAL_SOURCE' });
    }
    const miro = analysis.isMiro && planMiro(parameters, this.planning, this.#genomes);
    if (!reads || !filter || !alignment || (analysis.isMiro && !miro)) return undefined;
    return {
      reads,
      filter,
      runName: this.planning.runName(this.logged),
      runFolder: this.logged?.runFolder,
      contaminants,
      recalibration,
      miro,
      ...alignment,
    };
  }

  #planAlignment(
    parameters: Parameters,
    analysis: Analysis,
  ): Pick<LanePlan, 'genome' | 'repeatWords' | 'editLimits' | 'phageReference'> | undefined {
    if (analysis.alignment === 'phage') {
      const phageReference = this.#phage.reference(parameters, analysis);
      return phageReference && { genome: undefined, phageReference };
    }
    const genome = this.#genomes.plan(parameters);
    if (analysis.alignment !== 'gem') {
      const words = parameters.get('ELAND_REPEAT');
      return genome && { genome, repeatWords: words && namedFile(words, 'ELAND_REPEAT', parameters, this.planning) };
    }
    const given = { mostEdits: parameters.get('GEM_MAX_EDITS'), mostIndels: parameters.get('GEM_MAX_INDELS') };
    const editLimits = this.#attempt(parameters, ['GEM_MAX_EDITS'], () =>
      editLimitsFor(parameters.get('ALIGNER'), given),
    );
    return genome && editLimits && { genome, editLimits };
  }

  /** A slip of the finger would leave the bad tile in. */
  #checkBadTiles(lane: number, parameters: Parameters, { tiles }: LaneInput): void {
    const named = parameters.get('BAD_TILES')?.filter((name) => name.startsWith(`s_${lane}_`)) ?? [];
    const absent = named.filter((name) => !tiles.some(({ number }) => tileName(lane, number) === name));
    if (absent.length === 0) return;
    const message = `BAD_TILES names ${absent.join(' ')}, which the input does not have`;
    this.planning.report({ severity: 'notice', origin: parameters.origin('BAD_TILES'), message });
  }

  /** Blames the key that the error starts with, else the last of these that is set. Skipped if one did not even parse. */
  #attempt<Plan>(parameters: Parameters, keys: readonly KeyName[], plan: () => Plan): Plan | undefined {
    if (keys.some((key) => key !== 'ANALYSIS' && this.planning.request.config.brokenKeys.has(key))) return undefined;
    try {
      return plan();
    } catch (error) {
      if (!(error instanceof ValueError)) throw error;
      const blamed = [...keys.filter((key) => error.message.startsWith(key)), ...keys.toReversed()];
      const origin = blamed.map((key) => parameters.origin(key)).find(Boolean);
      this.planning.report({ severity: 'error', origin, message: error.message, fix: error.fix });
      return undefined;
    }
  }

  /** The length of each file's records, by the first cluster of a few tiles. Read files may mix lengths. */
  async #cyclesOf({ kind, tiles, cycles }: LaneInput): Promise<(number | undefined)[]> {
    if (cycles) return [...cycles];
    if (kind === 'files') return tiles[0].calls.map(() => undefined);
    const { firstReadLength } = await import('../formats/reads/read-files.js');
    return Promise.all(
      tiles[0].calls.map(async (_, file) => {
        const lengths: number[] = [];
        for (const { calls } of tiles) {
          const length = await firstReadLength({ path: resolve(this.planning.root, calls[file]), format: kind });
          if (length !== undefined && lengths.includes(length)) return length;
          if (length !== undefined && lengths.push(length) === TILES_TO_PEEK_AT) break;
        }
        return lengths.length > 0 ? Math.max(...lengths) : undefined;
      }),
    );
  }
}

function checkLengths({ selections }: ReadPlan, least: number): void {
  const short = selections.find(({ length }) => length !== undefined && length < least);
  if (short)
    throw new ValueError(
      `USE_BASES leaves ${short.length} bases, and the aligner needs at least ${least}`,
      'use more cycles',
    );
}
