#include "trace/trace_check.h"

#include <fmt/core.h>

#include <algorithm>

#include "time/event_checks.h"
#include "time/time_text.h"

namespace skewmon::internal {
namespace {

// Enough to spread the cost of a sweep, few enough to stay in the cache.
constexpr uint64_t kLinesPerSweep = 2048;
constexpr size_t kVerdictsPerSweep = 4096;

// How far a host's lines may go back by its own declarations. Two machines of a pool may be off in opposite
// directions.
Duration declared_disorder(const Host& host) {
  const Tie& tie = host.clock.tie;
  if (host.clock.pool) return 2 * host.skew + tie.jitter;
  return tie.ordered ? Duration{} : tie.jitter;
}

}  // namespace

bool TraceCheck::Unsorted::operator<(const Unsorted& other) const {
  const auto rank = [](const Unsorted& u) {
    return std::tuple(u.record.stamp, u.record.action == Record::kHeartbeat, u.arrival);
  };
  return rank(other) < rank(*this);
}

TraceCheck::TraceCheck(const Config& config, CheckOptions options, Report report)
    : config_(config),
      options_(options),
      report_(std::move(report)),
      monitor_(config.hosts, config.properties),
      sorters_(config.hosts->size()),
      last_line_(config.hosts->size()) {
  for (HostId host = 0; host < config.hosts->size(); ++host)
    sorters_[host].within = std::max(options.sort_within, declared_disorder((*config.hosts)[host]));
}

void TraceCheck::run(const RecordSources& files, const std::function<void()>& progress) {
  std::vector<std::pair<Record, RecordSource*>> heads;
  for (const std::unique_ptr<RecordSource>& file : files) {
    if (Record first; file->next(first)) heads.emplace_back(first, file.get());
  }
  for (uint64_t lines = 1; !heads.empty(); ++lines) {
    const auto head = std::min_element(heads.begin(), heads.end(), [](const auto& a, const auto& b) {
      return a.first.stamp < b.first.stamp;
    });
    auto& [record, file] = *head;
    if (record.host == Record::kEveryHost) {
      for (record.host = 0; record.host < config_.hosts->size(); ++record.host) take(record, *file);
    } else {
      take(record, *file);
    }
    if (!file->next(record)) heads.erase(head);
    if (lines % kLinesPerSweep != 0) continue;
    advance(false);
    if (progress) progress();
  }

  for (Sorter& sorter : sorters_) release_sorted(sorter, kLastInstant);
  complete_record();
  advance(true);
}

void TraceCheck::complete_record() {
  std::optional<Instant> complete = options_.until;
  if (const std::optional<Instant> largest = *std::max_element(last_line_.begin(), last_line_.end());
      largest && !complete) {
    complete = *largest + 2 * config_.hosts->largest_skew();
  }
  for (HostId host = 0; host < config_.hosts->size(); ++host) {
    if (const std::optional<Instant> through = options_.partial ? last_line_[host] : complete)
      monitor_.promise(host, *through);
  }
  if (!complete || options_.partial || options_.until) return;
  // A lookahead holds back its own property's frontier alone.
  for (const std::unique_ptr<Sweep>& sweep : monitor_.properties()) {
    for (size_t input = 0; input < sweep->inputs().size(); ++input)
      sweep->promise(input, *complete + sweep->property().spec().lookahead);
  }
}

void TraceCheck::take(const Record& record, const RecordSource& file) {
  Sorter& sorter = sorters_[record.host];
  if (sorter.within == Duration{}) return apply(record, file);
  if (const Duration back = sorter.highest - record.stamp; back > sorter.within) {
    const std::string limit = sorter.within == options_.sort_within
                                  ? "--sort-within allows; raise it"
                                  : fmt::format(
                                        "the {} that the clock keys of host {} allow; if its lines are that "
                                        "far out of order, give --sort-within {} or more",
                                        to_text(sorter.within), quote((*config_.hosts)[record.host].name),
                                        to_text(std::min(back, kLongestDuration)));
    file.source_of(record).fail(fmt::format("the stamp {} goes back {}, which is more than {}",
                                            to_text(record.stamp), to_text(back), limit));
  }
  sorter.highest = std::max(sorter.highest, record.stamp);
  sorter.waiting.push(
      {record, std::string(record.key), std::string(record.details.instance), &file, ++arrivals_});
  release_sorted(sorter, sorter.highest - sorter.within - kNanosecond);
}

void TraceCheck::release_sorted(Sorter& sorter, Instant through) {
  for (; !sorter.waiting.empty() && sorter.waiting.top().record.stamp <= through; sorter.waiting.pop()) {
    Record record = sorter.waiting.top().record;
    record.key = sorter.waiting.top().key;
    record.details.instance = sorter.waiting.top().instance;
    apply(record, *sorter.waiting.top().file);
  }
}

void TraceCheck::apply(const Record& record, const RecordSource& file) {
  std::optional<Instant>& last = last_line_[record.host];
  try {
    if (record.stamp < last) {
      throw InputError(fmt::format(
          "the stamp {} goes back {} from an earlier line of host {}; if its lines are slightly out of "
          "order, give "
          "--sort-within {} or more",
          to_text(record.stamp), to_text(*last - record.stamp), quote((*config_.hosts)[record.host].name),
          to_text(std::min(*last - record.stamp, kLongestDuration))));
    }
    last = record.stamp;
    if (options_.until && record.stamp > *options_.until) {
      events_past_until_ += record.action == Record::kHeartbeat ? 0 : 1;
      monitor_.promise(record.host, *options_.until);
    } else if (record.action != Record::kHeartbeat) {
      apply_event(record);
    } else {
      monitor_.promise(record.host, record.leaves_stamp_open ? record.stamp - kNanosecond : record.stamp);
      const Instant earliest = record.stamp - (*config_.hosts)[record.host].skew;
      earliest_heartbeat_ = std::min(earliest_heartbeat_.value_or(earliest), earliest);
    }
  } catch (const InputError& error) {
    file.source_of(record).fail(error.what());
  }
}

void TraceCheck::apply_event(const Record& record) {
  const Duration skew = record.details.skew.value_or((*config_.hosts)[record.host].skew);
  check_after_origin(record.stamp, skew, config_.origin);
  if (!started_)
    earliest_event_ = std::min(earliest_event_.value_or(record.stamp - skew), record.stamp - skew);
  monitor_.observe(record.action, record.stamp, record.key, record.details);
  ++events_;
}

void TraceCheck::start_if_origin_is_known(bool at_end) {
  std::optional<Instant> origin = config_.origin ? config_.origin : earliest_event_;
  if (!origin && at_end) origin = earliest_heartbeat_;
  if (!origin) return;
  std::vector<HostId> may_come_earlier;
  for (HostId host = 0; host < config_.hosts->size() && !at_end && !config_.origin; ++host) {
    const Host& declared = (*config_.hosts)[host];
    if (monitor_.progress(host).watermark() < *origin + declared.skew - kNanosecond &&
        !declared.actions.empty())
      may_come_earlier.push_back(host);
  }
  started_ = may_come_earlier.empty();
  for (const std::unique_ptr<Sweep>& monitor : monitor_.properties()) {
    // To a property that just waits for its first event, any origin before that one is the same.
    const Property& property = monitor->property();
    const bool just_waits =
        !property.times_its_start() && !property.verdict_sets(property.automaton().initial).undecided.empty();
    const bool hears_all =
        std::none_of(property.listened().begin(), property.listened().end(), [&](HostId host) {
          return std::binary_search(may_come_earlier.begin(), may_come_earlier.end(), host);
        });
    if (!monitor->origin() && (started_ || (just_waits && hears_all)))
      monitor->start(*origin, Beginning::kClean);
  }
}

void TraceCheck::advance(bool at_end) {
  if (!started_) start_if_origin_is_known(at_end);
  for (bool done = false; !done; verdicts_.clear()) {
    done = monitor_.advance(verdicts_, kVerdictsPerSweep);
    std::stable_sort(verdicts_.begin(), verdicts_.end(),
                     [](const Verdict& a, const Verdict& b) { return a.at < b.at; });
    for (const Verdict& verdict : verdicts_) report_(verdict);
  }
}

}  // namespace skewmon::internal
