#include "node/judge/judged_property.h"

#include "analysis/correspondence.h"
#include "report/messages.h"
#include "stored/definition.h"

namespace skewmon::internal {
namespace {

constexpr uint64_t kLeastBytesPerCheckpoint = 8U << 20U;
// A byte of checkpoint costs about as much as this many of events.
constexpr uint64_t kCheckpointWeight = 3;
// A verdict counts as so many bytes of events, since a restart has to derive it again.
constexpr uint64_t kBytesPerVerdict = 256;
constexpr size_t kItemsPerPart = 4096;
constexpr uint64_t kCostOfHeader = 4000;  // in units of a Budget

std::vector<Stream*> streams_of(const JudgeContext& context, const Sweep& sweep) {
  std::vector<Stream*> streams;
  for (size_t input = 0; input < sweep.inputs().size(); ++input)
    streams.push_back(sweep.inputs()[input].has_left ? nullptr : context.stream_of(sweep.host_of(input)));
  return streams;
}

// Without `split` before or after, daemons do not tell each other which of them monitor a property.
bool hands_over(const Property& property, const CheckpointStore& store) {
  return property.spec().split || store.header().split();
}

bool has_same_clocks(const Property& a, const Property& b) {
  return a.spec().lookahead == b.spec().lookahead &&
         std::equal(a.letters().begin(), a.letters().end(), b.letters().begin(), b.letters().end(),
                    [](const LetterInfo& x, const LetterInfo& y) { return x.clock == y.clock; });
}

}  // namespace

std::unique_ptr<JudgedProperty> JudgedProperty::open(const JudgeContext& context, const PropertyPtr& property,
                                                     std::optional<Instant> now) {
  CheckpointStore store(context.journal, property->name());
  const bool is_monitored = property->spec().is_monitored_by(context.self);
  if (!is_monitored && !hands_over(*property, store)) return nullptr;
  std::optional<OpenedSweep> opened = resume_sweep(context, property, store);
  if (!opened && !is_monitored) return nullptr;
  if (!opened) {
    Ledger(context.journal, property->name()).erase();
    opened = begin_sweep(context, property, now);
  }
  const bool is_as_stored = !follow_share(context, *property, *opened->sweep, now) && opened->is_as_stored;
  auto judged = std::make_unique<JudgedProperty>(context, property, std::move(store), std::move(*opened));
  if (!is_as_stored) judged->checkpoint_now();
  return judged;
}

JudgedProperty::JudgedProperty(const JudgeContext& context, PropertyPtr property, CheckpointStore store,
                               OpenedSweep opened)
    : context_(context),
      property_(std::move(property)),
      store_(std::move(store)),
      ledger_(context.journal, property_->name()),
      sweep_(std::move(opened.sweep)),
      streams_(streams_of(context, *sweep_)),
      rows_(std::move(opened.rows)),
      caveats_(context, *sweep_, streams_, std::move(opened.absences)),
      refusals_told_(sweep_->counts().refused_events),
      keyless_told_(sweep_->counts().keyless_events > 0) {}

bool JudgedProperty::reload(const PropertyPtr& property, std::optional<Instant> now) {
  const bool has_same_ids = is_same(definition_of(sweep_->property()), definition_of(*property)) &&
                            has_same_clocks(*property_, *property);
  const bool has_same_keys = share_of(property->spec(), context_.self) == sweep_->state().shares.current();
  if (!has_same_ids || !has_same_keys) {
    if (has_same_ids || correspond(*property_, *property)) checkpoint_now();
    if (!has_same_ids || (!property->spec().is_monitored_by(context_.self) && !hands_over(*property, store_)))
      return false;
  }
  const auto settings = [](const PropertySpec& spec) {
    return std::tie(spec.max_keys, spec.max_states, spec.split);
  };
  is_save_due_ |= settings(property->spec()) != settings(property_->spec());
  writer_.reset();
  sweep_->adopt(property_ = property);
  if (follow_share(context_, *property_, *sweep_, now)) checkpoint_now();
  return true;
}

void JudgedProperty::forget(const JudgeContext& context, const std::string& name) {
  CheckpointStore(context.journal, name).erase();
  Ledger(context.journal, name).erase();
  v1::Notice notice;
  notice.set_kind("stopped");
  notice.set_property(name);
  notice.set_message("property " + quote(name) + " is no longer monitored here");
  context.verdicts.notice(notice);
}

uint64_t JudgedProperty::saved_row(size_t input) const {
  const stored::Checkpoint& header = store_.header();
  return header.finished() ? streams_[input]->last_row() : header.inputs(static_cast<int>(input)).row();
}

std::vector<HostId> JudgedProperty::successors() const {
  if (!sweep_->state().shares.awaits_release()) return {};
  std::vector<HostId> hosts = property_->spec().monitors;
  std::erase(hosts, context_.self);
  return hosts;
}

void JudgedProperty::release_keys(std::optional<Instant> taken_up) {
  sweep_->state().shares.release(taken_up);
  // Events of the lost keys will stop coming, so a restart must not go on opening runs for them.
  is_save_due_ = true;
}

std::optional<Instant> JudgedProperty::keys_taken_up() const {
  const SweepState& state = sweep_->state();
  const bool began_late = property_->spec().per_key && state.beginning == Beginning::kMidStream;
  return std::max(state.shares.periods().back().from, began_late ? state.origin : std::nullopt);
}

bool JudgedProperty::has_handed_over() const {
  const KeyShares& shares = sweep_->state().shares;
  return shares.current() == Share::none() && !shares.is_handing_over();
}

bool JudgedProperty::work(Budget& budget) {
  if (!sweep_->origin() && !is_save_due_) start_if_origin_is_known();
  if (is_save_due_) {
    save(budget);
    return false;
  }
  caveats_.announce_late_starts();
  const bool is_done = sweep_->advance(found_, SIZE_MAX, budget);
  publish();
  return store_.tidy(budget) && is_done;
}

void JudgedProperty::start_if_origin_is_known() {
  std::optional<Instant> earliest;
  for (size_t input = 0; input < streams_.size() && !context_.origin; ++input) {
    const Input& heard = sweep_->inputs()[input];
    std::optional<Instant> start;
    if (streams_[input] != nullptr) {
      if (!streams_[input]->state().has_first_start_ns()) return;
      start = Instant{streams_[input]->state().first_start_ns()};
    } else if (!heard.queue.empty()) {
      start = heard.queue.front().stamp;
    }
    if (start) earliest = std::min(earliest.value_or(kLastInstant), heard.skews.interval(*start).earliest);
  }
  sweep_->start(context_.origin.value_or(earliest.value_or(Instant{})), Beginning::kClean);
  // After a crash, a file with other hosts would give another origin.
  is_save_due_ = true;
}

void JudgedProperty::publish() {
  announce_trouble();
  for (const Verdict& verdict : found_) {
    if (!ledger_.enter(verdict)) continue;
    v1::Entry entry;
    describe_verdict(verdict, *entry.mutable_verdict());
    caveats_.add_to(verdict, *entry.mutable_verdict());
    context_.verdicts.append(std::move(entry));
  }
  ledger_.store();
  unsaved_bytes_ += kBytesPerVerdict * found_.size();
  found_.clear();
}

void JudgedProperty::announce_trouble() {
  // At the first refusal, and then each time their number has grown tenfold.
  if (const uint64_t refused = sweep_->counts().refused_events;
      refused > 0 && refused >= 10 * refusals_told_) {
    refusals_told_ = refused;
    context_.verdicts.notice(key_limit_notice(*sweep_));
  }
  for (const Contradiction& contradiction : sweep_->take_contradictions()) {
    if (ledger_.enter(contradiction)) context_.verdicts.notice(contradiction_notice(contradiction));
  }
  if (sweep_->counts().keyless_events > 0 && !std::exchange(keyless_told_, true))
    context_.verdicts.notice(no_key_notice(*sweep_));
}

bool JudgedProperty::ask_for_checkpoint(uint64_t most_unsaved_bytes) {
  // Writing a checkpoint then costs no more than the events that it lets go of.
  const uint64_t worthwhile =
      std::min(most_unsaved_bytes, std::max(kLeastBytesPerCheckpoint, kCheckpointWeight * store_.bytes()));
  is_save_due_ |= unsaved_bytes_ >= worthwhile || sweep_->is_finished() != store_.header().finished();
  return is_save_due_;
}

void JudgedProperty::checkpoint_now() {
  Budget unlimited = Budget::unlimited();
  save(unlimited);
  store_.tidy(unlimited);
}

void JudgedProperty::save(Budget& budget) {
  if (!writer_) {
    const bool is_settled = sweep_->settle(found_, budget);
    publish();
    if (!is_settled) return;
    writer_ = std::make_unique<CheckpointWriter>(*sweep_);
    store_.begin();
  }
  while (const std::optional<std::string> part = writer_->next_part(kItemsPerPart, budget)) {
    store_.add_part(*part);
    if (budget.is_spent()) return;
  }
  stored::Checkpoint header = std::exchange(writer_, nullptr)->header();
  for (int input = 0; input < header.inputs_size(); ++input)
    header.mutable_inputs(input)->set_row(rows_[input]);
  if (context_.origin) header.set_declared_origin_ns(context_.origin->ns);
  header.set_split(property_->spec().split || sweep_->state().shares.is_handing_over());
  *header.mutable_absences() = caveats_.absences();
  store_.replace(std::move(header));
  ledger_.restart(sweep_->reported_through());
  budget.spend(kCostOfHeader);
  unsaved_bytes_ = 0;
  is_save_due_ = false;
}

void JudgedProperty::describe(v1::Status::Property& out) const {
  describe_property(*sweep_, out);
  const std::optional<Instant> origin = sweep_->origin();
  std::optional<Instant> vouched = kLastInstant;
  for (const Stream* stream : streams_) {
    if (stream != nullptr) vouched = std::min(vouched, stream->frontier());
  }
  if (!origin || !vouched || sweep_->is_finished()) return;
  const Instant judged = std::max(*origin, sweep_->state().swept.value_or(*origin));
  out.set_behind_ns(std::max(*vouched - property_->spec().lookahead - judged, Duration{}).ns);
}

}  // namespace skewmon::internal
