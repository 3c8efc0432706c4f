# promtool test rules deploy/prometheus/alerts_test.yml
rule_files: [alerts.yml]
evaluation_interval: 1m

tests:
  - name: a violation that two daemons see is one alert, and it ends
    interval: 1m
    input_series:
      - {series: 'skewmon_verdicts_total{job="skewmon",instance="a",property="p",verdict="false"}', values: 0 0 1+0x10}
      - {series: 'skewmon_verdicts_total{job="skewmon",instance="b",property="p",verdict="false"}', values: 0 0 1+0x10}
      - {series: 'skewmon_verdicts_total{job="skewmon",instance="a",property="q",verdict="true"}', values: 0+1x12}
    alert_rule_test:
      - {eval_time: 1m, alertname: SkewmonPropertyViolated}
      - eval_time: 3m
        alertname: SkewmonPropertyViolated
        exp_alerts:
          - exp_labels: {severity: critical, job: skewmon, property: p}
            exp_annotations: {summary: "p was violated. `skewmon watch --from-start` says why."}
      - {eval_time: 10m, alertname: SkewmonPropertyViolated}

  - name: lag is an alert only for a host that is up, and beyond its skew
    interval: 1m
    input_series:
      - {series: 'skewmon_host_up{host="slow"}', values: 1+0x5}
      - {series: 'skewmon_skew_seconds{host="slow"}', values: 0.002+0x5}
      - {series: 'skewmon_frontier_lag_seconds{host="slow"}', values: 40+0x5}
      - {series: 'skewmon_host_up{host="loose"}', values: 1+0x5}
      - {series: 'skewmon_skew_seconds{host="loose"}', values: 60+0x5}
      - {series: 'skewmon_frontier_lag_seconds{host="loose"}', values: 61+0x5}
      - {series: 'skewmon_host_up{host="gone"}', values: 0+0x5}
      - {series: 'skewmon_skew_seconds{host="gone"}', values: 0.002+0x5}
      - {series: 'skewmon_frontier_lag_seconds{host="gone"}', values: 60+60x5}
    promql_expr_test:
      - eval_time: 4m
        expr: count by (alertname, host) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="SkewmonFrontierLagging",host="slow"}', value: 1}
          - {labels: '{alertname="SkewmonHostUnheard",host="gone"}', value: 1}

  - name: the other alerts fire on their own signs alone
    interval: 1m
    input_series:
      - {series: 'up{job="skewmon",instance="down"}', values: 0+0x5}
      - {series: 'up{job="other",instance="other"}', values: 0+0x5}
      - {series: 'skewmon_verdicts_total{property="p",verdict="inconclusive"}', values: 0 1+0x4}
      - {series: 'skewmon_clock_suspect{instance="a",host="drifting"}', values: 0 1 0+0x3}
      - {series: 'skewmon_refused_events_total{instance="a"}', values: 0+1x5}
      - {series: 'skewmon_refused_events_total{instance="b"}', values: 7+0x5}
      - {series: 'skewmon_unmonitored_events_total{instance="a",property="p",reason="no_key"}', values: 0+1x5}
      - {series: 'skewmon_property_behind_seconds{instance="a",property="heavy"}', values: 40+10x5}
      - {series: 'skewmon_property_behind_seconds{instance="b",property="heavy"}', values: 0 40 0 40 0 40}
      - {series: 'skewmon_backlog_limit_bytes{instance="a"}', values: 100+0x5}
      - {series: 'skewmon_backlog_bytes{instance="a",host="full"}', values: 90+0x5}
      - {series: 'skewmon_backlog_bytes{instance="a",host="roomy"}', values: 70+0x5}
    promql_expr_test:
      - eval_time: 4m
        expr: count by (alertname, instance, host) (ALERTS{alertstate="firing"})
        exp_samples:
          - {labels: '{alertname="SkewmonDown",instance="down"}', value: 1}
          - {labels: '{alertname="SkewmonPropertyInDoubt"}', value: 1}
          - {labels: '{alertname="SkewmonSkewExceeded",instance="a",host="drifting"}', value: 1}
          - {labels: '{alertname="SkewmonEventsRefused",instance="a"}', value: 1}
          - {labels: '{alertname="SkewmonEventsUnmonitored",instance="a"}', value: 1}
          - {labels: '{alertname="SkewmonPropertyBehind",instance="a"}', value: 1}
          - {labels: '{alertname="SkewmonBacklogFilling",instance="a",host="full"}', value: 1}
