import { execFileSync } from 'node:child_process';
import { folder, write } from './files.js';

export function repository(files) {
  const dir = folder();
  const git = (...args) =>
    execFileSync('git', ['-c', 'protocol.file.allow=always', '-c', 'maintenance.auto=false', ...args], {
      cwd: dir,
      encoding: 'utf8',
      stdio: 'pipe',
    }).trim();
  const commit = (changes = {}, message = 'Change') => {
    write(dir, changes);
    git('add', '--all');
    git('commit', '--allow-empty', '--message', message);
    return git('rev-parse', 'HEAD');
  };
  git('init', '--initial-branch=main');
  return { dir, git, commit, first: commit(files, 'Start') };
}
