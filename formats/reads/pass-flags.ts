// `s_L_TTTT_filt.txt`: one line for each cluster of a tile, Y if it passed the filter and N if not.
import type { FileWriter } from '../io/file-writer.js';
import type { LineReader } from '../io/line-reader.js';

const [YES, NO] = [89, 78];

export function writePassFlag(file: FileWriter, passed: boolean): void {
  file.byte(passed ? YES : NO);
  file.endLine();
}

export function parsePassFlag(lines: LineReader): boolean {
  const flag = lines.end - lines.start === 1 ? lines.bytes[lines.start] : 0;
  if (flag !== YES && flag !== NO) throw lines.error('the line must be Y or N');
  return flag === YES;
}
