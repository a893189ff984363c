export { jobPath, realPath } from './request.js';
