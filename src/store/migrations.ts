/**
 * The database's `user_version` is the number of these that have been applied. One that has been released
 * never changes: a change is a new entry.
 */
export const MIGRATIONS: readonly string[] = [
  `
  CREATE TABLE snapshots (
    id TEXT PRIMARY KEY,
    manifest TEXT NOT NULL
  );
  CREATE TABLE runs (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    site TEXT NOT NULL,
    trigger TEXT NOT NULL,
    state TEXT NOT NULL CHECK (state IN ('queued', 'running', 'finished', 'cancelled')),
    scope TEXT NOT NULL,
    branch TEXT,
    queued_at INTEGER NOT NULL,
    finished_at INTEGER,
    commit_sha TEXT,
    config_hash TEXT,
    snapshot_id TEXT REFERENCES snapshots,
    summary TEXT,
    report TEXT
  );
  CREATE INDEX runs_by_site ON runs (site, id);
  CREATE INDEX runs_by_end ON runs (site, scope, finished_at);
  CREATE INDEX runs_unfinished ON runs (id) WHERE finished_at IS NULL;
  CREATE INDEX runs_by_snapshot ON runs (snapshot_id);
  CREATE TABLE measurements (
    id TEXT PRIMARY KEY,
    snapshot_id TEXT REFERENCES snapshots,
    screenshot TEXT,
    data TEXT NOT NULL
  );
  CREATE INDEX measurements_by_snapshot ON measurements (snapshot_id);
  CREATE TABLE run_pages (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    page TEXT NOT NULL,
    measurement_id TEXT REFERENCES measurements,
    anchor_id TEXT REFERENCES measurements,
    base_id TEXT REFERENCES measurements,
    judged TEXT,
    point TEXT,
    PRIMARY KEY (run_id, page)
  ) WITHOUT ROWID;
  CREATE INDEX run_pages_by_measurement ON run_pages (measurement_id);
  CREATE INDEX run_pages_by_anchor ON run_pages (anchor_id);
  CREATE INDEX run_pages_by_base ON run_pages (base_id);

  CREATE TABLE attachments (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    hash TEXT NOT NULL,
    PRIMARY KEY (run_id, hash)
  ) WITHOUT ROWID;
  CREATE TABLE baselines (
    site TEXT PRIMARY KEY,
    run_id INTEGER NOT NULL REFERENCES runs
  );
  CREATE TABLE baseline_pages (
    site TEXT NOT NULL,
    page TEXT NOT NULL,
    run_id INTEGER NOT NULL REFERENCES runs,
    measurement_id TEXT NOT NULL REFERENCES measurements,
    anchor_id TEXT NOT NULL REFERENCES measurements,
    PRIMARY KEY (site, page)
  ) WITHOUT ROWID;
  CREATE TABLE builds (
    site TEXT NOT NULL,
    commit_sha TEXT NOT NULL,
    recipe TEXT NOT NULL,
    snapshot_id TEXT NOT NULL REFERENCES snapshots,
    url TEXT,
    built_at INTEGER NOT NULL,
    PRIMARY KEY (site, commit_sha, recipe)
  ) WITHOUT ROWID;
  CREATE INDEX builds_by_snapshot ON builds (snapshot_id);
  CREATE TABLE log_lines (
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    number INTEGER NOT NULL,
    stream TEXT NOT NULL,
    text TEXT NOT NULL,
    PRIMARY KEY (run_id, number)
  );
  CREATE TABLE outbox (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    channel TEXT NOT NULL,
    lane TEXT NOT NULL,
    run_id INTEGER NOT NULL REFERENCES runs ON DELETE CASCADE,
    kind TEXT NOT NULL,
    commit_sha TEXT,
    created_at INTEGER NOT NULL,
    due_at INTEGER NOT NULL,
    attempts INTEGER NOT NULL DEFAULT 0
  );
  CREATE INDEX outbox_by_run ON outbox (run_id);

  CREATE TABLE announced (
    site TEXT NOT NULL,
    problem TEXT NOT NULL,
    PRIMARY KEY (site, problem)
  ) WITHOUT ROWID;

  CREATE TABLE hook_deliveries (
    site TEXT NOT NULL,
    id TEXT NOT NULL,
    seen_at INTEGER NOT NULL,
    PRIMARY KEY (site, id)
  ) WITHOUT ROWID;

  CREATE TABLE tallies (
    site TEXT NOT NULL,
    name TEXT NOT NULL,
    page TEXT NOT NULL,
    value REAL NOT NULL,
    PRIMARY KEY (site, name, page)
  ) WITHOUT ROWID;
  `,
  // A page's baseline needs no measurement, so that pages outside the sample have one too.
  // A measurement may reuse an earlier one's timings.
  `
  ALTER TABLE baseline_pages RENAME TO baseline_pages_1;
  CREATE TABLE baseline_pages (
    site TEXT NOT NULL,
    page TEXT NOT NULL,
    run_id INTEGER NOT NULL REFERENCES runs,
    measurement_id TEXT REFERENCES measurements,
    anchor_id TEXT REFERENCES measurements,
    missing_since INTEGER,
    probe_missed INTEGER NOT NULL DEFAULT 0,
    PRIMARY KEY (site, page)
  ) WITHOUT ROWID;
  INSERT INTO baseline_pages SELECT *, NULL, 0 FROM baseline_pages_1;
  DROP TABLE baseline_pages_1;
  CREATE INDEX baseline_pages_by_run ON baseline_pages (run_id);
  CREATE INDEX baseline_pages_by_measurement ON baseline_pages (measurement_id);
  CREATE INDEX baseline_pages_by_anchor ON baseline_pages (anchor_id);

  ALTER TABLE runs ADD accepted_with TEXT;
  ALTER TABLE measurements ADD timed_id TEXT REFERENCES measurements;
  ALTER TABLE measurements ADD retime_order INTEGER;
  CREATE INDEX measurements_by_timed ON measurements (timed_id);
  `,
  // A page's row keeps the regression that stands against it, and the run since which the page has waited for its turn.
  // A run keeps each new page's measurement at once, in case it is interrupted.
  `
  ALTER TABLE baseline_pages ADD regression TEXT;
  ALTER TABLE baseline_pages ADD waiting_since INTEGER;
  UPDATE baseline_pages SET regression = (
    SELECT iif(judged ->> '$.comparison.result' = 'regressed' AND judged -> '$.comparison.pairedPages' IS NULL
      AND judged -> '$.comparison.metrics' != '{}', json_object('comparison', judged -> '$.comparison'), NULL)
    FROM run_pages JOIN runs ON runs.id = run_pages.run_id
    WHERE runs.site = baseline_pages.site AND page = baseline_pages.page AND run_id > baseline_pages.run_id
      AND scope != 'preview' AND NOT summary ->> '$.dirty' AND judged IS NOT NULL
    ORDER BY run_id DESC LIMIT 1
  );
  CREATE TABLE unfinished_pages (
    site TEXT NOT NULL,
    page TEXT NOT NULL,
    screenshot TEXT,
    data TEXT NOT NULL,
    PRIMARY KEY (site, page)
  );
  `,
];
