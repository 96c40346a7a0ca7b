"""From what the user calls a device to the thing that drives the callback."""

from pyrt._live.devices.channels import FIRST_CHANNELS, ChannelMap
from pyrt._live.devices.portaudio import SoundCard
from pyrt._live.devices.virtual import VIRTUAL, VirtualDevice

Device = SoundCard | VirtualDevice
_Name = int | str | None
DeviceName = _Name | tuple[_Name, _Name]


def find_device(name: DeviceName, duplex: bool, channel_map: ChannelMap = FIRST_CHANNELS) -> Device:
    """`name` is "virtual", one sound card or a pair (input, output). Without `duplex` no input is opened."""
    if name == VIRTUAL:
        return VirtualDevice(channel_map)
    pair = name if isinstance(name, tuple | list) else (name, name)
    if len(pair) != 2 or not all(isinstance(side, int | str | None) for side in pair):
        raise ValueError(f"device must be a name, a number or a pair (input, output), not {name!r}")
    return SoundCard(*pair, duplex=duplex, channel_map=channel_map)
