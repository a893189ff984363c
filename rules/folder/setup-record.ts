export { isAnalysisFolder } from './setup.js';
