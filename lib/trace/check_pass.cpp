#include "trace/check_pass.h"

#include <fmt/core.h>

#include <algorithm>

#include "base/text.h"
#include "time/event_checks.h"
#include "time/time_text.h"
#include "trace/merged_records.h"

namespace skewmon::internal {
namespace {

// Enough to spread the cost of a sweep, few enough to stay in the cache.
constexpr uint64_t kLinesPerSweep = 2048;
constexpr size_t kVerdictsPerSweep = 4096;

// With a part's number added, it is unlike the strands of spans, which are hashes.
constexpr Strand kStrandOfParts = 0xF11E'5000'0000'0000;

}  // namespace

CheckPass::CheckPass(Config config, CheckOptions options, const RecordSources& files)
    : config_(std::move(config)),
      options_(options),
      files_(files),
      monitor_(config_.hosts, config_.properties),
      equal_stamps_(*config_.hosts, config_.properties, files.size() > 1),
      last_line_(config_.hosts->size()) {
  for (HostId host = 0; host < config_.hosts->size(); ++host)
    sorters_.emplace_back(config_, host, options.sort_within);
}

void CheckPass::run(Report report, const std::function<void()>& progress) {
  report_ = std::move(report);
  MergedRecords merged(files_);
  uint64_t lines = 0;
  while (Record* record = merged.next()) {
    const RecordSource& file = merged.source();
    leaps_.note(*record, file);
    // One file cannot promise that another has nothing more at its stamp.
    if (record->action == Record::kHeartbeat && merged.another_source_has_its_stamp())
      record->leaves_stamp_open = true;
    if (record->host == Record::kEveryHost) {
      for (record->host = 0; record->host < config_.hosts->size(); ++record->host) take(*record, file);
    } else {
      take(*record, file);
    }
    if (++lines % kLinesPerSweep != 0) continue;
    advance(false);
    if (progress) progress();
  }

  for (HostSorter& sorter : sorters_) release_sorted(sorter, true);
  equal_stamps_.finish();
  complete_record();
  advance(true);
}

std::vector<std::string> CheckPass::warnings() const {
  std::vector<std::string> warnings;
  if (!leaps_.warning().empty()) warnings.push_back(leaps_.warning());
  for (const auto& [property, warning] : equal_stamps_.early_effects()) {
    // Otherwise it answered a cause at an earlier stamp.
    if (monitor_.properties()[property]->counts().free_effects > 0 &&
        std::find(warnings.begin(), warnings.end(), warning) == warnings.end())
      warnings.push_back(warning);
  }
  return warnings;
}

void CheckPass::complete_record() {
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

void CheckPass::take(const Record& record, const RecordSource& file) {
  HostSorter& sorter = sorters_[record.host];
  if (!sorter.is_needed()) return apply(record, file);
  sorter.add(record, file);
  release_sorted(sorter, false);
}

void CheckPass::release_sorted(HostSorter& sorter, bool at_end) {
  while (const HostSorter::Line* line = sorter.take(at_end)) apply(line->held.record(), *line->source);
}

void CheckPass::apply(const Record& record, const RecordSource& file) {
  std::optional<Instant>& last = last_line_[record.host];
  try {
    if (record.stamp < last) {
      throw InputError(fmt::format("the stamp {} goes back {} from an earlier line of host {}; {}",
                                   to_text(record.stamp), to_text(*last - record.stamp),
                                   quote((*config_.hosts)[record.host].name),
                                   remedy_for_going_back(*last - record.stamp)));
    }
    last = record.stamp;
    equal_stamps_.note(record, file);
    if (!tied_hosts().empty()) return;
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

void CheckPass::apply_event(const Record& record) {
  const Host& host = (*config_.hosts)[record.host];
  const Duration skew = record.details.skew.value_or(host.skew);
  check_after_origin(record.stamp, skew, config_.origin);
  if (!started_)
    earliest_event_ = std::min(earliest_event_.value_or(record.stamp - skew), record.stamp - skew);
  ++events_;
  if (!host.clock.has_strands || !host.clock.tie.ordered || record.details.strand != kNoStrand)
    return monitor_.observe(record.action, record.stamp, record.key, record.details);
  StampDetails details = record.details;
  details.strand = kStrandOfParts + record.part;
  monitor_.observe(record.action, record.stamp, record.key, details);
}

void CheckPass::start_if_origin_is_known(bool at_end) {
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

void CheckPass::advance(bool at_end) {
  if (!tied_hosts().empty()) return;
  if (!started_) start_if_origin_is_known(at_end);
  for (bool done = false; !done; verdicts_.clear()) {
    done = monitor_.advance(verdicts_, kVerdictsPerSweep);
    std::stable_sort(verdicts_.begin(), verdicts_.end(),
                     [](const Verdict& a, const Verdict& b) { return a.at < b.at; });
    for (const Verdict& verdict : verdicts_) report_(verdict);
  }
}

}  // namespace skewmon::internal
