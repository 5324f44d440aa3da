import { execFile } from 'node:child_process';
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { STATUS_BY_CODE } from '../src/model/errors.js';
import { SETTING_NAMES } from '../src/settings/index.js';
import { ownServer, useServer } from './http/support.js';
import { CLI, cleanEnvironment } from './support/server.js';

const read = (page: string) => readFileSync(page, 'utf8');
const pagesIn = (folder: string) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.endsWith('.md'))
    .map((name) => join(folder, name));
const pages = ['README.md', 'CONTRIBUTING.md', 'CHANGELOG.md', ...pagesIn('docs'), ...pagesIn('examples')];

/** Each `sh` block, with the `json` block that shows its output if only prose comes between them. */
function commandsOf(page: string) {
  const blocks = [...read(page).matchAll(/^```(\w*)\n(.*?)^```$/gms)];
  return blocks.flatMap(([whole, language, script], index) => {
    if (language !== 'sh') return [];
    const next = blocks[index + 1];
    const between = next && read(page).slice(blocks[index].index + whole.length, next.index);
    return [{ script, shown: next?.[1] === 'json' && between.trim() === '' ? next[2] : undefined }];
  });
}

/** One document, or one on each line. */
function parseAll(text: string) {
  try {
    return [JSON.parse(text)];
  } catch {
    return text
      .trim()
      .split('\n')
      .map((line) => JSON.parse(line));
  }
}

/** Stands in for the checkout, so that what the commands write stays out of it. */
function scratchCheckout() {
  const folder = mkdtempSync(join(tmpdir(), 'matchproof-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync('examples', join(folder, 'examples'), { recursive: true });
  for (const name of ['clients', 'dist', 'node_modules', 'package.json'])
    symlinkSync(resolve(name), join(folder, name));
  mkdirSync(join(folder, 'bin'));
  symlinkSync(CLI, join(folder, 'bin/matchproof'));
  return folder;
}

function anchorsOf(page: string) {
  const headings = [...read(page).matchAll(/^#+ (.*)$/gm)];
  return headings.map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

describe('the manual', () => {
  const shared = useServer();

  it.each(pages.filter((page) => commandsOf(page).length > 0))(
    'has commands in %s that print what it shows',
    async (page) => {
      const cwd = scratchCheckout();
      const commands = commandsOf(page);
      const seesEarlierRequests = commands.some(({ script }) => /\/(jobs|sessions|metrics)\b/.test(script));
      const server = seesEarlierRequests ? await ownServer() : shared;
      const script = commands
        .map((command) => command.script)
        .join("printf '\\0'\n")
        .replaceAll('http://127.0.0.1:8080', server.url);
      const env = { ...cleanEnvironment(), PATH: join(cwd, 'bin') + delimiter + process.env.PATH };
      const { stdout } = await promisify(execFile)('bash', ['-e', '-c', script], { cwd, env });
      for (const [index, output] of stdout.split('\0').entries()) {
        const { script, shown } = commands[index];
        if (shown) expect(parseAll(output), script).toMatchObject(parseAll(shown));
        // curl exits with 0 on an error response.
        else expect(output, script).not.toContain('"type":"about:blank"');
      }
    },
  );

  it.each(pages)('has no dead link in %s', (page) => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)\s]*))?\)/g)];
    const dead = links.filter(([, file, anchor]) => {
      const target = file === '' ? page : join(dirname(page), file);
      return !existsSync(target) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
    });
    expect(dead.map(([link]) => link)).toEqual([]);
  });

  it('lists every page in the README, every setting and every error code', () => {
    expect(pagesIn('docs').filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
    expect(SETTING_NAMES.filter((name) => !read('docs/operations.md').includes(`\`${name}\``))).toEqual([]);
    expect(
      Object.keys(STATUS_BY_CODE).filter((code) => !read('docs/api.md').includes(`\`${code}\``)),
    ).toEqual([]);
  });

  it('names no setting that does not exist', () => {
    const files = [...pages, 'Dockerfile', ...readdirSync('docker').map((name) => join('docker', name))];
    const named = new Set(files.flatMap((file) => read(file).match(/MATCHPROOF_[A-Z_]+[A-Z]/g) ?? []));
    const known = [...SETTING_NAMES, 'MATCHPROOF_URL', 'MATCHPROOF_API_KEY'];
    expect([...named].filter((name) => !known.includes(name))).toEqual([]);
  });
});
