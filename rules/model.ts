// What planning finds out about a run, and what the rules are given. Types only.
import type { Config } from '../configs/language/config.js';
import type { Diagnostic, Origin } from '../configs/language/diagnostics.js';
import type { Parameters } from '../configs/language/parameters.js';
import type { FilterVariable } from '../configs/values/filter-syntax.js';
import type { TileFiles } from '../formats/instrument/bcl/tile-files.js';
import type { Phasing } from '../formats/instrument/calibration-files.js';
import type { RunParameters } from '../formats/instrument/run-parameters.js';
import type { Sample, SampleSheet } from '../formats/instrument/sample-sheet/sheet.js';
import type { ReferenceKind } from '../stages/alignment/phage/reference-file.js';
import type { IntensitySource, ReadSpan } from '../stages/base-calling/tile-source.js';
import type { LaneRequest } from '../stages/demultiplexing/model.js';
import type { GenomeSource } from '../stages/genome/genome-source.js';

// The input.

/** Job paths. A file that the lane's other tiles have is listed even if it is missing, so that the build names it. */
export interface TileInput {
  readonly number: number;
  /** One file for each read, or one for all. */
  readonly calls: readonly string[];
  /** The size of a read file, which may be a whole lane. */
  readonly bytes?: number;
  readonly scores?: string;
  readonly qhg?: string;
  readonly signal?: string;
}

export interface TileIdentity {
  readonly lane: number;
  readonly number: number;
  /** As in `s_3_0012`. It is only ever printed and compared. */
  readonly name: string;
  /** Set if the tile holds only the reads of one sample of a sheet. Other samples have tiles of the same name. */
  readonly sheetSample?: Sample;
}

export interface Tile extends TileIdentity {
  readonly input: TileInput;
  /** The numbers of the instrument's tiles, if this stands for a group of them. */
  readonly covers?: readonly number[];
}

/** How the cycles of a cluster lie in a tile's files of calls. */
export interface RecordLayout {
  /** For each file, the length of every record; undefined where lengths may differ, or no record can be read. */
  readonly cycles: readonly (number | undefined)[];
  /** The length of each sequenced read, where the input states it. */
  readonly knownLengths: readonly number[];
  /** Which of the sequenced reads are indexes, counted from 0, where the input states it. */
  readonly indexReads?: readonly number[];
}

/** Facts about a lane's input, so that no rule has to ask which kind it is. */
export interface LaneInput {
  readonly lane: number;
  readonly tiles: readonly Tile[];
  /** Undefined for read files, whose format is told from their content. */
  readonly format: 'seq' | 'qseq' | undefined;
  readonly has: {
    /** Its files are the instrument's tiles, so clusters have places and all reads have one length. */
    readonly coordinates: boolean;
    /** Every record names its machine and run. */
    readonly runName: boolean;
    /** The format allows only one quality scale. */
    readonly fixedScale: boolean;
    /** No tile lacks its `_qhg.txt`. */
    readonly allQhg: boolean;
    /** No tile lacks its `_sig2.txt`. */
    readonly allSignal: boolean;
  };
  /** Each tile's two files of calls are one and the same, which holds both reads of each pair. */
  readonly isInterleaved?: boolean;
  /** May read the first records of a few files. */
  layout(isPaired: boolean): Promise<RecordLayout>;
  /** What the base caller logged, for a format that does not describe its own run. */
  readonly runLog?: () => Promise<RunParameters | undefined>;
  /** For a lane that an index splits: the part of it that is this sample's. */
  readonly forSample?: (sample: Sample) => LaneInput;
  /** Set if the rule `demultiplex` makes the columns of its reads. Its tiles then list no files of calls. */
  readonly instrument?: InstrumentLane;
  /** For each read, the phasing that the calls are made with, if gerald makes them. */
  readonly phasing?: readonly { phasingFile?: string; phasing?: number; prephasing?: number }[];
}

// From a run folder to each sample's reads.

export interface InstrumentLane {
  readonly request: LaneRequest;
  /** The tiles, with job paths, in the groups that are split together. */
  readonly groups: readonly (readonly TileFiles[])[];
  /** About how many a tile has. */
  readonly clusters: number;
}

export interface SplitLibrary {
  /** As in `_S1_`. */
  readonly number: number;
  /** Undefined for the undetermined reads, and for a whole lane. */
  readonly sample: Sample | undefined;
  /** R1, R2, I1 and so on. `read` numbers those that can be analysed. */
  readonly parts: readonly { readonly name: string; readonly read: number | undefined }[];
  readonly segments: readonly Segment[];
}

export interface LaneSplit extends InstrumentLane {
  readonly lane: number;
  /** False for a lane without a sheet, whose one library has all of its reads. */
  readonly isPooled: boolean;
  /** The first is for the reads that match no sample. */
  readonly libraries: readonly SplitLibrary[];
}

