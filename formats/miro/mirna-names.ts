// The names of miRBase and MirGeneDB start with a code for the species, as in hsa-miR-21-5p and Hsa-Let-7-P1.

const MIRNA_NAME = /^([a-z][a-z\d]{2,4})-(?:mir|let-|lin-|lsy-|bantam|iab-|novel-)/i;

/** The code in lower case. Undefined for any other name, such as a chromosome's, a tRNA's or a spike-in's. */
export function speciesOf(name: string): string | undefined {
  return MIRNA_NAME.exec(name)?.[1].toLowerCase();
}

/** The codes that these names have. */
export function speciesAmong(named: readonly { readonly name: string }[]): Set<string> {
  return new Set(named.flatMap(({ name }) => speciesOf(name) ?? []));
}

/** Whether this is a miRNA of none of these species. With no species, nothing is. */
export function isForeign(name: string, species: readonly string[]): boolean {
  const own = speciesOf(name);
  return own !== undefined && species.length > 0 && !species.some((code) => code.toLowerCase() === own);
}

/** miRBase's headers have the Latin name after the accession, as in "MIMAT0000062 Homo sapiens let-7a-5p". */
export function codeOfSpecies(
  latinName: string,
  entries: readonly { readonly name: string; readonly description?: string }[],
): string | undefined {
  const wanted = `${latinName.toLowerCase().replaceAll('_', ' ')} `;
  const named = entries.filter(({ description }) => description?.replace(/^\S+ /, '').toLowerCase().startsWith(wanted));
  // A genus alone may fit several.
  const codes = [...speciesAmong(named)];
  return codes.length === 1 ? codes[0] : undefined;
}
