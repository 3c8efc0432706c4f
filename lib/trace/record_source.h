#pragma once

#include <memory>
#include <vector>

#include "base/error.h"
#include "cluster/hosts.h"

namespace skewmon::internal {

// A line whose names have been looked up.
struct Record {
  static constexpr ActionId kHeartbeat = UINT32_MAX;
  static constexpr HostId kEveryHost = UINT32_MAX;

  HostId host = 0;
  ActionId action = kHeartbeat;
  Instant stamp;
  std::string_view key;
  bool leaves_stamp_open = false;
  size_t line = 0;
  StampDetails details;
  uint32_t part = 0;  // of the whole record, within which lines keep their order; set by the merge
};

// Gives each host's records in the order of their stamps, or nearly.
class RecordSource {
 public:
  RecordSource() = default;
  RecordSource(const RecordSource&) = delete;
  RecordSource& operator=(const RecordSource&) = delete;
  RecordSource(RecordSource&&) = delete;
  RecordSource& operator=(RecordSource&&) = delete;
  virtual ~RecordSource() = default;

  // False at the end. The record's text is valid until the next call. Throws InputError with file and line.
  virtual bool next(Record& record) = 0;
  [[nodiscard]] virtual Source source_of(const Record& record) const = 0;
  [[nodiscard]] virtual uint64_t bytes_read() const = 0;
  // If that is known before next() is called.
  [[nodiscard]] virtual std::optional<Instant> first_stamp() const { return std::nullopt; }
  // True when it took over from the source before it in the list, as at a rotation. It then knows its first
  // stamp.
  [[nodiscard]] virtual bool follows_previous() const { return false; }
  // Lets next() start again from the first.
  virtual void rewind() { throw std::logic_error("this source can be read only once"); }
};

using RecordSources = std::vector<std::unique_ptr<RecordSource>>;

}  // namespace skewmon::internal
