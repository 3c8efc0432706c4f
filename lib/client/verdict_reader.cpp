#include "client/verdict_reader.h"

#include "base/text.h"

namespace skewmon::internal {
namespace {

v1::Entry missed(const std::string& message) {
  v1::Entry entry;
  entry.mutable_notice()->set_kind("missed");
  entry.mutable_notice()->set_message(message);
  return entry;
}

}  // namespace

VerdictReader::VerdictReader(const std::string& directory, uint64_t from, std::optional<Instant> until)
    : connection_(directory, kVerdictsSocket) {
  request_.set_from(from);
  if (until) request_.set_until_ns(until->ns);
}

std::optional<std::vector<v1::Entry>> VerdictReader::read(Duration timeout) {
  std::optional<v1::WatchReply> reply = connection_.ask(request_, timeout);
  if (!reply) return std::nullopt;
  if (!reply->error().empty()) throw std::runtime_error("the daemon refused the request: " + reply->error());
  std::vector<v1::Entry> entries;
  if (const uint64_t before = std::exchange(stream_, reply->stream()); before != 0 && before != stream_) {
    request_.set_from(1);
    entries.push_back(missed("the daemon has a new directory, so its verdicts are numbered from 1 again"));
    return entries;
  }
  if (reply->missed() > 0) {
    entries.push_back(missed(count_of(reply->missed(), "earlier line") +
                             " of the verdict stream went past `keep_verdicts`"));
  }
  for (v1::Entry& entry : *reply->mutable_entries()) entries.push_back(std::move(entry));
  request_.set_from(reply->next());
  complete_ = reply->complete();
  return entries;
}

}  // namespace skewmon::internal