// From images or intensities to base calls.

export interface SignalTile extends TileIdentity {
  /** Four for each cycle, if the graph starts from images. */
  readonly images: readonly string[] | undefined;
  readonly intensities: IntensitySource;
}

/** The files that one read of one lane is corrected with. Rates that the config gives stand beside them. */
export interface ReadCalibration extends Partial<Phasing> {
  readonly matrixFile: string;
  readonly phasingFile?: string;
}

export interface Estimation {
  /** Undefined for the whole flow cell. */
  readonly lane: number | undefined;
  readonly sample: readonly SignalTile[];
  /** For each read. */
  readonly outputs: readonly { readonly matrix: string; readonly phasing: string }[];
  /** The user chose this lane for its balanced bases. */
  readonly isControl: boolean;
}

export interface CallingPlan {
  /** What the names of its files start with: nothing, or a folder. */
  readonly prefix: string;
  readonly method: 'adaptive' | 'bustard';
  readonly estimations: readonly Estimation[];
  /** By lane, then by read. */
  readonly calibrations: ReadonlyMap<number, readonly ReadCalibration[]>;
}

export interface SignalPlan {
  readonly stage: 'all' | 'image_analysis' | 'base_calling';
  readonly tiles: readonly SignalTile[];
  /** The tiles of lanes that are not switched off. */
  readonly wanted: readonly SignalTile[];
  readonly cycleNumbers: readonly number[];
  readonly reads: readonly ReadSpan[];
  readonly runName: string;
  /** `.gz`, `.bz2` or nothing. */
  readonly suffix: string;
  readonly imagePrefix: string;
  readonly offsetsFile: string | undefined;
  readonly calling: CallingPlan | undefined;
}

// References.

/** A genome that is searched through an index. Its `files` are job paths. */
export interface IndexedGenome extends GenomeSource {
  /** The name of its file or folder, made unique among the run's genomes. */
  readonly name: string;
  /** The packed genome, which a job makes. */
  readonly packed: string;
  /** The index's first file: the squashed folder's own, or one that a job makes. */
  readonly table: string;
  /** The index would not fit the memory, so searches make it piece by piece. */
  readonly isPassing: boolean;
}

/** A reference that phageAlign scans from end to end. */
export interface ScannedReference {
  readonly file: string;
  readonly kind: ReferenceKind;
  /** The packed form, which a job makes. */
  readonly packed: string;
  readonly estimatedBases: number;
}

// Read sets.

/** The cycles of one read that is analysed. */
export interface Segment {
  /** Which of a tile's files of calls. */
  readonly file: number;
  /** Over a whole record of that file. Spelled out if the number of cycles is known, so that equal choices are equal. */
  readonly mask: string;
  /** The bases that the read will have, if that is known. */
  readonly length: number | undefined;
}

export interface CyclePlan {
  readonly segments: readonly Segment[];
  /** For each file of calls, the length of every record, if there is one. */
  readonly recordLengths: readonly (number | undefined)[];
  /** READ_LENGTH, where the masks could not take it in. */
  readonly mostBases: number | undefined;
  /** Counted from 0, if one file holds both reads. */
  readonly secondReadStart?: number;
}

export interface FilterPlan {
  /** Undefined if the input's own pass flag decides. */
  readonly expression: string | undefined;
  readonly variables: readonly FilterVariable[];
  readonly readsQhg: boolean;
  readonly readsSignal: boolean;
}

/** Where a read's quality table comes from: a file that the user gave, or the alignments of the read set with this stem. */
export type Recalibration = { readonly given: string } | { readonly stem: string };

/** How a read set's reads get their places. Any analysis that has one gets error counts, BAM files and reports. */
export interface Alignment {
  /** Which of the vendor's text files it has. With `placements`, it has none. */
  readonly kind: 'phage' | 'eland' | 'extended' | 'gem' | 'placements';
  readonly reference: IndexedGenome | ScannedReference;
  /** The reference's file name, as reports show it. */
  readonly title: string;
  readonly contaminants?: ScannedReference;
  /** It gets a BAM file whatever EXPORT says, since no other result has its places. */
  readonly needsBam?: boolean;
  /** Lanes with one SAMPLE share a BAM file in `bam/`, which has its duplicates marked unless the config says no. */
  readonly poolsLanes?: boolean;
}

/** What an analysis adds to a read set. */
export interface AnalysisPlan {
  /** Every reference that has to be packed for it. */
  readonly references: readonly (IndexedGenome | ScannedReference)[];
  /** Packed and indexed too, as they are, though no results are named after them. */
  readonly furtherReferences?: readonly IndexedGenome[];
  readonly alignment?: Alignment;
}

