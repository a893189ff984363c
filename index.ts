// The library interface: the build engine and the config parser.
export { build, type BuildOptions } from './engine/build.js';
export { diagram } from './engine/inspect/diagram.js';
export type { Disk, Stamp } from './engine/system/disk.js';
export type { Lock } from './engine/system/lock.js';
export { EngineError, type EngineErrorKind } from './engine/errors.js';
export type { BuildEvent, BuildListener, BuildSummary } from './engine/events.js';
export type { Assignment, BatchListener, Executor, Outcome } from './engine/run/executor.js';
export {
  clean,
  cleanIntermediate,
  cleanRetired,
  compress,
  uncompress,
  type Tidied,
} from './engine/state/housekeeping.js';
export type {
  Action,
  CommandAction,
  CommandWord,
  FunctionAction,
  Job,
  JobParameters,
  JobWarning,
  Json,
  ModuleIdentity,
  RunningTask,
  SharedSetUp,
  Task,
} from './engine/job.js';
export type { Clock, Machine } from './engine/system/machine.js';
export { provenance, type FileDigest, type Provenance } from './engine/inspect/provenance.js';
export { selfTest, type SelfTestReport } from './engine/inspect/self-test.js';
export { survey, type Verdict } from './engine/survey.js';
export { Trace } from './engine/inspect/trace.js';
export type { WorkspaceOptions } from './engine/state/workspace.js';

export { parseConfig, type Config, type ConfigOptions } from './configs/language/config.js';
export { formatDiagnostic, type Diagnostic, type Origin } from './configs/language/diagnostics.js';
export type { KeyName, ValueOf } from './configs/keys/index.js';
export type { Parameters } from './configs/language/parameters.js';
