export { Priorities } from './scheduler.js';
