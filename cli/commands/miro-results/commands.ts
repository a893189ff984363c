import type { Command } from '../../command.js';

export const MIRO_RESULT_COMMANDS: readonly Command[] = [];
