// `s_L_TTTT_clusters.txt`, our own: tile, x, y and the input's pass flag (1 or 0) of each cluster, with tabs between
// them, under the line `#gerald-clusters 1`. What the input does not say is `?`.
import { FieldScanner, type Place } from '../io/fields.js';
import type { FileWriter } from '../io/file-writer.js';
import type { LineReader } from '../io/line-reader.js';

const HEADER = '#gerald-clusters 1';
const UNKNOWN = 63;

export interface Cluster extends Omit<Place, 'lane'> {
  passed: boolean | undefined;
}

export class ClustersWriter {
  constructor(private readonly file: FileWriter) {
    file.text(`${HEADER}\n`);
  }

  write({ tile, x, y, passed }: Cluster): void {
    this.#field(tile);
    this.#field(x);
    this.#field(y);
    this.file.byte(passed === undefined ? UNKNOWN : passed ? 49 : 48);
    this.file.endLine();
  }

  #field(value: number): void {
    if (value === value) this.file.number(value);
    else this.file.byte(UNKNOWN);
    this.file.byte(9);
  }
}

/** Holds the cluster of the reader's current line, after `parse`. */
export class Clusters implements Cluster {
  tile = NaN;
  x = NaN;
  y = NaN;
  passed: boolean | undefined = undefined;
  readonly #fields: FieldScanner;

  private constructor(readonly lines: LineReader) {
    this.#fields = new FieldScanner(lines);
  }

  static async open(lines: LineReader): Promise<Clusters> {
    if (!(await lines.more()) || lines.text() !== HEADER) throw lines.error(`the file does not start with "${HEADER}"`);
    return new Clusters(lines);
  }

  parse(): void {
    this.#fields.begin();
    this.tile = this.#field();
    this.x = this.#field();
    this.y = this.#field();
    const flag = this.#field();
    this.passed = flag === flag ? flag === 1 : undefined;
  }

  #field(): number {
    const fields = this.#fields;
    if (fields.isAtEnd || this.lines.bytes[fields.at] !== UNKNOWN) return fields.number('a coordinate');
    fields.at++;
    return NaN;
  }
}
