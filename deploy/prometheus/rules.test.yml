# Run with: promtool test rules rules.test.yml
# Each alert is looked at while it must stay quiet, and then while it must fire.
rule_files: [rules.yml]
evaluation_interval: 1m
tests:
  - name: VitalsdRegression
    interval: 1m
    input_series:
      - series: 'vitalsd_page_regressed{site="a",path="/",profile="mobile",metric="lcp"}'
        values: '0x4 1x4'
      - series: 'vitalsd_journey_regressed{site="a",journey="read",profile="mobile",metric="inp"}'
        values: '0x4 1x4'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdRegression",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdRegression",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdRegression",alertstate="firing",severity="critical",site="a",path="/",profile="mobile",metric="lcp"}'
            value: 1
          - labels: 'ALERTS{alertname="VitalsdRegression",alertstate="firing",severity="critical",site="a",journey="read",profile="mobile",metric="inp"}'
            value: 1

  - name: VitalsdInconclusive
    interval: 1m
    input_series:
      - series: 'vitalsd_page_inconclusive{site="a",path="/",profile="mobile"}'
        values: '1x700 stale _x2 1x800'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdInconclusive",alertstate="firing"}'
        eval_time: 23h
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdInconclusive",alertstate="firing"}'
        eval_time: 25h
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdInconclusive",alertstate="firing",severity="warning",site="a",path="/",profile="mobile"}'
            value: 1

  - name: VitalsdPagesUnchecked
    interval: 1m
    input_series:
      # A scrape of "a" fails at 25h. The pages of "b" are checked after 20h.
      - series: 'vitalsd_unchecked_since_timestamp_seconds{site="a"}'
        values: '0x1499 stale 0x9'
      - series: 'vitalsd_unchecked_since_timestamp_seconds{site="b"}'
        values: '0x1200 stale'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdPagesUnchecked",alertstate="firing"}'
        eval_time: 23h
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdPagesUnchecked",alertstate="firing"}'
        eval_time: 25h
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdPagesUnchecked",alertstate="firing",severity="warning",site="a"}'
            value: 1

  - name: VitalsdBudgetBroken
    interval: 1m
    input_series:
      - series: 'vitalsd_page_budget_ratio{site="a",path="/",profile="mobile",metric="lcp",level="error"}'
        values: '1x4 1.1x4'
      - series: 'vitalsd_page_budget_ratio{site="a",path="/",profile="mobile",metric="cls",level="warn"}'
        values: '2x9'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdBudgetBroken",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdBudgetBroken",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdBudgetBroken",alertstate="firing",severity="warning",site="a",path="/",profile="mobile",metric="lcp",level="error"}'
            value: 1

  - name: VitalsdLcpHigh
    interval: 1m
    input_series:
      - series: 'vitalsd_page_lcp_seconds{site="a",path="/",profile="mobile"}'
        values: '2.5x4 3x4'
      - series: 'vitalsd_page_lcp_seconds{site="b",path="/",profile="mobile"}'
        values: '3x9'
      - series: 'vitalsd_page_budget_ratio{site="b",path="/",profile="mobile",metric="lcp",level="error"}'
        values: '0.5x9'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdLcpHigh",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdLcpHigh",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdLcpHigh",alertstate="firing",severity="warning",site="a",path="/",profile="mobile"}'
            value: 1

  - name: VitalsdFcpHigh
    interval: 1m
    input_series:
      - series: 'vitalsd_page_fcp_seconds{site="a",path="/",profile="mobile"}'
        values: '1.8x4 3x4'
      - series: 'vitalsd_page_fcp_seconds{site="b",path="/",profile="mobile"}'
        values: '3x9'
      - series: 'vitalsd_page_budget_ratio{site="b",path="/",profile="mobile",metric="fcp",level="error"}'
        values: '0.5x9'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdFcpHigh",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdFcpHigh",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdFcpHigh",alertstate="firing",severity="warning",site="a",path="/",profile="mobile"}'
            value: 1

  - name: VitalsdBuildFailing
    interval: 1m
    input_series:
      - series: 'vitalsd_build_success{site="a"}'
        values: '1x4 0x4'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdBuildFailing",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdBuildFailing",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdBuildFailing",alertstate="firing",severity="critical",site="a"}'
            value: 1

  - name: VitalsdBuildSlow
    interval: 1m
    input_series:
      - series: 'vitalsd_build_duration_seconds{site="a"}'
        values: '60x20 140x2 200x2'
      - series: 'vitalsd_build_duration_seconds{site="b"}'
        values: '1x20 9x5'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdBuildSlow",alertstate="firing"}'
        eval_time: 22m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdBuildSlow",alertstate="firing"}'
        eval_time: 25m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdBuildSlow",alertstate="firing",severity="warning",site="a"}'
            value: 1

  - name: VitalsdPageFailing
    interval: 1m
    input_series:
      - series: 'vitalsd_page_success{site="a",path="/",profile="mobile"}'
        values: '1x4 0x4'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdPageFailing",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdPageFailing",alertstate="firing"}'
        eval_time: 7m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdPageFailing",alertstate="firing",severity="warning",site="a",path="/",profile="mobile"}'
            value: 1

  - name: VitalsdNoRecentRun
    interval: 1m
    input_series:
      - series: 'vitalsd_last_run_timestamp_seconds{site="a"}'
        values: '0x120'
      - series: 'vitalsd_run_interval_seconds{site="a"}'
        values: '900x120'
      - series: 'vitalsd_last_run_timestamp_seconds{site="b"}'
        values: '0x120'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdNoRecentRun",alertstate="firing"}'
        eval_time: 80m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdNoRecentRun",alertstate="firing"}'
        eval_time: 110m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdNoRecentRun",alertstate="firing",severity="warning",site="a"}'
            value: 1

  - name: VitalsdSourceUnreachable
    interval: 1m
    input_series:
      - series: 'vitalsd_source_up{site="a"}'
        values: '0x20'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdSourceUnreachable",alertstate="firing"}'
        eval_time: 10m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdSourceUnreachable",alertstate="firing"}'
        eval_time: 18m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdSourceUnreachable",alertstate="firing",severity="warning",site="a"}'
            value: 1

  - name: VitalsdDown
    interval: 1m
    input_series:
      - series: 'up{job="vitalsd"}'
        values: '1 0 1 1 0x5'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdDown",alertstate="firing"}'
        eval_time: 3m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdDown",alertstate="firing"}'
        eval_time: 8m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdDown",alertstate="firing",severity="critical",job="vitalsd"}'
            value: 1

  - name: VitalsdNoWorkers
    interval: 1m
    input_series:
      - series: 'vitalsd_dispatcher{instance="a"}'
        values: '1x20'
      - series: 'vitalsd_workers{instance="a",state="idle"}'
        values: '1x9 0x10'
      - series: 'vitalsd_dispatcher{instance="b"}'
        values: '0x20'
      - series: 'vitalsd_workers{instance="b",state="idle"}'
        values: '0x20'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdNoWorkers",alertstate="firing"}'
        eval_time: 8m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdNoWorkers",alertstate="firing"}'
        eval_time: 18m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdNoWorkers",alertstate="firing",severity="critical",instance="a"}'
            value: 1

  - name: VitalsdRedisDown
    interval: 1m
    input_series:
      - series: 'vitalsd_redis_up{instance="a"}'
        values: '1 0 1 1 0x5 1x15'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdRedisDown",alertstate="firing"}'
        eval_time: 1m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdRedisDown",alertstate="firing"}'
        eval_time: 8m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdRedisDown",alertstate="firing",severity="critical",instance="a"}'
            value: 1
      - expr: 'ALERTS{alertname="VitalsdRedisDown",alertstate="firing"}'
        eval_time: 22m
        exp_samples: []

  - name: VitalsdRunsFailing
    interval: 1m
    input_series:
      - series: 'vitalsd_last_run_verdict{site="a",verdict="error"}'
        values: '1 0 1x15 stale 1x20'
      - series: 'vitalsd_last_run_verdict{site="b",verdict="error"}'
        values: '1x40'
      - series: 'vitalsd_build_success{site="b"}'
        values: '0x40'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdRunsFailing",alertstate="firing"}'
        eval_time: 31m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdRunsFailing",alertstate="firing"}'
        eval_time: 33m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdRunsFailing",alertstate="firing",severity="warning",site="a",verdict="error"}'
            value: 1

  - name: VitalsdBrowserDown
    interval: 1m
    input_series:
      - series: 'vitalsd_browser_up{instance="a"}'
        values: '1 0 1 0x5'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdBrowserDown",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdBrowserDown",alertstate="firing"}'
        eval_time: 6m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdBrowserDown",alertstate="firing",severity="critical",instance="a"}'
            value: 1

  - name: VitalsdDiskFull
    interval: 1m
    input_series:
      - series: 'vitalsd_disk_full{instance="a"}'
        values: '0x2 1x2'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdDiskFull",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdDiskFull",alertstate="firing"}'
        eval_time: 4m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdDiskFull",alertstate="firing",severity="critical",instance="a"}'
            value: 1

  - name: VitalsdDatabaseLost
    interval: 1m
    input_series:
      - series: 'vitalsd_database_up{instance="a"}'
        values: '1x2 0x2'
    promql_expr_test:
      - expr: 'ALERTS{alertname="VitalsdDatabaseLost",alertstate="firing"}'
        eval_time: 2m
        exp_samples: []
      - expr: 'ALERTS{alertname="VitalsdDatabaseLost",alertstate="firing"}'
        eval_time: 4m
        exp_samples:
          - labels: 'ALERTS{alertname="VitalsdDatabaseLost",alertstate="firing",severity="critical",instance="a"}'
            value: 1
