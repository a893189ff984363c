// Summary.xml, with the elements of the vendor's, in its order.
import { escapeText } from '../../../formats/figures/markup.js';
import { tileNumber, totalFigures, type Lane, type Run } from '../run.js';
import type { Figures } from '../statistics/figures.js';
import { software } from '../version.js';
import { fixed, kilobases, laneParameters, lanesByRead, overTiles, phasingPercent, UNKNOWN } from './summary-values.js';

type Value = string | number | Element | readonly Element[];
interface Element {
  readonly [name: string]: Value;
}

/** The vendor's `sumsq` is taken about zero for figures of alignment, and about the mean for the rest. */
const FIELDS = {
  averageAlignScorePF: { figure: 'score', places: 2, isOfAlignment: true },
  averageAlignScoreRaw: { figure: 'rawScore', places: 2, isOfAlignment: true },
  clusterCountPF: { figure: 'passed', places: 0 },
  clusterCountRaw: { figure: 'clusters', places: 0 },
  errorPF: { figure: 'errorRate', places: 2, isOfAlignment: true },
  errorRaw: { figure: 'rawErrorRate', places: 2, isOfAlignment: true },
  infoContentPF: { figure: 'perfectEquivalent', places: 0, isOfAlignment: true },
  infoContentRaw: { figure: 'rawPerfectEquivalent', places: 0, isOfAlignment: true },
  oneSig: { figure: 'firstIntensity', places: 2 },
  percentClustersPF: { figure: 'percentPassed', places: 2 },
  percentUniquelyAlignedPF: { figure: 'percentUnique', places: 2, isOfAlignment: true },
  percentUniquelyAlignedRaw: { figure: 'rawPercentUnique', places: 2, isOfAlignment: true },
  signal20AsPctOf1: { figure: 'intensityAfter20', places: 2 },
  signalAverage1to3: { figure: 'intensity1to3', places: 2 },
  signalAverage2to4: { figure: 'intensity2to4', places: 2 },
  signalLoss10to20: { figure: 'loss10to20', places: 2 },
  signalLoss2to10: { figure: 'loss2to10', places: 2 },
} as const;
type FieldName = keyof typeof FIELDS;
interface Field {
  readonly figure: keyof Figures;
  readonly places: number;
  readonly isOfAlignment?: boolean;
}

export function summaryXml(run: Run): string {
  const total = totalFigures(run);
  const byRead = (ofLane: (lane: Lane, read: number) => Element): Element => ({
    Read: lanesByRead(run).map((lanes, read) => ({
      readNumber: read + 1,
      Lane: lanes.map((lane) => ({ laneNumber: lane.number, ...ofLane(lane, read) })),
    })),
  });
  const Summary: Element = {
    ChipResultsSummary: { clusterCountPF: total.passed, clusterCountRaw: total.clusters, yield: total.yield },
    ChipSummary: { ChipID: run.flowCell ?? UNKNOWN, Machine: run.machine ?? UNKNOWN, RunFolder: run.name ?? UNKNOWN },
    // The same input must give the same bytes.
    Date: UNKNOWN,
    ExpandedLaneSummary: byRead(expandedLane),
    LaneParameterSummary: { Lane: run.lanes.map(parametersOf) },
    LaneResultsSummary: byRead(laneResults),
    Software: software(),
    TileErrorsByLane: { Lane: run.lanes.map(tileErrors) },
    TileResultsByLane: { Lane: run.lanes.map(tileResults) },
  };
  return `<?xml version="1.0" encoding="UTF-8"?>\n${written('Summary', Summary, '')}`;
}

function parametersOf(lane: Lane): Element {
  const { sample, target, type, lengths, filter } = laneParameters(lane);
  return {
    laneNumber: lane.number,
    alignedFlag: Number(lane.isAligned),
    chastityThreshold: lane.chastityThreshold ?? UNKNOWN,
    eland: target,
    length: lengths,
    lengthsList: lengths,
    originalReadLength: lane.sequencedLengths?.join(', ') ?? UNKNOWN,
    purity: filter,
    sample,
    template: target,
    tileCountPF: lane.tiles.filter(({ figures }) => figures.passed > 0).length,
    tileCountRaw: lane.tiles.length,
    type,
  };
}

