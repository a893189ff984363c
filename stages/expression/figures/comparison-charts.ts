// The principal components and the clustered heatmap of a count table, coloured by group.
import { colourAt } from '../../../formats/figures/colour-scale.js';
import { box, dots, FAINT_INK, label, line, messagePage, moved, page } from '../../../formats/figures/drawing.js';
import { shortened, textWidth, type Bounds, type Drawing, type Point } from '../../../formats/figures/drawing.js';
import { GroupColours } from '../../../formats/figures/group-colours.js';
import { bottomAxis, cellGrid, columnNames, leftAxis, legend } from '../../../formats/figures/plot-parts.js';
import { linearAxis, rowNames, type Axis } from '../../../formats/figures/plot-parts.js';
import type { CountTable } from '../../../formats/miro/count-table.js';
import { bySample, compareSamples, leavesOf, scaled, treeOf, type Comparison, type Tree } from '../compare-samples.js';
import { columnWidth } from './expression-charts.js';

const { max, min, round } = Math;
const HEATMAP_ROWS = 50;
const ROW_HEIGHT = 11;
const MOST_COLUMN_WIDTH = 32;
const TREE_SIZE = 44;
const GROUP_BAR = 10;
const PLOT = { width: 400, height: 340 };
const NAME_STYLE = { size: 10, colour: FAINT_INK };
/** Of more samples, only those that stand alone are named in the plot. */
const MOST_NAMED = 24;
/** The colours end at this many standard deviations, in steps of a quarter. */
const MOST_DEVIATIONS = 2;
const BLUE_TO_RED = [
  [33, 102, 172],
  [146, 197, 222],
  [247, 247, 247],
  [244, 165, 130],
  [178, 24, 43],
];

export const NOTHING_TO_COMPARE = 'Fewer than three samples have enough reads, or they do not differ.';

export class ComparisonCharts {
  readonly #colours: GroupColours;

  private constructor(
    private readonly table: CountTable,
    groups: readonly string[],
    private readonly comparison: Comparison,
  ) {
    this.#colours = new GroupColours(groups);
  }

  /** `groups` has each sample's, and '' for none. */
  static of(table: CountTable, groups: readonly string[]): ComparisonCharts | undefined {
    const comparison = compareSamples(table);
    return comparison && new ComparisonCharts(table, groups, comparison);
  }

  /** The samples with too few reads to be compared. */
  get leftOut(): string[] {
    return this.table.samples.filter((_, sample) => !this.comparison.samples.includes(sample));
  }

  get componentsTitle(): string {
    return `Principal components of the ${this.comparison.rows.length} most variable rows`;
  }

  get heatmapTitle(): string {
    return `The ${min(HEATMAP_ROWS, this.comparison.rows.length)} most variable rows, scaled and clustered`;
  }

