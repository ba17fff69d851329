import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { packagePath } from '../src/base/package-files.ts';

const read = (path) => readFileSync(packagePath(path), 'utf8');
const folders = [...read('docs/architecture.md').matchAll(/^\| `([a-z]+)` \|/gm)].map(([, name]) => name);
const sources = readdirSync(packagePath('src'), { recursive: true }).filter((path) => /\/.*\.ts$/.test(path));
const importsOf = (path) =>
  [...read(`src/${path}`).matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) => join(dirname(path), target));

test('imports, of types too, follow the order of the folders in docs/architecture.md', () => {
  const rank = (path) => folders.indexOf(path.split('/')[0]);
  expect(sources.filter((path) => rank(path) < 0)).toEqual([]);
  const against = sources.flatMap((path) =>
    importsOf(path)
      .filter((target) => rank(target) > rank(path))
      .map((target) => `${path} imports ${target}`),
  );
  expect(against).toEqual([]);
});

test('no file imports itself by way of others, not even for a type', () => {
  const cycles = [];
  const done = new Set();
  function visit(path, trail) {
    if (trail.includes(path)) cycles.push([...trail.slice(trail.indexOf(path)), path].join(' > '));
    else if (!done.has(path)) for (const target of importsOf(path)) visit(target, [...trail, path]);
    done.add(path);
  }
  for (const path of sources) visit(path, []);
  expect(cycles).toEqual([]);
});

test('only the command sets V8 flags, so a program that uses the API keeps its own', () => {
  expect(
    sources.filter((path) => !path.startsWith('cli/') && read(`src/${path}`).includes('setFlagsFromString')),
  ).toEqual([]);
});

test('the renderer needs nothing of Node', async () => {
  const entryPoints = [packagePath('src/render/renderer.ts')];
  const { errors } = await build({ entryPoints, bundle: true, platform: 'browser', write: false });
  expect(errors).toEqual([]);
});

test('every link in the manual leads to a file and a heading', () => {
  const pages = ['README.md', ...readdirSync(packagePath('docs')).map((name) => `docs/${name}`)];
  const anchorsOf = (page) =>
    [...read(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
  const broken = pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => [...read(page).matchAll(/\]\((?!https?:)([^)#]*)#?([^)]*)\)/g)].map((link) => [page, ...link]))
    .filter(([page, , file, anchor]) => {
      const target = file ? join(dirname(page), file) : page;
      return !existsSync(packagePath(target)) || (anchor && !anchorsOf(target).includes(anchor));
    });
  expect(broken.map(([page, link]) => `${page}: ${link}`)).toEqual([]);
});
