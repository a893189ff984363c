export { assign, temporariesOf } from './executor.js';
