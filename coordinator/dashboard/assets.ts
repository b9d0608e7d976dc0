import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, extname, join } from 'node:path';

const MEDIA_TYPES: Record<string, string> = { '.html': 'text/html', '.js': 'text/javascript', '.css': 'text/css', '.svg': 'image/svg+xml' };

/** The page loads its own files and calls its own coordinator, and can turn no text into markup. */
export const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
  "require-trusted-types-for 'script'",
].join('; ');

function readAssets(): Map<string, { type: string; content: Buffer }> {
  const { resolve } = createRequire(import.meta.url);
  const folder = join(resolve('allot/package.json'), '../dist/coordinator/dashboard/browser');
  const paths = [
    ...readdirSync(folder).map((name) => join(folder, name)),
    resolve('uplot/dist/uPlot.iife.min.js'),
    resolve('uplot/dist/uPlot.min.css'),
  ];
  const served = paths.filter((path) => extname(path) in MEDIA_TYPES);
  return new Map(
    served.map((path) => [basename(path), { type: `${MEDIA_TYPES[extname(path)]}; charset=utf-8`, content: readFileSync(path) }]),
  );
}

/** By file name. A request only ever looks a name up here, and never reaches the disk. */
export const assets = readAssets();
