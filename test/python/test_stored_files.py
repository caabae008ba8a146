# SPDX-License-Identifier: GPL-2.0-only
"""Results and campaigns of each format version keep opening. Never edit these files."""

import json
import shutil
import subprocess
from pathlib import Path

import pytest
from pimtools.launch import UTILS
from pimtools.store import Store

RUN = "4cae6b170e4fc184-1"


@pytest.fixture
def campaign(tmp_path):
    return shutil.copytree(Path(__file__).resolve().parents[1] / "data/campaign-v1", tmp_path / "c")


def test_a_campaign_of_version_1_opens_whole(campaign):
    manifest = json.loads((campaign / "campaign.json").read_text())
    stored = json.loads((campaign / "runs" / RUN / "result.json").read_text())
    description = {key: value for key, value in manifest.items() if key != "formatVersion"}
    assert Store(campaign, description).load(RUN) == stored


def test_a_result_of_version_1_is_drawn(campaign):
    result = campaign / "runs" / RUN / "result.json"
    subprocess.run([UTILS / "plot", result], check=True)
    assert "<td>28 ± 85</td>" in result.with_suffix(".html").read_text()
