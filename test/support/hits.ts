import { runProgram } from './environment.js';

/** A hit is { count, bases, reference, places, mismatches, strand, start }. */
export function hitLines(hits) {
  return hits
    .map(({ count = 1, bases, reference = 'chr', places = 1, mismatches = 0, strand = 'F', start }, id) =>
      [`${id + 1}||Count=${count}`, bases, reference, places, mismatches, strand, `${start}\n`].join('\t'),
    )
    .join('');
}

/** Piles of reads over a thin background, on both strands of three references. */
export function randomHits(random, number, length = 3000) {
  return Array.from({ length: number }, () => ({
    count: random.below(4) === 0 ? 1 + random.below(6) : 1,
    bases: Array.from(
      { length: 13 + random.below(random.below(20) === 0 ? 100 : 20) },
      () => 'ACGT'[random.below(4)],
    ).join(''),
    reference: ['chr2', 'chr10 with words', 'chr1'][random.below(3)],
    places: 1 + random.below(random.below(2) * 6 + 1),
    mismatches: random.below(4),
    strand: 'FR'[random.below(2)],
    start: 1 + (random.below(2) ? random.below(length) : 150 * random.below(length / 150) + random.below(4)),
  }));
}

/** The rows that a line of bedtools commands prints. */
export function shellRows(folder, line) {
  const text = runProgram('bash', ['-o', 'pipefail', '-c', line], { cwd: folder });
  if (text === '') throw new Error(`${line} printed nothing to compare`);
  return text
    .trimEnd()
    .split('\n')
    .map((row) => row.split('\t'));
}

/** A WIG file as bedGraph rows. */
export function wigRows(lines) {
  let [chromosome, span] = [];
  return lines.slice(1).flatMap((line) => {
    const heading = /^variableStep chrom=(\S+) span=(\d+)$/.exec(line);
    if (heading) [, chromosome, span] = heading;
    const [start, reads] = line.split('\t');
    return heading ? [] : [[chromosome, `${start - 1}`, `${start - 1 + Number(span)}`, reads]];
  });
}
