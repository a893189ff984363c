import { multiqcTable } from './multiqc.js';
import { errorPage, intensityPage, perfectPage, tileIntensityPage } from './vendor-pages/plot-pages.js';
import { summaryPage } from './vendor-pages/summary-page.js';
import { summaryXml } from './vendor-pages/summary-xml.js';
import { verdictsFile } from './verdicts-file.js';

/** What writes each file that needs no plotting library. */
export const SUMMARY_FILES = {
  'Summary.htm': summaryPage,
  'Summary.xml': summaryXml,
  'IVC.htm': intensityPage,
  'All.htm': tileIntensityPage,
  'Error.htm': errorPage,
  'Perfect.htm': perfectPage,
  'gerald_mqc.json': multiqcTable,
  'verdicts.json': verdictsFile,
};
