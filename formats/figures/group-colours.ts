import { PALETTE } from './chart.js';
import { colourAt } from './colour-scale.js';

const NO_GROUP = { name: 'No group', colour: '#aab3bd' };
/** For more groups than the palette has colours. */
const RAINBOW = [
  [48, 18, 120],
  [50, 130, 240],
  [30, 200, 170],
  [150, 210, 50],
  [250, 170, 40],
  [215, 55, 20],
  [200, 90, 190],
];

/** A group has one colour in every figure. */
export class GroupColours {
  /** In the order of the samples. Empty if no sample has a group. */
  readonly entries: readonly { readonly name: string; readonly colour: string }[];

  /** `groups` has each sample's, and '' for none. */
  constructor(private readonly groups: readonly string[]) {
    const names = [...new Set(groups)].filter((name) => name !== '');
    const colourOf = (index: number): string =>
      names.length <= PALETTE.length ? PALETTE[index] : colourAt(index / (names.length - 1), RAINBOW);
    const named = names.map((name, index) => ({ name, colour: colourOf(index) }));
    this.entries = named.length > 0 && groups.includes('') ? [...named, NO_GROUP] : named;
  }

  nameOf(sample: number): string {
    return this.groups[sample] || NO_GROUP.name;
  }

  colourOf(sample: number): string {
    return this.entries.find(({ name }) => name === this.nameOf(sample))?.colour ?? PALETTE[0];
  }
}
