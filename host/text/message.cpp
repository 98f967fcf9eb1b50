#include "host/text/message.hpp"

#include <algorithm>

namespace svpf {

Message operator+(Message first, const Message& second) {
  first.parts.insert(first.parts.end(), second.parts.begin(), second.parts.end());
  return first;
}

}  // namespace svpf

namespace svpf::detail {

Message format_message(std::string_view pattern, fmt::format_args arguments) {
  int used = 0;
  const auto fill = [&](std::string_view piece) {
    std::vector<fmt::format_args::format_arg> own(std::count(piece.begin(), piece.end(), '{'));
    std::generate(own.begin(), own.end(), [&] { return arguments.get(used++); });
    return fmt::vformat(piece, fmt::format_args(own.data(), static_cast<int>(own.size())));
  };
  Message whole;
  for (std::size_t open = 0; (open = pattern.find('<')) != std::string_view::npos;) {
    const std::string_view mark = pattern.substr(open + 1, pattern.find('>', open) - open - 1);
    const std::size_t equals = std::min(mark.find('='), mark.size());
    whole.parts.push_back({fill(pattern.substr(0, open)), ""});
    std::string option = fill(mark.substr(0, equals));
    whole.parts.push_back(
        {fill(mark.substr(std::min(equals + 1, mark.size()))), std::move(option)});
    pattern.remove_prefix(open + mark.size() + 2);
  }
  whole.parts.push_back({fill(pattern), ""});
  return whole;
}

std::vector<std::string> texts(const std::vector<Message>& messages, Message::Wording wording) {
  std::vector<std::string> worded(messages.size());
  std::transform(messages.begin(), messages.end(), worded.begin(),
                 [&](const Message& each) { return each.text(wording); });
  return worded;
}

}  // namespace svpf::detail
