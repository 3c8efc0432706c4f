// A daemon's durable state, in one SQLite file. Writes gather in a transaction until commit(), so a crash
// leaves the state of some earlier commit, whole. Every value has a checksum, because SQLite itself does not
// notice damage inside one.
#pragma once

#include <absl/functional/function_ref.h>

#include <cstdint>
#include <future>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <unordered_map>

#include "base/file.h"

struct sqlite3;
struct sqlite3_stmt;

namespace skewmon::internal {

// After this, nothing since the last commit may be taken as stored.
class StorageError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

// Every method throws StorageError.
class Journal {
 public:
  // It opens earlier formats too, which have the same tables. Their records are for the caller to migrate.
  static constexpr int64_t kFormatVersion = 2;

  struct Extent {
    uint64_t last = 0;  // 0 when there is no row
    uint64_t bytes = 0;
  };

  // With `survive_power_cut`, each commit waits for the disk.
  Journal(const std::string& path, bool survive_power_cut);

  [[nodiscard]] int64_t format();
  // Part of the transaction, like any other write.
  void set_format_to_latest();

  // Named values.
  [[nodiscard]] std::optional<std::string> get(std::string_view name);
  void put(std::string_view name, std::string_view value);
  void erase(std::string_view name);
  void for_each(std::string_view prefix, absl::FunctionRef<void(std::string_view, std::string_view)> visit);

  // Named logs of numbered rows.
  void put_row(std::string_view log, uint64_t row, std::string_view value);
  // Visits the rows above `after`, in order, while `visit` returns true. It must not write to this log.
  void read_rows(std::string_view log, uint64_t after,
                 absl::FunctionRef<bool(uint64_t, std::string_view)> visit);
  // These two take the rows up to `through`.
  void trim_rows(std::string_view log, uint64_t through = INT64_MAX);
  // It stops sooner once it has `enough_bytes`.
  [[nodiscard]] Extent extent(std::string_view log, uint64_t through = INT64_MAX,
                              uint64_t enough_bytes = UINT64_MAX);
  // The first and last row, without the cost of a visit to each. 0 when there is none.
  [[nodiscard]] std::pair<uint64_t, uint64_t> ends(std::string_view log);

  [[nodiscard]] bool has_changes() const { return in_transaction_; }
  void commit();
  void roll_back();
  // Keeps the write-ahead log short. Call it between transactions, when nobody is waiting for an answer.
  void flush_wal();

  [[noreturn]] void damaged(const std::string& detail) const;

 private:
  class Query;

  void check_format();
  void begin();
  void execute(const std::string& sql);
  [[noreturn]] void fail(int code) const;

  std::string path_;
  std::unique_ptr<sqlite3, int (*)(sqlite3*)> database_;
  // By the address of their SQL.
  std::unordered_map<const char*, std::unique_ptr<sqlite3_stmt, int (*)(sqlite3_stmt*)>> statements_;
  bool in_transaction_ = false;
  FileDescriptor wal_;
  int64_t page_bytes_ = 0;
  int64_t wal_pages_ = 0;
  int64_t flushed_bytes_ = 0;
  int64_t new_row_bytes_ = 0;  // since the WAL was last checkpointed
  std::future<int> flush_;     // SQLite sees for itself, on its own descriptor, if it failed
};

// For Protobuf messages.
template <typename Message>
Message parse_stored(const Journal& journal, std::string_view bytes) {
  Message message;
  if (!message.ParseFromArray(bytes.data(), static_cast<int>(bytes.size())))
    journal.damaged("a record cannot be read");
  return message;
}

// The first row of a log above `row`, which it moves there. Unlike read_rows(), it lets the caller write.
inline std::optional<std::string> next_row(Journal& journal, std::string_view log, uint64_t& row) {
  std::optional<std::string> value;
  journal.read_rows(log, row, [&](uint64_t next, std::string_view bytes) {
    row = next;
    value = bytes;
    return false;
  });
  return value;
}

template <typename Message>
Message load_stored(Journal& journal, std::string_view name) {
  return parse_stored<Message>(journal, journal.get(name).value_or(""));
}

}  // namespace skewmon::internal
