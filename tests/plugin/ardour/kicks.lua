ardour { ["type"] = "dsp", name = "Kicks", license = "MIT", author = "pyrt", description = "A kick each half second" }

function dsp_ioconfig() return { { audio_in = -1, audio_out = -1 } } end

function dsp_run(_, outs, n)
  local start, level = Session:transport_sample(), Session:transport_rolling() and 0.2 or 0
  for channel = 1, #outs do
    local out = outs[channel]:array()
    for i = 1, n do
      local t = (start + i - 1) % 24000 / 48000
      local phase = 50 * t + 3 * (1 - math.exp(-40 * t))
      out[i] = level * math.exp(-8 * t) * math.sin(2 * math.pi * phase + channel)
    end
  end
end