/** The unit of analysis: the reads of one sample in one lane. */
export interface ReadSet<Plan extends AnalysisPlan = AnalysisPlan> {
  /** The files of a table of samples count as lane 1. */
  readonly lane: number;
  /** As the user typed it in the sheet or in SAMPLE, if it has a name. */
  readonly sample: string | undefined;
  /** Undefined for a whole lane. */
  readonly sheetSample: Sample | undefined;
  /** What the names of its files start with: `s_3`, or `samples/liver/s_3`. No other read set has the same. */
  readonly stem: string;
  readonly analysis: string;
  readonly parameters: Parameters;
  readonly input: LaneInput;
  /** Every tile of the lane, also those that TILE= leaves out. */
  readonly allTiles: readonly Tile[];
  /** The tiles that its results cover: in a preview, the selected ones. */
  readonly tiles: readonly Tile[];
  /** Its results go to `preview/`. */
  readonly isPreview: boolean;
  /** Which of the vendor's text files it gets without being asked. */
  readonly vendorFiles: 'all' | 'lane' | 'none';
  /** The numbers of the reads that are analysed: [1] or [1, 2]. */
  readonly reads: readonly number[];
  readonly cycles: CyclePlan;
  readonly filter: FilterPlan;
  /** For each read; undefined where it keeps its raw qualities. */
  readonly recalibration: readonly (Recalibration | undefined)[];
  /** What read names start with, for input that has none. */
  readonly runName: string;
  /** As the base caller logged it. */
  readonly runFolder: string | undefined;
  /** The ending of its BAM file's index, which depends on the genome's longest entry. */
  readonly bamIndex: 'bai' | 'csi';
  readonly plan: Plan;
}

/** A lane that has input, whether it is analysed or not. */
export interface Lane {
  readonly number: number;
  readonly parameters: Parameters;
  readonly input: LaneInput;
}

/** The vendor has text for each tile, and for each lane. */
export type VendorLevel = 'tile' | 'lane';

/** What a rule is given. */
export interface Run {
  /** In a preview, those with a selected tile. */
  readonly sets: readonly ReadSet[];
  /** Also those that TILE= leaves out. */
  readonly allSets: readonly ReadSet[];
  /** Every lane that has input, whole. */
  readonly lanes: readonly Lane[];
  readonly sheet: SampleSheet | undefined;
  readonly splits: readonly LaneSplit[];
  readonly isPreview: boolean;
  /** False for a tile that TILE= leaves out. */
  isSelected(tile: TileIdentity): boolean;
  /** Undefined unless the graph starts from images or intensities. */
  readonly signal: SignalPlan | undefined;
  /** The keys that hold for the whole flow cell. */
  readonly parameters: Parameters;
  /** The analysis folder, from which the paths of jobs lead. */
  readonly root: string;
  /** The folder that TEMP names, as an absolute path. */
  readonly temp: string | undefined;
  /** Whether a RULES module stands in for the built-in rule of this name. */
  isReplaced(rule: string): boolean;
  /**
   * For vendor text that no built-in rule reads. Gives the path if VENDOR_FILES, a target or a RULES job asks for the
   * file. Gives undefined if nothing does, or if a RULES job makes it.
   */
  vendorFile(set: ReadSet, level: VendorLevel, path: string): string | undefined;
  /** For vendor text that built-in rules read too. Where nothing asks for it, it lies in the intermediates' folder. */
  workingFile(set: ReadSet, level: VendorLevel, path: string): string;
}

// Planning.

/** By cycle: a tile's files, in the order A, C, G, T for images. */
export interface TileCycles extends TileIdentity {
  readonly cycles: Map<number, (string | undefined)[]>;
}

export interface Located {
  readonly absolute: string;
  readonly wasAbsolute: boolean;
}

/** What planning may use of a run that is still being written. */
export interface ArrivedFiles {
  /** By its absolute path. */
  has(path: string): boolean;
  /** The same cycles of each tile that has them all. */
  rectangle(tiles: readonly TileCycles[], filesPerCycle: number): TileCycles[];
}

export type Report = (diagnostic: Diagnostic) => void;

/** What every part of the planner is given. */
export interface Planning {
  readonly config: Config;
  readonly sheet: SampleSheet | undefined;
  /** The analysis folder. */
  readonly root: string;
  /** Given while the instrument is still writing. */
  readonly arrivals: ArrivedFiles | undefined;
  /** The bytes that `--memory` allows, if it was given. */
  readonly memory: number | undefined;
  /** What EXPT_DIR will hold, if it is a Firecrest or Bustard folder of ours. */
  readonly upstream: SignalPlan | undefined;
  /** Finds a path that the config names. */
  readonly locate: (written: string, origin: Origin | undefined) => Located;
  /** What read names start with, given the run's log. */
  readonly runName: (logged: RunParameters | undefined) => string;
  readonly report: Report;
  /** For what the config names but this machine lacks: an error, except in diagnostic mode. */
  readonly reportAbsent: (diagnostic: Omit<Diagnostic, 'severity'>) => void;
}
