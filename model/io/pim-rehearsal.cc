// Copyright (c) 2026 The pim project
// SPDX-License-Identifier: GPL-2.0-only

#include "pim-rehearsal.h"

#include "ns3/pim-error.h"

#include <cerrno>
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

namespace ns3
{

namespace pim
{

namespace
{

/** Where no process can be started or awaited, the step goes unguarded. */
void
Rehearse(const std::function<void()>& step, uint64_t limitS)
{
    const pid_t child = fork();
    if (child == 0)
    {
        const rlimit noCore{0, 0};
        const rlimit cpu{limitS, limitS};
        setrlimit(RLIMIT_CORE, &noCore);
        setrlimit(RLIMIT_CPU, &cpu);
        dup2(open("/dev/null", O_WRONLY), STDERR_FILENO);
        try
        {
            step();
        }
        catch (...)
        {
            _exit(0); // The parent will meet the same exception.
        }
        _exit(0);
    }
    int status = 0;
    while (child > 0 && waitpid(child, &status, 0) < 0 && errno == EINTR)
    {
    }
    if (status != 0)
    {
        throw PimError("a trial of reading it crashed, or ran out of time or memory; the file is "
                       "probably damaged, so copy or save it again");
    }
}

class RehearsedFile : public ArrayFile
{
  public:
    RehearsedFile(std::unique_ptr<ArrayFile> file, uint64_t limitS)
        : m_file(std::move(file)),
          m_limitS(limitS)
    {
        variables = m_file->variables;
        hasMatlabAxes = m_file->hasMatlabAxes;
    }

    const Variable* Find(const std::string& name) const override
    {
        const Variable* own = ArrayFile::Find(name);
        return own ? own : m_file->Find(name);
    }

    Array Read(const std::string& name) override
    {
        Rehearse([&] { m_file->Read(name); }, m_limitS);
        return m_file->Read(name);
    }

  private:
    std::unique_ptr<ArrayFile> m_file;
    uint64_t m_limitS;
};

} // namespace

std::unique_ptr<ArrayFile>
OpenRehearsed(const std::function<std::unique_ptr<ArrayFile>()>& open, uint64_t limitS)
{
    Rehearse(open, limitS);
    return std::make_unique<RehearsedFile>(open(), limitS);
}

} // namespace pim

} // namespace ns3
