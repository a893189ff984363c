import { formatDiagnostic, type Diagnostic } from '../../configs/language/diagnostics.js';
import { warn } from '../terminal/terminal.js';

/** A watch meets the same things round after round, and says each once. */
export class Notices {
  readonly #said = new Set<string>();

  isNew(text: string): boolean {
    return this.#said.size < this.#said.add(text).size;
  }

  say(text: string): void {
    if (this.isNew(text)) warn(text);
  }

  /** What would be an error in a finished run. Figures in it change as the run grows, and make no new message. */
  waitFor({ origin, message }: Pick<Diagnostic, 'origin' | 'message'>): void {
    const text = formatDiagnostic({ severity: 'notice', origin, message: `waiting, since ${message}` });
    if (this.isNew(text.replace(/\d+/g, '#'))) warn(text);
  }

  forget(): void {
    this.#said.clear();
  }
}
