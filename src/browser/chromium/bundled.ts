import { existsSync } from 'node:fs';
import { mkdir, rename, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { execa } from 'execa';
import { Failure, messageOf } from '../../runtime/errors.js';
import { killOnExit, makeTempFolder } from '../../runtime/exit-cleanup.js';
import { userCacheDir } from '../../util/paths.js';
import type { Executable } from './find.js';

const PACKAGE = '@sparticuz/chromium';
const MILESTONE = '147';

/** A browser for a machine that has none: the one in our optional dependency, or else a download. */
export async function provideBrowser(): Promise<Executable> {
  const cache = userCacheDir();
  try {
    const entry = bundledEntry();
    return entry ? await unpacked(entry, join(cache, `chromium-${MILESTONE}`)) : await downloaded(cache);
  } catch (error) {
    throw new Failure(
      'no-browser',
      `No browser is installed, and none could be provided (${messageOf(error)}). ` +
        'Install Chrome or Chromium, as with "apt install chromium", or name one in CHROME_PATH.',
    );
  }
}

function bundledEntry(): string | null {
  if (process.platform !== 'linux' || process.arch !== 'x64') return null;
  try {
    return createRequire(import.meta.url).resolve(PACKAGE);
  } catch {
    return null;
  }
}

async function unpacked(entry: string, dir: string): Promise<Executable> {
  if (!existsSync(dir)) await unpack(entry, dir);
  const path = join(dir, 'chromium-headless-shell');
  // A bare machine lacks NSS and fonts. The package has both, but the machine's own are preferred.
  const starts = !(await execa(path, ['--version'], { reject: false, timeout: 20_000 })).failed;
  const env = {
    ...(!starts && { LD_LIBRARY_PATH: join(dir, 'al2023', 'lib') }),
    FONTCONFIG_FILE: join(dir, 'fonts.conf'),
  };
  return { path, foundBy: 'the bundled package', env };
}

async function unpack(entry: string, dir: string): Promise<void> {
  await mkdir(dirname(dir), { recursive: true });
  const { path: scratch, remove } = await makeTempFolder(dirname(dir));
  const guard = killOnExit();
  try {
    // The package unpacks into the temp folder and trusts what it finds there, so it gets a private one.
    // It unpacks its system libraries only where it believes itself to be on AWS Lambda.
    const script = 'const loaded = require(process.argv[1]); (loaded.default ?? loaded).executablePath()';
    await execa(process.execPath, ['--eval', script, entry], {
      env: { ...guard.env, TMPDIR: scratch, AWS_EXECUTION_ENV: 'AWS_Lambda_nodejs22.x' },
    });
    await rename(join(scratch, 'chromium'), join(scratch, 'chromium-headless-shell'));
    await writeFile(join(scratch, 'fonts.conf'), FONT_CONFIG);
    // Another process may have unpacked it first.
    await rename(scratch, dir).catch((error: unknown) =>
      existsSync(dir) ? undefined : Promise.reject(error as Error),
    );
  } finally {
    guard.cancel();
    await remove();
  }
}

const FONT_CONFIG = `<fontconfig>
  <include ignore_missing="yes">/etc/fonts/fonts.conf</include>
  <dir prefix="relative">fonts</dir>
  <cachedir prefix="relative">font-cache</cachedir>
</fontconfig>
`;

async function downloaded(cacheDir: string): Promise<Executable> {
  const { Browser, BrowserPlatform, getInstalledBrowsers, install, resolveBuildId, detectBrowserPlatform } =
    await import('@puppeteer/browsers');
  const browser = Browser.CHROMEHEADLESSSHELL;
  const platform = detectBrowserPlatform();
  // For Linux on arm64, the library would download an x86 build.
  if (!platform || platform === BrowserPlatform.LINUX_ARM)
    throw new Error(`there is no build for ${process.platform} on ${process.arch}`);
  const { executablePath } =
    (await getInstalledBrowsers({ cacheDir })).find((installed) => installed.browser === browser) ??
    (await install({ browser, cacheDir, buildId: await resolveBuildId(browser, platform, MILESTONE) }));
  return { path: executablePath, foundBy: 'a download' };
}
