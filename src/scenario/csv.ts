/** Rows as CSV that is safe to open in a spreadsheet. Numbers keep every digit. */
export function csvText(rows: (string | number)[][]): string {
  return rows.map((row) => `${row.map(csvCell).join(',')}\n`).join('');
}

function csvCell(cell: string | number): string {
  if (typeof cell === 'number') return String(cell);
  // A spreadsheet runs text that starts like a formula, quoted or not. Where its separator is a
  // semicolon or a tab it may also start a cell after one. An apostrophe keeps the text as text.
  const inert = cell.replace(/(^|[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])|^(?=[\t\r])/g, "$1'");
  return /[",;\t\r\n]|^\s|\s$/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}
