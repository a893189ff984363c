export { checkFolder, checkInputs, checkOutputs, writeNamedFiles } from './outputs.js';
