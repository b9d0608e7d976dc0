export { congestedLines, lineText, mostCongested, priceRangeText } from '../../../src/display/grid/facts.js';
export { gridPainter } from '../../../src/display/grid/picture.js';
export { drawingsOf, scheduleByRound } from '../../../src/display/overview/figures.js';
export { labelOf, periodsOf } from '../../../src/display/overview/periods.js';
export { COLOURS } from '../../../src/display/shapes.js';
