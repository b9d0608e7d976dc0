import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { BIN, scratch, start } from '../support/programs.js';

const text = readFileSync(new URL('../../docs/tutorial.md', import.meta.url), 'utf8');
/** A file's name is the last that the text gives before it. */
const blocks = [...text.matchAll(/^```(\w+)\n(.*?)^```$/gms)].map(({ 1: language, 2: body, index }) => ({
  language,
  body,
  file: text
    .slice(0, index)
    .match(/(?<=as `)[\w.]+/g)
    ?.at(-1),
}));

/** A line of shown output, in which … stands for anything. */
function patternOf(line: string): RegExp {
  const literal = (part: string): string => part.replace(/[^\w ]/g, '\\$&').replace(/ +/g, ' +');
  return new RegExp(`^ *${line.trim().split('…').map(literal).join('.*')}$`, 'm');
}

test('the tutorial, typed straight through, does what it says', async () => {
  const cwd = scratch();
  const running: ReturnType<typeof start>[] = [];
  let output = '';
  for (const { language, body, file } of blocks) {
    const lines = body.split('\n').filter((line) => line.trim() !== '');
    if (language === 'csv') writeFileSync(join(cwd, file), body);
    else if (language === 'text') for (const line of lines) expect(output).toMatch(patternOf(line));
    else {
      output = '';
      for (const line of lines) {
        const [, words, code = '0'] = /^allot (.*?)(?: +# exits with (\d))?$/.exec(line)!;
        const command = start(process.execPath, [BIN.allot, ...words.split(' ')], { cwd });
        // The reader leaves this one in the first terminal.
        if (words.includes('--serve')) running.push(command);
        else {
          const ended = await command.ended;
          expect(ended.code, `${line}\n${ended.stderr}`).toBe(Number(code));
          output += ended.stdout;
        }
      }
    }
  }
  expect(await Promise.all(running.map(({ ended }) => ended))).toMatchObject([{ code: 0 }]);
  expect(JSON.parse(readFileSync(join(cwd, 'live/result.json'), 'utf8'))).toMatchObject({
    status: 'converged',
    price: [expect.closeTo(29.21, 2)],
  });
  for (const file of ['day/dispatch.csv', 'day/prices.csv', 'day/report.html']) expect(existsSync(join(cwd, file))).toBe(true);
});
