# SPDX-License-Identifier: GPL-2.0-only
"""The examples that ns-3's test.py and utils/test run: (command, run it, run it in valgrind)."""

cpp_examples = [
    ("pim-first --users=2", "True", "False"),
    ("pim-compare --drops=2 --duration=20ms", "True", "True"),
    ("pim-compare --scenario=street --elements=64 --drops=1 --duration=20ms --traffic=tcp",
     "True", "True"),
    ("pim-compare --users=4 --arms=off,codebook --knowledge=estimated --duration=20ms",
     "True", "True"),
    ("pim-compare --scenario=street --knowledge=estimated --drops=1 --duration=20ms",
     "True", "False"),
    ("pim-compare --scenario=network --sites=1 --users=2 --elements=16 --drops=1 --duration=20ms",
     "True", "False"),
    ("pim-own-scenario --side=8 --drops=2 --duration=20ms", "True", "True"),
    ("pim-compare --scenario=street --txPowerDbm=-10 --elements=64 --drops=1 --duration=20ms"
     " --arms=plate,statistics,relay --traffic=tcp", "True", "True"),
    ("pim-surfaces --side=4 --duration=20ms", "True", "True"),
    ("pim-own-optimizer --duration=20ms", "True", "True"),
    ("pim-agent --duration=100ms", "True", "True"),
    ("pim-two-cells --duration=20ms", "True", "True"),
    ("pim-handover --speed=100", "True", "False"),
    ("pim-mobility --drops=1 --duration=10ms", "True", "False"),
    ("pim-solve", "True", "True"),
    ("pim-paper --drops=2", "True", "False"),
    ("pim-link", "True", "True"),
    ("pim-calibration --sites=1 --drops=2", "True", "True"),
    ("pim-coverage --elements=64", "True", "False"),
    ("pim-wifi", "'ns3-wifi' in NS3_ENABLED_MODULES", "False"),
    ("pim-lte", "'ns3-lte' in NS3_ENABLED_MODULES", "False"),
    ("pim-nr --drops=1 --duration=20ms", "'ns3-nr' in NS3_ENABLED_CONTRIBUTED_MODULES", "False"),
    ("pim-benchmark --quick",
     "{'ns3-wifi', 'ns3-point-to-point'} <= set(NS3_ENABLED_MODULES)", "False"),
]
python_examples = []
