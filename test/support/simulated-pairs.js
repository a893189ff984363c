// Simulated pairs whose names say where they come from, and the check of an aligner's SAM lines against those names.

/** TruSeq's, as reads 1 and 2 run into them. What lies beyond gives no signal, which reads as a run of one base. */
const ADAPTORS = [
  'AGATCGGAAGAGCACACGTCTGAACTCCAGTCACATCACGATCTCGTATGCCGTCTTCTGCTTG',
  'AGATCGGAAGAGCGTCGTGTAGGGAAAGAGTGTAGATCTCGGTGGTCGCCGTATCATT',
];
const COMPLEMENT = { A: 'T', C: 'G', G: 'C', T: 'A' };
/** An alignment is right if its unclipped 5' end is this near to the true one. */
const TOLERANCE = 20;
/** And this near, if that end is clipped: the clip may hide a long indel. */
const CLIPPED_TOLERANCE = 50;

/** Xorshift; gives numbers from 0 up to 1. */
export function randomNumbers(state) {
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}

export function randomBases(count, random) {
  return Array.from({ length: count }, () => 'ACGT'[Math.floor(4 * random())]).join('');
}

export function mirrored(bases) {
  let other = '';
  for (let at = bases.length - 1; at >= 0; at--) other += COMPLEMENT[bases[at]] ?? bases[at];
  return other;
}

/** So many bases from `start`, as a sample with variants has them, and where they end in the reference. */
function fragmentAt(bases, start, size, { substitutions, indels }, random) {
  let fragment = '';
  let at = start;
  while (fragment.length < size && at < bases.length) {
    const draw = random();
    if (draw < indels && fragment.length > 0) {
      const length = 1 + Math.floor(Math.log(random()) / Math.log(0.7));
      if (random() < 0.5) at += length;
      else fragment += randomBases(length, random);
    } else if (draw < indels + substitutions) fragment += 'ACGT'.replace(bases[at++], '')[Math.floor(3 * random())];
    else fragment += bases[at++];
  }
  return { fragment, end: at };
}

/**
 * Gives `{ name, reads }` for each pair, without errors of sequencing. A name is `number:entry:first:second`, with the
 * position of each read's first base from 1, negative on the reverse strand. `entries` has upper-case bases by name.
 */
export function* simulatePairs(entries, count, options = {}) {
  const { length = 125, insert = 250, deviation = 90, seed = 1, substitutions = 0.001, indels = 0.0005 } = options;
  const random = randomNumbers(Math.imul(seed, 0x9e3779b1));
  const names = Object.keys(entries);
  const total = names.reduce((sum, name) => sum + entries[name].length, 0);
  for (let number = 0; number < count;) {
    let start = Math.floor(total * random());
    const entry = names.find((name) => (start -= entries[name].length) < 0);
    start += entries[entry].length;
    const normal = Math.sqrt(-2 * Math.log(random())) * Math.cos(2 * Math.PI * random());
    const size = Math.round(insert + deviation * normal);
    if (size < 36) continue;
    const { fragment, end } = fragmentAt(entries[entry], start, size, { substitutions, indels }, random);
    if (fragment.length < size || /[^ACGT]/.test(entries[entry].slice(start, end))) continue;
    const mates = [
      [fragment, start + 1],
      [mirrored(fragment), -end],
    ];
    if (random() < 0.5) mates.reverse();
    yield {
      name: `${number++}:${entry}:${mates[0][1]}:${mates[1][1]}`,
      reads: mates.map(([bases], mate) => (bases + ADAPTORS[mate]).padEnd(length, 'A').slice(0, length)),
    };
  }
}

/** The two FASTQ files, with errors at the rate that the qualities state. They fall from Phred 38 to 20. */
export function fastqOfPairs(pairs, seed = 1) {
  const random = randomNumbers(Math.imul(seed, 0x85ebca6b));
  const files = ['', ''];
  for (const { name, reads } of pairs) {
    reads.forEach((bases, mate) => {
      const scores = Array.from(bases, (_, at) => Math.round(38 - (18 * at) / bases.length));
      const called = scores.map((score, at) =>
        random() < 10 ** (-score / 10) ? 'ACGT'.replace(bases[at], '')[Math.floor(3 * random())] : bases[at],
      );
      files[mate] += `@${name}\n${called.join('')}\n+\n${String.fromCharCode(...scores.map((score) => score + 33))}\n`;
    });
  }
  return files;
}

/** Of a placed record, as the fields of its SAM line. */
export function isRightPlace([name, flags, entry, position, , cigar]) {
  const [, trueEntry, ...ends] = name.split(':');
  const truth = parseInt(ends[flags & 128 ? 1 : 0]);
  if (entry !== trueEntry || truth < 0 !== Boolean(flags & 16)) return false;
  const operations = [...cigar.matchAll(/(\d+)(\D)/g)].map(([, size, kind]) => ({ size: Number(size), kind }));
  const clipped = ({ size, kind }) => ('SH'.includes(kind) ? size : 0);
  const span = operations.reduce((sum, { size, kind }) => sum + ('MD'.includes(kind) ? size : 0), 0);
  const first =
    flags & 16 ? Number(position) + span - 1 + clipped(operations.at(-1)) : position - clipped(operations[0]);
  return (
    Math.abs(first - Math.abs(truth)) <= (clipped(operations.at(flags & 16 ? -1 : 0)) ? CLIPPED_TOLERANCE : TOLERANCE)
  );
}

/** How many reads are placed rightly and wrongly with a mapping quality in this range. */
export function countPlaces(rows, least = 0, most = 255) {
  const placed = rows.filter(([, flags, , , quality]) => !(flags & 0x904) && quality >= least && quality <= most);
  const right = placed.filter(isRightPlace).length;
  return { right, wrong: placed.length - right };
}
