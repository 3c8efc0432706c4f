// Undoes what Docker's json-file driver and CRI runtimes put around a program's lines. Both cut a long line
// into parts, and the parts of standard output and standard error may interleave.
#pragma once

#include <array>

#include "input/json_members.h"
#include "input/stamp_parser.h"

namespace skewmon::internal {

// Its text is valid until the next line.
struct ContainerMessage {
  bool is_docker = false;
  std::string_view text;
  std::string_view wrapped;     // the line that would have held all of it
  std::string_view first_part;  // as it stood; empty when there was only one
  std::string_view stream;
  Instant time;          // of its last part, so that times keep the order of the file
  bool was_cut = false;  // at kLongestLine
};

class ContainerLines {
 public:
  enum class Found : uint8_t { kNoWrapper, kPart, kMessage };

  Found read(std::string_view line, ContainerMessage& out);
  // Says that the last message made sense by itself, so that it is no first part.
  void confirm_whole();
  // Gives up waiting for the rest of a message. False when none is held.
  bool take_unfinished(ContainerMessage& out);
  [[nodiscard]] bool is_mid_message() const { return streams_[0].is_waiting() || streams_[1].is_waiting(); }

 private:
  struct Part {
    ContainerMessage message;
    std::string_view written;  // the message's text inside the line
    bool is_last = false;
  };
  struct Held {
    bool is_open = false;
    bool may_be_whole = false;  // and has been handed out as such
    std::string text;
    std::string written;
    std::string first_line;
    std::string before;  // what the newest part had around its text
    std::string after;
    ContainerMessage message;

    [[nodiscard]] bool is_waiting() const { return is_open && !may_be_whole; }
  };

  bool read_cri(std::string_view line, Part& part) const;
  bool read_docker(std::string_view line, Part& part);
  [[nodiscard]] bool read_time(std::string_view text, Part& part) const;
  static void hold(const Part& part, Held& held);
  void release(Held& held, ContainerMessage& out);

  StampParser stamps_{{}};
  JsonMembers json_;
  std::array<Held, 2> streams_;
  std::string rejoined_;
  bool has_seen_line_ending_ = false;
  Held* doubtful_ = nullptr;
};

}  // namespace skewmon::internal
