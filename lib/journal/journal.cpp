#include "journal/journal.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>
#include <zlib.h>

#include <utility>

#include "base/text.h"

namespace skewmon::internal {
namespace {

constexpr int64_t kApplicationId = 0x736B776D;  // "skwm"
constexpr int64_t kWalBytesLeftToCheckpoint = 32 << 10;
constexpr int64_t kWalPagesPerCheckpoint = 16 << 10;
// A checkpoint copies each changed page once, so its time goes with the new rows and not with the WAL's size.
constexpr int64_t kRowPagesPerCheckpoint = 2 << 10;

int64_t checksum(std::string_view value) {
  return static_cast<int64_t>(crc32_z(0, reinterpret_cast<const Bytef*>(value.data()), value.size()));
}

}  // namespace

// One use of a cached statement. `sql` must be a literal.
class Journal::Query {
 public:
  template <typename... Arguments>
  Query(Journal& journal, const char* sql, const Arguments&... arguments) : journal_(journal) {
    auto found = journal.statements_.find(sql);
    if (found == journal.statements_.end()) {
      check(sqlite3_prepare_v3(journal.database_.get(), sql, -1, SQLITE_PREPARE_PERSISTENT, &statement_,
                               nullptr));
      found = journal.statements_.try_emplace(sql, statement_, sqlite3_finalize).first;
    }
    statement_ = found->second.get();
    (bind(arguments), ...);
  }
  Query(const Query&) = delete;
  Query& operator=(const Query&) = delete;
  Query(Query&&) = delete;
  Query& operator=(Query&&) = delete;
  ~Query() { sqlite3_reset(statement_); }

  bool next_row() {
    const int code = sqlite3_step(statement_);
    if (code != SQLITE_ROW && code != SQLITE_DONE) journal_.fail(code);
    return code == SQLITE_ROW;
  }
  void run() {
    while (next_row()) {
    }
  }
  int64_t single() { return next_row() ? integer(0) : 0; }

