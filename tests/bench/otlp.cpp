// Workload `otlp`: a real daemon takes OTLP Protobuf over loopback, against only parsing the same bodies.
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <sys/socket.h>

#include <atomic>
#include <future>
#include <thread>

#include "bench/bench.h"
#include "client/connection.h"
#include "input/line_reader.h"
#include "server/keys.h"
#include "spans/attributes.h"

namespace skewmon::internal {
namespace {

constexpr int kSenders = 10;  // as the Collector has

// One request. Each span is half of a call, and each use gives the calls new ids and the present time.
class OtlpBatch {
 public:
  OtlpBatch(int spans, bool has_attributes) : calls_(spans / 2) {
    otlp::Traces traces;
    for (const bool is_client : {true, false}) {
      otlp::ResourceSpans& resource = *traces.add_resources();
      AttributeList& identity = *resource.mutable_resource()->mutable_attributes();
      add_attribute(identity, "service.name", is_client ? "frontend" : "search");
      add_attribute(identity, "k8s.pod.name",
                    is_client ? "frontend-6bfdb55ffc-qbc8v" : "search-7b976b6966-mnrrt");
      otlp::ResourceSpans::Scope& scope = *resource.add_scopes();
      for (int call = 0; call < calls_; ++call) fill(*scope.add_spans(), is_client, has_attributes);
    }
    const std::string body = traces.SerializeAsString();
    request_ = fmt::format(
        "POST /v1/traces HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/x-protobuf\r\n"
        "Content-Length: {}\r\n\r\n",
        body.size());
    body_at_ = request_.size();
    request_ += body;
    for (const auto& [mark, places] :
         {std::pair(kIdMark, &ids_), {kTraceMark, &traces_}, {kStartMark, &starts_}, {kEndMark, &ends_}}) {
      const std::string_view bytes(reinterpret_cast<const char*>(&mark), sizeof mark);
      for (size_t at = request_.find(bytes); at != std::string::npos; at = request_.find(bytes, at + 1))
        places->push_back(at);
      require(places->size() == static_cast<size_t>(spans), "a span lacks a field");
    }
  }

  const std::string& renew(uint64_t number) {
    const int64_t now = std::chrono::nanoseconds(std::chrono::system_clock::now().time_since_epoch()).count();
    for (size_t span = 0; span < ids_.size(); ++span) {
      const auto call = static_cast<int64_t>(span % calls_);
      const bool is_client = span < static_cast<size_t>(calls_);
      const int64_t start = now - 20'000'000 + 1000 * call + (is_client ? 0 : -2'600'000);
      put(ids_[span], static_cast<int64_t>(number) * calls_ + call + 1);
      put(traces_[span], static_cast<int64_t>(number) * calls_ + call + 1);
      put(starts_[span], start);
      put(ends_[span], start + (is_client ? 9'900'000 : 9'000'000));
    }
    return request_;
  }
  [[nodiscard]] std::string_view body() const { return std::string_view(request_).substr(body_at_); }

 private:
  static constexpr uint64_t kIdMark = 0xF1F2F3F4F5F6F7F8;
  static constexpr uint64_t kTraceMark = 0xC1C2C3C4C5C6C7C8;
  static constexpr uint64_t kStartMark = 0xE1E2E3E4E5E6E7E8;
  static constexpr uint64_t kEndMark = 0xD1D2D3D4D5D6D7D8;

  // The attributes are those that the semantic conventions ask of a call over HTTP.
  static void fill(otlp::Span& span, bool is_client, bool has_attributes) {
    const std::string mark(reinterpret_cast<const char*>(&kIdMark), sizeof kIdMark);
    span.set_trace_id(
        std::string(8, 't').append(reinterpret_cast<const char*>(&kTraceMark), sizeof kTraceMark));
    span.set_span_id(is_client ? mark : std::string(8, 's'));
    span.set_parent_id(is_client ? std::string(8, 'p') : mark);
    span.set_name("/search.Search/Nearby");
    span.set_kind(is_client ? kClientSpan : kServerSpan);
    span.set_start_ns(kStartMark);
    span.set_end_ns(kEndMark);
    if (!has_attributes) return;
    for (const auto& [name, text] : {std::pair("http.request.method", "POST"),
                                     {"url.full", "http://search.hotel.svc:8082/search.Search/Nearby"},
                                     {"server.address", "search.hotel.svc"},
                                     {"network.peer.address", "10.0.1.142"},
                                     {"network.protocol.version", "1.1"}})
      add_attribute(*span.mutable_attributes(), name, text);
    for (const auto& [name, number] :
         {std::pair("server.port", 8082), {"network.peer.port", 8082}, {"http.response.status_code", 200}}) {
      otlp::Attribute& attribute = *span.add_attributes();
      attribute.set_name(name);
      attribute.mutable_value()->set_integer(number);
    }
  }
  void put(size_t at, int64_t value) { std::memcpy(&request_[at], &value, sizeof value); }

