// `_seq.txt`: lane, tile, x, y and the called bases. `_prb.txt` has the same clusters, with four scores for each cycle.
import { FieldScanner } from '../io/fields.js';
import type { LineReader } from '../io/line-reader.js';
import { BASE_CODE, Read, type ReadListener } from './read.js';

const COLON = 58;
const LOWEST_SOLEXA = -5;

/** Names are `runName:lane:tile:x:y`. With `scores`, each base gets its own Solexa score. */
export async function readSeq(
  lines: LineReader,
  scores: LineReader | undefined,
  runName: string,
  listener: ReadListener,
): Promise<void> {
  const read = new Read();
  const fields = new FieldScanner(lines);
  const scoreReader = scores && new ScoreReader(scores);
  while (lines.next() || (await lines.more())) {
    read.clear();
    fields.place(read);
    fields.word('the bases');
    read.addBases(lines, fields.start, fields.at);
    if (!fields.isAtEnd) throw lines.error('the line goes on after the bases');
    read.name.text(runName);
    for (const part of [read.lane, read.tile, read.x, read.y]) {
      read.name.byte(COLON);
      read.name.number(part);
    }
    if (scores && !(scores.next() || (await scores.more()))) throw scores.endedBefore(lines);
    scoreReader?.addScores(read, lines);
    listener(read, lines);
  }
  if (scores && (await scores.more())) throw lines.endedBefore(scores);
}

class ScoreReader {
  readonly #fields: FieldScanner;
  #previousWidth = 0;

  constructor(private readonly scores: LineReader) {
    this.#fields = new FieldScanner(scores);
  }

  addScores(read: Read, calls: LineReader): void {
    const { scores } = this;
    const fields = this.#fields;
    const qualities = read.qualities.reserve(read.bases.length);
    fields.begin();
    let cycle = 0;
    for (; !fields.isAtEnd; cycle++) {
      const called = BASE_CODE[read.bases.bytes[cycle]];
      let score = LOWEST_SOLEXA;
      for (let base = 0; base < 4; base++) {
        const value = fields.number('a score');
        if ((value | 0) !== value || value > 93) throw scores.error(`${value} is not a score`);
        if (base === called && value > score) score = value;
      }
      if (cycle < read.bases.length) qualities[cycle] = score + 64;
    }
    if (cycle > read.bases.length)
      throw calls.error(
        `the read has ${read.bases.length} bases, but ${scores.path}:${scores.number} has scores for ${cycle}`,
      );
    if (cycle < read.bases.length)
      throw scores.error(
        `the line has scores for ${cycle} cycles, but ${calls.path}:${calls.number} has ${read.bases.length} bases`,
      );
    // The vendor's lines all have one width, which shows a cut inside the very last number.
    const width = scores.end - scores.start;
    if (scores.isUnterminated && width < this.#previousWidth && this.#previousWidth === 20 * cycle - 1) {
      throw scores.error('the line is shorter than the others');
    }
    this.#previousWidth = width;
    read.qualities.length = cycle;
  }
}
