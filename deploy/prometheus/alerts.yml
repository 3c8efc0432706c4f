# Alert rules for skewmon's /metrics. SkewmonDown expects the scrape job to be named "skewmon".
groups:
  - name: skewmon-verdicts
    # Each daemon that monitors a property gives the same verdicts, so these take the maximum and not the sum.
    rules:
      - alert: SkewmonPropertyViolated
        expr: max by (job, property) (increase(skewmon_verdicts_total{verdict="false"}[5m])) > 0
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.property }} was violated. `skewmon watch --from-start` says why."
      - alert: SkewmonPropertyInDoubt
        expr: max by (job, property) (increase(skewmon_verdicts_total{verdict="inconclusive"}[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "The clocks cannot tell whether {{ $labels.property }} held. Widen its margin or tighten the clocks."

  - name: skewmon-health
    rules:
      - alert: SkewmonDown
        expr: up{job="skewmon"} == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "The daemon at {{ $labels.instance }} does not answer. See its log."
      - alert: SkewmonHostUnheard
        expr: skewmon_host_up == 0
        for: 1m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.host }} is silent or has another file, so verdicts wait. See `skewmon status`."
      - alert: SkewmonFrontierLagging
        # A declared skew holds the frontier back by design, and a silent host has its own alert.
        expr: skewmon_frontier_lag_seconds - 2 * skewmon_skew_seconds > 30 and skewmon_host_up == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.host }} delays verdicts by more than 30 s. Check its load and its link."
      - alert: SkewmonPropertyBehind
        expr: skewmon_property_behind_seconds > 30
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.property }} has more work than its daemon can do. Lower its `max_states`, or split it."
      - alert: SkewmonSkewExceeded
        expr: max_over_time(skewmon_clock_suspect[5m]) == 1
        labels: {severity: critical}
        annotations:
          summary: "A clock is outside its skew, as measured against {{ $labels.host }}. Mend it, or raise `skew`."
      - alert: SkewmonEventsRefused
        expr: increase(skewmon_refused_events_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "The daemon at {{ $labels.instance }} refuses events. Its clients are told why."
      - alert: SkewmonEventsUnmonitored
        expr: increase(skewmon_unmonitored_events_total[5m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.property }} passes over events ({{ $labels.reason }}). Raise `max_keys`, or send keys."
      - alert: SkewmonBacklogFilling
        expr: skewmon_backlog_bytes / ignoring (host) group_left skewmon_backlog_limit_bytes > 0.8
        for: 1m
        labels: {severity: warning}
        annotations:
          summary: "The backlog of {{ $labels.host }} is over 80% full. Bring its peers back, or raise `max_backlog_mb`."
