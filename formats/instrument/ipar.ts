// `_int.txt.p`: the line `#CH4:OBJn`, then for each cycle a line of four numbers for each cluster, and `#END CYCLE n`.
import { FieldScanner } from '../io/fields.js';
import { LineReader } from '../io/line-reader.js';
import { MOST_READ_BASES } from '../reads/read.js';

/** Each cycle's values, indexed by 4 * cluster + channel. */
export function readIparCycles(path: string): Promise<Float32Array[]> {
  return LineReader.over([path], async (lines) => {
    const header = (await lines.more()) ? /^#CH4:OBJ(\d{1,7})$/.exec(lines.text()) : null;
    if (!header) throw lines.error('an IPAR file must start with #CH4:OBJ and the number of clusters');
    const [fields, cycles] = [new FieldScanner(lines), [] as Float32Array[]];
    let [values, at] = [new Float32Array(4 * Number(header[1])), 0];
    const endCycle = (): void => {
      if (at < values.length) throw lines.error(`cycle ${cycles.length + 1} has ${at / 4} clusters, not ${header[1]}`);
      if (cycles.push(values) > MOST_READ_BASES) throw lines.error(`the file has more than ${MOST_READ_BASES} cycles`);
      [values, at] = [new Float32Array(values.length), 0];
    };
    while (lines.next() || (await lines.more())) {
      if (lines.bytes[lines.start] === 35) {
        endCycle();
        continue;
      }
      if (at === values.length) throw lines.error(`cycle ${cycles.length + 1} has more than ${header[1]} clusters`);
      fields.begin();
      for (let channel = 0; channel < 4; channel++) values[at++] = fields.number('an intensity');
      if (!fields.isAtEnd) throw lines.error('the line has more than four numbers');
    }
    if (at > 0) endCycle();
    return cycles;
  });
}
