# A verdict is confirmed before it is exported, so most of these have no `for`.
groups:
  - name: vitalsd
    rules:
      - alert: VitalsdRegression
        expr: '(vitalsd_page_regressed or vitalsd_journey_regressed) == 1'
        labels: { severity: critical }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) regressed: {{ $labels.metric }}'
          runbook: 'Open the last run in vitalsd, which names the file and the commit. Fix or revert that, or accept the run if it is intended.'

      - alert: VitalsdInconclusive
        expr: '(vitalsd_page_inconclusive or vitalsd_journey_inconclusive) == 1'
        for: 1d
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
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) uses {{ $value | humanizePercentage }} of its {{ $labels.metric }} budget'
          runbook: 'The Page dashboard shows the commit at which it rose. Make the page lighter, or raise the budget.'

      - alert: VitalsdLcpHigh
        expr: 'vitalsd_page_lcp_seconds > 2.5 unless on (site, path, profile) vitalsd_page_budget_ratio{metric="lcp"}'
        labels: { severity: warning }
        annotations:
          summary: 'LCP of {{ $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) is {{ $value | humanizeDuration }}'
          runbook: 'It is above the 2.5 s that count as good, and no budget is set. Make the page faster, or give it an lcp budget, which replaces this alert.'

      - alert: VitalsdFcpHigh
        expr: 'vitalsd_page_fcp_seconds > 1.8 unless on (site, path, profile) vitalsd_page_budget_ratio{metric="fcp"}'
        labels: { severity: warning }
        annotations:
          summary: 'FCP of {{ $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) is {{ $value | humanizeDuration }}'
          runbook: 'It is above the 1.8 s that count as good, and no budget is set. Make the page faster, or give it an fcp budget, which replaces this alert.'

      - alert: VitalsdBuildFailing
        expr: 'vitalsd_build_success == 0'
        labels: { severity: critical }
        annotations:
          summary: 'The build of {{ $labels.site }} fails'
          runbook: 'Read the log of the last run in vitalsd. Until the build works again, the page figures are those of the last one that did.'

      - alert: VitalsdBuildSlow
        expr: 'vitalsd_build_duration_seconds > 2 * quantile_over_time(0.5, vitalsd_build_duration_seconds[7d]) + 30'
        labels: { severity: warning }
        annotations:
          summary: 'The build of {{ $labels.site }} took {{ $value | humanizeDuration }}'
          runbook: 'That is over twice the median of the last week, plus 30 s. Look for a lost generator cache, a new plugin or a busy machine.'

      - alert: VitalsdPageFailing
        expr: '(vitalsd_page_success or vitalsd_journey_success) == 0'
        labels: { severity: warning }
        annotations:
          summary: '{{ or $labels.journey $labels.path }} of {{ $labels.site }} ({{ $labels.profile }}) cannot be measured'
          runbook: 'Open the page in the last run, which has its screenshot, console errors and failed requests.'

      - alert: VitalsdNoRecentRun
        expr: 'time() - vitalsd_last_run_timestamp_seconds > (2 * vitalsd_run_interval_seconds + 3600 or 0 * vitalsd_last_run_timestamp_seconds + 14 * 86400)'
        for: 10m
        labels: { severity: warning }
        annotations:
          summary: '{{ $labels.site }} has had no run for {{ $value | humanizeDuration }}'
          runbook: 'Check the queue, the triggers and the log of the daemon. If the site just rarely changes, set triggers.every.'

      - alert: VitalsdSourceUnreachable
        expr: 'vitalsd_source_up == 0'
        for: 15m
        labels: { severity: warning }
        annotations:
          summary: 'The repository of {{ $labels.site }} cannot be reached'
          runbook: 'Commits go unaudited meanwhile. Run "vitalsd doctor", and check the network and the credentials.'

      - alert: VitalsdDown
        expr: 'up{job="vitalsd"} == 0 or absent(up{job="vitalsd"})'
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'vitalsd does not answer'
          runbook: 'Read its log and start it again. It takes up interrupted runs and undelivered messages by itself.'

      - alert: VitalsdNoWorkers
        expr: 'vitalsd_dispatcher == 1 and on (instance) sum by (instance) (vitalsd_workers) == 0'
        for: 5m
        labels: { severity: critical }
        annotations:
          summary: 'No worker is connected to the dispatcher'
          runbook: 'Runs wait meanwhile. Start "vitalsd worker", or read the log of one that is running: it says why it is refused.'

      - alert: VitalsdRedisDown
        expr: 'vitalsd_redis_up == 0'
        for: 2m
        labels: { severity: critical }
        annotations:
          summary: 'The dispatcher cannot write to Redis'
          runbook: 'Runs wait meanwhile, and none is lost. Run "vitalsd doctor", or read the log of a waiting run. Start Redis, free its memory, or correct queue.redis.'
