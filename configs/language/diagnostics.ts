/** Where a setting was written. `text` is the line or the word as the user gave it. */
export interface Origin {
  readonly source: 'command line' | 'file' | 'environment';
  /** A file's name; for other sources, words such as "command line". */
  readonly name: string;
  readonly line?: number;
  readonly text: string;
}

export interface Diagnostic {
  readonly severity: 'error' | 'warning' | 'notice';
  readonly message: string;
  readonly origin?: Origin;
  readonly fix?: string;
  /** Set on the warning about a key that is not in the table. */
  readonly unknownKey?: string;
}

/** A value that cannot be used. The caller knows where it was written. */
export class ValueError extends Error {
  override readonly name = 'ValueError';

  constructor(
    message: string,
    readonly fix: string,
  ) {
    super(message);
  }
}

export function placeOf(origin: Origin): string {
  return origin.line === undefined ? origin.name : `${origin.name}:${origin.line}`;
}

export function formatDiagnostic({ severity, message, origin, fix }: Diagnostic): string {
  const lines = [`${origin ? placeOf(origin) : 'gerald'}: ${severity}: ${shortened(message, 1000)}`];
  if (origin) lines.push(`    ${shortened(origin.text, 200)}`);
  if (fix) lines.push(`  fix: ${shortened(fix, 1000)}`);
  return lines.map((line) => line.replace(/[^\P{Cc}\t]/gu, '?')).join('\n');
}

/** The middle goes, since a message's cause is often at its end. */
function shortened(text: string, most: number): string {
  return text.length > most ? `${text.slice(0, most - 80)}...${text.slice(-77)}` : text;
}

/** Without repeats, which lanes that share a line would give, and in the order of the lines. */
export function tidyDiagnostics(diagnostics: readonly Diagnostic[]): Diagnostic[] {
  const distinct = new Map(diagnostics.map((diagnostic) => [formatDiagnostic(diagnostic), diagnostic]));
  const line = ({ origin }: Diagnostic): number => origin?.line ?? (origin ? 0 : Number.MAX_SAFE_INTEGER);
  return [...distinct.values()].sort((a, b) => line(a) - line(b));
}
