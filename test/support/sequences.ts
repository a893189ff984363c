const COMPLEMENT = { A: 'T', C: 'G', G: 'C', T: 'A', N: 'N' };

export function reverseComplement(bases) {
  return [...bases]
    .reverse()
    .map((base) => COMPLEMENT[base])
    .join('');
}

/** Entries by their first word, in upper case. */
export function parseFasta(text) {
  const entries = text
    .split(/^>/m)
    .slice(1)
    .map((entry) => entry.split('\n'));
  return Object.fromEntries(entries.map(([header, ...lines]) => [header.split(/\s/)[0], lines.join('').toUpperCase()]));
}

export function fastaText(entries) {
  return Object.entries(entries)
    .map(([name, bases]) => `>${name}\n${bases}\n`)
    .join('');
}

export function tally(values) {
  const counts = {};
  for (const value of values) counts[value] = (counts[value] ?? 0) + 1;
  return counts;
}
