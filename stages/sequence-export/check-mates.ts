import { InputError } from '../../formats/io/input-error.js';
import { LineReader } from '../../formats/io/line-reader.js';
import { forEachRead, type ReadFile } from '../../formats/reads/read-files.js';
import { sharedNameEnd } from '../../formats/reads/read-name.js';
import { TileReads } from '../../formats/reads/tile-reads.js';

/** Throws unless the reads extracted from two files pair up one by one. The error points into the user's file. */
export function checkMates(
  sources: readonly [ReadFile, ReadFile],
  extracted: readonly [string, string],
): Promise<void> {
  return LineReader.over(extracted, async (first, second) => {
    const counts = [(await TileReads.open(first)).summary.reads, (await TileReads.open(second)).summary.reads];
    for (let index = 0; (first.next() || (await first.more())) && (second.next() || (await second.more())); index++) {
      if (areMates(first, second)) continue;
      const reason = `read ${index + 1} is ${nameOn(second)}, but its mate in ${sources[0].path} is ${nameOn(first)}`;
      throw new InputError(sources[1].path, await lineOfRead(sources[1], index), reason);
    }
    if (counts[0] === counts[1]) return;
    const [short, long] = counts[0] < counts[1] ? [0, 1] : [1, 0];
    const reason = `the file ends after ${counts[short]} reads, but their mates in ${sources[long].path} number ${counts[long]}`;
    throw new InputError(sources[short].path, (await lineOfRead(sources[short], counts[short] - 1)) + 1, reason);
  });
}

/** The names must agree, but for a last digit that is 1 in one and 2 in the other, as in `SRR1.7.1`. */
function areMates(first: LineReader, second: LineReader): boolean {
  const length = sharedNameEnd(first.bytes, first.start, first.end) - first.start;
  if (length !== sharedNameEnd(second.bytes, second.start, second.end) - second.start) return false;
  let same = 0;
  while (same < length && first.bytes[first.start + same] === second.bytes[second.start + same]) same++;
  return same === length || (same === length - 1 && /[._]1$/.test(nameOn(first)) && /[._]2$/.test(nameOn(second)));
}

function nameOn(lines: LineReader): string {
  return lines.text().split(/\s/, 1)[0];
}

/** The line on which a read ends; 0 if there is no such read. */
async function lineOfRead(source: ReadFile, wanted: number): Promise<number> {
  let [index, line] = [0, 0];
  await forEachRead(source, (_read, lines) => {
    if (index++ === wanted) line = lines.number;
  });
  return line;
}
