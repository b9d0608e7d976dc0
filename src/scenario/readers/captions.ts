/** What the titles and the notes of a table say of its units. */
import { plainText } from './heading.js';
import { unitPart, type PowerUnit } from './unit.js';

/** After a number, as in "a 500 kW plant", a unit says nothing of the columns. */
const POWER = /(?<![a-z]|\d[ -]?)(?:([kmgt])w|(k|m|g)(?:ilo|ega|iga) ?watt)(?:hs?|s)?(?![a-z])/g;
const SCALE = /(?:\b[ie]n |[([]|units?\W+)(?:%|per ?cent|thousands|millions|[×x]? ?1[0,^]+\d? ?(?:[kmg]w|[)\]]))|[万萬] ?(?:kw|千瓦)/;

const opening = (text: string): string => plainText(text.slice(0, 500));

export const powersIn = (text: string): PowerUnit[] =>
  Array.from(opening(text).matchAll(POWER), ([, short, long]) => unitPart(`${short ?? long}w`, true)!);

/** Whether it gives numbers in per cent, or in so many of a unit. */
export const statesScale = (text: string): boolean => SCALE.test(opening(text));
