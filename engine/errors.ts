export type EngineErrorKind = 'graph' | 'target' | 'locked' | 'journal' | 'self-test';

/** An expected reason why a build cannot start or go on. Its message is complete, and needs no stack. */
export class EngineError extends Error {
  override readonly name = 'EngineError';

  constructor(
    readonly kind: EngineErrorKind,
    message: string,
    cause?: unknown,
  ) {
    super(message, cause === undefined ? undefined : { cause });
  }
}

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | null | undefined)?.code;
}

export function isOutOfSpace(error: unknown): boolean {
  const code = errorCode(error instanceof EngineError ? error.cause : error);
  return code === 'ENOSPC' || code === 'EDQUOT';
}

/** One line for a user. System errors that have a remedy name it. */
export function describeError(error: unknown): string {
  const code = errorCode(error);
  if (code === 'ENOSPC' || code === 'EDQUOT') {
    const cause = code === 'ENOSPC' ? 'the disk is full' : 'the disk quota is used up';
    return `${cause} (${code}); free some space and build again, finished work is kept`;
  }
  if (code === 'ERR_WORKER_OUT_OF_MEMORY') return 'the job ran out of memory';
  return (error as { message?: string } | null | undefined)?.message ?? String(error);
}
