import { defineCommand, type Command } from '../arguments/command.js';
import { say } from '../terminal/terminal.js';
import { UsageError } from '../arguments/usage-error.js';

/** `commands` gives every command, this one among them. */
export function completionOf(commands: () => readonly Command[]): Command {
  return defineCommand({
    name: 'completion',
    summary: 'Print a script that makes Tab complete commands, options and keys',
    usage: '[bash|zsh]',
    options: {},
    examples: [['source <(gerald completion bash)', 'For this shell; put the line into ~/.bashrc to keep it']],

    async handler([shell = 'bash', ...others]) {
      if ((shell !== 'bash' && shell !== 'zsh') || others.length > 0)
        throw new UsageError('name one shell: bash or zsh');
      say((await import('../arguments/completion-script.js')).completionScript(shell, commands()));
    },
  });
}
