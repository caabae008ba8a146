// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-warning-filter.h"

#include <iostream>

namespace ns3
{

namespace pim
{

WarningFilter::WarningFilter(std::set<std::string>* given)
    : m_given(given),
      m_next(std::cerr.rdbuf(this))
{
}

WarningFilter::~WarningFilter()
{
    PassLine();
    std::cerr.rdbuf(m_next);
}

int
WarningFilter::overflow(int letter)
{
    m_line += traits_type::to_char_type(letter);
    if (letter == '\n' || letter == '\r')
    {
        PassLine();
    }
    return traits_type::not_eof(letter);
}

void
WarningFilter::PassLine()
{
    if (m_line.rfind("Warning: ", 0) != 0 || (m_given && m_given->insert(m_line).second))
    {
        m_next->sputn(m_line.data(), m_line.size());
        m_next->pubsync();
    }
    m_line.clear();
}

} // namespace pim

} // namespace ns3
