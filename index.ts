// The library interface: the build engine and the config parser.
export { build, type BuildOptions } from './engine/build.js';
export type { Clock } from './engine/clock.js';
export { diagram } from './engine/diagram.js';
export type { Disk, Lock, Stamp } from './engine/disk.js';
export { EngineError, type EngineErrorKind } from './engine/errors.js';
export type { BuildEvent, BuildListener, BuildSummary } from './engine/events.js';
export type { Assignment, BatchListener, Executor, Outcome } from './engine/executor.js';
export { clean, cleanIntermediate, compress, uncompress, type Tidied } from './engine/housekeeping.js';
export type {
  Action,
  CommandAction,
  CommandWord,
  FunctionAction,
  Job,
  JobParameters,
  Json,
  SharedSetUp,
  Task,
} from './engine/job.js';
export type { Machine } from './engine/machine.js';
export { provenance, type FileDigest, type Provenance } from './engine/provenance.js';
export { selfTest, type SelfTestReport } from './engine/self-test.js';
export { survey, type Verdict } from './engine/survey.js';
export { Trace } from './engine/trace.js';
export type { WorkspaceOptions } from './engine/workspace.js';

export { parseConfig, type Config, type ConfigOptions } from './configs/config.js';
export { formatDiagnostic, type Diagnostic, type Origin } from './configs/diagnostics.js';
export type { KeyName, ValueOf } from './configs/keys.js';
export type { Parameters } from './configs/parameters.js';
