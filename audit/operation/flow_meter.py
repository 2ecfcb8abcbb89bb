"""Which channel meters a pump's flow, and what it reads as a volume."""

from audit.arrays import Floats
from audit.ingest.signals.recording import Recording
from audit.site.channel_types import FLOW_OR_VOLUME
from audit.units import Kind


def flow_channel(recording: Recording) -> str | None:
    return next((name for name in FLOW_OR_VOLUME if name in recording.values), None)


def per_cubic_metre(channel: str, recording: Recording, density_kg_m3: Floats) -> Floats | float:
    """What to divide the channel by to get a volume at suction."""
    return density_kg_m3 if recording.signals[channel].unit.kind is Kind.MASS_FLOW else 1.0
