// What planning must know of the plots, without loading them.
import { existsSync } from 'node:fs';

/** What the numbers of each kind of count table are. */
export const UNITS = { raw: 'Reads', scaled: 'Reads per million', quantile: 'Quantile-normalised reads' } as const;

export type TableKind = keyof typeof UNITS;

export const TABLE_KINDS = Object.keys(UNITS) as TableKind[];

export function plotFiles(prefix: string, samples: number): string[] {
  const plots = ['heatmap', 'heatmap_legend', 'lineplot', ...(samples > 1 ? ['scatterplots'] : [])];
  return plots.map((plot) => `${prefix}_${plot}.pdf`);
}

/** With fewer, there is nothing to cluster. */
export const LEAST_COMPARED_SAMPLES = 3;

export const COMPARISON_FILES = ['pca.pdf', 'clustered_heatmap.pdf'];

/** Fonts with many scripts, where Debian, Red Hat and macOS keep them. */
const SYSTEM_FONTS = [
  '/usr/share/fonts/truetype/dejavu/DejaVuSans.ttf',
  '/usr/share/fonts/dejavu-sans-fonts/DejaVuSans.ttf',
  '/usr/share/fonts/dejavu/DejaVuSans.ttf',
  '/usr/share/fonts/truetype/droid/DroidSansFallbackFull.ttf',
  '/usr/share/fonts/google-droid-sans-fonts/DroidSansFallbackFull.ttf',
  '/Library/Fonts/Arial Unicode.ttf',
];

export function systemFonts(): string[] {
  return SYSTEM_FONTS.filter((path) => existsSync(path));
}
