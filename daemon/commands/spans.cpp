#include "commands/spans.h"

#include <fmt/core.h>

#include "input/span_rule.h"
#include "report/json_writer.h"
#include "spans/export_reader.h"
#include "spans/starter_file.h"
#include "terminal.h"
#include "trace/file_list.h"

namespace skewmon::internal {
namespace {

using TableRow = std::vector<std::string>;

SpanSurvey survey_of(const std::vector<std::string>& paths) {
  SpanSurvey survey;
  for (const std::string& path : files_under(paths)) {
    LineReader lines = LineReader::open(path);
    if (detect_export(lines) == ExportContents::kNone)
      Source{lines.source().file}.fail("this is not OTLP, Jaeger or Zipkin JSON");
    if (const std::optional<std::string> warning = survey.read(lines)) warn(*warning);
  }
  survey.finish();
  if (survey.operations().empty()) throw InputError("the files hold no span");
  return survey;
}

// The last column may be of any width.
void print_table(const std::vector<TableRow>& rows) {
  std::vector<size_t> widths(rows.front().size() - 1);
  for (const TableRow& row : rows) {
    for (size_t column = 0; column < widths.size(); ++column)
      widths[column] = std::max(widths[column], row[column].size());
  }
  for (const TableRow& row : rows) {
    for (size_t column = 0; column < widths.size(); ++column)
      print(fmt::format("{:{}}  ", row[column], widths[column]));
    print(row.back() + "\n");
  }
}

void print_operation(const Operation& operation, const OperationFacts& facts) {
  JsonWriter json;
  json.object([&] {
    json.text("service", operation.service);
    json.text("name", operation.name);
    json.text("kind", span_kinds()[operation.kind]);
    json.count("spans", facts.spans);
    json.count("instances", facts.instances.size());
    if (facts.longest) json.nanoseconds("longest", facts.longest->ns);
  });
  print(json.str() + "\n");
}

void print_survey(const SpanSurvey& survey, const SpansArguments& arguments) {
  const auto is_wanted = [&](const Operation& operation) {
    return arguments.service.empty() || operation.service == arguments.service;
  };
  std::vector<TableRow> rows{{"SERVICE", "KIND", "SPANS", "INSTANCES", "LONGEST", "NAME"}};
  std::vector<std::string> services;
  for (const auto& [operation, facts] : survey.operations()) {
    if (services.empty() || services.back() != operation.service) services.push_back(operation.service);
    if (!is_wanted(operation)) continue;
    if (arguments.json) print_operation(operation, facts);
    rows.push_back({printable(operation.service), span_kinds()[operation.kind], std::to_string(facts.spans),
                    std::to_string(facts.instances.size()), facts.longest ? to_text(*facts.longest) : "-",
                    printable(operation.name)});
  }
  if (rows.size() == 1)
    throw InputError("unknown service " + quote(arguments.service) + suggest(arguments.service, services));
  if (arguments.json) return;
  print_table(rows);
  rows = {{"CALLER", "CALLEE", "CALLS", "NAME"}};
  for (const Call& call : survey.calls()) {
    if (!is_wanted(call.caller) && !is_wanted(call.callee)) continue;
    rows.push_back({printable(call.caller.service), printable(call.callee.service),
                    std::to_string(call.count),
                    printable(call.caller.name) +
                        (call.callee.name == call.caller.name ? "" : " -> " + printable(call.callee.name))});
  }
  if (rows.size() == 1) return;
  print("\n");
  print_table(rows);
  flush_output();
  tell("for a TOML file that checks one of these calls, add --call NAME");
}

}  // namespace

int spans_command(const SpansArguments& arguments) {
  if (arguments.json && !arguments.call.empty()) throw InputError("--call prints TOML; leave out --json");
  const SpanSurvey survey = survey_of(arguments.files);
  if (arguments.call.empty()) {
    print_survey(survey, arguments);
  } else {
    print(starter_file(survey, arguments.call, arguments.service));
  }
  return 0;
}

}  // namespace skewmon::internal
