# SPDX-License-Identifier: GPL-2.0-only
"""The code of utils/plot and utils/campaign."""


class UserError(Exception):
    """Bad input. The message names the value and the remedy."""
