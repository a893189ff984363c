// Hits -> the logos or the profiles of some miRNAs.
import { writeFileSync } from 'node:fs';
import { chooseRows } from '../choose-rows.js';
import { Expression, type CountOptions } from '../count-reads.js';
import { collectLogos } from '../logos.js';
import { collectProfiles, profileText, type ProfileOptions } from '../profiles.js';
import { messagePage, type Drawing } from '../../../formats/figures/drawing.js';
import { logoPage } from './logo-picture.js';
import { writePdf, type PdfOptions } from '../../../formats/figures/pdf.js';
import { profilePage } from './profile-picture.js';

interface ChosenOptions extends CountOptions, PdfOptions {
  /** Words for `chooseRows`. */
  readonly chosen: readonly string[];
  /** The `raw.tsv` of these hits, if there is one already. */
  readonly table?: string;
}

function expressionOf(options: ChosenOptions): Promise<Expression> {
  return options.table === undefined ? Expression.count(options) : Expression.counted(options, options.table);
}

/** Gives the number of logos. */
export async function writeLogos(options: ChosenOptions, pdf: string): Promise<number> {
  const expression = await expressionOf(options);
  const logos = await collectLogos(expression, chooseRows(expression.table, options.chosen, options.note));
  await writePages(pdf, logos.map(logoPage), options);
  return logos.length;
}

/** Gives the number of profiles. */
export async function writeProfiles(
  options: ChosenOptions & ProfileOptions,
  pdf: string,
  text: string,
): Promise<number> {
  const expression = await expressionOf(options);
  const profiles = await collectProfiles(
    expression,
    chooseRows(expression.table, options.chosen, options.note),
    options,
  );
  writeFileSync(text, profiles.map(profileText).join(''));
  await writePages(pdf, profiles.map(profilePage), options);
  return profiles.length;
}

function writePages(path: string, pages: readonly Drawing[], options: PdfOptions): Promise<void> {
  return writePdf(
    path,
    pages.length > 0 ? pages : [messagePage('None of the chosen miRNAs is in this reference.')],
    options,
  );
}
