// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_TOOLS_H
#define PIM_TEST_TOOLS_H

#include "ns3/config.h"
#include "ns3/pim-error.h"
#include "ns3/rng-seed-manager.h"
#include "ns3/simulator.h"
#include "ns3/test.h"

#include <cmath>
#include <string>

/** As NS_TEST_EXPECT_MSG_EQ_TOL, but NaN fails. */
#define PIM_EXPECT_NEAR(actual, expected, tolerance, message)                                      \
    do                                                                                             \
    {                                                                                              \
        const double pimActual = (actual);                                                         \
        const double pimExpected = (expected);                                                     \
        NS_TEST_EXPECT_MSG_EQ((std::abs(pimActual - pimExpected) <= (tolerance)),                  \
                              true,                                                                \
                              message << ": " << pimActual << ", expected " << pimExpected);       \
    } while (false)

/** The statement throws a PimError whose message contains the text. */
#define PIM_EXPECT_ERROR(statement, text)                                                          \
    do                                                                                             \
    {                                                                                              \
        std::string pimMessage = "no error";                                                       \
        try                                                                                        \
        {                                                                                          \
            statement;                                                                             \
        }                                                                                          \
        catch (const PimError& error)                                                              \
        {                                                                                          \
            pimMessage = error.what();                                                             \
        }                                                                                          \
        NS_TEST_EXPECT_MSG_NE(pimMessage.find(text), std::string::npos, "got: " << pimMessage);    \
    } while (false)

/**
 * Defines a test case and adds it to a PimTestSuite that is defined above it. Its body follows.
 */
#define PIM_TEST(suite, Name, description)                                                         \
    class Name : public PimTestCase                                                                \
    {                                                                                              \
      public:                                                                                      \
        Name()                                                                                     \
            : PimTestCase(description)                                                             \
        {                                                                                          \
        }                                                                                          \
                                                                                                   \
      private:                                                                                     \
        void DoRun() override;                                                                     \
    };                                                                                             \
    [[maybe_unused]] const bool g_added##Name = (suite).Add(new Name);                             \
    void Name::DoRun()

namespace ns3
{

/** A test case that starts from default settings and leaves no simulation behind. */
class PimTestCase : public TestCase
{
  protected:
    explicit PimTestCase(const std::string& name)
        : TestCase(name)
    {
    }

  private:
    void DoSetup() override
    {
        RngSeedManager::SetSeed(1);
        RngSeedManager::SetRun(1);
    }

    void DoTeardown() override
    {
        Simulator::Destroy();
        Config::Reset();
    }
};

/** A suite that PIM_TEST fills. */
class PimTestSuite : public TestSuite
{
  public:
    explicit PimTestSuite(const std::string& name)
        : TestSuite(name, Type::UNIT)
    {
    }

    bool Add(TestCase* test)
    {
        AddTestCase(test);
        return true;
    }
};

inline size_t
CountOccurrences(const std::string& text, const std::string& part)
{
    size_t count = 0;
    for (size_t at = text.find(part); at != std::string::npos; at = text.find(part, at + 1))
    {
        ++count;
    }
    return count;
}

} // namespace ns3

#endif // PIM_TEST_TOOLS_H
