# SPDX-License-Identifier: GPL-2.0-only
"""A quick program with pim-compare's conventions, whose results are known in closed form.

Throughput is 10 + RngRun without a mirror, twice that with random phases, and `elements` times
that when optimised. The folder in STAND_IN gets a file for each start, and while it holds a file
named hold, runs after the second wait."""

import json
import os
import sys
import time

flags = {"elements": "4", "label": "", "channels": "", "states": "", "export": "", "fail": "",
         "output": ""}
if sys.argv[1].startswith("--Print"):
    print("".join(f"    --{name}:  [{value}]\n" for name, value in flags.items()))
    sys.exit()
flags.update(argument[2:].partition("=")[::2] for argument in sys.argv[1:])
run, elements = int(flags["RngRun"]), float(flags["elements"])

folder = os.environ["STAND_IN"]
open(f"{folder}/started-{elements:g}-{run}-{os.getppid()}-{os.getpid()}", "w").close()
while run > 2 and os.path.exists(f"{folder}/hold"):
    time.sleep(0.05)
if flags["fail"] == str(run):
    sys.exit("error: <told> to fail")
if flags["channels"]:
    with open(flags["channels"]) as channels:
        elements = float(channels.read())
if flags["states"] and not all(map(os.path.exists, flags["states"].split(","))):
    sys.exit("error: no such states")
if flags["export"]:
    with open(flags["export"], "w") as export:
        export.write(str(run))

arms = [{"mirror": mirror, "throughputMbps": (10 + run) * factor,
         "dropThroughputsMbps": [(9 + run) * factor, (11 + run) * factor],
         "sinrQuantilesDb": [factor + i / 10 for i in range(101)],
         "delayQuantilesMs": None if mirror == "off" else list(range(101)),
         "users": [{"sinrDb": run}, {"sinrDb": None}, {"sinrDb": run + 2}]}
        for mirror, factor in [("off", 1), ("random", 2), ("optimized", elements)]]
with open(flags["output"], "w") as output:
    json.dump({"formatVersion": 1, "program": "stand-in", "versions": {"pim": "0"},
               "parameters": {**flags, "elements": elements, "RngRun": run}, "arms": arms}, output)
