import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describeError } from '../engine/errors.js';
import { InputError } from '../formats/io/input-error.js';
import type { JobSpec, LoadedRule, Rule, RuleContext } from './rule.js';

/** A rule that replaces a built-in one may leave out `jobs`, and keep that rule's. */
type UserRule = Partial<Rule> & Pick<JobSpec, 'command' | 'stdout'> & { readonly keys?: readonly string[] };

/** Runs the modules that RULES names. Gives the rules with theirs added or swapped in, and the config keys that they declare. */
export async function withUserRules(
  builtIn: readonly LoadedRule[],
  modules: readonly string[],
): Promise<{ rules: LoadedRule[]; keys: string[] }> {
  const rules = new Map(builtIn.map((rule) => [rule.name, rule]));
  const keys: string[] = [];
  for (const path of modules) {
    const fail = (reason: string): InputError => new InputError(path, undefined, reason);
    if (!existsSync(path)) throw fail('RULES names this file, but it does not exist');
    const exports = (await import(pathToFileURL(path).href).catch((error) => {
      throw located(path, error);
    })) as { rules?: unknown };
    if (!Array.isArray(exports.rules)) throw fail('the module must export an array named rules');

    for (const [index, rule] of (exports.rules as (UserRule | null)[]).entries()) {
      if (typeof rule?.name !== 'string' || !Number.isInteger(rule.version))
        throw fail(`rule ${index + 1} needs a name and a whole-number version`);
      const source = typeof rule.jobs === 'function' ? (rule as Rule) : rules.get(rule.name);
      if (!source)
        throw fail(`rule ${rule.name} needs a jobs function, as it replaces none of: ${[...rules.keys()].join(', ')}`);
      const replacement = rules.has(rule.name) ? basename(path) : undefined;
      const jobs = (context: RuleContext): JobSpec[] => {
        try {
          return [...source.jobs(context)].map((spec) => complete(spec, rule, replacement));
        } catch (error) {
          throw located(path, error, `rule ${rule.name}: `);
        }
      };
      rules.set(rule.name, {
        name: rule.name,
        version: rule.version!,
        jobs,
        module: path,
        export: `rules.${index}.run`,
      });
      keys.push(...(rule.keys ?? []).map((key) => key.toUpperCase()));
    }
  }
  return { rules: [...rules.values()], keys };
}

/** A replacement's module is a parameter, so that its results are never taken for those of the rule that it replaces. */
function complete(spec: JobSpec, rule: UserRule, replacement: string | undefined): JobSpec {
  if (!isPathList(spec.inputs) || !isPathList(spec.outputs) || spec.outputs.length === 0) {
    throw new Error('each job needs inputs and outputs as arrays of paths, with at least one output');
  }
  const command = spec.command ?? rule.command;
  if (command === undefined ? typeof rule.run !== 'function' : !Array.isArray(command) || command.length === 0) {
    throw new Error('it needs a run function, or a command as an array of words');
  }
  if (replacement === undefined && command === spec.command) return spec;
  const parameters = replacement === undefined ? spec.parameters : { ...spec.parameters, RULES: replacement };
  return { ...spec, command, stdout: spec.stdout ?? rule.stdout, parameters };
}

function isPathList(paths: unknown): boolean {
  return Array.isArray(paths) && paths.every((path) => typeof path === 'string' && path !== '');
}

/** With the module's line, where the stack has it. */
function located(path: string, error: unknown, prefix = ''): InputError {
  const line = /^:(\d+)/.exec(
    String((error as Error | undefined)?.stack).split(pathToFileURL(path).href)[1] ?? '',
  )?.[1];
  return new InputError(path, line ? Number(line) : undefined, prefix + describeError(error));
}
