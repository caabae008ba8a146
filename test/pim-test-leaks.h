// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#ifndef PIM_TEST_LEAKS_H
#define PIM_TEST_LEAKS_H

// Null unless the leak checker is linked in.
extern "C" __attribute__((weak)) void __lsan_disable();
extern "C" __attribute__((weak)) void __lsan_enable();

namespace ns3
{

/** While it lives, the leak checker overlooks what is allocated. For leaks that are ns-3's own. */
struct IgnoredLeaks
{
    IgnoredLeaks()
    {
        if (__lsan_disable)
        {
            __lsan_disable();
        }
    }

    ~IgnoredLeaks()
    {
        if (__lsan_enable)
        {
            __lsan_enable();
        }
    }
};

} // namespace ns3

#endif // PIM_TEST_LEAKS_H
