// `_pos.txt`: x and y of each cluster, as decimals.
import { FieldScanner } from '../io/fields.js';
import type { FileWriter } from '../io/file-writer.js';
import { LineReader } from '../io/line-reader.js';

export function readPositions(path: string): Promise<{ x: Float32Array; y: Float32Array }> {
  return LineReader.over([path], async (lines) => {
    const [fields, x, y] = [new FieldScanner(lines), [] as number[], [] as number[]];
    while (lines.next() || (await lines.more())) {
      fields.begin();
      x.push(fields.number('the x coordinate'));
      y.push(fields.number('the y coordinate'));
    }
    return { x: Float32Array.from(x), y: Float32Array.from(y) };
  });
}

export function writePositions(file: FileWriter, x: Float32Array, y: Float32Array): void {
  x.forEach((left, cluster) => {
    file.text(`${left.toFixed(2).padStart(7)} ${y[cluster].toFixed(2).padStart(7)}`);
    file.endLine();
  });
}
