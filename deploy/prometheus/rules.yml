# A verdict is confirmed before it is exported, so most of these have no `for`.
# A failed scrape or a restart makes every series go stale. `keep_firing_for` carries an alert that fires over that
# gap, and `last_over_time` one that is waiting out a long `for`.
groups:
  - name: vitalsd
    rules:
      - alert: VitalsdRegression
        expr: '(vitalsd_page_regressed or vitalsd_journey_regressed) == 1'
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) regressed: {{ $labels.metric }}'
          runbook: 'Open the last run in vitalsd, which names the file and the commit. Fix or revert that, or accept the run if it is intended.'

      - alert: VitalsdInconclusive
        expr: '(last_over_time(vitalsd_page_inconclusive[10m]) or last_over_time(vitalsd_journey_inconclusive[10m])) == 1'
        for: 1d
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) may be slower, and could not be judged'
          runbook: 'Open the page in the last run. Use a quieter machine, raise compare.maxPairs or compare.maxTime, or accept the run.'

      - alert: VitalsdPagesUnchecked
        expr: 'time() - vitalsd_unchecked_since_timestamp_seconds > 86400'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'Pages of {{ $labels.site }} have been unchecked for {{ $value | humanizeDuration }}'
          runbook: 'A regression on them goes unseen. The daemon checks them only while it is idle, so raise discovery.timeLimit, run less often, or add workers.'

      - alert: VitalsdBudgetBroken
        expr: '(vitalsd_page_budget_ratio{level="error"} or vitalsd_journey_budget_ratio{level="error"}) > 1'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) uses {{ $value | humanizePercentage }} of its {{ $labels.metric }} budget'
          runbook: 'The Page dashboard shows the commit at which it rose. Make the page lighter, or raise the budget.'

      - alert: VitalsdLcpHigh
        expr: 'vitalsd_page_lcp_seconds > 2.5 unless on (site, path, profile) vitalsd_page_budget_ratio{metric="lcp"}'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'LCP of {{ $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) is {{ $value | humanizeDuration }}'
          runbook: 'It is above the 2.5 s that count as good, and no budget is set. Make the page faster, or give it an lcp budget, which replaces this alert.'

      - alert: VitalsdFcpHigh
        expr: 'vitalsd_page_fcp_seconds > 1.8 unless on (site, path, profile) vitalsd_page_budget_ratio{metric="fcp"}'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'FCP of {{ $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) is {{ $value | humanizeDuration }}'
          runbook: 'It is above the 1.8 s that count as good, and no budget is set. Make the page faster, or give it an fcp budget, which replaces this alert.'

      - alert: VitalsdBuildFailing
        expr: 'vitalsd_build_success == 0'
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'The build of {{ $labels.site }} fails'
          runbook: 'Read the log of the last run in vitalsd. Until the build works again, the page figures are those of the last one that did.'

      - alert: VitalsdBuildSlow
        expr: 'vitalsd_build_duration_seconds > 2 * quantile_over_time(0.5, vitalsd_build_duration_seconds[7d]) + 30'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The build of {{ $labels.site }} took {{ $value | humanizeDuration }}'
          runbook: 'That is over twice the median of the last week, plus 30 s. Look for a lost generator cache, a new plugin or a busy machine.'

      - alert: VitalsdPageFailing
        expr: '(vitalsd_page_success or vitalsd_journey_success) == 0'
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) cannot be measured'
          runbook: 'Open the page in the last run, which has its screenshot, console errors and failed requests.'

      - alert: VitalsdNoRecentRun
        expr: 'time() - vitalsd_last_run_timestamp_seconds > (2 * vitalsd_run_interval_seconds + 3600 or 0 * vitalsd_last_run_timestamp_seconds + 14 * 86400)'
        for: 10m
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.site }} has had no run for {{ $value | humanizeDuration }}'
          runbook: 'Check the queue, the triggers and the log of the daemon. If the site just rarely changes, set triggers.every.'

      - alert: VitalsdSourceUnreachable
        expr: 'last_over_time(vitalsd_source_up[10m]) == 0'
        for: 15m
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The repository of {{ $labels.site }} cannot be reached'
          runbook: 'Commits go unaudited meanwhile. Run "vitalsd doctor", and check the network and the credentials.'

      - alert: VitalsdDown
        expr: 'up{job="vitalsd"} == 0 or absent(up{job="vitalsd"})'
        for: 2m
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'vitalsd does not answer'
          runbook: 'Read its log and start it again. It takes up interrupted runs and undelivered messages by itself.'

      - alert: VitalsdNoWorkers
        expr: 'vitalsd_dispatcher == 1 and on (instance) sum by (instance) (vitalsd_workers) == 0'
        for: 5m
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'No worker is connected to the dispatcher'
          runbook: 'Runs wait meanwhile. Start "vitalsd worker", or read the log of one that is running: it says why it is refused.'

      - alert: VitalsdRedisDown
        expr: 'vitalsd_redis_up == 0'
        for: 2m
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'The dispatcher cannot write to Redis'
          runbook: 'Runs wait meanwhile, and none is lost. Run "vitalsd doctor", or read the log of a waiting run. Start Redis, free its memory, or correct queue.redis.'

      - alert: VitalsdRunsFailing
        expr: 'last_over_time(vitalsd_last_run_verdict{verdict="error"}[10m]) == 1 unless on (site) last_over_time(vitalsd_build_success[10m]) == 0'
        for: 30m
        keep_firing_for: 10m
        labels: { severity: warning }
        annotations:
          summary: 'The runs of {{ $labels.site }} keep ending in errors'
          runbook: 'Commits get no verdict meanwhile. Open the last run in vitalsd, which names the cause and the remedy.'

      - alert: VitalsdBrowserDown
        expr: 'vitalsd_browser_up == 0'
        for: 2m
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'The browser of {{ $labels.instance }} does not start'
          runbook: 'No page is measured meanwhile. The log has the reason, and "vitalsd doctor" tries it too.'

      - alert: VitalsdDiskFull
        expr: 'vitalsd_disk_full == 1'
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'The data folder of {{ $labels.instance }} has no room'
          runbook: 'Free space, or lower the retention settings. A run that could not be stored is done again.'

      - alert: VitalsdDatabaseLost
        expr: 'vitalsd_database_up == 0'
        keep_firing_for: 10m
        labels: { severity: critical }
        annotations:
          summary: 'The database of {{ $labels.instance }} was deleted or cut short'
          runbook: 'What it stores now is lost at the next restart. Stop it, restore a backup, and start it again.'
