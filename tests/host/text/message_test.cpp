#include "host/text/message.hpp"

#include "tests/support/backends.hpp"

namespace svpf::test {
namespace {

TEST(Messages, KeepTheirOptionsApartFromTheTextAndFromWhatUsersWrote) {
  const Message made =
      detail::message("'{}' is {:.1f}; give <missing={}> or <sort>", "<to>", 0.25, -1);
  EXPECT_EQ(made.text(), "'<to>' is 0.2; give `missing = -1` or `sort`");
  EXPECT_EQ(made.text([](const Message::Part& part) { return part.option + ":" + part.text; }),
            "'<to>' is 0.2; give missing:-1 or sort:");
}

TEST(Messages, OfAnErrorCarryTheOptionThatSettlesIt) {
  try {
    const Filter filter(builtin_model("sv"), {.ess_threshold = 2});
    FAIL();
  } catch (const InputError& error) {
    EXPECT_EQ(error.message.parts.at(1).option, "ess_threshold");
    EXPECT_EQ(error.what(), error.message.text());
  }
}

}  // namespace
}  // namespace svpf::test
