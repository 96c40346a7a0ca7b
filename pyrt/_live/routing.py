"""Tell the C stream which of a device's channels to use."""

from typing import Any

from pyrt import _native
from pyrt._live.devices.lookup import Device


def route(config: Any, device: Device, channels: int) -> list[Any]:
    """Fill in a `pyrt_stream_config` for so many channels. Keep the result until C has read it."""
    config.device_input_channels, config.output_channels = device.channels_for(channels)
    config.input_channels = device.inputs_for(channels)
    memory = [_native.new("int[]", [number - 1 for number in chosen]) for chosen in device.map_for(channels)]
    for field, chosen in zip((config.inputs, config.outputs, config.sidechain), memory, strict=True):
        field.channels, field.count = chosen, len(chosen)
    return memory