function laneResults(lane: Lane, read: number): Element {
  return {
    ...spreads(lane, read, ['averageAlignScorePF', 'clusterCountPF', 'clusterCountRaw', 'errorPF']),
    laneYield: kilobases(lane.reads[read].figures.yield),
    ...spreads(lane, read, ['oneSig'], 0),
    ...spreads(lane, read, ['percentClustersPF', 'percentUniquelyAlignedPF', 'signal20AsPctOf1']),
  };
}

function expandedLane(lane: Lane, read: number): Element {
  return {
    ...spreads(lane, read, ['clusterCountRaw'], 2),
    ...spreads(lane, read, [
      'errorPF',
      'errorRaw',
      'infoContentPF',
      'infoContentRaw',
      'percentClustersPF',
      'percentUniquelyAlignedPF',
    ]),
    phasingApplied: phasingPercent(lane.reads[read].phasing),
    prephasingApplied: phasingPercent(lane.reads[read].prephasing),
    ...spreads(lane, read, ['signalAverage1to3', 'signalAverage2to4', 'signalLoss10to20', 'signalLoss2to10']),
  };
}

function tileErrors(lane: Lane): Element {
  const { target, type, lengths } = laneParameters(lane);
  const Read = byTile(lane, (figures) => ({
    ...values(figures, ['averageAlignScorePF', 'averageAlignScoreRaw', 'clusterCountPF', 'clusterCountRaw']),
    ...values(figures, ['errorPF', 'errorRaw', 'infoContentPF', 'infoContentRaw']),
    lane: lane.number,
    length: lengths,
    ...values(figures, ['percentUniquelyAlignedPF', 'percentUniquelyAlignedRaw']),
    template: target,
    type,
  }));
  return { laneNumber: lane.number, Coverage: '', Monotemplate: '', Read };
}

function tileResults(lane: Lane): Element {
  const Read = byTile(lane, (figures) => ({
    ...values(figures, ['averageAlignScorePF', 'clusterCountPF', 'clusterCountRaw', 'errorPF', 'oneSig']),
    ...values(figures, ['percentClustersPF', 'percentUniquelyAlignedPF', 'signal20AsPctOf1']),
  }));
  return { laneNumber: lane.number, Read };
}

function byTile(lane: Lane, ofTile: (figures: Figures) => Element): Element[] {
  return lane.reads.map((_, read) => ({
    readNumber: read + 1,
    Tile: lane.tiles.map(({ number, reads }) => ({ tileNumber: tileNumber(number), ...ofTile(reads[read].figures) })),
  }));
}

function values(figures: Figures, names: readonly FieldName[]): Element {
  return Object.fromEntries(names.map((name) => [name, fixed(figures[FIELDS[name].figure], FIELDS[name].places)]));
}

function spreads(lane: Lane, read: number, names: readonly FieldName[], otherPlaces?: number): Element {
  return Object.fromEntries(
    names.map((name) => {
      const { figure, places, isOfAlignment }: Field = FIELDS[name];
      const { mean, deviation, squares, squaredDeviations } = overTiles([lane], read, figure);
      const show = (value: number): string => fixed(value, otherPlaces ?? places);
      return [
        name,
        { mean: show(mean), stdev: show(deviation), sumsq: show(isOfAlignment ? squares : squaredDeviations) },
      ];
    }),
  );
}

function written(name: string, value: Value, indent: string): string {
  if (typeof value !== 'object') return `${indent}<${name}>${escapeText(String(value))}</${name}>\n`;
  if (Array.isArray(value)) return value.map((item: Element) => written(name, item, indent)).join('');
  const children = Object.entries(value as Element).map(([child, content]) => written(child, content, `${indent}  `));
  return `${indent}<${name}>\n${children.join('')}${indent}</${name}>\n`;
}