  components(): Drawing {
    const { samples, components } = this.comparison;
    const [across, up] = components.map(({ scores, share }, index): Axis => {
      const margin = 0.05 * max(max(...scores) - min(...scores), 0.1);
      const title = `PC${index + 1}: ${round(100 * share)}% of the variance`;
      return linearAxis(title, min(...scores) - margin, max(...scores) + margin);
    });
    const points = samples.map((_, at): Point => [
      PLOT.width * across.share(components[0].scores[at]),
      PLOT.height * (1 - up.share(components[1].scores[at])),
    ]);
    const names = samples.map((sample) => this.table.samples[sample]);
    const size = samples.length > MOST_NAMED ? 7 : 10;
    return [
      leftAxis(up, PLOT.width, PLOT.height),
      bottomAxis(across, PLOT.width, PLOT.height),
      samples.map((sample, at) => dots(points[at], this.#colours.colourOf(sample), size, names[at])),
      namesBeside(points, names),
      moved(PLOT.width + 18, 0, this.#groupLegend()),
    ];
  }

  /** The samples' tree is of all the compared rows, as the components are. */
  heatmap(): Drawing {
    const { samples, rows } = this.comparison;
    const shown = rows.slice(0, HEATMAP_ROWS).map(({ row, values }) => ({ row, values: scaled(values) }));
    const rowTree = treeOf(shown.map(({ values }) => values));
    const sampleTree = treeOf(bySample(rows));
    const ordered = leavesOf(rowTree).map((leaf) => shown[leaf]);
    const columns = leavesOf(sampleTree);
    const names = ordered.map(({ row }) => shortened(this.table.names[row]));
    const width = min(MOST_COLUMN_WIDTH, columnWidth(samples.length));
    const right = width * columns.length;
    const hasGroups = this.#colours.entries.length > 0;
    const top = hasGroups ? -GROUP_BAR - 6 : -3;
    const steps = [2, 1, 0, -1, -2].map((step) => ({ name: step > 0 ? `+${step}` : `${step}`, colour: shadeOf(step) }));
    const legends = [legend('SD from mean', steps), moved(0, 110, this.#groupLegend())];
    return [
      cellGrid({ columns: columns.length, rows: ordered.length, width, height: ROW_HEIGHT }, (column, row) =>
        shadeOf(ordered[row].values[columns[column]]),
      ),
      hasGroups &&
        columns.map((column, at) => {
          const sample = samples[column];
          const tip = `${this.table.samples[sample]}: ${this.#colours.nameOf(sample)}`;
          return box(at * width, -GROUP_BAR - 3, width, GROUP_BAR, this.#colours.colourOf(sample), tip);
        }),
      branches(sampleTree, (leaf, height) => [leaf * width, top - height]),
      branches(rowTree, (leaf, height) => [-3 - height, leaf * ROW_HEIGHT]),
      rowNames(names, ROW_HEIGHT, right + 5, 'start'),
      columnNames(
        columns.map((column) => this.table.samples[samples[column]]),
        width,
        ordered.length * ROW_HEIGHT,
      ),
      moved(right + 20 + max(...names.map((name) => textWidth(name, { size: ROW_HEIGHT }))), 0, legends),
    ];
  }

  #groupLegend(): Drawing {
    return this.#colours.entries.length > 0 && legend('Group', this.#colours.entries);
  }
}

/** The pages of pca.pdf and clustered_heatmap.pdf. */
export function comparisonPages(table: CountTable, groups: readonly string[]): Drawing[] {
  const charts = ComparisonCharts.of(table, groups);
  if (!charts) return [messagePage(NOTHING_TO_COMPARE), messagePage(NOTHING_TO_COMPARE)];
  const { length } = charts.leftOut;
  const method = `Of log2 of normalised counts${length > 0 ? `; samples left out for too few reads: ${length}` : ''}`;
  return [
    page(charts.componentsTitle, method, charts.components()),
    page(charts.heatmapTitle, method, charts.heatmap()),
  ];
}

function shadeOf(deviations: number): string {
  const stepped = round(4 * max(-MOST_DEVIATIONS, min(MOST_DEVIATIONS, deviations))) / 4;
  return colourAt((1 + stepped / MOST_DEVIATIONS) / 2, BLUE_TO_RED);
}

/** `place` turns a position among the leaves and a height into a point. */
function branches(root: Tree, place: (leaf: number, height: number) => Point): Drawing {
  const lines: Drawing[] = [];
  const scale = typeof root === 'number' || root.height === 0 ? 0 : TREE_SIZE / root.height;
  let leaves = 0;
  const draw = (tree: Tree): Point => {
    if (typeof tree === 'number') return [leaves++ + 0.5, 0];
    const left = draw(tree.left);
    const right = draw(tree.right);
    const height = scale * tree.height;
    lines.push(line([place(...left), place(left[0], height), place(right[0], height), place(...right)]));
    return [(left[0] + right[0]) / 2, height];
  };
  draw(root);
  return lines;
}

/** Each name goes where it covers no dot and no other name, if there is such a place. */
function namesBeside(points: readonly Point[], names: readonly string[]): Drawing {
  const taken = points.map(([x, y]): Bounds => ({ left: x - 5, top: y - 5, right: x + 5, bottom: y + 5 }));
  const isFree = ({ left, top, right, bottom }: Bounds): boolean =>
    left >= 0 &&
    right <= PLOT.width + 14 &&
    taken.every((other) => right <= other.left || other.right <= left || bottom <= other.top || other.bottom <= top);
  return points.map(([x, y], index) => {
    const hasNeighbour = points.some((other, at) => at !== index && Math.hypot(other[0] - x, other[1] - y) < 30);
    if (hasNeighbour && points.length > MOST_NAMED) return undefined;
    const name = shortened(names[index], 24);
    const width = textWidth(name, NAME_STYLE);
    const corners = [
      [x + 8, y - 5],
      [x - 8 - width, y - 5],
      [x - width / 2, y - 17],
      [x - width / 2, y + 7],
    ];
    const free = corners.map(([left, top]) => ({ left, top, right: left + width, bottom: top + 10 })).find(isFree);
    if (free) taken.push(free);
    return free && label(free.left, free.top + 8, name, NAME_STYLE);
  });
}
