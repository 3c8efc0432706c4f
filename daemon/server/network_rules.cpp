#include "server/network_rules.h"

#include <arpa/inet.h>
#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "base/text.h"

namespace skewmon::internal {
namespace {

void check_receiver(const Config& config, const Deployment& deployment, const std::string& subject) {
  const ReceiverSettings& receiver = deployment.receiver;
  if (receiver.address.empty() || config.insecure) return;
  const Endpoint endpoint = Endpoint::parse(receiver.address);
  if (endpoint.host.empty() || endpoint.is_loopback()) return;
  if (!receiver.token_file.empty() && !receiver.certificate_file.empty()) return;
  deployment.source.fail(fmt::format(
      "{} takes OTLP at {}, beyond loopback, where anyone could forge its events; give it `otlp_token_file`, "
      "`otlp_certificate_file` and `otlp_key_file`, or put insecure = true at the top of the file",
      subject, receiver.address));
}

}  // namespace

Endpoint Endpoint::parse(std::string_view text) {
  if (text.starts_with("tcp://")) text.remove_prefix(6);
  const size_t colon = text.rfind(':');
  Endpoint endpoint{std::string(text.substr(0, colon == std::string_view::npos ? 0 : colon)),
                    std::stoi(std::string(text.substr(colon + 1)))};
  std::erase_if(endpoint.host, [](char c) { return c == '[' || c == ']'; });
  return endpoint;
}

bool Endpoint::is_loopback() const {
  std::array<unsigned char, 4> ipv4{};
  return host == "localhost" || host == "::1" ||
         (inet_pton(AF_INET, host.c_str(), ipv4.data()) == 1 && ipv4[0] == 127);
}

bool uses_keys(const Config& config) {
  return std::any_of(config.deployments.begin(), config.deployments.end(),
                     [](const Deployment& d) { return !d.public_key.empty(); });
}

void check_network_rules(const Config& config) {
  const bool keyed = uses_keys(config);
  for (HostId host = 0; host < config.hosts->size(); ++host) {
    const Deployment& deployment = config.deployments[host];
    const std::string subject = "host " + quote((*config.hosts)[host].name);
    if (deployment.address.empty() && config.hosts->size() > 1) {
      deployment.source.fail(
          subject + R"( has no `address`, which daemons need; add one, as in "tcp://127.0.0.1:7401")");
    }
    if (keyed && deployment.public_key.empty()) {
      deployment.source.fail(subject +
                             " has no `public_key`, though another host has; make one with `skewmon keygen`");
    }
    check_receiver(config, deployment, subject);
    for (const std::string& address : {deployment.address, deployment.listen}) {
      if (keyed || config.insecure || address.empty() || Endpoint::parse(address).is_loopback()) continue;
      deployment.source.fail(
          fmt::format("{} is at {}, beyond loopback, where anyone could forge its events; give each host a "
                      "`public_key` from `skewmon keygen`, or put insecure = true at the top of the file",
                      subject, address));
    }
  }
}

}  // namespace skewmon::internal
