import { formatDiagnostic, type Diagnostic } from '../../configs/language/diagnostics.js';
import { describeError } from '../../engine/errors.js';
import { chooseFolder } from '../../rules/folder/choose.js';
import { Request } from '../../rules/folder/request.js';
import type { ArrivedPlan } from '../../rules/plan/live.js';
import type { Plan } from '../../rules/plan/jobs.js';
import { setUpFolder } from '../build/set-up.js';
import { say, shownPath, warn } from '../terminal/terminal.js';

/** How well a config fits the files that there are. */
export type Fit = (request: Request, root: string) => Promise<ArrivedPlan>;

/** The config of a watch: the last good one, and an edit that has not been taken up. */
export class LiveConfig {
  #edit: { readonly request: Request; hasBeenReported: boolean } | undefined;
  /** Undefined until the folder has been set up for this config. */
  #root: string | undefined;
  #announcedRoot: string | undefined;

  constructor(public request: Request) {}

  get root(): string {
    return this.#root ?? chooseFolder(this.request, true, true);
  }

  /** Not before there is something to build: the folder may lie in an EXPT_DIR that the instrument has yet to make. */
  setUp(plan: Plan): void {
    if (this.#root === undefined) setUpFolder(this.request, plan.root, plan);
    this.#root = plan.root;
    if (this.#announcedRoot !== plan.root) say(`Analysis folder: ${shownPath((this.#announcedRoot = plan.root))}`);
  }

  async reread(): Promise<void> {
    this.#edit = undefined;
    try {
      const request = await Request.ofConfig(shownPath(this.request.configFile!), this.request.invocation);
      const errors = request.config.diagnostics.filter(({ severity }) => severity === 'error');
      if (errors.length > 0) this.#refuse(errors);
      else if (request.text !== this.request.text) this.#edit = { request, hasBeenReported: false };
    } catch (error) {
      this.#refuse([{ severity: 'error', message: describeError(error) }]);
    }
  }

  /** Takes up the edit if it fits the files no worse. One that does not may fit later, when more has arrived. */
  async takeUpEdit(fit: Fit): Promise<boolean> {
    const edit = this.#edit;
    if (!edit) return false;
    const objections = await this.#objectionsTo(edit.request, fit);
    if (objections) {
      if (!edit.hasBeenReported) this.#refuse(objections);
      edit.hasBeenReported = true;
      return false;
    }
    [this.request, this.#edit, this.#root] = [edit.request, undefined, undefined];
    say(`${shownPath(this.request.configFile!)} was edited, and is in use`);
    return true;
  }

  async #objectionsTo(request: Request, fit: Fit): Promise<readonly Diagnostic[] | undefined> {
    try {
      const { plan, shortfall, errors } = await fit(request, chooseFolder(request, true));
      if (shortfall > 0 && shortfall > (await fit(this.request, this.root)).shortfall) return errors;
      if (plan && plan.root !== this.root) setUpFolder(request, plan.root, plan);
      return undefined;
    } catch (error) {
      return [{ severity: 'error', message: describeError(error) }];
    }
  }

  #refuse(errors: readonly Diagnostic[]): void {
    for (const error of errors) warn(formatDiagnostic(error));
    warn('gerald: warning: the edited config is not used; the last good one stays');
  }
}
