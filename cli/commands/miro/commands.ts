import type { Command } from '../../command.js';

export const MIRO_COMMANDS: readonly Command[] = [];
