import fc from 'fast-check';

fc.configureGlobal({ seed: 20_260_101, numRuns: 200 });

// Nobody's own git settings, such as signed commits, may reach the tests.
Object.assign(process.env, {
  GIT_CONFIG_GLOBAL: '/dev/null',
  GIT_AUTHOR_NAME: 'Test',
  GIT_AUTHOR_EMAIL: 'test@example.com',
  GIT_COMMITTER_NAME: 'Test',
  GIT_COMMITTER_EMAIL: 'test@example.com',
});
