import { join } from 'node:path';
import { expect, it, onTestFinished, vi } from 'vitest';
import { COPY_BUILD } from '../../support/builds.js';
import { folder, write } from '../../support/files.js';
import { archived, buildSite, filesIn } from '../../support/output.js';
import { codes, warning } from '../../support/reports.js';

it('deletes an archive after the day that it announced, says so, and keeps one that has no such day', async () => {
  const dir = folder({ 'src/index.html': 'new', 'out/mine.html': 'mine' });
  const dataDir = join(dir, '.vitalsd');
  vi.useFakeTimers({ toFake: ['Date'] });
  onTestFinished(() => void vi.useRealTimers());
  const buildOn = (day) => {
    vi.setSystemTime(new Date(`${day}T12:00:00Z`));
    return buildSite(dir, { ...COPY_BUILD, clean: true });
  };
  expect(warning(await buildOn('2030-01-01'), 'output-put-aside')).toMatch(
    /until-2030-04-01\.tar\.gz\. It is deleted after/,
  );
  const undated = 'sites/site/failed-build-20200101T000000Z-abcdef.tar.gz';
  write(dataDir, { [undated]: 'kept' });
  expect([codes(await buildOn('2030-04-01')), archived(dataDir)]).toEqual([[], [{ 'mine.html': 'mine' }]]);
  expect([codes(await buildOn('2030-04-02')), archived(dataDir)]).toEqual([['archive-removed'], []]);
  expect(filesIn(dataDir)[undated]).toBe('kept');
});
