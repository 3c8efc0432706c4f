#include "node/store/verdict_log.h"

#include "node/store/record_names.h"

namespace skewmon::internal {
namespace {

constexpr uint64_t kEntriesPerTrim = 256;
constexpr size_t kBytesPerRead = 1U << 19U;

}  // namespace

VerdictLog::VerdictLog(Journal& journal, std::string host, uint64_t keep,
                       std::function<void(const v1::Notice&)> echo)
    : journal_(journal), host_(std::move(host)), keep_(keep), echo_(std::move(echo)) {
  std::tie(stored_from_, last_) = journal.ends(kVerdictRows);
  stored_from_ = std::max<uint64_t>(stored_from_, 1);
}

void VerdictLog::append(v1::Entry entry) {
  if (entry.source().empty()) entry.set_source(host_);
  entry.set_number(++last_);
  journal_.put_row(kVerdictRows, last_, entry.SerializeAsString());
  if (first() - stored_from_ < kEntriesPerTrim) return;
  stored_from_ = first();
  journal_.trim_rows(kVerdictRows, stored_from_ - 1);
}

void VerdictLog::notice(const v1::Notice& notice) {
  if (echo_) echo_(notice);
  v1::Entry entry;
  *entry.mutable_notice() = notice;
  append(std::move(entry));
}

void VerdictLog::notice(const std::string& kind, const std::string& host, const std::string& message) {
  v1::Notice body;
  body.set_kind(kind);
  body.set_host(host);
  body.set_message(message);
  notice(body);
}

uint64_t VerdictLog::read(uint64_t from, absl::FunctionRef<void(v1::Entry)> visit) {
  if (from > last_) return from;
  size_t bytes = 0;
  journal_.read_rows(kVerdictRows, from - 1, [&](uint64_t number, std::string_view value) {
    if (number != from) return false;
    visit(parse_stored<v1::Entry>(journal_, value));
    bytes += value.size();
    ++from;
    return bytes < kBytesPerRead;
  });
  if (from <= last_ && bytes < kBytesPerRead) journal_.damaged("verdicts are missing");
  return from;
}

}  // namespace skewmon::internal
