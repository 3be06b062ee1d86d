//===- Npy.cpp - NumPy's .npy files ---------------------------------------===//

#include "Decoder.h"
#include "Fields.h"

#include <algorithm>
#include <cmath>
#include <cstring>

using namespace spttn::runtime;
using namespace spttn::runtime::files;

namespace {
class NpyDecoder final : public Decoder {
public:
  NpyDecoder(Input input, const FileContext &context)
      : input(std::move(input)), context(context) {}

  Status readHeader();
  Expected<size_t> readValues(double *values, size_t capacity) override;

private:
  Expected<std::string_view> takeHeaderBytes(size_t count);
  Status parseType(std::string_view text);
  double decode(const char *bytes);

  Input input;
  const FileContext &context;
  /// NumPy's letter: b, i, u or f.
  char typeCode = 'f';
  size_t width = 0;
  bool isBigEndian = false, hasRounded = false;
  int64_t numElements = 0, numRead = 0;
};
} // namespace

/// The text from the value of `key` on, in a Python dictionary.
static std::string_view findValue(std::string_view dictionary,
                                  std::string_view key) {
  size_t colon = dictionary.find(':', dictionary.find(key));
  return colon == std::string_view::npos ? ""
                                         : trim(dictionary.substr(colon + 1));
}

Expected<std::string_view> NpyDecoder::takeHeaderBytes(size_t count) {
  SPTTN_TRY_ASSIGN(std::string_view window, input.peek(count));
  if (window.size() < count)
    return context.error("the file is truncated within its .npy header");
  input.consume(count);
  return window.substr(0, count);
}

Status NpyDecoder::parseType(std::string_view text) {
  if (text.empty() || text[0] == '[')
    return context.error("the array holds records, not plain numbers");
  std::string_view type = text.substr(1, text.find(text[0], 1) - 1);
  if (type.size() > 1 && type[1] == 'c')
    return context.error(
        "the array is complex; only real values are supported");
  constexpr std::string_view kTypes[] = {"b1", "i1", "i2", "i4", "i8", "u1",
                                         "u2", "u4", "u8", "f2", "f4", "f8"};
  if (type.empty() ||
      std::count(std::begin(kTypes), std::end(kTypes), type.substr(1)) == 0)
    return context.error("the array's type ", quote(type),
                         " is not a boolean, or an integer or float of up to "
                         "64 bits");
  isBigEndian = type[0] == '>' || (type[0] != '<' && kHostIsBigEndian);
  typeCode = type[1];
  width = type[2] - '0';
  if (typeCode == 'f' && width <= sizeof(float))
    header.valueType = ValueType::F32;
  return success();
}

Status NpyDecoder::readHeader() {
  constexpr uint64_t kMaxHeaderBytes = 1 << 20;
  SPTTN_TRY_ASSIGN(std::string_view start,
                   takeHeaderBytes(kNpyMagic.size() + 2));
  int version = static_cast<uint8_t>(start[kNpyMagic.size()]);
  if (version < 1 || version > 3)
    return context.error("version ", version, " of .npy is not supported");
  SPTTN_TRY_ASSIGN(std::string_view lengthBytes,
                   takeHeaderBytes(version == 1 ? 2 : 4));
  uint64_t length = loadUnsigned(lengthBytes.data(), lengthBytes.size());
  if (length > kMaxHeaderBytes)
    return context.error("the .npy header is longer than the limit of 1 MiB");
  SPTTN_TRY_ASSIGN(std::string_view dictionary, takeHeaderBytes(length));

  std::string_view type = findValue(dictionary, "descr");
  std::string_view order = findValue(dictionary, "fortran_order");
  if (!type.empty())
    SPTTN_TRY(parseType(type));
  header.format = "NumPy";
  header.kind = TensorKind::Dense;
  header.isColumnMajor = startsWith(order, "True");
  header.shape = parseTuple(findValue(dictionary, "shape"));
  if (type.empty() || !header.shape ||
      !(header.isColumnMajor || startsWith(order, "False")))
    return context.error("the .npy header is damaged: ", quote(dictionary));
  Expected<int64_t> count = countElements(*header.shape);
  if (!count)
    return context.error(count.getError().message);
  numElements = *count;
  return success();
}

double NpyDecoder::decode(const char *bytes) {
  uint64_t bits = loadUnsigned(bytes, width, isBigEndian);
  if (typeCode == 'f')
    return decodeFloat(bits, width);
  if (typeCode == 'b')
    return bits != 0;
  uint64_t signBit = uint64_t{1} << (8 * width - 1);
  bool isNegative = typeCode == 'i' && (bits & signBit);
  uint64_t magnitude = isNegative ? signBit - (bits ^ signBit) : bits;
  auto value = static_cast<double>(magnitude);
  if ((value == 0x1p64 || static_cast<uint64_t>(value) != magnitude) &&
      !std::exchange(hasRounded, true))
    context.notice(Severity::Warning, "integers beyond 2^53 are rounded");
  return isNegative ? -value : value;
}

Expected<size_t> NpyDecoder::readValues(double *values, size_t capacity) {
  SPTTN_TRY_ASSIGN(std::string_view window, input.peek(width));
  if (numRead == numElements) {
    if (!window.empty())
      return context.error("more data follows the ", numElements,
                           " values that the header announces");
    return 0;
  }
  size_t count = std::min<uint64_t>(std::min(capacity, window.size() / width),
                                    numElements - numRead);
  if (count == 0)
    return context.error("the file is truncated: the header announces ",
                         numElements, " values, but it has ", numRead);
  if (typeCode == 'f' && width == sizeof(double) &&
      isBigEndian == kHostIsBigEndian)
    std::memcpy(values, window.data(), count * width);
  else
    for (size_t i = 0; i < count; ++i)
      values[i] = decode(&window[i * width]);
  input.consume(count * width);
  numRead += static_cast<int64_t>(count);
  return count;
}

Expected<std::unique_ptr<Decoder>> files::openNpy(Input input,
                                                  const FileContext &context) {
  auto decoder = std::make_unique<NpyDecoder>(std::move(input), context);
  SPTTN_TRY(decoder->readHeader());
  return decoder;
}
