export { congestedLines, lineText, priceRangeText, shownPeriod } from '../../../src/display/grid/facts.js';
export { gridPicture } from '../../../src/display/grid/picture.js';
