// With e the chance of an error, Phred is -10 log10(e) and Solexa is 10 log10((1 - e) / e).
export const QUALITY_SCALES = {
  phred33: { title: 'Phred+33', offset: 33, lowest: 0 },
  phred64: { title: 'Phred+64', offset: 64, lowest: 0 },
  solexa: { title: 'Solexa+64', offset: 64, lowest: -5 },
} as const;
export type QualityScale = keyof typeof QUALITY_SCALES;

/** Q50 in Phred+33, the best that today's instruments give. In the older scales, that character is only Q19. */
const HIGHEST_PHRED33 = 83;
/** Q42, the best that reads with the names of the older pipelines have once they are converted to Phred+33. */
const HIGHEST_CONVERTED = 75;
/** As in `M:7:FC:1:1101:310:77 1:N:0:ACGT`. CASAVA 1.8 brought in both these names and Phred+33. */
const LATER_NAME = /^(?:\S+ )?(?:[^:\s]+:\d+:[^:\s]+(?::-?\d+){4}(?![\w#])|\S+ \d:[YN]:\d+:)/;
/** As in `M_7:1:12:310:77#0/1`. */
const EARLIER_NAME = /^[^:\s]+(?:[:_]-?\d+){4}(?:#\w*)?(?:\/\d)?$/;

/** The scales that characters in this range may be in, the likeliest first. `name` is that of the file's first read. */
export function plausibleScales(lowest: number, highest: number, name = ''): QualityScale[] {
  if (lowest < lowestCharacter('solexa')) return ['phred33'];
  if (highest <= HIGHEST_PHRED33 && LATER_NAME.test(name)) return ['phred33'];
  const isPhred33 = highest <= (EARLIER_NAME.test(name) ? HIGHEST_CONVERTED : HIGHEST_PHRED33);
  const scales: QualityScale[] = isPhred33 ? ['phred33'] : [];
  if (lowest >= lowestCharacter('phred64')) scales.push('phred64');
  return [...scales, 'solexa'];
}

export function lowestCharacter(scale: QualityScale): number {
  return QUALITY_SCALES[scale].offset + QUALITY_SCALES[scale].lowest;
}

/** For each character in one scale, the score in another. */
export function scoreTable(from: QualityScale, to: QualityScale): Int16Array {
  return Int16Array.from({ length: 256 }, (_, character) => {
    const score = Math.max(character - QUALITY_SCALES[from].offset, QUALITY_SCALES[from].lowest);
    if ((from === 'solexa') === (to === 'solexa')) return score;
    const odds = 10 ** (score / 10);
    return Math.max(QUALITY_SCALES[to].lowest, Math.round(10 * Math.log10(from === 'solexa' ? odds + 1 : odds - 1)));
  });
}

/** For each character in one scale, the character in another. Scores stop at the last printable one. */
export function characterTable(from: QualityScale, to: QualityScale): Uint8Array {
  return Uint8Array.from(scoreTable(from, to), (score) => Math.min(126, score + QUALITY_SCALES[to].offset));
}

/** The scale to take a file's qualities in, when it is read alone. Reads without any get `STAND_IN_QUALITY`. */
export function likeliestScale(scales: readonly QualityScale[]): QualityScale {
  return scales[0] ?? 'phred64';
}

/** Q40 in Phred+64, for reads that came without qualities. */
export const STAND_IN_QUALITY = 104;

/** No call is worse than a guess. */
export const WORST_ERROR = 0.75;

/** For each quality character, the chance that the call is wrong. */
export function errorChances(scale: QualityScale): Float64Array {
  return Float64Array.from(scoreTable(scale, scale), (score) =>
    Math.min(WORST_ERROR, 1 / (10 ** (score / 10) + (scale === 'solexa' ? 1 : 0))),
  );
}

/** The evidence for a file's quality scale. */
export class QualityRange {
  /** The file gives numbers, which are held with 64 added. */
  isNumeric = false;
  firstName: string | undefined;
  #lowest = 255;
  #highest = 0;
  /** The scale that the file itself names. */
  #own: QualityScale | undefined;

  constructor(private readonly stated: QualityScale | undefined) {}

  get lowestAllowed(): number {
    return lowestCharacter(this.#statedScale() ?? 'phred33');
  }

  add(read: QualitiesRead, position: { error(reason: string): Error }): void {
    const { bytes, length } = read.qualities;
    let lowest = this.#lowest;
    let highest = this.#highest;
    for (let index = 0; index < length; index++) {
      const character = bytes[index];
      if (character < lowest) lowest = character;
      if (character > highest) highest = character;
    }
    this.isNumeric = read.hasNumericQualities;
    if (this.#own && this.#own !== read.scale) throw position.error('the quality scale changes here');
    this.#own = read.scale;
    const scale = this.#statedScale();
    if (scale && lowest < this.#lowest && lowest < lowestCharacter(scale)) {
      const quality = this.isNumeric ? lowest - 64 : `"${String.fromCharCode(lowest)}"`;
      throw position.error(
        `the quality ${quality} is not in ${QUALITY_SCALES[scale].title}, which QUALITY_SCALE names`,
      );
    }
    this.widen(lowest, highest);
  }

  widen(lowest: number, highest: number): void {
    if (lowest < this.#lowest) this.#lowest = lowest;
    if (highest > this.#highest) this.#highest = highest;
  }

  /** The likeliest first; none if there were no qualities. */
  scales(format: string | undefined): QualityScale[] {
    if (this.#highest === 0) return [];
    if (format === 'seq') return ['solexa'];
    const stated = this.#statedScale();
    if (stated) return [stated];
    const plausible = plausibleScales(this.#lowest, this.#highest, this.firstName);
    if (format === 'qseq' && plausible.includes('phred64')) return ['phred64'];
    return this.isNumeric ? plausible.filter((scale) => scale !== 'phred33') : plausible;
  }

  /** Numbers are held with 64 added, whichever Phred scale is named. */
  #statedScale(): QualityScale | undefined {
    return this.#own ?? (this.isNumeric && this.stated === 'phred33' ? 'phred64' : this.stated);
  }
}

interface QualitiesRead {
  readonly qualities: { readonly bytes: Uint8Array; readonly length: number };
  readonly hasNumericQualities: boolean;
  readonly scale: QualityScale | undefined;
}
