#include "spans/otlp_json.h"

#include <absl/strings/ascii.h>
#include <absl/strings/escaping.h>
#include <absl/strings/numbers.h>

#include "base/text.h"
#include "spans/export_limits.h"
#include "spans/span_tags.h"

namespace skewmon::internal {
namespace {

std::string from_base64(const JsonMember& json) {
  std::string bytes;
  if (!absl::Base64Unescape(as_absl(json.text()), &bytes) &&
      !absl::WebSafeBase64Unescape(as_absl(json.text()), &bytes))
    json.refuse("base64");
  return bytes;
}

// Base64 is shorter than hex, so its length tells it apart, unless the hex has lost leading zeros.
std::string otlp_id(const JsonMember& json, size_t size) {
  const std::string_view text = json.text();
  const bool is_hex = std::all_of(text.begin(), text.end(), absl::ascii_isxdigit);
  if (is_hex) return json.hex_id();
  std::string bytes;
  if (!absl::Base64Unescape(as_absl(text), &bytes) || (bytes.size() != size && bytes.size() != 8))
    json.refuse("an id in hex or base64");
  return bytes;
}

// A number, or a name such as SPAN_KIND_CLIENT. One that we do not know is 0.
int enum_value(const JsonMember& json, const std::vector<std::string>& names) {
  if (!json.value.is_string()) return static_cast<int>(std::min<uint64_t>(json.natural(), INT32_MAX));
  const std::string_view name = json.text().substr(json.text().rfind('_') + 1);
  if (int number = 0; absl::SimpleAtoi(as_absl(name), &number)) return number;
  return position_of_word(name, names);
}

class OtlpJsonReader {
 public:
  OtlpJsonReader(const google::protobuf::Arena* arena, size_t most_bytes)
      : arena_(arena), most_bytes_(most_bytes) {}

  void read(const JsonMember& json, otlp::ResourceSpans& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.name == "resource") read_resource(member, *out.mutable_resource());
      if (!member.is("scopeSpans", "scope_spans") &&
          !member.is("instrumentationLibrarySpans", "instrumentation_library_spans"))
        return;
      member.for_each_item([&](const JsonMember& scope) {
        if (const auto spans = scope.find("spans"))
          read_each(*spans, *add(*out.mutable_scopes()).mutable_spans());
      });
    });
  }

  void read(const JsonMember& json, otlp::ResourceLogs& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.name == "resource") read_resource(member, *out.mutable_resource());
      if (!member.is("scopeLogs", "scope_logs")) return;
      member.for_each_item([&](const JsonMember& scope) {
        scope.for_each_member([&](const JsonMember& records) {
          if (records.is("logRecords", "log_records"))
            read_each(records, *add(*out.mutable_scopes()).mutable_records());
        });
      });
    });
  }

 private:
  template <typename Message>
  Message& add(google::protobuf::RepeatedPtrField<Message>& list) {
    if (++added_ % 1024 == 0 && arena_ != nullptr && arena_->SpaceAllocated() > most_bytes_)
      refuse_crowded_body();
    return *list.Add();
  }
  template <typename Message>
  void read_each(const JsonMember& json, google::protobuf::RepeatedPtrField<Message>& list) {
    json.for_each_item([&](const JsonMember& item) { read(item, add(list)); });
  }

  void read_resource(const JsonMember& json, otlp::Attributes& out) {
    if (const auto attributes = json.find("attributes")) read_each(*attributes, *out.mutable_attributes());
  }

  void read(const JsonMember& json, otlp::Attribute& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.name == "key") out.mutable_name()->assign(member.text());
      if (member.name == "value") read(member, *out.mutable_value());
    });
  }

  void read(const JsonMember& json, otlp::Value& out) {
    if (json.value.is_null()) return;
    json.for_each_member([&](const JsonMember& member) {
      if (member.is("arrayValue", "array_value")) {
        if (const auto values = member.find("values"))
          read_each(*values, *out.mutable_list()->mutable_values());
      } else if (member.is("kvlistValue", "kvlist_value")) {
        if (const auto values = member.find("values"))
          read_each(*values, *out.mutable_map()->mutable_attributes());
      } else if (member.is("bytesValue", "bytes_value")) {
        out.set_raw(from_base64(member));
      } else if (member.name.ends_with("Value") || member.name.ends_with("_value")) {
        member.copy_scalar(out);
      }
    });
  }

  static void read(const JsonMember& json, otlp::Span::Event& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.name == "name") out.mutable_name()->assign(member.text());
      if (member.is("timeUnixNano", "time_unix_nano")) out.set_time_ns(member.natural());
    });
  }

  void read(const JsonMember& json, otlp::Span& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.is("traceId", "trace_id")) out.set_trace_id(otlp_id(member, 16));
      if (member.is("spanId", "span_id")) out.set_span_id(otlp_id(member, 8));
      if (member.is("parentSpanId", "parent_span_id")) out.set_parent_id(otlp_id(member, 8));
      if (member.name == "name") out.mutable_name()->assign(member.text());
      if (member.name == "kind") out.set_kind(enum_value(member, span_kinds()));
      if (member.is("startTimeUnixNano", "start_time_unix_nano")) out.set_start_ns(member.natural());
      if (member.is("endTimeUnixNano", "end_time_unix_nano")) out.set_end_ns(member.natural());
      if (member.name == "attributes") read_each(member, *out.mutable_attributes());
      if (member.name == "events") read_each(member, *out.mutable_events());
      if (member.name != "status") return;
      if (const auto code = member.find("code"))
        out.mutable_status()->set_code(enum_value(*code, span_statuses()));
    });
  }

  void read(const JsonMember& json, otlp::LogRecord& out) {
    json.for_each_member([&](const JsonMember& member) {
      if (member.is("timeUnixNano", "time_unix_nano")) out.set_time_ns(member.natural());
      if (member.is("observedTimeUnixNano", "observed_time_unix_nano")) out.set_observed_ns(member.natural());
      if (member.is("severityNumber", "severity_number")) out.set_severity_number(enum_value(member, {}));
      if (member.is("severityText", "severity_text")) out.mutable_severity_text()->assign(member.text());
      if (member.is("eventName", "event_name")) out.mutable_event_name()->assign(member.text());
      if (member.is("traceId", "trace_id")) out.set_trace_id(otlp_id(member, 16));
      if (member.is("spanId", "span_id")) out.set_span_id(otlp_id(member, 8));
      if (member.name == "body") read(member, *out.mutable_body());
      if (member.name == "attributes") read_each(member, *out.mutable_attributes());
    });
  }

  const google::protobuf::Arena* arena_;
  size_t most_bytes_;
  uint64_t added_ = 0;
};

}  // namespace

void read_otlp_json(const JsonMember& json, otlp::ResourceSpans& out, size_t most_bytes) {
  OtlpJsonReader(out.GetArena(), most_bytes).read(json, out);
}

void read_otlp_json(const JsonMember& json, otlp::ResourceLogs& out, size_t most_bytes) {
  OtlpJsonReader(out.GetArena(), most_bytes).read(json, out);
}

}  // namespace skewmon::internal