  [[nodiscard]] int64_t integer(int column) const { return sqlite3_column_int64(statement_, column); }
  [[nodiscard]] std::string_view bytes(int column) const {
    const auto* data = static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {data, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
  }
  // The next column holds its checksum.
  [[nodiscard]] std::string_view checked_bytes(int column) const {
    const std::string_view value = bytes(column);
    if (checksum(value) != integer(column + 1)) journal_.damaged("a record fails its checksum");
    return value;
  }

 private:
  void check(int code) const {
    if (code != SQLITE_OK) journal_.fail(code);
  }
  void bind(std::string_view value) {
    check(sqlite3_bind_blob64(statement_, ++bound_, value.empty() ? "" : value.data(), value.size(),
                              SQLITE_STATIC));
  }
  void bind(int64_t value) { check(sqlite3_bind_int64(statement_, ++bound_, value)); }
  void bind(uint64_t value) { bind(static_cast<int64_t>(std::min<uint64_t>(value, INT64_MAX))); }

  Journal& journal_;
  sqlite3_stmt* statement_ = nullptr;
  int bound_ = 0;
};

Journal::Journal(const std::string& path, bool survive_power_cut)
    : path_(path), database_(nullptr, sqlite3_close_v2) {
  sqlite3* database = nullptr;
  const int code = sqlite3_open_v2(path.c_str(), &database,
                                   SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  database_.reset(database);
  if (code != SQLITE_OK) fail(code);
  // With one connection and no other reader, SQLite needs no lock per commit, and nothing can pin the WAL.
  Query(*this, "PRAGMA locking_mode = EXCLUSIVE").run();
  // Closing would otherwise move the WAL into a file that is then refused.
  sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
  check_format();
  sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 0, nullptr);
  Query(*this, survive_power_cut ? "PRAGMA synchronous = FULL" : "PRAGMA synchronous = NORMAL").run();
  Query(*this, "PRAGMA journal_size_limit = 67108864").run();
  page_bytes_ = Query(*this, "PRAGMA page_size").single();
  if (path != ":memory:") wal_ = FileDescriptor(open((path + "-wal").c_str(), O_RDONLY | O_CLOEXEC));
  // This replaces SQLite's own checkpoints: see flush_wal().
  const auto note_size = [](void* pages, sqlite3*, const char*, int count) {
    *static_cast<int64_t*>(pages) = count;
    return SQLITE_OK;
  };
  sqlite3_wal_hook(database, note_size, &wal_pages_);
  Query(*this, "PRAGMA secure_delete = OFF").run();
}

void Journal::check_format() {
  const int64_t application = Query(*this, "PRAGMA application_id").single();
  const int64_t version = format();
  const bool is_new = application == 0 && Query(*this, "SELECT count(*) FROM sqlite_schema").single() == 0;
  if (!is_new && application != kApplicationId) damaged("it is another program's database");
  if (!is_new && version < 1) damaged("it has no format");
  if (version > kFormatVersion) {
    throw StorageError(fmt::format(
        "the journal {} has format {}, and this release reads formats up to {}; run a later release",
        printable(path_), version, kFormatVersion));
  }
  // A small commit writes a few whole pages, which wants them small. Batches cost system calls by the page.
  if (is_new) Query(*this, "PRAGMA page_size = 2048").run();
  Query(*this, "PRAGMA journal_mode = WAL").run();
  if (!is_new) return;
  set_format_to_latest();
  execute(fmt::format(
      "CREATE TABLE named (name BLOB PRIMARY KEY, value BLOB NOT NULL, checksum INTEGER NOT NULL) WITHOUT "
      "ROWID;"
      "CREATE TABLE logged (log BLOB NOT NULL, row INTEGER NOT NULL, value BLOB NOT NULL, checksum INTEGER "
      "NOT NULL,"
      "  UNIQUE (log, row));"
      "PRAGMA application_id = {};",
      kApplicationId));
  commit();
}

int64_t Journal::format() { return Query(*this, "PRAGMA user_version").single(); }

void Journal::set_format_to_latest() {
  begin();
  execute(fmt::format("PRAGMA user_version = {}", kFormatVersion));
}

void Journal::execute(const std::string& sql) {
  if (const int code = sqlite3_exec(database_.get(), sql.c_str(), nullptr, nullptr, nullptr);
      code != SQLITE_OK)
    fail(code);
}

std::optional<std::string> Journal::get(std::string_view name) {
  Query query(*this, "SELECT value, checksum FROM named WHERE name = ?", name);
  return query.next_row() ? std::optional(std::string(query.checked_bytes(0))) : std::nullopt;
}

void Journal::put(std::string_view name, std::string_view value) {
  begin();
  Query(*this, "INSERT OR REPLACE INTO named VALUES (?, ?, ?)", name, value, checksum(value)).run();
}

void Journal::erase(std::string_view name) {
  begin();
  Query(*this, "DELETE FROM named WHERE name = ?", name).run();
}

void Journal::for_each(std::string_view prefix,
                       absl::FunctionRef<void(std::string_view, std::string_view)> visit) {
  Query query(*this, "SELECT name, value, checksum FROM named WHERE name >= ? ORDER BY name", prefix);
  while (query.next_row() && query.bytes(0).starts_with(prefix)) {
    visit(query.bytes(0).substr(prefix.size()), query.checked_bytes(1));
  }
}

void Journal::put_row(std::string_view log, uint64_t row, std::string_view value) {
  begin();
  Query(*this, "INSERT OR REPLACE INTO logged VALUES (?, ?, ?, ?)", log, row, value, checksum(value)).run();
  new_row_bytes_ += static_cast<int64_t>(value.size());
}

void Journal::read_rows(std::string_view log, uint64_t after,
                        absl::FunctionRef<bool(uint64_t, std::string_view)> visit) {
  Query query(*this, "SELECT row, value, checksum FROM logged WHERE log = ? AND row > ? ORDER BY row", log,
              after);
  while (query.next_row() && visit(static_cast<uint64_t>(query.integer(0)), query.checked_bytes(1))) {
  }
}

void Journal::trim_rows(std::string_view log, uint64_t through) {
  begin();
  Query(*this, "DELETE FROM logged WHERE log = ? AND row <= ?", log, through).run();
}

Journal::Extent Journal::extent(std::string_view log, uint64_t through, uint64_t enough_bytes) {
  Query query(*this, "SELECT row, length(value) FROM logged WHERE log = ? AND row <= ? ORDER BY row", log,
              through);
  Extent extent;
  while (extent.bytes < enough_bytes && query.next_row())
    extent = {static_cast<uint64_t>(query.integer(0)),
              extent.bytes + static_cast<uint64_t>(query.integer(1))};
  return extent;
}

std::pair<uint64_t, uint64_t> Journal::ends(std::string_view log) {
  return {Query(*this, "SELECT min(row) FROM logged WHERE log = ?", log).single(),
          Query(*this, "SELECT max(row) FROM logged WHERE log = ?", log).single()};
}

void Journal::begin() {
  if (!std::exchange(in_transaction_, true)) Query(*this, "BEGIN").run();
}

void Journal::commit() {
  if (std::exchange(in_transaction_, false)) Query(*this, "COMMIT").run();
}

// A checkpoint waits until the whole WAL is on the disk. So another thread does that waiting first, and the
// checkpoint finds only what was written meanwhile. A WAL that outruns the disk is checkpointed regardless.
void Journal::flush_wal() {
  const int64_t bytes = wal_pages_ * page_bytes_;
  const auto is_under = [&](int times) {
    return wal_pages_ < times * kWalPagesPerCheckpoint &&
           new_row_bytes_ < times * kRowPagesPerCheckpoint * page_bytes_;
  };
  if (is_under(1)) return;
  const bool is_flushing =
      flush_.valid() && flush_.wait_for(std::chrono::seconds(0)) != std::future_status::ready;
  if (is_under(2) && wal_.is_open()) {
    if (is_flushing) return;
    if (bytes - flushed_bytes_ > kWalBytesLeftToCheckpoint) {
      flushed_bytes_ = bytes;
      flush_ = std::async(std::launch::async, fdatasync, wal_.get());
      return;
    }
  }
  Query(*this, "PRAGMA wal_checkpoint").run();
  wal_pages_ = flushed_bytes_ = 0;
  new_row_bytes_ = 0;
}

void Journal::roll_back() {
  in_transaction_ = false;
  if (sqlite3_get_autocommit(database_.get()) == 0) Query(*this, "ROLLBACK").run();
}

void Journal::damaged(const std::string& detail) const {
  throw StorageError(
      fmt::format("the journal {} is damaged: {}; move its directory away to start afresh, and the "
                  "other daemons will mark what was lost",
                  printable(path_), detail));
}

void Journal::fail(int code) const {
  const std::string detail = database_ ? sqlite3_errmsg(database_.get()) : sqlite3_errstr(code);
  const int kind = code & 0xFF;
  if (kind == SQLITE_CORRUPT || kind == SQLITE_NOTADB || kind == SQLITE_ERROR) damaged(detail);
  const char* advice = "check the directory's permissions";
  if (kind == SQLITE_FULL || kind == SQLITE_IOERR)
    advice = "check that the disk is not full, then start the daemon again";
  if (kind == SQLITE_BUSY) advice = "close the program that has it open";
  throw StorageError(fmt::format("cannot use the journal {}: {}; {}", printable(path_), detail, advice));
}

}  // namespace skewmon::internal
