// Stamps in RFC 3339, read quickly when one is of the same minute as the last.
#pragma once

#include <string>
#include <string_view>

#include "time/time.h"

namespace skewmon::internal {

class Rfc3339Stamps {
 public:
  // A quick look, which does not show that the text is valid.
  static bool resembles(std::string_view text) {
    return text.size() >= 20 && text[10] == 'T' && text[16] == ':' && text[19] != ',' &&
           (text.back() == 'Z' || text[text.size() - 3] == ':') && text[4] == '-' &&
           text.find(' ') == std::string_view::npos;
  }

  // Needs a text that resembles one. Throws InputError.
  [[nodiscard]] Instant parse(std::string_view text) const;

 private:
  // The last stamp but for its seconds.
  struct Minute {
    std::string before;
    std::string after;
    Instant start;
  };

  mutable Minute minute_;
};

}  // namespace skewmon::internal
