#include "python/binding/module.hpp"

#include "host/text/message.hpp"

namespace svpf::python {
namespace {

std::string as_keyword(const Message::Part& option) {
  const auto& [value, name] = option;
  if (name == "kind") {
    return value == "prices" ? "`prices=True`" : "`prices=False`";
  }
  const std::map<std::string, std::string> renamed{{"from", "since"},
                                                   {"to", "until"},
                                                   {"priors", "prior"},
                                                   {"jitter_intercept", "jitter=\"alpha\""}};
  const std::string keyword = renamed.contains(name) ? renamed.at(name) : name;
  if (name == "simple_returns") {
    return "`simple_returns=True`";
  }
  if (value.empty()) {
    return "`" + keyword + "`";
  }
  if (const std::size_t equals = value.find('='); name == "where") {
    return "`where={\"" + value.substr(0, equals) + "\": \"" + value.substr(equals + 1) + "\"}`";
  }
  return "`" + keyword + "=" + (value.starts_with('\'') ? value : '"' + value + '"') + "`";
}

void raise_in_python(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_Format(PyExc_ValueError, "%s", error.message.text(as_keyword).c_str());
  } catch (const Error<std::runtime_error>& error) {
    PyErr_Format(PyExc_RuntimeError, "%s", error.message.text(as_keyword).c_str());
  }
}

}  // namespace

std::vector<std::string> worded(const std::vector<Message>& messages) {
  return detail::texts(messages, as_keyword);
}

nb::object array_of(std::vector<double> values) {
  using Array = nb::ndarray<nb::numpy, double, nb::ndim<1>>;
  auto* owned = new std::vector<double>(std::move(values));
  const nb::capsule owner(
      owned, [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  return Array(owned->data(), {owned->size()}, owner).cast();
}

bool Unlocked::poll(const std::function<void()>& report) {
  if (std::chrono::steady_clock::now() - polled_ < std::chrono::milliseconds(100)) {
    return false;
  }
  const nb::gil_scoped_acquire lock;
  if (PyErr_CheckSignals() != 0) {
    throw nb::python_error();
  }
  if (report) {
    report();
  }
  polled_ = std::chrono::steady_clock::now();
  return false;
}

}  // namespace svpf::python

NB_MODULE(_core, module) {
  nanobind::register_exception_translator(svpf::python::raise_in_python);
  svpf::python::bind_options(module);
  svpf::python::bind_filter(module);
  svpf::python::bind_functions(module);
  svpf::python::bind_many(module);
  svpf::python::bind_portfolio(module);
  svpf::python::bind_report(module);
  svpf::python::bind_series(module);
}
