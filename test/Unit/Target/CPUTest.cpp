//===- CPUTest.cpp - Tests of processor descriptions ----------------------===//

#include "spttn/Target/CPU.h"

#include <gtest/gtest.h>

using namespace spttn;

/// The architecture, vector bytes and register count.
static std::string summarize(std::string_view name) {
  std::optional<CPU> cpu = describeCPU(name);
  if (!cpu)
    return "unknown";
  return cpu->triple.substr(0, cpu->triple.find('-')) + " " +
         std::to_string(cpu->vectorBytes) + " " +
         std::to_string(cpu->vectorRegisters);
}

TEST(CPU, KnowsVectorRegistersByName) {
  EXPECT_EQ(summarize("x86-64"), "x86_64 16 16");
  EXPECT_EQ(summarize("haswell"), "x86_64 32 16");
  EXPECT_EQ(summarize("x86-64-v4"), "x86_64 64 32");
  EXPECT_EQ(summarize("znver4"), "x86_64 64 32");
  EXPECT_EQ(summarize("neoverse-v2"), "aarch64 16 32");
}

TEST(CPU, DescribesTheHost) {
  EXPECT_NE(summarize(""), "unknown");
  EXPECT_EQ(summarize(""), summarize("native"));
}

TEST(CPU, RejectsUnknownAnd32BitProcessors) {
  EXPECT_EQ(summarize("abacus"), "unknown");
  EXPECT_EQ(summarize("i486"), "unknown");
}
