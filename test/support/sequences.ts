const COMPLEMENT = { A: 'T', C: 'G', G: 'C', T: 'A', N: 'N' };

export function reverseComplement(bases) {
  return [...bases]
    .reverse()
    .map((base) => COMPLEMENT[base] ?? base)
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

/** The reference that a `.map` edit string says the read faces, with a dot for each skipped base. */
export function applyEdits(read, edits) {
  let [reference, distance, gaps, at] = ['', 0, 0, 0];
  for (const [letter, size, direction, matches] of edits.matchAll(/>(\d+)([+-])|(\d+)|[ACGT]/g)) {
    if (size) [distance, gaps] = [distance + Number(size), gaps + Number(size)];
    if (direction === '+') reference += '.'.repeat(size);
    else if (direction === '-') at += Number(size);
    else if (matches) reference += read.slice(at, (at += Number(matches)));
    else if (letter === read[at++]) throw new Error(`${edits} calls a match a mismatch`);
    else [reference, distance] = [reference + letter, distance + 1];
  }
  if (at !== read.length) throw new Error(`${edits} does not cover ${read}`);
  return { reference, distance, gaps };
}
