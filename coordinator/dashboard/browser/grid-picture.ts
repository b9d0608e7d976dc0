export { congestedLines, lineText, priceRangeText } from '../../../src/display/grid/facts.js';
export { gridPicture } from '../../../src/display/grid/picture.js';
