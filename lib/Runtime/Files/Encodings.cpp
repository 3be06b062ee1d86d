//===- Encodings.cpp - Undoing gzip and UTF-16 ----------------------------===//

#include "Input.h"

#define ZLIB_CONST
#include <zlib.h>

using namespace spttn::runtime;
using namespace spttn::runtime::files;

namespace {
class GzipSource final : public ByteSource {
public:
  GzipSource(Input input, const FileContext &context)
      : input(std::move(input)), context(context),
        state(inflateInit2(&stream, kGzipWindowBits)) {}
  GzipSource(const GzipSource &) = delete;
  ~GzipSource() override { inflateEnd(&stream); }

  Expected<size_t> read(char *bytes, size_t capacity) override {
    stream.next_out = reinterpret_cast<Bytef *>(bytes);
    stream.avail_out = capacity;
    while (stream.avail_out == capacity) {
      if (state == Z_MEM_ERROR)
        return outOfMemory(context.name, ": no memory is left to inflate it");
      if (state != Z_OK && state != Z_STREAM_END)
        return context.error("the gzip data is damaged: ",
                             stream.msg ? stream.msg : zError(state));
      SPTTN_TRY_ASSIGN(std::string_view window, input.peek(1));
      if (state == Z_STREAM_END) {
        if (window.empty())
          break;
        // Archivers pad with zeros.
        if (window[0] == '\0') {
          input.consume(1);
          continue;
        }
        inflateReset(&stream);
      }
      stream.next_in = reinterpret_cast<const Bytef *>(window.data());
      stream.avail_in = window.size();
      state = inflate(&stream, Z_NO_FLUSH);
      if (state == Z_BUF_ERROR)
        return context.error("the file is truncated: its gzip data breaks off");
      input.consume(window.size() - stream.avail_in);
    }
    return capacity - stream.avail_out;
  }

private:
  static constexpr int kGzipWindowBits = MAX_WBITS + 16;

  Input input;
  const FileContext &context;
  z_stream stream = {};
  int state;
};

/// Surrogates are encoded one by one, since they can stand only in text that
/// is skipped.
class UTF16Source final : public ByteSource {
public:
  UTF16Source(Input input, bool isBigEndian, const FileContext &context)
      : input(std::move(input)), isBigEndian(isBigEndian), context(context) {}

  Expected<size_t> read(char *bytes, size_t capacity) override {
    SPTTN_TRY_ASSIGN(std::string_view window, input.peek(2));
    if (window.size() == 1)
      return context.error("the file is truncated: its UTF-16 text ends in the "
                           "middle of a character");
    size_t count = 0, used = 0;
    auto put = [&](unsigned byte) { bytes[count++] = static_cast<char>(byte); };
    for (; used + 2 <= window.size() && count + 3 <= capacity; used += 2) {
      unsigned first = static_cast<uint8_t>(window[used]);
      unsigned second = static_cast<uint8_t>(window[used + 1]);
      unsigned unit = isBigEndian ? first << 8 | second : second << 8 | first;
      if (unit < 0x80) {
        put(unit);
        continue;
      }
      if (unit < 0x800) {
        put(0xC0 | unit >> 6);
      } else {
        put(0xE0 | unit >> 12);
        put(0x80 | (unit >> 6 & 0x3F));
      }
      put(0x80 | (unit & 0x3F));
    }
    input.consume(used);
    return count;
  }

private:
  Input input;
  bool isBigEndian;
  const FileContext &context;
};
} // namespace

Input files::decodeGzip(Input compressed, const FileContext &context) {
  return Input(std::make_shared<GzipSource>(std::move(compressed), context));
}

Input files::decodeUTF16(Input text, bool isBigEndian,
                         const FileContext &context) {
  return Input(
      std::make_shared<UTF16Source>(std::move(text), isBigEndian, context));
}
