/** The command line or the config is wrong. An empty message means that the details have been printed. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}