  int calls_;
  std::string request_;
  size_t body_at_ = 0;
  std::vector<size_t> ids_;
  std::vector<size_t> traces_;
  std::vector<size_t> starts_;
  std::vector<size_t> ends_;
};

// As the daemon parses: with libprotobuf, into an arena that it keeps.
double seconds_to_parse(OtlpBatch batch, uint64_t requests) {
  std::vector<char> block(1U << 20U);
  batch.renew(0);
  return seconds_of([&] {
    for (uint64_t count = 0; count < requests; ++count) {
      google::protobuf::Arena arena(block.data(), block.size());
      require(google::protobuf::Arena::CreateMessage<otlp::Traces>(&arena)->ParseFromArray(
                  batch.body().data(), static_cast<int>(batch.body().size())),
              "a body cannot be parsed");
    }
  });
}

void send_batches(int port, OtlpBatch batch, std::atomic<uint64_t>& next, uint64_t requests) {
  const FileDescriptor connection(socket(AF_INET, SOCK_STREAM, 0));
  const sockaddr_in address{AF_INET, htons(static_cast<uint16_t>(port)), {htonl(INADDR_LOOPBACK)}};
  require(connect(connection.get(), reinterpret_cast<const sockaddr*>(&address), sizeof address) == 0,
          "no connection");
  const int on = 1;
  setsockopt(connection.get(), IPPROTO_TCP, TCP_NODELAY, &on, sizeof on);
  std::array<char, 1024> buffer{};
  for (uint64_t number = next++; number < requests; number = next++) {
    const std::string& request = batch.renew(number);
    require(write(connection.get(), request.data(), request.size()) == static_cast<ssize_t>(request.size()),
            "a write failed");
    const std::string answer(buffer.data(), static_cast<size_t>(std::max<ssize_t>(
                                                0, read(connection.get(), buffer.data(), buffer.size()))));
    require(answer.starts_with("HTTP/1.1 200") && answer.find("Content-Length: 0\r\n") != std::string::npos,
            "the answer was " + answer);
  }
}

struct OtlpLoad {
  int spans = 0;  // of a request
  bool has_attributes = false;
  uint64_t requests = 0;
  Duration lateness;
};

struct OtlpSeconds {
  double parsed = 0;
  double answered = 0;
  double judged = 0;  // less `lateness`
};

OtlpSeconds run_otlp(const BenchOptions& options, const OtlpLoad& load) {
  const int spans = load.spans;
  const uint64_t requests = load.requests;
  const TemporaryFolder folder;
  const int port = free_ports(1)[0];
  std::string text = read_text_file(SKEWMON_SOURCE_DIR "/config/spans.toml");
  text.insert(text.find("pool = true"),
              fmt::format("otlp = \"{}\"\nlateness = \"{}ns\"\n", port, load.lateness.ns));
  write_new_file(folder / "bench.toml", text, 0600);
  const ChildProcess daemon(
      {options.program, "run", "--config", folder / "bench.toml", "--dir", folder / "d"}, folder / "log");
  const auto wait_for_property = [&](auto condition) {
    for (const Duration deadline = steady_now() + kMinute;;
         std::this_thread::sleep_for(std::chrono::milliseconds(10))) {
      v1::Status::Property property = fetch_status(folder / "d").properties(0);
      if (condition(property)) return property;
      require(steady_now() < deadline, "the daemon did not catch up");
    }
  };
  // Spans are stamped a moment ago, and must not be from before the start.
  wait_for_property([](const auto&) { return true; });
  std::this_thread::sleep_for(std::chrono::milliseconds(100));
  const OtlpBatch batch(spans, load.has_attributes);
  OtlpSeconds seconds{seconds_to_parse(batch, requests)};
  seconds.judged =
      seconds_of([&] {
        seconds.answered = seconds_of([&] {
          std::atomic<uint64_t> next = 0;
          std::array<std::future<void>, kSenders> senders;
          for (auto& sender : senders)
            sender = std::async(std::launch::async, [&] { send_batches(port, batch, next, requests); });
          for (auto& sender : senders) sender.get();
        });
        const v1::Status::Property judged = wait_for_property([&](const auto& property) {
          return property.events() == 2 * requests * spans && property.open_keys() == 0;
        });
        require(std::all_of(judged.verdicts().begin(), judged.verdicts().end(),
                            [](uint64_t count) { return count == 0; }),
                "there were verdicts");
      }) -
      in_seconds(load.lateness);
  return seconds;
}

}  // namespace

void bench_otlp(const BenchOptions& options) {
  const auto report = [&](const char* what, const OtlpLoad& load, double OtlpSeconds::*measure) {
    std::array<OtlpSeconds, 3> runs;
    for (OtlpSeconds& run : runs) run = run_otlp(options, load);
    const auto share = [&](const OtlpSeconds& run) { return 100 * run.parsed / run.*measure; };
    std::sort(runs.begin(), runs.end(), [&](const auto& a, const auto& b) { return share(a) < share(b); });
    const double total = static_cast<double>(load.requests) * load.spans;
    row("otlp", what,
        fmt::format("{:.0f} spans a second, {:.0f}% of only parsing (other runs: {:.0f}% and {:.0f}%)",
                    total / runs[1].*measure, share(runs[1]), share(runs[0]), share(runs[2])),
        measure == &OtlpSeconds::answered ? "a third" : "", 3 * share(runs[1]) >= 100);
  };
  report("Intake, journalled: 512 spans a request, with 8 attributes", {512, true, 2000, 5 * kSecond},
         &OtlpSeconds::answered);
  report("The same sustained, and judged by that daemon", {512, true, 4000, 500 * kMillisecond},
         &OtlpSeconds::judged);
  report("That with no attributes", {512, false, 4000, 500 * kMillisecond}, &OtlpSeconds::judged);
  report("That with attributes, and two spans a request", {2, true, 20'000, 500 * kMillisecond},
         &OtlpSeconds::judged);
}

}  // namespace skewmon::internal
