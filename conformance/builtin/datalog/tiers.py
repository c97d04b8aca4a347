"""The settings that take small programs along the paths that they would not take by themselves."""

from twinrun.model.language import Tier

TIERS = (
    Tier("plain", "every switch is off, as blame relies on", every=8, campaign_every=64, slow=True),
    Tier("compiled", "every rule is compiled to Python before it runs", every=3, campaign_every=16),
    Tier(
        "native",
        "every stratum that can be is machine code, with tiny tables",
        every=4,
        campaign_every=64,
        native=True,
    ),
    Tier(
        "handover",
        "a stratum moves to the next back end after a few rows",
        every=12,
        campaign_every=192,
        native=True,
    ),
)
