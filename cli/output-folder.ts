export { identityOf, note, writeInto } from './outputs.js';
